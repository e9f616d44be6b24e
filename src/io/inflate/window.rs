//! Decoded text, behind the earlier text that repeats can refer to.

use std::io;

use super::corrupt;

const HISTORY: usize = 32 << 10;
/// Decoding stops here. The whole stays in the processor's second cache.
pub const CAPACITY: usize = HISTORY + (192 << 10);
/// For the last repeat, and for what is copied beyond its end.
const SLACK: usize = 384;

pub struct Window {
    pub text: Box<[u8; CAPACITY + SLACK]>,
    /// Where the stream's text starts, or what is left of it.
    pub first: usize,
    pub end: usize,
}

impl Window {
    pub fn new() -> Self {
        Self { text: Box::new([0; _]), first: 0, end: 0 }
    }

    pub fn room(&self) -> usize {
        CAPACITY.saturating_sub(self.end)
    }

    /// Where it is full, drops all but the history.
    pub fn make_room(&mut self) {
        if self.room() == 0 {
            let dropped = self.end - HISTORY;
            self.text.copy_within(dropped..self.end, 0);
            (self.first, self.end) = (self.first.saturating_sub(dropped), HISTORY);
        }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.text[self.end..][..bytes.len()].copy_from_slice(bytes);
        self.end += bytes.len();
    }

    pub fn repeat(&mut self, length: usize, distance: usize) -> io::Result<()> {
        if distance > self.end - self.first {
            return Err(corrupt("a repeat reaches back before the start"));
        }
        (self.end..self.end + length).for_each(|at| self.text[at] = self.text[at - distance]);
        self.end += length;
        Ok(())
    }
}
