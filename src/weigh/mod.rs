//! One event's weights for other spin hypotheses.

mod densities;
mod event_weigher;
mod recipe;
mod source;

pub use event_weigher::EventWeigher;
pub use recipe::{Hypothesis, WeightRecipe};
