//! One event's weights for other spin hypotheses.

mod event_weigher;

pub use event_weigher::{EventWeigher, Hypothesis, WeightRecipe};
