//! The fast way through particle lines.
//!
//! Generators print every line with one format. A line has three parts: the whole numbers, the five
//! numbers of the momentum, and the lifetime and spin. The first and last repeat from event to
//! event and are looked up. For the middle, a layout learnt from one line says which bytes may
//! stand in each column, so a few vector comparisons check it and its values are read from known
//! places. Whatever does not fit goes through the general parser.

mod column;
mod pattern;

use std::ops::Range;

use wide::{u8x16, u8x32};

use self::column::Column;
use self::pattern::Pattern;
use super::memo::Memo;
use super::particle::{FIELD_COUNT, FIRST_REAL, Slot, Slots};
use crate::formats::lhe::format::Style;
use crate::kinematics::FourVector;
use crate::record::Particle;

/// Places within a line are bytes, so no read from a window of this size needs a bounds check.
type Window = [u8; 256 + pattern::WIDTH];

/// A fuzzer makes a new layout for every input, and would spend its time clearing them.
const HEADS: usize = if cfg!(fuzzing) { 16 } else { 4096 };

#[derive(Clone, Copy, Default)]
struct Head {
    id: i32,
    status: i32,
    mothers: [i32; 2],
    colours: [i32; 2],
}

#[derive(Clone, Copy, Default)]
struct Tail {
    spin: f64,
    slot: Slot,
}

#[derive(Default)]
pub struct Layout {
    /// Zero until a layout is learnt.
    head_length: u8,
    tail_start: u8,
    pattern: Pattern,
    /// px, py, pz, energy, mass.
    columns: [Column; 5],
    slots: Slots,
    heads: Memo<3, HEADS, Head>,
    tails: Memo<2, 256, Tail>,
    pub style: Style,
}

impl Layout {
    /// Takes on the layout of a valid line, if it is one that this parser can read.
    pub fn learn(&mut self, line: &[u8], fields: &[Range<usize>; FIELD_COUNT]) -> Option<()> {
        let reals = &fields[FIRST_REAL..FIRST_REAL + 5];
        let (head_length, tail_start) = (fields[FIRST_REAL - 1].end, reals[4].end);
        if head_length > self.heads.longest() {
            return None;
        }
        let mut pattern = Pattern::literal(&line[head_length..tail_start])?;
        let bare_point = reals.iter().any(|field| line[field.start..].starts_with(b"-."));
        let [x, y, z, e, mass] =
            [0, 1, 2, 3, 4].map(|at| Column::learn(line, reals[at].clone(), bare_point));
        let columns = [x?, y?, z?, e?, mass?];
        let mut aligned =
            !bare_point && columns[..4].iter().all(|column| column.digits() == columns[0].digits());
        for (at, (column, field)) in columns.iter().zip(reals).enumerate() {
            let (_, sign_column) = Slot::new(field.clone(), 0).with_sign_column(line, 0);
            aligned &= sign_column || at >= 3;
            column.describe(&mut pattern, sign_column, head_length);
        }
        if tail_start != usize::from(self.tail_start) {
            self.tails.clear();
        }
        (self.head_length, self.tail_start) = (head_length as u8, tail_start as u8);
        self.slots.momentum = [0, 1, 2, 3].map(|at| columns[at].slot());
        self.slots.aligned_digits = if aligned { columns[0].digits() } else { 0 };
        (self.pattern, self.columns, self.style) = (pattern, columns, Style::UNKNOWN);
        reals[..4].iter().for_each(|field| self.style.follow(&line[field.clone()]));
        Some(())
    }

    /// Notes the first and last part of a line that the general parser has read; `text` starts with
    /// that line. Returns whether its middle fits the layout.
    pub fn remember(
        &mut self,
        text: &[u8],
        fields: &[Range<usize>; FIELD_COUNT],
        particle: &Particle,
    ) -> bool {
        let Some(window) = text.first_chunk() else { return true };
        let fits = fields[FIRST_REAL - 1].end == usize::from(self.head_length)
            && fields[FIRST_REAL + 4].end == usize::from(self.tail_start)
            && self.pattern.matches(part(window, self.head_length));
        if fits {
            let Particle { id, status, mothers, colours, spin, .. } = *particle;
            self.heads.insert(
                window,
                self.head_length.into(),
                Head { id, status, mothers, colours },
            );
            if let Some(length) = self.tail_length(window) {
                let tail = Tail { spin, slot: Slot::new(fields[FIELD_COUNT - 1].clone(), 0) };
                self.tails.insert(&window[usize::from(self.tail_start)..], length, tail);
            }
        }
        fits
    }

    /// With the line's end.
    #[inline(always)]
    fn tail_length(&self, window: &Window) -> Option<usize> {
        let line_ends =
            u8x32::from(*part(window, self.tail_start)).simd_eq(u8x32::splat(b'\n')).to_bitmask();
        (line_ends != 0).then(|| line_ends.trailing_zeros() as usize + 1)
    }

    /// Reads the line that `text` starts with, and gives its length, if it fits and its first and
    /// last part have been seen before.
    #[inline(always)]
    pub fn read(&self, text: &[u8]) -> Option<(Particle, Slots, usize)> {
        let window: &Window = text.first_chunk()?;
        let tail_length = self.tail_length(window)?;
        let Tail { spin, slot } =
            self.tails.get(&window[usize::from(self.tail_start)..], tail_length)?;
        let Head { id, status, mothers, colours } =
            self.heads.get(window, self.head_length.into())?;
        if !self.pattern.matches(part(window, self.head_length)) {
            return None;
        }
        let [x, y, z, e, mass] = column::read_all(&self.columns, window);
        let particle = Particle {
            momentum: FourVector::new(x, y, z, e),
            mass,
            spin,
            id,
            status,
            mothers,
            colours,
        };
        Some((
            particle,
            Slots { spin: slot, ..self.slots },
            usize::from(self.tail_start) + tail_length,
        ))
    }
}

#[inline(always)]
fn part<const N: usize>(window: &Window, at: u8) -> &[u8; N] {
    const { assert!(N <= pattern::WIDTH) };
    window[usize::from(at)..].first_chunk().unwrap_or(&[0; N])
}

#[inline(always)]
fn sixteen_bytes(window: &Window, at: u8) -> u8x16 {
    u8x16::from(*part(window, at))
}
