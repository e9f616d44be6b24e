//! An event's spin state, from wherever it comes: a fixed state, the Standard Model, a table or a
//! model. A source gives [`Factors`], and a [`JointState`] is what they say of some particles.

mod asked;
mod evaluation;
mod factors;
pub mod file;
mod file_error;
mod fixed;
mod matching;
mod matrix_json;
pub mod model;
mod observed;
mod plan;
mod production;
mod reduction;
mod request;
mod source;
mod spin_column;
mod standard_model;
pub mod table;

pub use asked::AskedState;
pub use evaluation::Evaluation;
pub use factors::Factors;
pub use matching::Matching;
pub use observed::{DecayModel, DecayModels, ObservedDecay, TopDecay, mass_squared_of};
pub use plan::StatePlan;
pub use production::{Production, ProductionError};
pub use reduction::{JointState, Partners};
pub use request::Request;
pub use source::{StateSource, Stored};
pub use standard_model::{AskedOrders, Doubt, Settings, StandardModel, is_top_pair};
