//! Chunks of events through threads, with their results used in order.

mod ordered;
mod rows;
mod threads;

pub use ordered::{Flush, run};
pub use rows::run_on_rows;
pub use threads::{granted_threads, most_threads};
