//! The decays of the tops, Ws, Zs and taus of an event.

mod decays;
mod hard_process;
mod infer;
mod resonance;
mod roles;
mod species;
mod subprocess;
mod taus;
mod tree;

pub use decays::{DecayedEvent, Decays};
pub use infer::Pairing;
pub use resonance::{Decay, Obstacle, Resonance};
pub use species::{Family, Origin, Species, channel};
pub use subprocess::{OuterParticle, Subprocess};
pub use tree::{RecordFault, Tree, is_outgoing};
