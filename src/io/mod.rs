//! Bytes in and out: compression, pipes, and files that appear whole or not at all. Knows no events.

mod deflate;
mod gunzip;
mod output;
mod source;
mod writer;

pub use gunzip::{Stream, decompressed};
pub use output::{Output, abandon_outputs, refuse_overwriting};
pub use source::Source;
pub use writer::{BlockWriter, OWN_LEVEL, OutputBlock};
