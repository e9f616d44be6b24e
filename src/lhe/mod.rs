//! Bytes to events and back: framing, headers, gzip, whole-or-nothing output. Knows no spin.

mod compression;
mod event;
mod fault;
mod format;
mod header;
mod header_scan;
mod init;
mod layout;
mod limits;
mod markup;
mod number;
mod output;
mod particle;
pub mod provenance;
mod reader;
mod rewrite;
mod run_card;
mod scanner;
mod source;
mod variations;
mod weights;

pub use compression::{EventWriter, Piece};
pub use event::{Event, weight_line};
pub use fault::TextFault;
pub use header::{Header, HeaderEdits};
pub use init::{Init, Process};
pub use limits::MOST_PARTICLES;
pub use output::{Output, abandon_outputs, refuse_overwriting};
pub use particle::{Change, Particle};
pub use reader::{CHUNK_BYTES, Chunk, Reader, Reading};
pub use rewrite::{write_event, write_reweighted};
pub use scanner::EventSpan;
pub use source::{Opening, Source};
pub use weights::{Convention, WeightSums};
