//! Custom angle replacement: new decay angles for one event, and its weight in polarised
//! production.

mod carry;
mod dice;
mod production;
mod recipe;
mod replace;
mod request;
mod workbench;

pub use dice::Dice;
pub use production::{Production, Sieve};
pub use recipe::Recipe;
pub use request::Request;
pub use workbench::Workbench;
