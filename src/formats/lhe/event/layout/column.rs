//! A number of the form `[sign]d.ddde+dd` at a known place in its line.

use std::ops::Range;

use wide::bytemuck::cast;
use wide::{f64x2, i16x8, i32x4, i32x8, u8x16, u16x8, u64x2};

use super::pattern::Pattern;
use super::{Window, part, sixteen_bytes};
use crate::formats::lhe::event::particle::Slot;
use crate::formats::text::number::parse_real;

/// Fifteen digits and a power of ten up to 10^22 are exact, so one division rounds correctly.
const MOST_FRACTION_DIGITS: usize = 14;
const EXACT_POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// For each number of fraction digits, what the mantissa is divided by: at the exponent's size,
/// plus 128 if that is negative. NaN where the division would not be exact.
static DIVISORS: [[f64; 256]; 16] = {
    let mut table = [[f64::NAN; 256]; 16];
    let mut entry = 0;
    while entry < 16 * 256 {
        let (digits, exponent) = (entry / 256, entry % 256);
        let power = if exponent < 128 {
            usize::wrapping_sub(digits, exponent)
        } else {
            digits + exponent - 128
        };
        if power < EXACT_POWERS.len() {
            table[digits][exponent] = EXACT_POWERS[power];
        }
        entry += 1;
    }
    table
};

static SIGNS: [f64; 256] = {
    let mut signs = [1.0; 256];
    signs[b'-' as usize] = -1.0;
    signs
};

#[derive(Clone, Copy, Default)]
pub struct Column {
    /// Among the 16 bytes that end with the fraction: its digits, and the point.
    fraction_mask: u8x16,
    point_mask: u8x16,
    /// Where those bytes start, and the place before that.
    block: [u8; 2],
    sign: u8,
    lead: u8,
    exponent: u8,
    fraction_digits: u8,
}

impl Column {
    /// With `bare_point`, a negative number is `-.144`: its sign takes the place of the zero.
    pub fn learn(line: &[u8], field: Range<usize>, bare_point: bool) -> Option<Self> {
        let signed = matches!(line[field.start], b'+' | b'-');
        let lead = field.start + usize::from(signed && !line[field.start..].starts_with(b"-."));
        let [b'0'..=b'9' | b'-', b'.', fraction @ .., b'e' | b'E', b'+' | b'-', _, _] =
            line.get(lead..field.end)?
        else {
            return None;
        };
        if !(1..=MOST_FRACTION_DIGITS).contains(&fraction.len()) {
            return None;
        }
        let (exponent, point) = (field.end - 4, 15 - fraction.len());
        let mask = |keep: &dyn Fn(usize) -> bool| {
            u8x16::from(std::array::from_fn(|at| if keep(at) { u8::MAX } else { 0 }))
        };
        Some(Self {
            fraction_mask: mask(&|at| at > point),
            point_mask: mask(&|at| at == point),
            block: [exponent.checked_sub(16)? as u8, exponent.checked_sub(17)? as u8],
            sign: (lead - usize::from(!(bare_point && lead == field.start))) as u8,
            lead: lead as u8,
            exponent: exponent as u8,
            fraction_digits: fraction.len() as u8,
        })
    }

    pub fn digits(&self) -> u8 {
        self.fraction_digits + 1
    }

    pub fn slot(&self) -> Slot {
        Slot { start: self.lead.into(), end: u32::from(self.exponent) + 4 }
    }

    /// Frees the columns of the digits and signs in a pattern that starts at `start`.
    pub fn describe(&self, pattern: &mut Pattern, sign_column: bool, start: usize) {
        let [sign, lead, exponent] =
            [self.sign, self.lead, self.exponent].map(|at| usize::from(at) - start);
        pattern.allow_digits(lead..lead + 1);
        if sign == lead {
            pattern.allow(sign, b'0'..=b'9', *b"--");
        } else if sign_column {
            pattern.allow(sign, b' '..=b' ', *b"+-");
        }
        pattern.allow_digits(lead + 2..exponent);
        pattern.allow(exponent + 1, b'+'..=b'+', *b"--");
        pattern.allow_digits(exponent + 2..exponent + 4);
    }

    /// The mantissa in four groups of four digits, with the lead moved into the point's place.
    #[inline(always)]
    fn groups(&self, window: &Window) -> i32x4 {
        let text = sixteen_bytes(window, self.block[0]) & self.fraction_mask
            | sixteen_bytes(window, self.block[1]) & self.point_mask;
        let digits: u16x8 = cast(text.saturating_sub(u8x16::splat(b'0')));
        let pairs: i16x8 = cast((digits * u16x8::splat(1 + (10 << 8))) >> 8);
        pairs.dot(i16x8::from([100, 1, 100, 1, 100, 1, 100, 1]))
    }

    /// With the number's sign.
    #[inline(always)]
    fn divisor(&self, window: &Window) -> f64 {
        // One product sums the exponent's tens, its units, and the bit that tells - from +.
        let text = u32::from_le_bytes(*part(window, self.exponent));
        let exponent = (text & 0x0f0f_0400).wrapping_mul(1 + (10 << 8) + (1 << 21)) >> 24;
        DIVISORS[usize::from(self.fraction_digits % 16)][exponent as usize]
            * SIGNS[usize::from(window[usize::from(self.sign)])]
    }

    #[cold]
    fn extreme_value(&self, window: &Window) -> f64 {
        let token =
            window[usize::from(self.sign)..usize::from(self.exponent) + 4].trim_ascii_start();
        // The pattern has matched, and two digits of exponent cannot overflow.
        parse_real(token).unwrap_or(f64::NAN)
    }
}

/// Below 2^52, where a whole number is the fraction of a double of that size.
#[inline(always)]
fn to_doubles(whole: u64x2) -> f64x2 {
    const LARGE: f64 = (1u64 << 52) as f64;
    cast::<_, f64x2>(whole | u64x2::splat(LARGE.to_bits())) - LARGE
}

/// The values of a line that matches the columns' pattern.
#[inline(always)]
pub fn read_all(columns: &[Column; 5], window: &Window) -> [f64; 5] {
    let pair = |a: &Column, b: &Column| {
        let groups =
            i16x8::from_i32x8_saturate(cast::<_, i32x8>([a.groups(window), b.groups(window)]));
        let halves = groups.dot(i16x8::from([10_000, 1, 10_000, 1, 10_000, 1, 10_000, 1]));
        let halves: u64x2 = cast(halves);
        let mantissas =
            to_doubles(halves & u64x2::splat(u32::MAX.into())) * 1e8 + to_doubles(halves >> 32);
        mantissas / f64x2::from([a.divisor(window), b.divisor(window)])
    };
    let [x, y, z, e, mass] = columns;
    let pairs = [pair(x, y), pair(z, e), pair(mass, mass)];
    if (pairs[0] + pairs[1] + pairs[2]).is_nan().any() {
        return columns.each_ref().map(|column| column.extreme_value(window));
    }
    let [x, y, z, e, mass, _] = cast(pairs);
    [x, y, z, e, mass]
}
