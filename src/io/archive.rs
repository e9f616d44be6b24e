//! tar archives that hold one event file, as ATLAS stores them.
//!
//! The tar crate reads and writes the headers. Its own walk through an archive borrows the stream,
//! which a reader that is handed from thread to thread cannot do.

use std::io::{self, ErrorKind, Read};

use tar::{Builder, EntryType, Header, PaxExtensions};

use super::fault::{PackingFault, corrupt};

pub const BLOCK: usize = 512;
const MOST_LISTED: usize = 20;
/// Of a long name, or of the attributes of one member.
const LARGEST_EXTENSION: u64 = 1 << 20;

/// POSIX's mark or GNU's. Both end in a zero byte, which no text has.
pub fn is_header(start: &[u8]) -> bool {
    start.len() == BLOCK
        && [&b"ustar\0"[..], b"ustar  \0"].iter().any(|mark| start[257..].starts_with(mark))
}

/// All that stands before a member's content. Its length does not depend on `size`.
pub fn header(name: &str, size: u64) -> io::Result<Vec<u8>> {
    let mut header = Header::new_gnu();
    header.set_entry_type(EntryType::Regular);
    header.set_size(size);
    header.set_mode(0o644);
    header.set_uid(0);
    header.set_gid(0);
    let mut builder = Builder::new(Vec::new());
    builder.append_data(&mut header, name, io::empty())?;
    Ok(builder.get_ref().clone())
}

/// All that follows the only member's content.
pub fn trailer(size: u64) -> Vec<u8> {
    vec![0; padding(size) as usize + 2 * BLOCK]
}

fn padding(size: u64) -> u64 {
    size.wrapping_neg() % BLOCK as u64
}

fn is_event_file(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase();
    let stem = name.strip_suffix(".gz").or(name.strip_suffix(".xz")).unwrap_or(&name);
    let ending = stem.rsplit_once('.').map_or("", |(_, ending)| ending);
    // macOS keeps a file's attributes in a member of such a name.
    !name.starts_with("._")
        && (ending == "lhe"
            || ending.starts_with("hepmc")
            || ending.strip_suffix("ts").is_some_and(|start| start.contains("ev")))
}

/// The event file of an archive. It ends only once the rest is known to hold no other.
pub struct EventMember<R> {
    archive: R,
    /// Of the member in hand, what is still to be read, and the padding after it.
    left: u64,
    padding: u64,
    event_files: Vec<String>,
    other_files: Vec<String>,
    has_ended: bool,
}

impl<R: Read> EventMember<R> {
    pub fn new(archive: R) -> Self {
        let (event_files, other_files) = (Vec::new(), Vec::new());
        Self { archive, left: 0, padding: 0, event_files, other_files, has_ended: false }
    }

    fn take(&mut self, length: u64, into: &mut impl io::Write) -> io::Result<()> {
        let copied = io::copy(&mut self.archive.by_ref().take(length), into)?;
        if copied == length { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    /// Passes over blocks of zeros, since another archive can follow them.
    fn next_header(&mut self) -> io::Result<Option<Header>> {
        let (mut block, mut is_closed) = (Vec::new(), false);
        loop {
            block.clear();
            self.archive.by_ref().take(BLOCK as u64).read_to_end(&mut block)?;
            let is_blank = block.iter().all(|&byte| byte == 0);
            if block.len() < BLOCK {
                let is_whole = is_closed && is_blank;
                return if is_whole { Ok(None) } else { Err(ErrorKind::UnexpectedEof.into()) };
            } else if !is_blank {
                break;
            }
            is_closed = true;
        }
        let header = Header::from_byte_slice(&block).clone();
        let mut summed = header.clone();
        summed.set_cksum();
        match header.cksum()? == summed.cksum()? {
            true => Ok(Some(header)),
            false => Err(corrupt("a member's header has a wrong checksum")),
        }
    }

    /// Moves to the start of the next file's content, and returns its name.
    fn next_file(&mut self) -> io::Result<Option<String>> {
        let (mut long_name, mut long_size) = (None, None);
        loop {
            self.take(self.left.saturating_add(self.padding), &mut io::sink())?;
            (self.left, self.padding) = (0, 0);
            let Some(header) = self.next_header()? else { return Ok(None) };
            let kind = header.entry_type();
            self.left = long_size.take().map_or_else(|| header.entry_size(), Ok)?;
            self.padding = padding(self.left);
            if !kind.is_gnu_longname() && !kind.is_pax_local_extensions() {
                let name = long_name.take().unwrap_or_else(|| header.path_bytes().into_owned());
                if kind.is_file() || kind.is_contiguous() {
                    return Ok(Some(String::from_utf8_lossy(&name).trim_end_matches('\0').into()));
                }
                continue;
            }
            let (length, mut content) = (std::mem::take(&mut self.left), Vec::new());
            if length > LARGEST_EXTENSION {
                return Err(corrupt("a member's name is too long"));
            }
            self.take(length, &mut content)?;
            if kind.is_gnu_longname() {
                long_name = Some(content);
                continue;
            }
            for entry in PaxExtensions::new(&content).flatten() {
                match entry.key_bytes() {
                    b"path" => long_name = Some(entry.value_bytes().to_vec()),
                    b"size" => long_size = entry.value().ok().and_then(|size| size.parse().ok()),
                    _ => {}
                }
            }
        }
    }

    /// Moves to the first event file, or after that one to the archive's end.
    fn advance(&mut self) -> io::Result<()> {
        while let Some(name) = self.next_file()? {
            let is_wanted = is_event_file(&name);
            let names = if is_wanted { &mut self.event_files } else { &mut self.other_files };
            if names.len() <= MOST_LISTED {
                let is_listed = names.len() < MOST_LISTED;
                names.push(if is_listed { name.escape_debug().collect() } else { "...".into() });
            }
            if is_wanted && names.len() == 1 {
                return Ok(());
            }
        }
        self.has_ended = true;
        let fault = match (self.event_files.len(), self.other_files.len()) {
            (1, _) => return Ok(()),
            (0, 0) => PackingFault::NoMember("no file".to_owned()),
            (0, _) => PackingFault::NoMember(self.other_files.join(", ")),
            _ => PackingFault::SeveralMembers(self.event_files.join(", ")),
        };
        Err(io::Error::other(fault))
    }
}

impl<R: Read> Read for EventMember<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 && !self.has_ended {
            self.advance()?;
        }
        let count = self.archive.by_ref().take(self.left).read(buffer)?;
        if count == 0 && self.left > 0 && !buffer.is_empty() {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        self.left -= count as u64;
        Ok(count)
    }
}
