//! Chunks of events through threads, with their results used in order.

mod ordered;
mod threads;

pub use ordered::{Flush, run};
pub use threads::{granted_threads, most_threads};
