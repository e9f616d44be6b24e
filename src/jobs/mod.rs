//! Whole files: each command's work, without its flags or its messages.

pub mod arrays;
pub mod craft;
mod events;
pub mod export;
pub mod fit;
pub mod inspect;
pub mod learn;
pub mod measure;
pub mod merge;
mod model_use;
mod observe;
mod placement;
mod recorded;
pub mod split;
mod warning;
pub mod weigh;

pub use events::Events;
pub use observe::Analysis;
pub use warning::Warning;

/// A result that stays in memory.
pub struct Columns {
    pub named: Vec<(String, Vec<f64>)>,
    pub warnings: Vec<Warning>,
}
