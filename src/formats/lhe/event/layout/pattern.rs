//! The bytes that may stand in each column of a line.

use std::ops::{Range, RangeInclusive};

use wide::u8x16;

pub const WIDTH: usize = 128;
const LANES: usize = 16;

/// In each of sixteen columns, the bytes from `lowest` to `lowest + span`, and the two in `others`.
#[derive(Clone, Copy, Default)]
struct Block {
    lowest: u8x16,
    span: u8x16,
    others: [u8x16; 2],
}

#[derive(Default)]
pub struct Pattern {
    blocks: [Block; WIDTH / LANES],
    used: usize,
}

impl Pattern {
    /// Matches exactly `text`, and anything after it.
    pub fn literal(text: &[u8]) -> Option<Self> {
        let anything = Block { span: u8x16::splat(u8::MAX), ..Block::default() };
        let mut pattern = (text.len() <= WIDTH)
            .then(|| Self { blocks: [anything; _], used: text.len().div_ceil(LANES) })?;
        text.iter()
            .enumerate()
            .for_each(|(column, &byte)| pattern.allow(column, byte..=byte, [byte; 2]));
        Some(pattern)
    }

    pub fn allow(&mut self, column: usize, range: RangeInclusive<u8>, others: [u8; 2]) {
        let Block { lowest, span, others: [first, second] } = &mut self.blocks[column / LANES];
        let values = [*range.start(), range.end() - range.start(), others[0], others[1]];
        for (vector, value) in [lowest, span, first, second].into_iter().zip(values) {
            vector.as_mut_array()[column % LANES] = value;
        }
    }

    pub fn allow_digits(&mut self, columns: Range<usize>) {
        columns.for_each(|column| self.allow(column, b'0'..=b'9', *b"00"));
    }

    #[inline(always)]
    pub fn matches(&self, text: &[u8; WIDTH]) -> bool {
        let mut fits = u8x16::splat(u8::MAX);
        for (block, bytes) in self.blocks.iter().zip(text.as_chunks::<LANES>().0).take(self.used) {
            let bytes = u8x16::from(*bytes);
            let offset = bytes - block.lowest;
            fits &= offset.min(block.span).simd_eq(offset)
                | bytes.simd_eq(block.others[0])
                | bytes.simd_eq(block.others[1]);
        }
        fits.all()
    }
}
