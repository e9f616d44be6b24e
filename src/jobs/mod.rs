//! Whole files: each command's work, without its flags or its messages.

pub mod craft;
pub mod fit;
pub mod inspect;
pub mod learn;
pub mod measure;
pub mod merge;
mod model_use;
mod normalisation;
mod observe;
mod recorded;
mod warning;
pub mod weigh;

pub use observe::Analysis;
pub use warning::Warning;

use std::path::Path;

/// Near the size of gzip's default, in a fraction of its time.
pub const DEFAULT_LEVEL: u32 = crate::io::OWN_LEVEL;

/// The gzip level for an output of this name, if it is to be gzip.
pub fn level_for(output: &Path, level: u32) -> Option<u32> {
    output.as_os_str().as_encoded_bytes().to_ascii_lowercase().ends_with(b".gz").then_some(level)
}
