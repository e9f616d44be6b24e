//! Doubles to text in scientific notation, exactly rounded.

use std::io::Write;

use super::number::{MOST_DIGITS, written_digits};

/// New numbers never have fewer digits.
pub const FEWEST_DIGITS: usize = 11;

/// Room for a sign, 17 digits and an exponent, with slack for stores of fixed size.
pub const WIDEST: usize = 32;

/// How an event's numbers are spelt, so that new ones look like their neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub digits: usize,
    pub letter: u8,
}

impl Default for Style {
    fn default() -> Self {
        Self { digits: FEWEST_DIGITS, letter: b'e' }
    }
}

impl Style {
    pub fn of(token: &[u8]) -> Self {
        let mut style = Self::default();
        style.follow(token);
        style
    }

    pub fn follow(&mut self, token: &[u8]) {
        let capital = token.iter().rev().take(5).any(u8::is_ascii_uppercase);
        self.join(Self {
            digits: written_digits(token),
            letter: if capital { b'E' } else { b'e' },
        });
    }

    /// The most digits of either, and a capital letter if either has one.
    pub fn join(&mut self, other: Self) {
        self.digits = self.digits.max(other.digits);
        self.letter = self.letter.min(other.letter);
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

pub const POWERS_OF_TEN: [u64; MOST_DIGITS + 1] = powers(10);
const POWERS_OF_FIVE: [u64; 28] = powers(5);

/// The doubles nearest to 1e-10 ... 1e10.
const DECADES: [f64; 21] = [
    1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6,
    1e7, 1e8, 1e9, 1e10,
];

/// `magnitude` as a whole number of `digits` digits and a decimal exponent; ties round up.
/// Covers 1e-10 to 1e10, where the product fits 128 bits.
#[inline]
fn decimal(magnitude: f64, digits: usize) -> Option<(u64, i32)> {
    let bits = magnitude.to_bits();
    let binary_exponent = (bits >> 52) as i32 - 1023;
    let estimate = (binary_exponent * 78_913) >> 18;
    let next_decade = *DECADES.get(usize::try_from(estimate + 11).ok()?)?;
    let exponent = estimate + i32::from(magnitude >= next_decade);
    let scale = digits as i32 - 1 - exponent;
    let five = *POWERS_OF_FIVE.get(usize::try_from(scale).ok()?)?;
    let product = u128::from(bits & ((1 << 52) - 1) | 1 << 52) * u128::from(five);
    let shift = u32::try_from(51 - binary_exponent - scale).ok()?;
    let doubled = (product >> shift) as u64;
    let whole = doubled.div_ceil(2);
    // At the edge of a decade the exponent may be one out.
    (whole > POWERS_OF_TEN[digits - 1] && whole < POWERS_OF_TEN[digits])
        .then_some((whole, exponent))
}

const PAIRS: [[u8; 2]; 128] = {
    let mut table = [[0; 2]; 128];
    let mut value = 0;
    while value < 100 {
        table[value] = [b'0' + value as u8 / 10, b'0' + value as u8 % 10];
        value += 1;
    }
    table
};

/// The eight digits of a number below 10^8, split in halves within one word.
#[inline]
fn eight_digits(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    ((tens | ((twos - 10 * tens) << 8)) + 0x3030_3030_3030_3030).to_le_bytes()
}

/// Writes |value| at the start of `out`, and returns its length.
#[inline]
pub fn write_magnitude(out: &mut [u8; WIDEST], value: f64, style: Style) -> usize {
    let digits = style.digits.clamp(FEWEST_DIGITS, MOST_DIGITS);
    let Some((whole, exponent)) = decimal(value.abs(), digits) else {
        return write_rare(out, value.abs(), digits, style.letter);
    };
    let (high, low) = (whole / 100_000_000, whole % 100_000_000);
    // The digits go one place to the right; the first then makes way for the point.
    let first = if digits == MOST_DIGITS {
        out[2..10].copy_from_slice(&eight_digits(high % 100_000_000));
        b'0' + (high / 100_000_000) as u8
    } else {
        let leading = u64::from_le_bytes(eight_digits(high)) >> (8 * (16 - digits));
        out[1..9].copy_from_slice(&leading.to_le_bytes());
        leading as u8
    };
    out[digits - 7..digits + 1].copy_from_slice(&eight_digits(low));
    out[..2].copy_from_slice(&[first, b'.']);
    let [tens, units] = PAIRS[exponent.unsigned_abs() as usize % PAIRS.len()];
    let sign = if exponent < 0 { b'-' } else { b'+' };
    out[digits + 1..digits + 5].copy_from_slice(&[style.letter, sign, tens, units]);
    digits + 5
}

#[cold]
fn write_rare(out: &mut [u8; WIDEST], magnitude: f64, digits: usize, letter: u8) -> usize {
    let mut spelt = [0; WIDEST];
    // Neither write can fail: the longest double takes 23 bytes.
    let _ = write!(&mut spelt[..], "{:.*e}", digits - 1, magnitude);
    let exponent = spelt[digits + 2..].split(|&byte| byte == 0).next();
    let exponent = exponent.and_then(super::number::parse_integer).unwrap_or(0);
    *out = spelt;
    let mut rest = &mut out[digits + 1..];
    let _ = write!(rest, "{}{exponent:+03}", char::from(letter));
    WIDEST - rest.len()
}

/// Appends a finite number; `blank` stands where a positive one has no sign.
#[inline]
pub fn push_real(out: &mut Vec<u8>, value: f64, style: Style, blank: Option<u8>) {
    let start = out.len();
    out.extend_from_slice(&[0; WIDEST + 1]);
    let negative = value < 0.0;
    out[start] = if negative { b'-' } else { blank.unwrap_or(b' ') };
    let start = start + usize::from(negative | blank.is_some());
    let length = out[start..].first_chunk_mut().map_or(0, |to| write_magnitude(to, value, style));
    out.truncate(start + length);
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
            mantissa in -10.0..10.0f64, exponent in -13..6, digits in FEWEST_DIGITS..=MOST_DIGITS,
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
                for digits in FEWEST_DIGITS..=MOST_DIGITS {
                    assert_eq!(spelt(value, digits), by_the_standard_library(value, digits));
                }
            }
        }
        assert_eq!(spelt(-0.0, 11), "0.0000000000e+00");
    }
}
