//! The t, W and Z decays of an event: finding them, naming them, and their frames and axes.

mod decays;
mod infer;
pub mod pdg;
pub mod precision;
mod resonance;
mod select;
mod target;
mod tree;
mod view;
mod viewpoint;

pub use decays::Decays;
pub use resonance::{Decay, Obstacle, Resonance, Species};
pub use select::{Miss, Pick, Selector, Unmatched};
pub use target::Targets;
pub use tree::{RecordFault, Tree};
pub use view::{ResolvedFrame, View};
pub use viewpoint::{Basis, Frame, Viewpoint};
