//! Each format's events, to records and back.

pub mod arrays;
mod edits;
mod event;
pub mod hepmc;
pub mod lhe;
pub mod text;

pub use edits::{EventEdits, NewWeights};
pub use event::{InputEvent, Original, Written};
