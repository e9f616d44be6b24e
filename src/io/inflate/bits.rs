//! A stream read bit by bit, lowest first.

use std::io::{self, ErrorKind, Read};

const CAPACITY: usize = 64 << 10;
/// One look takes so many bytes, and shows at least 57 bits.
const WORD: usize = 8;

pub struct Bits<R> {
    stream: R,
    buffer: Box<[u8]>,
    filled: usize,
    /// In bits from the buffer's start.
    pub position: usize,
    has_ended: bool,
}

/// The bits from `position` on, if a whole word is left.
#[inline(always)]
fn word_at(bytes: &[u8], position: usize) -> Option<u64> {
    let word = bytes.get(position / 8..position / 8 + WORD)?.first_chunk()?;
    Some(u64::from_le_bytes(*word) >> (position % 8))
}

impl<R: Read> Bits<R> {
    pub fn new(stream: R) -> Self {
        let buffer = vec![0; CAPACITY + WORD].into();
        Self { stream, buffer, filled: 0, position: 0, has_ended: false }
    }

    /// What has been read so far, which `position` counts in.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// The next bits, with zeros past the stream's end.
    #[inline]
    pub fn peek(&mut self) -> io::Result<u64> {
        match word_at(self.buffered(), self.position) {
            Some(word) => Ok(word),
            None => self.refill().map(|()| word_at(&self.buffer, self.position).unwrap_or(0)),
        }
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        let used = self.position / 8;
        self.buffer.copy_within(used..self.filled, 0);
        (self.filled, self.position) = (self.filled - used, self.position % 8);
        while self.filled < WORD && !self.has_ended {
            match self.stream.read(&mut self.buffer[self.filled..CAPACITY]) {
                Ok(0) => self.has_ended = true,
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.buffer[self.filled..][..WORD].fill(0);
        Ok(())
    }

    /// Passes over bits that have been peeked at.
    #[inline]
    pub fn skip(&mut self, count: u32) -> io::Result<()> {
        let after = self.position + count as usize;
        if after > 8 * self.filled {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        self.position = after;
        Ok(())
    }

    /// Up to 32 bits, as a number.
    #[inline]
    pub fn take(&mut self, count: u32) -> io::Result<usize> {
        let value = self.peek()? & ((1 << count) - 1);
        self.skip(count).map(|()| value as usize)
    }

    pub fn align_to_byte(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    /// From a byte's start: at least one byte unless the stream has ended, and at most `most`.
    pub fn take_bytes(&mut self, most: usize) -> io::Result<&[u8]> {
        self.peek()?;
        let start = self.position / 8;
        let end = self.filled.min(start + most);
        self.position = 8 * end;
        Ok(&self.buffer[start..end])
    }
}

/// A quicker reader of bytes that are at hand, which keeps its next bits in a register.
pub struct Cursor<'a> {
    bytes: &'a [u8],
    /// The first byte that is not counted in `word`.
    next: usize,
    pub word: u64,
    /// How many bits of `word` count; only its lowest six bits mean anything.
    count: u32,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], position: usize) -> Option<Self> {
        let word = word_at(bytes, position)?;
        Some(Self { bytes, next: position / 8 + 7, word, count: 56 - position as u32 % 8 })
    }

    /// Makes `word` hold at least 56 bits, unless the bytes have run out.
    #[inline(always)]
    pub fn refill(&mut self) -> bool {
        let Some(more) = self.bytes.get(self.next..).and_then(<[u8]>::first_chunk) else {
            return false;
        };
        self.word |= u64::from_le_bytes(*more) << (self.count % 64);
        self.next += (!self.count >> 3) as usize % 8;
        self.count |= 56;
        true
    }

    /// Only the lowest six bits of `count` are looked at.
    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.word >>= count % 64;
        self.count = self.count.wrapping_sub(count);
    }

    pub fn position(&self) -> usize {
        8 * self.next - self.count as usize % 64
    }
}
