//! The t, W and Z decays of an event: finding them, naming them, and their frames and axes.

mod decays;
mod infer;
pub mod pdg;
pub mod precision;
mod resonance;
mod select;
mod tally;
mod target;
mod tree;
mod unmatched;
mod variables;
mod view;
mod viewpoint;

pub use decays::{DecayedEvent, Decays};
pub use infer::Pairing;
pub use resonance::{Decay, Obstacle, Origin, Resonance, Species};
pub use select::{SelectedDecay, Selection, Selector};
pub use tally::{Counted, Occurrences, Tally};
pub use target::Targets;
pub use tree::{RecordFault, Tree};
pub use unmatched::{Unmatched, WhyUnmatched};
pub use variables::{Bins, CHANNELS, Grid, Variable, VariableError, VariableRange};
pub use view::{ResolvedFrame, View};
pub use viewpoint::{Basis, Conventions, Disagreement, Frame, Viewpoint};
