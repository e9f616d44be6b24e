//! Text to events and back. Knows no spin.
//!
//! `reader` cuts a stream into its `header` and chunks of events, which `event` parses and rewrites.

mod event;
mod file;
mod format;
mod header;
mod markup;
mod reader;
mod scanner;

pub use event::{Event, WeightName, write_event};
pub use file::EventFile;
pub use header::{
    CutReach, GeneratorCuts, Header, HeaderEdits, Init, NewDeclarations, Process, USUAL_GROUP,
};
pub use reader::{Chunk, Reader};
pub use scanner::EventSpan;
