//! HepMC2 and HepMC3 text, read for its graph and written back with more weights.
//!
//! The hepmc2 crate reads only the second version, and writes every number anew.

mod event;
mod fault;
mod fields;
mod file;
mod header;
mod scanner;
mod second_version;
mod third_version;
mod write;

pub use event::Event;
pub use file::HepMcFile;
pub use header::{Header, Version};
pub use scanner::HepMc;
pub use write::write_event;
