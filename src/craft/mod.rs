//! Custom angle replacement: new decay angles for one event, and its share in polarised
//! production.

mod carry;
mod conflicts;
mod event_crafter;
mod matching;
mod production;
mod random_streams;
mod recipe;
mod replace;

pub use event_crafter::EventCrafter;
pub use matching::Matching;
pub use production::{Production, Unweighting};
pub use random_streams::RandomStreams;
pub use recipe::Recipe;
