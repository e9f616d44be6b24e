//! Doubles to text in scientific notation, exactly rounded.

use std::io::Write;
use std::ops::RangeInclusive;

use crate::formats::text::number::{MOST_DIGITS, parse_integer, written_digits};

/// Momenta with at least this many digits keep them, and so their columns.
const FEWEST_KEPT_DIGITS: usize = 8;
/// Coarser momenta get this many, and so does every new weight.
const USUAL_DIGITS: usize = 11;
/// Momenta without an exponent keep that form if all have one number of decimals in this range.
const KEPT_DECIMALS: RangeInclusive<u8> = 5..=20;

/// Workspace for 17 digits and an exponent.
const WIDEST: usize = 24;

/// How an event's numbers are spelt, so that new ones look like their neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub digits: usize,
    pub letter: u8,
    /// The fewest and the most decimals; a number with an exponent counts as having none.
    decimals: [u8; 2],
    /// Whether a number starts `0.` or `-.` before an exponent, as Fortran's E format has it.
    pub starts_at_point: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self { digits: USUAL_DIGITS, ..Self::UNKNOWN }
    }
}

impl Style {
    /// Before any number has been seen.
    pub const UNKNOWN: Self =
        Self { digits: 0, letter: b'e', decimals: [u8::MAX, 0], starts_at_point: false };

    /// For a weight or a number of the header that replaces `token`.
    pub fn of(token: &[u8]) -> Self {
        let mut style = Self::default();
        style.follow(token);
        Self { digits: style.digits, letter: style.letter, ..Self::UNKNOWN }
    }

    pub fn follow(&mut self, token: &[u8]) {
        let capital = token.iter().rev().take(5).any(u8::is_ascii_uppercase);
        let last_digits = token.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let is_fixed = token[..token.len() - last_digits].ends_with(b".");
        let starts_at_point =
            !is_fixed && matches!(token, [b'-', b'.', ..] | [b'0', b'.', b'1'..=b'9', ..]);
        self.join(Self {
            digits: written_digits(token),
            letter: if capital { b'E' } else { b'e' },
            decimals: [if is_fixed { last_digits.min(99) as u8 } else { 0 }; 2],
            starts_at_point,
        });
    }

    /// The most digits of either, and a capital letter if either has one.
    #[inline]
    pub fn join(&mut self, other: Self) {
        self.digits = self.digits.max(other.digits);
        self.letter = self.letter.min(other.letter);
        self.decimals =
            [self.decimals[0].min(other.decimals[0]), self.decimals[1].max(other.decimals[1])];
        self.starts_at_point |= other.starts_at_point;
    }

    /// Once all of an event's momenta have been followed.
    #[inline]
    pub fn settle(&mut self) {
        if self.digits < FEWEST_KEPT_DIGITS {
            *self = Self { letter: self.letter, ..Self::default() };
        }
    }

    /// For numbers that are written without an exponent.
    pub fn fixed_decimals(self) -> Option<usize> {
        let [fewest, most] = self.decimals;
        (fewest == most && KEPT_DECIMALS.contains(&most)).then_some(most.into())
    }

    pub fn with_digits(self, digits: usize) -> Self {
        Self { digits, ..self }
    }
}

const fn powers<const N: usize>(base: u64) -> [u64; N] {
    let mut table = [1; N];
    let mut power = 1;
    while power < N {
        table[power] = table[power - 1] * base;
        power += 1;
    }
    table
}

const POWERS_OF_TEN: [u64; MOST_DIGITS + 1] = powers(10);
const POWERS_OF_FIVE: [u64; 28] = powers(5);

/// The doubles nearest to 1e-10 ... 1e10.
const DECADES: [f64; 21] = [
    1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6,
    1e7, 1e8, 1e9, 1e10,
];

/// |value| as a whole number of `digits` digits, and its place in `DECADES`; ties round up.
/// Covers 1e-10 to 1e10, where the product fits 128 bits.
#[inline(always)]
pub fn round(value: f64, digits: usize) -> Option<Rounded> {
    let magnitude = value.abs();
    let bits = magnitude.to_bits();
    let binary_exponent = (bits >> 52) as i64 - 1023;
    // 78913 / 2^18 is log10(2).
    let next = (((binary_exponent * 78_913) >> 18) + 11) as usize;
    let decade = (next + usize::from(magnitude >= *DECADES.get(next)?)).wrapping_sub(1);
    let scale = (digits + 9).wrapping_sub(decade);
    let five = NORMALISED_FIVES.get(scale).filter(|_| decade < DECADES.len())?;
    let upper = ((u128::from(bits << 11 | 1 << 63) * u128::from(five.0)) >> 64) as u64;
    let whole = ((upper >> ((five.1 - binary_exponent) & 63)) + 1) >> 1;
    // At the edge of a decade the exponent may be one out.
    (whole > POWERS_OF_TEN[digits - 1] && whole < POWERS_OF_TEN[digits])
        .then_some(Rounded { whole, decade })
}

/// 5^k shifted up to 64 bits, and the shift that leaves one bit of a fraction after multiplying.
const NORMALISED_FIVES: [(u64, i64); POWERS_OF_FIVE.len()] = {
    let mut table = [(0, 0); _];
    let mut k = 0;
    while k < table.len() {
        let zeros = POWERS_OF_FIVE[k].leading_zeros();
        table[k] = (POWERS_OF_FIVE[k] << zeros, zeros as i64 - 2 - k as i64);
        k += 1;
    }
    table
};

/// The digits of each number below 1000, after a spare byte. Fours would not fit the first cache.
static TRIPLES: [[u8; 4]; 1000] = {
    let mut table = [[0; 4]; _];
    let mut value = 0;
    while value < table.len() {
        let digits = [0, (value / 100) as u8, (value / 10 % 10) as u8, (value % 10) as u8];
        table[value] = (u32::from_le_bytes(digits) | 0x3030_3030).to_le_bytes();
        value += 1;
    }
    table
};

/// The exponent of each of `DECADES`, with a zero in the letter's place.
const EXPONENTS: [u32; DECADES.len()] = {
    let mut table = [0; _];
    let mut decade = 0;
    while decade < table.len() {
        let (sign, size) = (if decade < 10 { b'-' } else { b'+' }, decade.abs_diff(10) as u8);
        table[decade] = u32::from_le_bytes([0, sign, b'0' + size / 10, b'0' + size % 10]);
        decade += 1;
    }
    table
};

/// A number's magnitude, rounded and ready to be written with a two-digit exponent.
#[derive(Clone, Copy)]
pub struct Rounded {
    whole: u64,
    decade: usize,
}

/// Fills the first `digits` + 5 bytes of `out`. Callers that pass a constant for `digits` get code
/// without a loop.
#[inline(always)]
pub fn write_rounded(
    out: &mut [u8],
    Rounded { mut whole, decade }: Rounded,
    digits: usize,
    letter: u8,
) {
    // The digits go one place to the right, in threes from the end; the first then makes way for the
    // point.
    let mut end = digits + 1;
    while end > 4 {
        out[end - 4..end].copy_from_slice(&TRIPLES[(whole % 1000) as usize]);
        (whole, end) = (whole / 1000, end - 3);
    }
    let leading = TRIPLES[whole as usize];
    out[1..end].copy_from_slice(&leading[5 - end..]);
    out[..2].copy_from_slice(&[leading[5 - end], b'.']);
    out[digits + 1..digits + 5]
        .copy_from_slice(&(EXPONENTS[decade] | u32::from(letter)).to_le_bytes());
}

#[cold]
fn write_rare(out: &mut [u8], magnitude: f64, digits: usize, letter: u8) -> usize {
    let mut spelt = [0; WIDEST];
    // Neither write can fail: the longest double takes 23 bytes.
    let _ = write!(&mut spelt[..], "{:.*e}", digits - 1, magnitude);
    let exponent = spelt[digits + 2..].split(|&byte| byte == 0).next();
    let exponent = exponent.and_then(parse_integer).unwrap_or(0);
    out.copy_from_slice(&spelt);
    let mut rest = &mut out[digits + 1..];
    let _ = write!(rest, "{}{exponent:+03}", char::from(letter));
    WIDEST - rest.len()
}

/// Appends a finite number; `blank` stands where a positive one has no sign.
#[inline(always)]
pub fn push_real(
    out: &mut Vec<u8>,
    value: f64,
    Style { digits, letter, .. }: Style,
    blank: Option<u8>,
) {
    let (start, negative) = (out.len(), value < 0.0);
    out.extend_from_slice(&[if negative { b'-' } else { blank.unwrap_or(b' ') }; 1 + WIDEST]);
    let start = start + usize::from(negative | blank.is_some());
    let length = match round(value, digits) {
        Some(rounded) => {
            write_rounded(&mut out[start..], rounded, digits, letter);
            digits + 5
        }
        None => write_rare(&mut out[start..start + WIDEST], value.abs(), digits, letter),
    };
    out.truncate(start + length);
}

/// Appends a finite number in the notation of its neighbours.
pub fn push_like_neighbours(out: &mut Vec<u8>, value: f64, style: Style, blank: Option<u8>) {
    let sign = if value < 0.0 { Some(b'-') } else { blank };
    if let Some(decimals) = style.fixed_decimals() {
        out.extend(sign);
        let _ = write!(out, "{:.decimals$}", value.abs());
    } else if style.starts_at_point && value < 0.0 && blank.is_none() {
        // The sign takes the place of the zero before the point, which is no significant digit.
        push_real(out, value, style.with_digits(style.digits - 1), None);
    } else {
        push_real(out, value, style, blank);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    fn spelt(value: f64, digits: usize) -> String {
        let mut out = Vec::new();
        push_real(&mut out, value, Style { digits, ..Style::default() }, None);
        String::from_utf8(out).unwrap()
    }

    fn by_the_standard_library(value: f64, digits: usize) -> String {
        let text = format!("{:.*e}", digits - 1, value);
        let (mantissa, exponent) = text.split_once('e').unwrap();
        format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap())
    }

    proptest! {
        #![proptest_config(seeded(30_000))]
        #[test]
        fn momenta_are_rounded_as_the_standard_library_does(
            mantissa in -10.0..10.0f64, exponent in -13..6, digits in FEWEST_KEPT_DIGITS - 1..=MOST_DIGITS,
        ) {
            let value = mantissa * 10f64.powi(exponent);
            prop_assert_eq!(spelt(value, digits), by_the_standard_library(value, digits));
        }

        #[test]
        fn any_double_survives_seventeen_digits(bits in any::<u64>()) {
            let value = f64::from_bits(bits);
            prop_assume!(value.is_finite());
            prop_assert_eq!(spelt(value, MOST_DIGITS).parse::<f64>().unwrap(), value);
        }
    }

    #[test]
    fn the_edges_of_decades_are_right() {
        for decade in DECADES {
            for value in [decade.next_down(), decade, decade.next_up(), decade * 0.999_999_999_996]
            {
                for digits in FEWEST_KEPT_DIGITS - 1..=MOST_DIGITS {
                    assert_eq!(spelt(value, digits), by_the_standard_library(value, digits));
                }
            }
        }
        assert_eq!(spelt(-0.0, 11), "0.0000000000e+00");
    }
}
