//! Text to events and back. Knows no spin.
//!
//! `reader` cuts a stream into its `header` and chunks of events, which `event` parses and rewrites.

mod event;
mod fault;
mod file;
mod format;
mod header;
mod input_buffer;
mod limits;
mod markup;
mod number;
mod other_formats;
mod reader;
mod scanner;

pub use event::{Event, WeightName, write_event};
pub use fault::TextFault;
pub use file::EventFile;
pub use header::{
    CutReach, GeneratorCuts, Header, HeaderEdits, Init, NewDeclarations, Process, USUAL_GROUP,
};
pub use limits::MOST_PARTICLES;
pub use reader::{CHUNK_BYTES, Chunk, Ending, Reader, Reading};
pub use scanner::EventSpan;
