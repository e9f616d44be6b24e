//! Whitespace-separated fields, and numbers as C and Fortran print them.

use std::ops::Range;

use wide::u8x16;

use super::TextFault;
use crate::error::Result;

/// A double holds no more.
pub const MOST_DIGITS: usize = 17;

pub fn is_blank(byte: u8) -> bool {
    byte.is_ascii_whitespace()
}

/// The fields of `text[within]`, as ranges of `text`.
pub fn fields(text: &[u8], within: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let (text, mut at) = (&text[..within.end], within.start);
    std::iter::from_fn(move || {
        let start = at + text.get(at..)?.iter().position(|&byte| !is_blank(byte))?;
        at = field_end(text, start);
        Some(start..at)
    })
}

/// The first of [`fields`], in a line that has been parsed and so has no control characters in them.
#[inline]
pub fn first_fields<const N: usize>(text: &[u8], within: Range<usize>) -> [Range<usize>; N] {
    let window =
        text[within.clone()].first_chunk::<64>().map_or(&[][..], |bytes| bytes.as_chunks::<16>().0);
    let filled = window.iter().rev().fold(0u64, |bits, &block| {
        let bytes = u8x16::from(block);
        bits << 16 | u64::from(bytes.max(u8x16::splat(b'!')).simd_eq(bytes).to_bitmask())
    });
    let mut edges = filled ^ filled << 1;
    if (edges.count_ones() as usize) < 2 * N {
        let mut found = fields(text, within);
        return std::array::from_fn(|_| found.next().unwrap_or_default());
    }
    let mut next_edge = || {
        let place = within.start + edges.trailing_zeros() as usize;
        edges &= edges - 1;
        place
    };
    std::array::from_fn(|_| next_edge()..next_edge())
}

fn field_end(text: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    // Passes eight bytes at a time while all are above the space.
    while let Some(word) = text[at..].first_chunk() {
        let word = u64::from_le_bytes(*word);
        let low = word.wrapping_sub(ONES * 0x21) & !word & (ONES * 0x80);
        if low != 0 {
            at += low.trailing_zeros() as usize / 8;
            break;
        }
        at += 8;
    }
    text[at..].iter().position(|&byte| is_blank(byte)).map_or(text.len(), |length| at + length)
}

/// Exactly `N` fields, or else how many there are. A `#` starts a remark.
pub fn exact_fields<const N: usize>(
    text: &[u8],
    within: Range<usize>,
) -> Result<[Range<usize>; N], usize> {
    let mut found = std::array::from_fn(|_| 0..0);
    let mut count = 0;
    for field in fields(text, within).take_while(|field| text[field.start] != b'#') {
        if let Some(slot) = found.get_mut(count) {
            *slot = field;
        }
        count += 1;
    }
    if count == N { Ok(found) } else { Err(count) }
}

pub fn parse_integer(token: &[u8]) -> Option<i64> {
    let (sign, digits) = match token {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] => (1, digits),
        digits => (1, digits),
    };
    if digits.is_empty() || digits.len() > 18 {
        return None;
    }
    let add =
        |value: i64, byte: &u8| byte.is_ascii_digit().then(|| 10 * value + i64::from(byte - b'0'));
    digits.iter().try_fold(0, add).map(|value| sign * value)
}

/// The nearest double, so that every spelling of a value gives the same one. Only finite values.
pub fn parse_real(token: &[u8]) -> Option<f64> {
    fast_float2::parse(token).ok().or_else(|| parse_fortran(token)).filter(|x: &f64| x.is_finite())
}

/// `1.0D+02`, and `1.0-100` where three digits leave no room for the letter.
fn parse_fortran(token: &[u8]) -> Option<f64> {
    let split =
        1 + token.get(1..)?.iter().position(|&byte| byte != b'.' && !byte.is_ascii_digit())?;
    let (mantissa, exponent) = match token.split_at(split) {
        (mantissa, [b'D' | b'd', exponent @ ..]) => (mantissa, exponent),
        (mantissa, exponent @ [b'+' | b'-', _, _, _]) if mantissa.contains(&b'.') => {
            (mantissa, exponent)
        }
        _ => return None,
    };
    let mut buffer = [b'e'; 64];
    let spelt = buffer.get_mut(..split + 1 + exponent.len())?;
    spelt[..split].copy_from_slice(mantissa);
    spelt[split + 1..].copy_from_slice(exponent);
    fast_float2::parse(spelt).ok()
}

pub fn integer_field(text: &[u8], field: &Range<usize>, name: &'static str) -> Result<i32> {
    let token = &text[field.clone()];
    parse_integer(token)
        .and_then(|value| i32::try_from(value).ok())
        .ok_or_else(|| TextFault::number(name, token, "a whole number").at(field.start))
}

pub fn real_field(text: &[u8], field: &Range<usize>, name: &'static str) -> Result<f64> {
    let token = &text[field.clone()];
    parse_real(token)
        .ok_or_else(|| TextFault::number(name, token, "a finite number").at(field.start))
}

/// For a number that nothing is computed from, and that may therefore be `nan` or infinite.
pub fn copied_field(text: &[u8], field: &Range<usize>, name: &'static str) -> Result<f64> {
    let token = &text[field.clone()];
    (fast_float2::parse(token).ok().or_else(|| parse_fortran(token)))
        .ok_or_else(|| TextFault::number(name, token, "a number").at(field.start))
}

/// The digits before a number's exponent, with leading zeros and the one that `-.144` leaves out.
pub fn written_digits(token: &[u8]) -> usize {
    let unsigned = token.strip_prefix(b"-").or(token.strip_prefix(b"+")).unwrap_or(token);
    let mantissa = unsigned.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'.');
    let digits = mantissa.filter(|&&byte| byte != b'.').count();
    (digits + usize::from(unsigned.starts_with(b"."))).min(MOST_DIGITS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_generators_spelling_parses() {
        for (token, value) in [
            ("-.144E+00", -0.144),
            ("+1.0e+02", 100.0),
            ("0.", 0.0),
            ("9", 9.0),
            ("1.0D+02", 100.0),
            ("-2.5d-1", -0.25),
            ("1.0-100", 1e-100),
            ("-0.5+101", -5e100),
            ("1.2345678901234567E+02", 123.456_789_012_345_67),
        ] {
            assert_eq!(parse_real(token.as_bytes()), Some(value), "{token}");
        }
    }

    #[test]
    fn the_first_fields_are_found_at_any_spacing() {
        for gap in 1..20 {
            let line = ["", "-11", "1", "4\t4", "501", "0", &"9".repeat(70)].join(&" ".repeat(gap));
            for start in [0, gap] {
                let (text, within) = (line.as_bytes(), start..line.len());
                let expected: Vec<_> = fields(text, within.clone()).take(6).collect();
                assert_eq!(first_fields::<6>(text, within)[..], expected);
            }
        }
    }

    #[test]
    fn damage_does_not_parse() {
        let damaged =
            ["", "-", ".", "NaN", "inf", "1e999", "1.0e", "1,5", "*****", "1.0-2.0", "1.5-3"];
        for token in damaged {
            assert_eq!(parse_real(token.as_bytes()), None, "{token}");
        }
    }
}
