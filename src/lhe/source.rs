//! An input file or pipe, which some jobs look at more than once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::path::Path;

use super::{Chunk, Event, Header, Particle, Reader, Reading, WeightSums};
use crate::error::{Error, Result};

/// Enough events to see what a file is like.
const OPENING_EVENTS: u64 = 32;

/// Told how many bytes of the file a pass has read, from 0 as it starts, and the file's size where
/// it has one.
pub type Watcher = Box<dyn Fn(u64, Option<u64>) + Send + Sync>;

pub struct Source {
    pub name: String,
    file: File,
    /// Where the events start in a file that can be read again, and its size from there.
    extent: Option<(u64, u64)>,
    /// What a look at a pipe's opening has taken from it.
    taken: Vec<u8>,
    watcher: Option<Watcher>,
}

/// A file's header and its first few events.
pub struct Opening {
    pub header: Header,
    pub events: Vec<Vec<Particle>>,
    pub weights: WeightSums,
}

impl Source {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let (name, file) = if path == Path::new("-") {
            ("standard input".to_owned(), io::stdin().as_fd().try_clone_to_owned().map(File::from))
        } else {
            (path.display().to_string(), File::open(path))
        };
        let file = file.map_err(|error| Error::io("open", &name, error))?;
        let size = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
        let start = (&file).stream_position().ok();
        let extent = start.zip(size).map(|(start, size)| (start, size.saturating_sub(start)));
        Ok(Self { name, file, extent, taken: Vec::new(), watcher: None })
    }

    pub fn watch(&mut self, watcher: Watcher) {
        self.watcher = Some(watcher);
    }

    pub fn can_reread(&self) -> bool {
        self.extent.is_some()
    }

    /// Looks at the start without using up a pipe. Faults in events are left for the real pass.
    pub fn opening(&mut self) -> Result<Opening> {
        self.rewind()?;
        let keep = !self.can_reread();
        let earlier = self.taken.clone();
        let tee = Tee { file: &self.file, copy: keep.then_some(&mut self.taken) };
        let reading =
            Reading { take: Some(OPENING_EVENTS), chunk_bytes: 16 << 10, ..Reading::default() };
        let (mut reader, header) =
            Reader::open(Box::new(earlier.as_slice().chain(tee)), &self.name, reading)?;
        let mut opening = Opening { header, events: Vec::new(), weights: WeightSums::default() };
        let (mut chunk, mut event, mut bytes) = (Chunk::default(), Event::default(), 0);
        while bytes < super::limits::LARGEST_EVENT && reader.next_chunk(&mut chunk) {
            bytes += chunk.text().len();
            for (_, span, _) in chunk.events() {
                if event.parse(chunk.text(), span).is_ok() {
                    opening.events.push(event.particles.clone());
                    opening.weights.add(event.first_line.weight, 1);
                }
            }
        }
        Ok(opening)
    }

    /// Copies a pipe into a nameless temporary file, so that it can be read twice.
    pub fn make_rereadable(&mut self) -> Result<()> {
        if self.can_reread() {
            return Ok(());
        }
        let failed = |error| {
            let directory = std::env::temp_dir();
            let what = format!(
                "{}, which is read twice, to {} (set TMPDIR)",
                self.name,
                directory.display()
            );
            Error::io("copy", what, error)
        };
        let mut copy = tempfile::tempfile().map_err(failed)?;
        copy.write_all(&self.taken).map_err(failed)?;
        let size =
            self.taken.len() as u64 + io::copy(&mut &self.file, &mut copy).map_err(failed)?;
        (self.file, self.extent, self.taken) = (copy, Some((0, size)), Vec::new());
        Ok(())
    }

    /// A pass from the start; a pipe allows one.
    pub fn reader(&mut self, reading: Reading) -> Result<(Reader<'_>, Header)> {
        self.rewind()?;
        let stream = self.taken.as_slice().chain(&self.file);
        let size = self.extent.map(|(_, size)| size);
        self.watcher.iter().for_each(|watcher| watcher(0, size));
        let watched = Watched { stream, read: 0, size, watcher: self.watcher.as_ref() };
        Reader::open(Box::new(watched), &self.name, reading)
    }

    fn rewind(&mut self) -> Result<()> {
        if let Some((start, _)) = self.extent {
            self.file
                .seek(SeekFrom::Start(start))
                .map_err(|error| Error::io("read", &self.name, error))?;
        }
        Ok(())
    }
}

struct Tee<'a> {
    file: &'a File,
    copy: Option<&'a mut Vec<u8>>,
}

impl Read for Tee<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        if let Some(copy) = &mut self.copy {
            copy.extend_from_slice(&buffer[..count]);
        }
        Ok(count)
    }
}

struct Watched<'a, R> {
    stream: R,
    read: u64,
    size: Option<u64>,
    watcher: Option<&'a Watcher>,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.read += count as u64;
        if let Some(watcher) = self.watcher {
            watcher(self.read, self.size);
        }
        Ok(count)
    }
}
