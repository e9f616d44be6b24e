//! Custom angle replacement: new decay angles for one event, and its weight in polarised
//! production.

mod carry;
mod dice;
mod production;
mod recipe;
mod replace;
mod tally;
mod workbench;

pub use dice::{Dice, digest};
pub use production::{Production, Sieve};
pub use recipe::{Recipe, Request};
pub use tally::Tally;
pub use workbench::Workbench;
