//! A DEFLATE decoder (RFC 1951). It reads any stream, and is made to be quick on columns of numbers.
//!
//! This file goes symbol by symbol, and finds every fault. `steps` does nearly all of the work.

mod bits;
mod codes;
mod steps;
mod window;

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use self::bits::Bits;
use self::codes::{BlockCodes, END_OF_BLOCK, Span};
use self::steps::Steps;
use self::window::Window;
use super::fault::corrupt;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    BetweenBlocks,
    Stored { left: usize },
    Coded,
}

/// Reading gives the text of one DEFLATE stream. What a fault leaves whole comes before its error.
pub struct Inflater<R> {
    /// For what stands around the stream, too.
    pub bits: Bits<R>,
    window: Window,
    unread: Range<usize>,
    fault: Option<io::Error>,
    place: Place,
    is_last_block: bool,
    codes: BlockCodes,
    steps: Box<Steps>,
}

impl<R: Read> Inflater<R> {
    pub fn new(stream: R) -> Self {
        Self {
            bits: Bits::new(stream),
            window: Window::new(),
            unread: 0..0,
            fault: None,
            place: Place::BetweenBlocks,
            is_last_block: false,
            codes: BlockCodes::default(),
            steps: Steps::new(),
        }
    }

    /// For a further stream, once all of the last has been read.
    pub fn restart(&mut self) {
        (self.window.first, self.is_last_block) = (self.window.end, false);
    }

    fn fill_window(&mut self) -> io::Result<()> {
        while self.window.room() > 0 {
            match self.place {
                Place::BetweenBlocks if self.is_last_block => break,
                Place::BetweenBlocks => self.place = self.start_block()?,
                Place::Stored { left: 0 } => self.place = Place::BetweenBlocks,
                Place::Stored { left } => {
                    let bytes = self.bits.take_bytes(left.min(self.window.room()))?;
                    if bytes.is_empty() {
                        return Err(ErrorKind::UnexpectedEof.into());
                    }
                    self.window.push(bytes);
                    self.place = Place::Stored { left: left - bytes.len() };
                }
                Place::Coded => {
                    self.decode_symbol()?;
                    let Self { bits, steps, window, place: Place::Coded, .. } = self else {
                        continue;
                    };
                    bits.position = steps::run(steps, bits.buffered(), bits.position, window);
                }
            }
        }
        Ok(())
    }

    fn start_block(&mut self) -> io::Result<Place> {
        self.is_last_block = self.bits.take(1)? == 1;
        match self.bits.take(2)? {
            0 => {
                self.bits.align_to_byte();
                let left = self.bits.take(16)?;
                return match left ^ self.bits.take(16)? {
                    0xffff => Ok(Place::Stored { left }),
                    _ => Err(corrupt("a block gives two different lengths")),
                };
            }
            1 => self.codes.use_fixed()?,
            2 => self.codes.read(&mut self.bits)?,
            _ => return Err(corrupt("a block is of no known kind")),
        }
        self.steps.prepare(&self.codes);
        Ok(Place::Coded)
    }

    fn decode_symbol(&mut self) -> io::Result<()> {
        let Self { bits, codes, window, .. } = self;
        let unused = || corrupt("a repeat has a symbol that the format does not use");
        match codes.literals.read(bits)? {
            END_OF_BLOCK => self.place = Place::BetweenBlocks,
            byte @ ..END_OF_BLOCK => window.push(&[byte as u8]),
            symbol => {
                let length = Span::of_length(symbol).ok_or_else(unused)?.read(bits)?;
                let span = Span::of_distance(codes.distances.read(bits)?).ok_or_else(unused)?;
                window.repeat(length, span.read(bits)?)?;
            }
        }
        Ok(())
    }
}

impl<R: Read> Read for Inflater<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() && self.fault.is_none() {
            self.window.make_room();
            let start = self.window.end;
            self.fault = self.fill_window().err();
            self.unread = start..self.window.end;
        }
        if let Some(fault) = self.fault.take_if(|_| self.unread.is_empty()) {
            return Err(fault);
        }
        let count = (&self.window.text[self.unread.clone()]).read(buffer)?;
        self.unread.start += count;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, write::DeflateEncoder};
    use proptest::{collection::vec, prelude::*, sample::Index};

    use super::*;
    use crate::fuzzing::{Dribble, inflates_as_zlib_does};
    use crate::testing::seeded;

    /// Words in runs, each flushed or not, so that blocks of all three kinds come up.
    fn any_stream() -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
        let word = vec(prop_oneof![any::<u8>(), b'0'..b':'], 0..600);
        let run = (any::<Index>(), 1..600usize, prop_oneof![1..3usize, 1..300usize], any::<bool>());
        (vec(word, 1..30), vec(run, 0..60), 0..10u32).prop_map(|(words, runs, level)| {
            let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(level));
            let mut text = Vec::new();
            for (word, length, times, flushes) in runs {
                let word = word.get(&words);
                let run = word[..length.min(word.len())].repeat(times);
                encoder.write_all(&run).unwrap();
                text.extend(run);
                if flushes && times < 3 {
                    encoder.flush().unwrap();
                }
            }
            (text, encoder.finish().unwrap())
        })
    }

    proptest! {
        #![proptest_config(seeded(150))]
        #[test]
        fn zlibs_streams_inflate_to_their_text((text, stream) in any_stream(), step in 1..3000usize) {
            let mut inflated = Vec::new();
            Inflater::new(Dribble { text: &stream, step }).read_to_end(&mut inflated).unwrap();
            prop_assert!(inflated == text);
        }

        #[test]
        fn a_cut_stream_gives_a_start_of_its_text((text, stream) in any_stream(), end: Index) {
            let (cut, mut inflated) = (&stream[..end.index(stream.len())], Vec::new());
            let error = Inflater::new(cut).read_to_end(&mut inflated).unwrap_err();
            prop_assert!(error.kind() == ErrorKind::UnexpectedEof && text.starts_with(&inflated));
            inflates_as_zlib_does(cut);
        }

        #[test]
        fn damage_is_read_as_zlib_reads_it((_, mut stream) in any_stream(), place: Index, bit in 0..8) {
            *place.get_mut(&mut stream) ^= 1u8 << bit;
            inflates_as_zlib_does(&stream);
        }
    }
}
