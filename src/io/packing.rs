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
        // The grid adds the number of the attempt to a name.
        let is_number =
            |end: &str| !end.is_empty() && end.bytes().all(|byte| byte.is_ascii_digit());
        let name = name
            .rsplit_once('.')
            .filter(|(_, end)| is_number(end))
            .map_or(&*name, |(start, _)| start);
        let lower = name.to_ascii_lowercase();
        let (stem, ending) = match lower.find(".tar.") {
            Some(at)
                if !lower.trim_end_matches(".gz").trim_end_matches(".xz").ends_with(".lhe") =>
            {
                (Some(&lower[..at]), lower[at + 5..].split('.').next())
            }
            _ => (
                [".tgz", ".txz", ".tar"].iter().find_map(|ending| lower.strip_suffix(ending)),
                lower.rsplit_once('.').map(|(_, ending)| ending),
            ),
        };
        let compression = match ending {
            Some("gz" | "tgz") => Compression::Gzip(level),
            Some("xz" | "txz") => Compression::Xz(level),
            _ => Compression::None,
        };
        // ATLAS looks for X.*ev*ts in X.tar.gz, and drops an .events that X ends in.
        let member = stem.map(|stem| {
            format!(
                "{}{}",
                &name[..stem.len()],
                if stem.ends_with(".events") { "" } else { ".events" }
            )
        });
        Self { compression, member }
    }
}
