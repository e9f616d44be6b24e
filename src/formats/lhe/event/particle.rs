//! One line of an event.

use std::ops::Range;

use crate::error::Result;
use crate::formats::lhe::format::Style;
use crate::formats::text::number::{copied_field, integer_field, real_field};
use crate::kinematics::FourVector;
use crate::record::Particle;

/// Where a number stands in its line; its sign may stand just before.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub start: u32,
    pub end: u32,
}

impl Slot {
    pub fn new(field: Range<usize>, line_start: usize) -> Self {
        Self { start: (field.start - line_start) as u32, end: (field.end - line_start) as u32 }
    }

    /// The number's place in `text`, widened to its sign or to a spare blank that a sign can take,
    /// and whether it has such a column.
    #[inline]
    pub fn with_sign_column(self, text: &[u8], line_start: usize) -> (Range<usize>, bool) {
        let (start, end) = (line_start + self.start as usize, line_start + self.end as usize);
        let [second_last, last, first] = text[..=start].last_chunk().copied().unwrap_or_default();
        let is_sign = |byte| (byte == b'+') | (byte == b'-');
        let widen = !is_sign(first) & (is_sign(last) | ((last == b' ') & (second_last <= b' ')));
        (start - usize::from(widen)..end, widen | is_sign(first))
    }
}

/// The fields that crafting may replace.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slots {
    pub momentum: [Slot; 4],
    pub spin: Slot,
    /// The digits of each component, where all four are known to be `d.ddde+dd` and the first three
    /// to have a sign column; else zero.
    pub aligned_digits: u8,
}

impl Slots {
    pub fn new(fields: &[Range<usize>; FIELD_COUNT], line_start: usize) -> Self {
        let slot = |index: usize| Slot::new(fields[index].clone(), line_start);
        Self { momentum: [6, 7, 8, 9].map(slot), spin: slot(12), aligned_digits: 0 }
    }
}

pub const FIELD_COUNT: usize = 13;
pub const FIRST_REAL: usize = 6;

/// Parses the fields of a line in any spacing and spelling.
pub fn parse_particle(
    text: &[u8],
    fields: &[Range<usize>; FIELD_COUNT],
    style: &mut Style,
) -> Result<Particle> {
    let integer = |index: usize, name| integer_field(text, &fields[index], name);
    let real = |index: usize, name| real_field(text, &fields[index], name);
    let (id, status) = (integer(0, "the particle's id")?, integer(1, "the status")?);
    let mothers = [integer(2, "the first mother")?, integer(3, "the second mother")?];
    let colours = [integer(4, "the colour")?, integer(5, "the anticolour")?];
    let momentum =
        FourVector::new(real(6, "px")?, real(7, "py")?, real(8, "pz")?, real(9, "the energy")?);
    let mass = real(10, "the mass")?;
    copied_field(text, &fields[11], "the lifetime")?;
    let spin = copied_field(text, &fields[12], "the spin")?;
    for field in &fields[FIRST_REAL..FIRST_REAL + 4] {
        style.follow(&text[field.clone()]);
    }
    Ok(Particle { momentum, mass, spin, id, status, mothers, colours })
}
