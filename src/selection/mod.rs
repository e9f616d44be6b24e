//! From targets, frames and ranges to the sets of particles that a request means.

mod select;
mod tally;
mod target;
mod unmatched;
mod variables;
mod view;
mod viewpoint;

pub use select::{SelectedDecay, Selection, Selector};
pub use tally::{Counted, Occurrences, Tally};
pub use target::Targets;
pub use unmatched::{Unmatched, WhyUnmatched};
pub use variables::{Bins, CHANNELS, Grid, Variable, VariableError, VariableRange};
pub use view::{ResolvedFrame, View};
pub use viewpoint::{Basis, Conventions, Disagreement, Frame, Viewpoint};
