//! The t, W and Z decays of an event.

mod decays;
mod hard_process;
mod infer;
mod resonance;
mod subprocess;
mod tree;

pub use decays::{DecayedEvent, Decays};
pub use infer::Pairing;
pub use resonance::{Decay, Family, Obstacle, Origin, Resonance, Species, channel};
pub use subprocess::{OuterParticle, Subprocess};
pub use tree::{RecordFault, Tree, is_outgoing};
