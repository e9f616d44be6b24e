//! An event and its run, in no file's format.

mod decay_kind;
mod flavours;
mod particle;
pub mod pdg;
pub mod precision;
mod process_card;
mod run;
mod slha;
mod weights;

pub use decay_kind::{DecayKind, DecayKinds};
pub use flavours::Flavours;
pub use particle::{Change, Particle};
pub use process_card::{ProcessCard, ProcessLine};
pub use run::{Beam, BeamPolarisations, Run};
pub use slha::Slha;
pub use weights::{Normalisation, Weight, WeightMeaning, WeightSums};
