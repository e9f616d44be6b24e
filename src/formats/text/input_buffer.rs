//! The text of a stream, in amounts that the caller chooses.

use std::io;
use std::io::ErrorKind;

use super::TextFault;
use super::limits::{LARGEST_HEADER, overlong_line};
use crate::error::Error;
use crate::io::{PackingFault, Stream, Unpacked, unpack};
use crate::remedy::Remedy;

/// Why no more text comes.
enum Drained {
    AtEnd,
    Failed(io::Error),
}

/// A stream, and what has been read from it but not yet handed on.
pub struct InputBuffer<'a> {
    stream: Stream<'a>,
    pub is_archive: bool,
    pending: Vec<u8>,
    handed_on: usize,
    drained: Option<Drained>,
}

impl<'a> InputBuffer<'a> {
    pub fn new(raw: Stream<'a>) -> Self {
        let Unpacked { text: stream, is_archive } = unpack(raw);
        Self { stream, is_archive, pending: Vec::new(), handed_on: 0, drained: None }
    }

    /// Reads ever more, until `find` says where the header ends and what else it found. `find` is told
    /// when it will get no more text, and `no_end` gives the fault of a text that ends too early.
    pub fn take_header<T>(
        &mut self,
        name: &str,
        find: impl Fn(&[u8], bool) -> Result<Option<(usize, T)>, Error>,
        no_end: impl FnOnce(&[u8]) -> Error,
    ) -> Result<(Vec<u8>, T), Error> {
        let (mut text, mut size) = (Vec::new(), 4 << 10);
        loop {
            let filled = text.len();
            let filled = self.fill(&mut text, filled, size);
            text.truncate(filled);
            let is_too_large = filled > LARGEST_HEADER;
            let found = find(&text, self.is_empty() || is_too_large)?;
            let end = found.as_ref().map_or(filled, |(end, _)| *end);
            if let Some(start) = overlong_line(&text[..end]) {
                return Err(TextFault::LineTooLong.at(start).within(&text));
            } else if let Some((_, found)) = found {
                self.put_back(&text[end..]);
                text.truncate(end);
                text.shrink_to_fit();
                return Ok((text, found));
            } else if is_too_large {
                return Err(Error::data(TextFault::HeaderTooLarge));
            } else if self.is_empty() {
                return Err(self.failure(name).unwrap_or_else(|| no_end(&text)));
            }
            size = (2 * size).min(LARGEST_HEADER + 1);
        }
    }

    /// Fills `buffer` from `filled` up to `size`, or as far as there is text.
    pub fn fill(&mut self, buffer: &mut Vec<u8>, mut filled: usize, size: usize) -> usize {
        if buffer.len() < size {
            buffer.resize(size, 0);
        }
        let pending = &self.pending[self.handed_on..];
        let taken = pending.len().min(size - filled);
        buffer[filled..filled + taken].copy_from_slice(&pending[..taken]);
        self.handed_on += taken;
        filled += taken;
        while filled < size && self.drained.is_none() {
            match self.stream.read(&mut buffer[filled..size]) {
                Ok(0) => self.drained = Some(Drained::AtEnd),
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => self.drained = Some(Drained::Failed(error)),
            }
        }
        filled
    }

    /// Returns the last bytes handed on, to be handed on again.
    pub fn put_back(&mut self, text: &[u8]) {
        if self.handed_on < self.pending.len() {
            self.handed_on -= text.len();
        } else {
            self.pending.clear();
            self.pending.extend_from_slice(text);
            self.handed_on = 0;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.drained.is_some() && self.handed_on == self.pending.len()
    }

    /// Whether a compressed stream or an archive has ended too early.
    pub fn is_cut(&self) -> bool {
        let Some(Drained::Failed(error)) = &self.drained else { return false };
        matches!(PackingFault::within(error), Some(PackingFault::Cut(_)))
    }

    pub fn failure(&mut self, name: &str) -> Option<Error> {
        let remedy = self.is_cut().then_some(Remedy::Salvage);
        let Drained::Failed(error) = self.drained.replace(Drained::AtEnd)? else { return None };
        Some(match PackingFault::within(&error) {
            Some(fault) => Error::data(fault.clone()).with(remedy),
            None => Error::io("read", name, error),
        })
    }

    /// Passes over so much text, or all that is left.
    pub fn skip(&mut self, mut length: usize) {
        let mut buffer = Vec::new();
        while length > 0 && !self.is_empty() {
            length -= self.fill(&mut buffer, 0, length.min(64 << 10));
        }
    }
}
