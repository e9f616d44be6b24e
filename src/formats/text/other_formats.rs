//! Formats that are often mistaken for ours.

use super::TextFault;
use crate::io::is_archive_header;

const SNIFFED: usize = 512;

/// For the start of a text.
pub fn is_hepmc(start: &[u8]) -> bool {
    start.trim_ascii_start().starts_with(b"HepMC::")
}

pub fn foreign_format(text: &[u8]) -> Option<TextFault> {
    let start = &text[..text.len().min(SNIFFED)];
    let (format, advice) = match start {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'<', 0, ..] | [0, b'<', ..] => {
            ("UTF-16", "convert it with `iconv -f UTF-16 -t UTF-8`")
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("compressed twice", "pipe it through `xz -dc`"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("zstd", "pipe it through `zstd -dc`"),
        [b'B', b'Z', b'h', ..] => ("bzip2", "pipe it through `bzip2 -dc`"),
        [0x1f, 0x8b, ..] => ("compressed twice", "pipe it through `gzip -dc`"),
        [b'P', b'K', 3, 4, ..] => ("a zip archive", "unpack it"),
        [b'r', b'o', b'o', b't', 0, ..] => {
            ("a ROOT file", "read it with polcraft.Records in Python")
        }
        [0x89, b'H', b'D', b'F', ..] => ("HDF5", "use the generator's LHE output"),
        _ if is_hepmc(start) => return Some(TextFault::Showered),
        _ if is_archive_header(start) => ("an archive in an archive", "unpack it"),
        _ if start.len() == SNIFFED && start.contains(&b'\r') && !text.contains(&b'\n') => {
            ("text with bare carriage returns for line ends", "pipe it through `tr '\\r' '\\n'`")
        }
        _ => return None,
    };
    Some(TextFault::Foreign { format, advice })
}
