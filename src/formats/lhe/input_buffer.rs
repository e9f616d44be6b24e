//! The text of a stream, in amounts that the caller chooses, starting with its header.

use std::io::{self, ErrorKind};

use super::header::find_landmarks;
use super::limits::{LARGEST_HEADER, overlong_line};
use super::other_formats::foreign_format;
use super::{Header, TextFault};
use crate::error::{Error, Result};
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

    pub fn read_header(&mut self, name: &str) -> Result<Header> {
        let (mut text, mut size) = (Vec::new(), 4 << 10);
        loop {
            let filled = text.len();
            let filled = self.fill(&mut text, filled, size);
            text.truncate(filled);
            if let Some(foreign) = foreign_format(&text) {
                return Err(Error::data(foreign));
            }
            let too_large = filled > LARGEST_HEADER;
            let marks =
                find_landmarks(&text, self.is_empty() || too_large).map_err(|e| e.within(&text))?;
            let end = marks.as_ref().map_or(filled, |marks| marks.end);
            if let Some(start) = overlong_line(&text[..end]) {
                return Err(TextFault::LineTooLong.at(start).within(&text));
            }
            if let Some(marks) = marks {
                let first_line_end = memchr::memchr(b'\n', &text).map(|at| &text[..at]);
                let newline = if first_line_end.is_some_and(|line| line.ends_with(b"\r")) {
                    "\r\n"
                } else {
                    "\n"
                };
                self.put_back(&text[end..]);
                text.truncate(end);
                text.shrink_to_fit();
                return Header::new(text, marks, newline);
            }
            if too_large {
                return Err(Error::data(TextFault::HeaderTooLarge));
            }
            if self.is_empty() {
                return Err(self.failure(name).unwrap_or_else(|| no_header(&text)));
            }
            size = (2 * size).min(LARGEST_HEADER + 1);
        }
    }
}

fn no_header(text: &[u8]) -> Error {
    if text.trim_ascii().is_empty() {
        Error::data(TextFault::Empty)
    } else if memchr::memmem::find(text, b"<LesHouchesEvents").is_some() {
        TextFault::CutInHeader.at(text.len() - 1).within(text)
    } else {
        Error::data(TextFault::NotEvents)
    }
}
