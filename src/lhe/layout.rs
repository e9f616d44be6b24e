//! The fast way through particle lines.
//!
//! Generators print every line with one format. A layout learnt from one line says which bytes may
//! stand in each column, so a few vector comparisons check every number of the next, and its values
//! are read from known places. A line that does not fit goes through the general parser.

use std::ops::Range;

use super::format::{POWERS_OF_TEN, Style};
use super::number::parse_real;
use super::particle::{FIELD_COUNT, FIRST_REAL, Particle, Slot, Slots};
use crate::kinematics::FourVector;

/// The whole-number fields, which repeat from event to event, are looked up as one key.
const KEY_WORDS: usize = 6;
const KNOWN_KEYS: usize = 1024;
/// The columns after the key.
const WIDTH: usize = 160;
const LANES: usize = 32;
/// Places within a line are bytes, so no read from a window of this size needs a bounds check.
const WINDOW: usize = 256 + 16;
/// Fifteen digits and a power of ten up to 10^22 are exact, so one division rounds correctly.
const MOST_FRACTION_DIGITS: usize = 14;
const EXACT_POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

type Window = [u8; WINDOW];
type Key = [u64; KEY_WORDS];

/// In each column, the bytes from `lowest` to `lowest + span`, and the two in `others`.
struct Pattern {
    lowest: [u8; WIDTH],
    span: [u8; WIDTH],
    others: [[u8; WIDTH]; 2],
    used: usize,
}

impl Pattern {
    /// Matches exactly `text`, and anything after it.
    fn literal(text: &[u8]) -> Self {
        let (mut lowest, mut span) = ([0; WIDTH], [u8::MAX; WIDTH]);
        lowest[..text.len()].copy_from_slice(text);
        span[..text.len()].fill(0);
        Self { lowest, span, others: [lowest; 2], used: text.len() }
    }

    fn allow(&mut self, column: usize, lowest: u8, span: u8, others: [u8; 2]) {
        (self.lowest[column], self.span[column]) = (lowest, span);
        [self.others[0][column], self.others[1][column]] = others;
    }

    fn allow_digits(&mut self, columns: Range<usize>) {
        columns.for_each(|column| self.allow(column, b'0', 9, *b"00"));
    }

    #[inline]
    fn matches(&self, text: &[u8; WIDTH]) -> bool {
        let mut fits = [u8::MAX; LANES];
        for block in (0..WIDTH).step_by(LANES).take_while(|&block| block < self.used) {
            for (lane, fit) in fits.iter_mut().enumerate() {
                let (at, byte) = (block + lane, text[block + lane]);
                let allowed = (byte.wrapping_sub(self.lowest[at]) <= self.span[at])
                    | (byte == self.others[0][at])
                    | (byte == self.others[1][at]);
                *fit &= u8::from(allowed).wrapping_neg();
            }
        }
        fits == [u8::MAX; LANES]
    }
}

/// A number of the form `[sign]d[.ddd][e+dd]`.
#[derive(Clone, Copy, Default)]
struct Column {
    sign: u8,
    lead: u8,
    fraction_end: u8,
    end: u8,
    fraction_digits: u8,
    /// Keep the values of the fraction's digits among the 16 bytes that end with it.
    masks: [u64; 2],
    lead_value: u64,
}

/// The value of eight digits, one to a byte, the first lowest.
#[inline]
fn eight_digit_value(digits: u64) -> u64 {
    let twos = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(1 + (10_000 << 32)) >> 32
}

#[inline]
fn word_at(window: &Window, at: u8) -> u64 {
    window[usize::from(at)..].first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes))
}

impl Column {
    /// With `bare_point`, a negative number is `-.144`: its sign takes the place of the zero.
    fn learn(line: &[u8], field: Range<usize>, bare_point: bool) -> Option<Self> {
        let signed = matches!(line[field.start], b'+' | b'-');
        let lead = field.start + usize::from(signed && !line[field.start..].starts_with(b"-."));
        let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (fraction_digits, fraction_end) = match line.get(lead..field.end)? {
            [b'0'..=b'9' | b'-', b'.', rest @ ..] => (digits(rest), lead + 2 + digits(rest)),
            [b'0'..=b'9'] => (0, lead + 1),
            _ => return None,
        };
        let exponent_fits =
            matches!(line[fraction_end..field.end], [] | [b'e' | b'E', b'+' | b'-', _, _]);
        if !exponent_fits || fraction_digits > MOST_FRACTION_DIGITS || fraction_end < 16 {
            return None;
        }
        let mask = !(u128::MAX >> (8 * fraction_digits)) & u128::from_ne_bytes([0x0f; 16]);
        let sign_in_lead = bare_point && fraction_digits > 0 && lead == field.start;
        Some(Self {
            sign: (lead - usize::from(!sign_in_lead)) as u8,
            lead: lead as u8,
            fraction_end: fraction_end as u8,
            end: field.end as u8,
            fraction_digits: fraction_digits as u8,
            masks: [mask as u64, (mask >> 64) as u64],
            lead_value: POWERS_OF_TEN[fraction_digits],
        })
    }

    fn describe(&self, pattern: &mut Pattern, sign_column: bool, key_length: usize) {
        let at = |place: u8| usize::from(place) - key_length;
        pattern.allow_digits(at(self.lead)..at(self.lead) + 1);
        if self.sign == self.lead {
            pattern.allow(at(self.sign), b'0', 9, *b"--");
        } else if sign_column {
            pattern.allow(at(self.sign), b' ', 0, *b"+-");
        }
        let fraction_end = at(self.fraction_end);
        pattern.allow_digits(fraction_end - usize::from(self.fraction_digits)..fraction_end);
        if self.end > self.fraction_end {
            pattern.allow(fraction_end + 1, b'+', 0, *b"--");
            pattern.allow_digits(fraction_end + 2..fraction_end + 4);
        }
    }

    #[inline(always)]
    fn read(&self, window: &Window) -> f64 {
        let byte = |at: u8| window[usize::from(at)];
        let digits = |back: u8, mask: u64| {
            eight_digit_value(word_at(window, self.fraction_end.wrapping_sub(back)) & mask)
        };
        let whole = u64::from(byte(self.lead).saturating_sub(b'0')) * self.lead_value
            + digits(16, self.masks[0]) * 100_000_000
            + digits(8, self.masks[1]);
        let [_, sign, tens, units, ..] = word_at(window, self.fraction_end).to_le_bytes();
        // '+' and '-' are 43 and 45.
        let exponent = (44 - i32::from(sign)) * i32::from(10 * (tens & 15) + (units & 15));
        let exponent = if self.end > self.fraction_end { exponent } else { 0 };
        match EXACT_POWERS.get((i32::from(self.fraction_digits) - exponent) as usize) {
            Some(power) => {
                let negative = u64::from(byte(self.sign) == b'-') << 63;
                f64::from_bits((whole as i64 as f64 / power).to_bits() | negative)
            }
            None => self.read_extreme(window),
        }
    }

    #[cold]
    fn read_extreme(&self, window: &Window) -> f64 {
        let token = window[usize::from(self.sign)..usize::from(self.end)].trim_ascii_start();
        // The pattern has matched, and two digits of exponent cannot overflow.
        parse_real(token).unwrap_or(f64::NAN)
    }
}

#[derive(Clone, Copy, Default)]
struct Known {
    key: Key,
    id: i32,
    status: i32,
    mothers: [i32; 2],
}

pub struct Layout {
    /// With the line's end.
    length: usize,
    key_length: u8,
    key_masks: Key,
    pattern: Pattern,
    /// px, py, pz, energy, mass, lifetime, spin.
    columns: [Column; 7],
    known: [Known; KNOWN_KEYS],
    pub slots: Slots,
    pub style: Style,
}

impl Layout {
    pub fn empty() -> Box<Self> {
        Box::new(Self {
            length: usize::MAX,
            key_length: 0,
            key_masks: [0; KEY_WORDS],
            pattern: Pattern::literal(b""),
            columns: Default::default(),
            known: [Known::default(); KNOWN_KEYS],
            slots: Slots::default(),
            style: Style::default(),
        })
    }

    /// Takes on the layout of a valid line, if it is one that this parser can read.
    pub fn learn(&mut self, line: &[u8], fields: &[Range<usize>; FIELD_COUNT]) -> Option<()> {
        let key_length = fields[FIRST_REAL - 1].end;
        if key_length > 8 * KEY_WORDS || line.len() > key_length + WIDTH || !line.ends_with(b"\n") {
            return None;
        }
        let reals = &fields[FIRST_REAL..];
        let bare_point = reals.iter().any(|field| line[field.start..].starts_with(b"-."));
        let mut pattern = Pattern::literal(&line[key_length..]);
        let mut columns = self.columns;
        for (column, field) in columns.iter_mut().zip(reals) {
            *column = Column::learn(line, field.clone(), bare_point)?;
            let (_, sign_column) = Slot::new(field.clone(), 0).with_sign_column(line, 0);
            column.describe(&mut pattern, sign_column, key_length);
        }
        if key_length != usize::from(self.key_length) {
            self.known.fill(Known::default());
        }
        (self.pattern, self.columns) = (pattern, columns);
        (self.length, self.key_length) = (line.len(), key_length as u8);
        self.key_masks = std::array::from_fn(|word| {
            u64::from_le_bytes(std::array::from_fn(|byte| {
                if 8 * word + byte < key_length { u8::MAX } else { 0 }
            }))
        });
        let slots =
            columns.map(|column| Slot { start: column.lead.into(), end: column.end.into() });
        self.slots = Slots { momentum: [slots[0], slots[1], slots[2], slots[3]], spin: slots[6] };
        self.style = Style::default();
        reals[..4].iter().for_each(|field| self.style.follow(&line[field.clone()]));
        Some(())
    }

    #[inline]
    fn key(&self, window: &Window) -> (Key, usize) {
        let key: Key = std::array::from_fn(|at| word_at(window, 8 * at as u8) & self.key_masks[at]);
        let folded = key.iter().fold(0u64, |hash, word| hash.rotate_left(11).wrapping_add(*word));
        let mixed = (folded ^ (folded >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (key, (mixed >> 40) as usize % KNOWN_KEYS)
    }

    /// Notes the whole numbers of a line that the general parser has read.
    pub fn remember(&mut self, text: &[u8], key_length: usize, particle: &Particle) {
        if let Some(window) = text.first_chunk()
            && key_length == usize::from(self.key_length)
        {
            let ((key, place), Particle { id, status, mothers, .. }) =
                (self.key(window), *particle);
            self.known[place] = Known { key, id, status, mothers };
        }
    }

    /// The length of the line that `text` starts with, if its reals fit and it ends within `room`.
    #[inline]
    pub fn fit(&self, text: &[u8], room: usize) -> Option<usize> {
        let reals = text.get(usize::from(self.key_length)..)?.first_chunk()?;
        (self.length <= room && self.pattern.matches(reals)).then_some(self.length)
    }

    /// Reads a line that fits, if its whole numbers have been seen before.
    #[inline]
    pub fn read(&self, text: &[u8]) -> Option<Particle> {
        let window = text.first_chunk()?;
        let (key, place) = self.key(window);
        let Known { key: known, id, status, mothers } = self.known[place];
        // An unused entry is all zero bytes, as a damaged line may be.
        if key.iter().zip(known).fold(0, |differ, (a, b)| differ | (a ^ b)) != 0 || known[0] == 0 {
            return None;
        }
        let [x, y, z, e, mass, _, spin] = &self.columns;
        let momentum =
            FourVector::new(x.read(window), y.read(window), z.read(window), e.read(window));
        Some(Particle {
            momentum,
            mass: mass.read(window),
            spin: spin.read(window),
            id,
            status,
            mothers,
        })
    }
}
