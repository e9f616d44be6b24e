//! A DEFLATE encoder (RFC 1951) for columns of numbers.
//!
//! Most of an event file's information is random digits, among which a general encoder spends its
//! time looking for repeats that do not pay. This one looks only at line ends and decimal points.

mod huffman;
mod matcher;

use self::huffman::{Code, LONGEST_CODE, codes_for};
use self::matcher::{Matcher, Sequence};

/// Each block gets codes of its own.
const BLOCK_BYTES: usize = 512 << 10;
const END_OF_BLOCK: usize = 256;
const LITERAL_SYMBOLS: usize = 286;
const DISTANCE_SYMBOLS: usize = 30;

/// Appends `text` as blocks that are not final, refer to nothing before them, and end on a byte.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
pub fn deflate(text: &[u8], out: &mut Vec<u8>) {
    let mut matcher = Matcher::default();
    for block in text.chunks(BLOCK_BYTES) {
        write_block(block, matcher.parse(block), out);
    }
}

/// A symbol, and the extra bits that one a value within its range.
struct Ranged {
    symbol: usize,
    extra: u32,
    extra_bits: u32,
}

/// The format's ranges double in size after every `1 << per_size` symbols.
#[inline(always)]
fn ranged(value: u32, per_size: u32) -> Ranged {
    let extra_bits = (value | 1 << per_size).ilog2() - per_size;
    let symbol = (extra_bits << per_size) + (value >> extra_bits);
    Ranged { symbol: symbol as usize, extra: value & ((1 << extra_bits) - 1), extra_bits }
}

#[inline(always)]
fn symbols(sequence: &Sequence) -> (Ranged, Ranged) {
    let length = ranged(u32::from(sequence.length) - 3, 2);
    (
        Ranged { symbol: END_OF_BLOCK + 1 + length.symbol, ..length },
        ranged(u32::from(sequence.distance) - 1, 1),
    )
}

/// Each sequence with the literals before it, and then the last literals alone.
#[inline(always)]
fn runs<'a>(
    mut text: &'a [u8],
    sequences: &'a [Sequence],
) -> impl Iterator<Item = (&'a [u8], Option<&'a Sequence>)> {
    sequences.iter().map(Some).chain([None]).map(move |sequence| {
        let (literals, rest) =
            text.split_at(sequence.map_or(text.len(), |sequence| sequence.literals as usize));
        text = &rest[sequence.map_or(0, |sequence| sequence.length.into())..];
        (literals, sequence)
    })
}

#[inline(always)]
fn write_block(text: &[u8], sequences: &[Sequence], out: &mut Vec<u8>) {
    let (mut literal_counts, mut distance_counts) =
        ([0u32; LITERAL_SYMBOLS], [0u32; DISTANCE_SYMBOLS]);
    for (literals, sequence) in runs(text, sequences) {
        literals.iter().for_each(|&byte| literal_counts[usize::from(byte)] += 1);
        if let Some((length, distance)) = sequence.map(symbols) {
            literal_counts[length.symbol] += 1;
            distance_counts[distance.symbol] += 1;
        }
    }
    literal_counts[END_OF_BLOCK] = 1;
    let (literal_codes, distance_codes) = (codes_for(literal_counts), codes_for(distance_counts));

    // No literal takes more than two bytes, and no match more than six; the codes take under 200.
    let start = out.len();
    let literal_count: u32 = literal_counts[..END_OF_BLOCK].iter().sum();
    out.resize(start + 2 * literal_count as usize + 6 * sequences.len() + 256, 0);
    let mut bits = Bits { out, written: start, pending: 0, count: 0 };
    bits.block_header(&literal_codes, &distance_codes);
    for (literals, sequence) in runs(text, sequences) {
        const { assert!(4 * LONGEST_CODE + 7 < 64) };
        let (fours, rest) = literals.as_chunks::<4>();
        for four in fours {
            four.iter().for_each(|&byte| bits.push_code(literal_codes[usize::from(byte)]));
            bits.flush();
        }
        rest.iter().for_each(|&byte| bits.push_code(literal_codes[usize::from(byte)]));
        bits.flush();
        if let Some((length, distance)) = sequence.map(symbols) {
            bits.push_code(literal_codes[length.symbol]);
            bits.push(length.extra, length.extra_bits);
            bits.push_code(distance_codes[distance.symbol]);
            bits.push(distance.extra, distance.extra_bits);
            bits.flush();
        }
    }
    bits.push_code(literal_codes[END_OF_BLOCK]);
    // An empty stored block reaches the next byte.
    bits.push(0, 3);
    bits.push(0, bits.count.wrapping_neg() % 8);
    bits.push(0xffff_0000, 32);
    bits.flush();
    let written = bits.written;
    out.truncate(written);
}

/// Writes bits, lowest first, into room made beforehand.
struct Bits<'a> {
    out: &'a mut [u8],
    written: usize,
    pending: u64,
    count: u32,
}

impl Bits<'_> {
    #[inline(always)]
    fn push(&mut self, value: u32, count: u32) {
        self.pending |= u64::from(value) << self.count;
        self.count += count;
    }

    #[inline(always)]
    fn push_code(&mut self, code: Code) {
        self.push(code.bits, code.length);
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.out[self.written..self.written + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.written += self.count as usize / 8;
        self.pending >>= self.count & !7;
        self.count %= 8;
    }

    /// Every code length is sent in four bits, which costs little beside a block of this size.
    #[inline(always)]
    fn block_header(&mut self, literal_codes: &[Code], distance_codes: &[Code]) {
        const NOT_FINAL_WITH_OWN_CODES: u32 = 0b100;
        const LENGTH_SYMBOLS: u32 = 19;
        self.push(NOT_FINAL_WITH_OWN_CODES, 3);
        self.push(LITERAL_SYMBOLS as u32 - 257, 5);
        self.push(DISTANCE_SYMBOLS as u32 - 1, 5);
        self.push(LENGTH_SYMBOLS - 4, 4);
        // The three symbols for runs come first, and go unused.
        for symbol in 0..LENGTH_SYMBOLS {
            self.push(if symbol < 3 { 0 } else { 4 }, 3);
            self.flush();
        }
        for code in literal_codes.iter().chain(distance_codes) {
            self.push(code.length.reverse_bits() >> 28, 4);
            self.flush();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::{collection::vec, prelude::*, sample::Index};
    use std::io::Read;

    fn assert_round_trip(text: &[u8]) {
        let (mut deflated, mut inflated) = (Vec::new(), Vec::new());
        deflate(text, &mut deflated);
        deflated.extend([3, 0]);
        flate2::read::DeflateDecoder::new(deflated.as_slice()).read_to_end(&mut inflated).unwrap();
        assert!(inflated == text);
    }

    /// A few words, of any bytes or of those that numbers have, in runs of any length.
    fn any_text() -> impl Strategy<Value = Vec<u8>> {
        let word = vec(prop_oneof![any::<u8>(), b'\n'..b':'], 0..40);
        let run = (any::<Index>(), prop_oneof![1..3usize, 1..2000usize]);
        (vec(word, 1..12), vec(run, 0..40)).prop_map(|(words, runs)| {
            runs.iter().flat_map(|(word, times)| word.get(&words).repeat(*times)).collect()
        })
    }

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn any_text_inflates_to_itself(text in any_text()) {
            assert_round_trip(&text);
        }
    }

    #[test]
    fn counts_that_ask_for_overlong_codes_inflate_to_themselves() {
        let doubling = (0..19).flat_map(|power| vec![b'A' + power; 1 << power]);
        assert_round_trip(&doubling.collect::<Vec<_>>());
    }

    #[test]
    fn repeats_at_the_edge_of_the_window_inflate_to_themselves() {
        const PHRASE: &[u8] = b"a phrase that comes twice, with 0.123456789\nand a line end, and long enough for both";
        for distance in 32_766..32_771 {
            assert_round_trip(
                &[PHRASE, &vec![b'x'; distance - PHRASE.len()], PHRASE, &[b'y'; 99]].concat(),
            );
        }
    }
}
