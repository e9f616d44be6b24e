//! Bytes in and out: compression, archives, pipes, and files that appear whole or not at all.
//! Knows no events.

mod aligned;
mod archive;
mod deflate;
mod fault;
mod gzip;
mod inflate;
mod output;
mod packing;
mod source;
mod unfinished;
mod unpack;
mod writer;
mod xz;

pub use archive::is_header as is_archive_header;
pub use fault::PackingFault;
#[cfg(any(test, fuzzing))]
pub use inflate::Inflater;
pub use output::{Finished, Output, publish_all, refuse_overwriting};
pub use packing::{DEFAULT_LEVEL, Packing};
pub use source::Source;
pub use unfinished::abandon_outputs;
pub use unpack::{Stream, Unpacked, unpack};
pub use writer::{BlockWriter, OutputBlock};
