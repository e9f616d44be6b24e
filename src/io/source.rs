//! An input file or pipe, which some jobs look at more than once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::path::Path;

use super::Stream;
use crate::error::{Error, Result};

/// Told how many bytes of the file a pass has read, from 0 as it starts, and the file's size where
/// it has one. It returns whether to go on.
pub type Watcher = Box<dyn Fn(u64, Option<u64>) -> bool + Send + Sync>;

pub struct Source {
    pub name: String,
    file: File,
    /// Where the events start in a file that can be read again, and its size from there.
    extent: Option<(u64, u64)>,
    /// What a look at a pipe's start has taken from it.
    taken: Vec<u8>,
    watcher: Option<Watcher>,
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

    /// The stream from its start, for a look that does not use up a pipe.
    pub fn peek(&mut self) -> Result<Stream<'_>> {
        self.rewind()?;
        let seen = io::Cursor::new(self.taken.clone());
        let copy = self.extent.is_none().then_some(&mut self.taken);
        Ok(Box::new(seen.chain(Tee { file: &self.file, copy })))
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

    fn rewind(&self) -> Result<()> {
        if let Some((start, _)) = self.extent {
            (&self.file)
                .seek(SeekFrom::Start(start))
                .map_err(|error| Error::io("read", &self.name, error))?;
        }
        Ok(())
    }

    /// The stream from its start; a pipe allows one call.
    pub fn stream(&self) -> Result<Stream<'_>> {
        self.rewind()?;
        let stream = self.taken.as_slice().chain(&self.file);
        let size = self.extent.map(|(_, size)| size);
        self.watcher.iter().for_each(|watcher| _ = watcher(0, size));
        Ok(Box::new(Watched { stream, read: 0, size, watcher: self.watcher.as_ref() }))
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
        let goes_on = self.watcher.is_none_or(|watcher| watcher(self.read, self.size));
        if goes_on { Ok(count) } else { Err(rustix::io::Errno::CANCELED.into()) }
    }
}
