//! Custom angle replacement: one event's new angles, its new decays, and its copies.

mod carry;
mod conflicts;
mod copier;
mod decay;
mod event_crafter;
mod random_streams;
mod recipe;
mod replace;
mod unweighting;

pub use copier::Copier;
pub use decay::{Branching, DecayPlan, Decayer};
pub use event_crafter::EventCrafter;
pub use random_streams::RandomStreams;
pub use recipe::Recipe;
pub use unweighting::Unweighting;
