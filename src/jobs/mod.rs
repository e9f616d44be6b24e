//! Whole files: each command's work, without its flags or its messages.

pub mod craft;
pub mod fit;
pub mod inspect;
pub mod measure;
pub mod merge;
mod normalise;
mod observe;
pub mod report;
mod survey;
mod warning;

pub use warning::Warning;

use std::path::Path;

use crate::craft::digest;
use crate::lhe::provenance::Step;
use crate::lhe::{Header, Opening};

/// Near the size of gzip's default, in a fraction of its time.
pub const DEFAULT_LEVEL: u32 = crate::lhe::OWN_LEVEL;

/// The gzip level for an output of this name, if it is to be gzip.
pub fn level_for(output: &Path, level: u32) -> Option<u32> {
    output.as_os_str().as_encoded_bytes().to_ascii_lowercase().ends_with(b".gz").then_some(level)
}

/// Tells files apart by their first event, whatever their names, spelling and compression.
fn source_digest(opening: &Opening) -> String {
    let first = opening.events.first().into_iter().flatten();
    format!("{:016x}", digest(first.map(|particle| particle.momentum)))
}

/// For commands that can do without a file's provenance.
fn history_or_warning(header: &Header, file: &str, warnings: &mut Vec<Warning>) -> Vec<Step> {
    header.history().unwrap_or_else(|error| {
        warnings.push(Warning::Provenance(file.to_owned(), error));
        Vec::new()
    })
}

/// The value of a flag, as it is typed.
fn flag_value(value: &impl clap::ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
