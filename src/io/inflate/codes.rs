//! A block's Huffman codes, and what their symbols stand for.

use std::io::{self, Read};

use super::bits::Bits;
use super::corrupt;

const LONGEST_CODE: usize = 15;
pub const END_OF_BLOCK: usize = 256;

/// The values from `base` on, among which so many more bits choose.
#[derive(Clone, Copy)]
pub struct Span {
    pub base: usize,
    pub extra_bits: u32,
}

impl Span {
    /// The format's spans double in size after every `1 << per_size` symbols.
    fn doubling(index: usize, per_size: u32, least: usize) -> Self {
        let extra_bits = (index as u32 >> per_size).saturating_sub(1);
        let leading = index - ((extra_bits as usize) << per_size);
        Self { base: least + (leading << extra_bits), extra_bits }
    }

    pub fn of_length(symbol: usize) -> Option<Self> {
        match symbol {
            257..285 => Some(Self::doubling(symbol - 257, 2, 3)),
            285 => Some(Self { base: 258, extra_bits: 0 }),
            _ => None,
        }
    }

    pub fn of_distance(symbol: usize) -> Option<Self> {
        (symbol < 30).then(|| Self::doubling(symbol, 1, 1))
    }

    pub fn read(self, bits: &mut Bits<impl Read>) -> io::Result<usize> {
        Ok(self.base + bits.take(self.extra_bits)?)
    }
}

#[derive(Clone, Copy)]
pub struct Codeword {
    pub symbol: usize,
    /// In the order in which they are read.
    pub bits: usize,
    pub length: u32,
}

#[derive(Default)]
pub struct Code {
    /// Shortest first, and in the order of their symbols within one length.
    pub words: Vec<Codeword>,
    /// For each length, how many have it.
    counts: [usize; LONGEST_CODE + 1],
}

impl Code {
    /// From each symbol's length, which is 0 for one that is not used.
    fn assign(&mut self, lengths: &[u8]) -> io::Result<()> {
        self.counts = [0; _];
        lengths.iter().for_each(|&length| self.counts[usize::from(length)] += 1);
        // For each length, the place and the value of its next word.
        let (mut next, mut place, mut value) = ([(0, 0); LONGEST_CODE + 1], 0, 0);
        for (length, &count) in self.counts.iter().enumerate().skip(1) {
            next[length] = (place, value);
            if value + count > 1 << length {
                return Err(corrupt("a block has more codes than there is room for"));
            }
            (place, value) = (place + count, 2 * (value + count));
        }
        self.words.resize(place, Codeword { symbol: 0, bits: 0, length: 0 });
        for (symbol, &length) in lengths.iter().enumerate().filter(|(_, length)| **length > 0) {
            let (place, value) = &mut next[usize::from(length)];
            let bits = usize::from((*value as u16).reverse_bits() >> (16 - length));
            self.words[*place] = Codeword { symbol, bits, length: length.into() };
            (*place, *value) = (*place + 1, *value + 1);
        }
        Ok(())
    }

    pub fn read(&self, bits: &mut Bits<impl Read>) -> io::Result<usize> {
        let (ahead, mut shorter, mut rank) = (bits.peek()?, 0, 0);
        for (length, &count) in self.counts.iter().enumerate().skip(1) {
            rank = 2 * rank + (ahead >> (length - 1) & 1) as usize;
            if rank < count {
                return bits.skip(length as u32).map(|()| self.words[shorter + rank].symbol);
            }
            (shorter, rank) = (shorter + count, rank - count);
        }
        bits.skip(LONGEST_CODE as u32).and(Err(corrupt("a code stands for nothing")))
    }
}

#[derive(Default)]
pub struct BlockCodes {
    /// For bytes, the lengths of repeats, and the block's end.
    pub literals: Code,
    pub distances: Code,
}

impl BlockCodes {
    pub fn use_fixed(&mut self) -> io::Result<()> {
        let lengths: [u8; 288] = std::array::from_fn(|symbol| match symbol {
            144..256 => 9,
            256..280 => 7,
            _ => 8,
        });
        self.literals.assign(&lengths).and(self.distances.assign(&[5; 32]))
    }

    /// Reads the codes that a block starts with. Their lengths are in a code of their own.
    pub fn read(&mut self, bits: &mut Bits<impl Read>) -> io::Result<()> {
        const ORDER: [usize; 19] =
            [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
        let (literals, distances) = (257 + bits.take(5)?, 1 + bits.take(5)?);
        let mut own_lengths = [0; ORDER.len()];
        for &symbol in &ORDER[..4 + bits.take(4)?] {
            own_lengths[symbol] = bits.take(3)? as u8;
        }
        self.distances.assign(&own_lengths)?;
        let (mut room, mut known) = ([0; 288 + 32], 0usize);
        let lengths = &mut room[..literals + distances];
        while known < lengths.len() {
            let (length, times) = match self.distances.read(bits)? {
                16 => (lengths.get(known.wrapping_sub(1)).copied(), 3 + bits.take(2)?),
                17 => (Some(0), 3 + bits.take(3)?),
                18 => (Some(0), 11 + bits.take(7)?),
                length => (Some(length as u8), 1),
            };
            let run = lengths.get_mut(known..known + times).zip(length);
            let (run, length) = run.ok_or_else(|| corrupt("a block's codes do not add up"))?;
            run.fill(length);
            known += times;
        }
        self.literals.assign(&lengths[..literals]).and(self.distances.assign(&lengths[literals..]))
    }
}
