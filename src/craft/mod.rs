//! Custom angle replacement: new decay angles for one event, and its weight in polarised
//! production.

mod carry;
mod event_crafter;
mod production;
mod random_streams;
mod recipe;
mod replace;
mod request;

pub use event_crafter::EventCrafter;
pub use production::{Production, Unweighting};
pub use random_streams::RandomStreams;
pub use recipe::Recipe;
pub use request::Request;
