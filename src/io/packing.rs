//! How an output is packed, as its name says.

use std::path::Path;

/// For gzip, near the size of its own default in a fraction of its time.
pub const DEFAULT_LEVEL: u32 = super::gzip::OWN_LEVEL;

/// Each with its level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Compression {
    #[default]
    None,
    Gzip(u32),
    Xz(u32),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Packing {
    pub compression: Compression,
    /// For a tar archive, the name of the one file in it.
    pub member: Option<String>,
}

impl Packing {
    pub fn for_name(output: &Path, level: u32) -> Self {
        let name = output.file_name().unwrap_or_default().to_string_lossy();
        let lower = name.to_ascii_lowercase();
        let compression = match lower.rsplit_once('.') {
            Some((_, "gz" | "tgz")) => Compression::Gzip(level),
            Some((_, "xz" | "txz")) => Compression::Xz(level),
            _ => Compression::None,
        };
        let endings = [".tar.gz", ".tgz", ".tar.xz", ".txz", ".tar"];
        let stem = endings.iter().find_map(|ending| lower.strip_suffix(ending));
        // ATLAS looks for X.events in X.tar.gz.
        let member = stem.map(|stem| {
            let is_named = stem.ends_with(".lhe") || stem.ends_with(".events");
            format!("{}{}", &name[..stem.len()], if is_named { "" } else { ".events" })
        });
        Self { compression, member }
    }
}
