//! What the formats of text share: a stream cut into chunks of whole events, its numbers and its limits.

mod fault;
mod input_buffer;
pub mod limits;
pub mod number;
mod other_formats;
mod reader;

pub use fault::TextFault;
pub use input_buffer::InputBuffer;
pub use other_formats::{foreign_format, is_hepmc};
pub use reader::{CHUNK_BYTES, Chunk, Ending, FIRST_LOOK, Reader, Reading, Rest, Span, Syntax};
