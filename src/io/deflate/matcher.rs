//! Finds the two kinds of repeat that event files have: the end of one line with the start of the
//! next, and a whole number.

use std::ops::Range;

use wide::u8x16;

const WINDOW: usize = 32 << 10;
/// The format allows 258, under a symbol that would need a case of its own.
const LONGEST: usize = 257;
/// A shorter repeat costs more than its characters do.
const SHORTEST: usize = 7;
/// A repeat of this length is taken without trying the other guesses.
const ENOUGH: usize = 48;
const TABLE_BITS: u32 = 12;

/// The stretches around a line end by which earlier ones are looked up, in words of eight bytes
/// from [`BEFORE`] bytes before it; the most telling first.
const CONTEXTS: [Range<usize>; 3] = [0..8, 4..8, 3..5];
const BEFORE: usize = 32;

/// Literal bytes, and then a repeat.
pub struct Sequence {
    pub literals: u32,
    pub length: u16,
    pub distance: u16,
}

/// The low bits of the last position of each hash. A stale entry is only a poor guess, since every
/// guess is checked against the text.
struct Table([u16; 1 << TABLE_BITS]);

impl Table {
    /// Notes `position`, and returns how far back the same words last stood.
    #[inline(always)]
    fn exchange(&mut self, words: &[[u8; 8]], position: usize) -> usize {
        let folded = words
            .iter()
            .fold(0u64, |hash, word| hash.rotate_left(19).wrapping_add(u64::from_le_bytes(*word)));
        let entry =
            &mut self.0[(folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - TABLE_BITS)) as usize];
        (position as u16).wrapping_sub(std::mem::replace(entry, position as u16)).into()
    }
}

#[derive(Clone, Copy)]
struct Repeat {
    start: usize,
    end: usize,
    distance: usize,
}

impl Repeat {
    /// How far the text around `anchor`, within `bounds`, repeats what stands `distance` before.
    #[inline(always)]
    fn around(text: &[u8], anchor: usize, distance: usize, bounds: Range<usize>) -> Self {
        let (mut start, mut end) = (anchor, anchor);
        // A bit for each of sixteen bytes that is the same; none where they leave the text.
        let same = |at: usize| {
            let block = |at: usize| text.get(at..)?.first_chunk::<16>().copied().map(u8x16::from);
            block(at)
                .zip(block(at.wrapping_sub(distance)))
                .map_or(0, |(a, b)| a.simd_eq(b).to_bitmask() as u16)
        };
        if (1..=WINDOW).contains(&distance) {
            let mut run = 16;
            while run == 16 && end < bounds.end.min(anchor + LONGEST) {
                run = same(end).trailing_ones();
                end += run as usize;
            }
            run = if end > anchor { 16 } else { 0 };
            while run == 16 && start > bounds.start {
                run = same(start.wrapping_sub(16)).leading_ones();
                start -= run as usize;
            }
        }
        let start = start.max(bounds.start).max(anchor.saturating_sub(LONGEST - 1));
        Self { start, end: end.min(bounds.end).min(start + LONGEST), distance }
    }

    fn length(&self) -> usize {
        self.end - self.start
    }
}

pub struct Matcher {
    line_ends: Box<[Table; CONTEXTS.len()]>,
    numbers: Box<Table>,
    sequences: Vec<Sequence>,
    /// The text before this is in `sequences`.
    covered: usize,
}

impl Default for Matcher {
    fn default() -> Self {
        let table = || Table([0; _]);
        Self {
            line_ends: Box::new(std::array::from_fn(|_| table())),
            numbers: Box::new(table()),
            sequences: Vec::new(),
            covered: 0,
        }
    }
}

impl Matcher {
    #[inline(always)]
    pub fn parse(&mut self, text: &[u8]) -> &[Sequence] {
        self.sequences.clear();
        self.covered = 0;
        let mut last_distance = 0;
        for line_end in memchr::memchr_iter(b'\n', text) {
            let Some(around) =
                text.get(line_end.wrapping_sub(BEFORE)..).and_then(<[u8]>::first_chunk::<64>)
            else {
                continue;
            };
            let words = around.as_chunks().0;
            let distances: [usize; 3] = std::array::from_fn(|at| {
                self.line_ends[at].exchange(&words[CONTEXTS[at].clone()], line_end)
            });
            if line_end < self.covered {
                continue;
            }
            let bounds = || self.covered..text.len();
            let mut best = Repeat::around(text, line_end, last_distance, bounds());
            for distance in distances {
                let repeat = Repeat::around(text, line_end, distance, bounds());
                if repeat.length() > best.length() {
                    best = repeat;
                }
                if repeat.length() >= ENOUGH {
                    break;
                }
            }
            if best.length() >= SHORTEST {
                self.find_numbers(text, best.start);
                self.push(best);
                last_distance = best.distance;
            }
        }
        self.find_numbers(text, text.len());
        &self.sequences
    }

    /// Looks up the digits after each decimal point before `end`.
    #[inline(always)]
    fn find_numbers(&mut self, text: &[u8], end: usize) {
        let mut position = self.covered;
        while position + SHORTEST <= end
            && let Some(ahead) = text[position..].first_chunk::<24>()
        {
            let points =
                u8x16::from(ahead.as_chunks::<16>().0[0]).simd_eq(u8x16::splat(b'.')).to_bitmask();
            let skipped = (points | 1 << 16).trailing_zeros() as usize;
            position += skipped;
            if skipped < 16 && position < end {
                let digits = &ahead[skipped..].as_chunks().0[..1];
                let distance = self.numbers.exchange(digits, position);
                let earlier =
                    text.get(position.wrapping_sub(distance)..).and_then(<[u8]>::first_chunk);
                if earlier == Some(&digits[0]) {
                    let repeat = Repeat::around(text, position, distance, self.covered..end);
                    if repeat.length() >= SHORTEST {
                        self.push(repeat);
                    }
                }
                position = self.covered.max(position + size_of_val(digits));
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, repeat: Repeat) {
        let literals = (repeat.start - self.covered) as u32;
        self.sequences.push(Sequence {
            literals,
            length: repeat.length() as u16,
            distance: repeat.distance as u16,
        });
        self.covered = repeat.end;
    }
}
