//! An event and its run, in no file's format.

mod decay_kind;
mod particle;
pub mod pdg;
pub mod precision;
mod run;
mod slha;
mod weights;

pub use decay_kind::{DecayKind, DecayKinds};
pub use particle::{Change, Particle};
pub use run::{Beam, Run};
pub use slha::Slha;
pub use weights::{Normalisation, Weight, WeightMeaning, WeightSums};
