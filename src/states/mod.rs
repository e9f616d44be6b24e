//! An event's spin state, from wherever it comes: a fixed state, the Standard Model, a table or a
//! model. Whatever needs one asks [`EventState::evaluate`], on the axes that suit it.

mod asked;
mod event_state;
pub mod file;
mod fixed;
mod matrix_json;
pub mod model;
mod request;
mod source;
mod spin_column;
mod standard_model;
pub mod table;

pub use asked::AskedState;
pub use event_state::EventState;
pub use request::{Found, Request};
pub use source::{StateSource, Stored};
pub use standard_model::is_top_pair;
