//! The fast way through a block.
//!
//! In columns of random digits, nothing predicts whether a byte or a repeat comes next, and a usual
//! decoder spends most of its time on that branch. Here one lookup gives some bytes and then a
//! repeat, either of which may be empty, and both are always copied.

use std::hint::select_unpredictable;

use multiversion::multiversion;

use super::bits::Cursor;
use super::codes::{BlockCodes, Code, END_OF_BLOCK, Span};
use super::window::{CAPACITY, Window};

const STEP_BITS: u32 = 11;
const DISTANCE_BITS: u32 = 9;
/// Repeats are copied in pieces of this size.
const PIECE: usize = 64;
/// An empty repeat copies from so far back, where no recent store delays it.
const IDLE_DISTANCE: u32 = 512;

/// From the lowest: 8 bits for the bits that it takes, 8 for those before a repeat's extra bits, 4
/// for the count of bytes, 12 for the repeat's base, and 32 for the bytes. Zero leaves the next
/// symbol to the slow way.
#[derive(Clone, Copy, PartialEq)]
struct Step(u64);

impl Step {
    const NONE: Self = Self(0);

    fn of_repeat(code_length: u32, Span { base, extra_bits }: Span) -> Self {
        Self(u64::from((code_length + extra_bits) | code_length << 8) | (base as u64) << 20)
    }

    fn after_byte(self, byte: u8, code_length: u32) -> Self {
        let rest = if self.byte_count() < 4 { self.0 } else { 0 };
        let counts = rest as u32 + code_length * 0x101 + (1 << 16);
        Self(u64::from(counts) | (rest >> 32 << 8 | u64::from(byte)) << 32)
    }

    #[inline(always)]
    fn bit_count(self) -> u32 {
        self.0 as u32 % 64
    }

    #[inline(always)]
    fn byte_count(self) -> usize {
        (self.0 >> 16) as usize % 8
    }

    #[inline(always)]
    fn bytes(self) -> [u8; 4] {
        ((self.0 >> 32) as u32).to_le_bytes()
    }

    #[inline(always)]
    fn base(self) -> usize {
        (self.0 as u32 >> 20) as usize
    }
}

/// As the low half of a [`Step`], with 16 bits for the base. Zero is left to the slow way.
#[derive(Clone, Copy)]
struct Distance(u32);

/// The extra bits among the first of `word`, for the low half of a step or for a distance.
#[inline(always)]
fn extra(word: u64, counts: u32) -> usize {
    ((word & ((1 << (counts % 64)) - 1)) >> ((counts >> 8) % 64)) as usize
}

pub struct Steps {
    /// From `1 << width` on, the step that starts each pattern of `width` bits.
    steps: [Step; 2 << STEP_BITS],
    distances: [Distance; 1 << DISTANCE_BITS],
    /// Then the branch is predicted well enough to be worth taking.
    has_few_repeats: bool,
}

impl Steps {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            steps: [Step::NONE; _],
            distances: [Distance(0); _],
            has_few_repeats: false,
        })
    }

    pub fn prepare(&mut self, BlockCodes { literals, distances }: &BlockCodes) {
        let shortest = literals.words.first().map_or(1, |word| word.length);
        for width in (0..=STEP_BITS.saturating_sub(shortest)).chain([STEP_BITS]) {
            self.prepare_width(literals, width);
        }
        let repeats = literals.words.iter().filter(|word| word.symbol > END_OF_BLOCK);
        self.has_few_repeats = repeats.map(|word| (1 << 15) >> word.length).sum::<u32>() < 1 << 12;
        self.distances.fill(Distance(0));
        for word in distances.words.iter().take_while(|word| word.length <= DISTANCE_BITS) {
            let Some(Span { base, extra_bits }) = Span::of_distance(word.symbol) else { continue };
            let distance =
                Distance((word.length + extra_bits) | word.length << 8 | (base as u32) << 16);
            for rest in 0..1 << (DISTANCE_BITS - word.length) {
                self.distances[word.bits | rest << word.length] = distance;
            }
        }
    }

    /// A byte is followed by the step for the bits that it leaves.
    fn prepare_width(&mut self, code: &Code, width: u32) {
        let (narrower, own) = self.steps[..2 << width].split_at_mut(1 << width);
        own.fill(Step::NONE);
        for word in code.words.iter().take_while(|word| word.length <= width) {
            let patterns = 1 << (width - word.length);
            if word.symbol < END_OF_BLOCK {
                for (rest, next) in narrower[patterns..2 * patterns].iter().enumerate() {
                    own[word.bits | rest << word.length] =
                        next.after_byte(word.symbol as u8, word.length);
                }
            } else if let Some(span) = Span::of_length(word.symbol) {
                let step = Step::of_repeat(word.length, span);
                (0..patterns).for_each(|rest| own[word.bits | rest << word.length] = step);
            }
        }
    }

    #[inline(always)]
    fn step(&self, word: u64) -> Step {
        self.steps[(1 << STEP_BITS) + word as usize % (1 << STEP_BITS)]
    }
}

/// Decodes from the bit `position` until the input or the window runs out, or something unusual
/// comes. Returns the position of that.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
pub fn run(steps: &Steps, input: &[u8], position: usize, window: &mut Window) -> usize {
    let Some(mut bits) = Cursor::new(input, position) else { return position };
    match steps.has_few_repeats {
        true => take_steps::<true>(steps, &mut bits, window),
        false => take_steps::<false>(steps, &mut bits, window),
    }
    bits.position()
}

#[inline(always)]
fn take_steps<const FEW_REPEATS: bool>(steps: &Steps, bits: &mut Cursor, window: &mut Window) {
    let (text, first, mut end) = (&mut *window.text, window.first, window.end);
    let mut step = steps.step(bits.word);
    // No step takes more than 16 + 22 bits, so the next lookup need not wait for the refill.
    while step != Step::NONE && end < CAPACITY && bits.refill() {
        text[end..end + 4].copy_from_slice(&step.bytes());
        let start = end + step.byte_count();
        if FEW_REPEATS && step.base() == 0 {
            bits.skip(step.0 as u32);
            (step, end) = (steps.step(bits.word), start);
            continue;
        }
        let rest = bits.word >> step.bit_count();
        let Distance(found) = steps.distances[rest as usize % (1 << DISTANCE_BITS)];
        let found = select_unpredictable(step.base() == 0, IDLE_DISTANCE << 16, found);
        let length = step.base() + extra(bits.word, step.0 as u32);
        let distance = (found >> 16) as usize + extra(rest, found);
        let source = start.wrapping_sub(distance);
        if source < first || source >= start {
            break;
        }
        bits.skip(step.0 as u32);
        bits.skip(found);
        step = steps.step(bits.word);
        text.copy_within(source..source + PIECE, start);
        if length > PIECE.min(distance) {
            finish_repeat(text, source, start, length);
        }
        end = start + length;
    }
    window.end = end;
}

#[inline(always)]
fn finish_repeat(text: &mut [u8], source: usize, start: usize, length: usize) {
    if source + length > start {
        return (0..length).for_each(|at| text[start + at] = text[source + at]);
    }
    let mut copied = PIECE;
    while copied < length {
        text.copy_within(source + copied..source + copied + PIECE, start + copied);
        copied += PIECE;
    }
}
