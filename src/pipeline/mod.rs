//! Chunks of events from any source through threads, with their results used in order.

mod input;
mod ordered;
mod sink;
mod threads;
mod visit;

pub use input::{Format, Input};
pub use ordered::Flush;
pub use sink::{Columns, Sink};
pub use threads::{granted_threads, most_threads};
pub use visit::{Pass, Visitor, on_text};
