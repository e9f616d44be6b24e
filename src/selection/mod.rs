//! From targets, frames and ranges to the sets of particles that a request means.

mod centre;
mod naming;
mod region;
mod select;
mod selected;
mod tally;
mod target;
mod targets;
mod unmatched;
mod variables;
mod view;
mod viewpoint;

pub use centre::ResolvedFrame;
pub use region::Region;
pub use select::{Query, Selector};
pub use selected::{Assumptions, Selected, SelectedDecay, Selection};
pub use tally::{Counted, Occurrences, Tally};
pub use targets::Targets;
pub use unmatched::{NoState, Unmatched, WhyUnmatched};
pub use variables::{Bins, CHANNELS, Grid, Variable, VariableError, VariableRange};
pub use view::View;
pub use viewpoint::{Basis, Conventions, Disagreement, Frame, Viewpoint};
