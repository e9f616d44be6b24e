//! Custom angle replacement: one event's new angles, its new decays, its share in polarised
//! production, and its weights for other states.

mod carry;
mod conflicts;
mod copier;
mod decay;
mod event_crafter;
mod matching;
mod production;
mod random_streams;
mod recipe;
mod replace;

pub use copier::Copier;
pub use decay::{Branching, DecayPlan, Decayer};
pub use event_crafter::EventCrafter;
pub use matching::Matching;
pub use production::{Production, Unweighting};
pub use random_streams::RandomStreams;
pub use recipe::Recipe;
pub use replace::{Invariants, ObservedDecay};
