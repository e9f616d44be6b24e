//! A line's fields, taken one after another.

use std::ops::Range;

use super::fault::Fault;
use crate::error::Result;
use crate::formats::text::number::{copied_field, fields, integer_field, real_field};

/// The lines of `text[within]` that are not blank, without their ends.
pub fn lines(text: &[u8], within: Range<usize>) -> impl Iterator<Item = Line<'_>> {
    let mut start = within.start;
    let ends = memchr::memchr_iter(b'\n', &text[within.clone()]).map(move |at| within.start + at);
    ends.chain([within.end]).filter_map(move |end| {
        let own = std::mem::replace(&mut start, end + 1);
        let length = text.get(own..end)?.trim_ascii_end().len();
        (length > 0).then(|| Line {
            text: &text[..own + length],
            start: own,
            at: own + 1,
            next: within.end.min(end + 1),
        })
    })
}

#[derive(Clone)]
pub struct Line<'a> {
    /// Up to the line's last character.
    pub text: &'a [u8],
    pub start: usize,
    /// Past the last field that was taken.
    pub at: usize,
    /// Where the next line starts.
    pub next: usize,
}

impl<'a> Line<'a> {
    /// The letter that stands alone at its start, or 0.
    pub fn kind(&self) -> u8 {
        match self.text[self.start..] {
            [letter] | [letter, b' ', ..] => letter,
            _ => 0,
        }
    }

    pub fn whole(&self) -> &'a [u8] {
        &self.text[self.start..]
    }

    pub fn rest(&self) -> &'a [u8] {
        self.text[self.at..].trim_ascii_start()
    }

    #[inline]
    pub fn field(&mut self, name: &'static str) -> Result<Range<usize>> {
        let field = fields(self.text, self.at..self.text.len()).next();
        field
            .inspect(|field| self.at = field.end)
            .ok_or_else(|| Fault::TooFewFields(name).at(self.start))
    }

    pub fn word(&mut self, name: &'static str) -> Result<&'a [u8]> {
        self.field(name).map(|field| &self.text[field])
    }

    #[inline]
    pub fn integer(&mut self, name: &'static str) -> Result<i32> {
        if let Some((value, end)) = short_integer(self.text, self.at) {
            self.at = end;
            return Ok(value);
        }
        integer_field(self.text, &self.field(name)?, name)
    }

    #[inline]
    pub fn real(&mut self, name: &'static str) -> Result<f64> {
        let usual = self
            .text
            .get(self.at + 1..)
            .and_then(|rest| fast_float2::parse_partial::<f64, _>(rest).ok());
        match usual.map(|(value, length)| (value, self.at + 1 + length)) {
            Some((value, end))
                if value.is_finite() && self.text.get(end).is_none_or(|&next| next == b' ') =>
            {
                self.at = end;
                Ok(value)
            }
            _ => real_field(self.text, &self.field(name)?, name),
        }
    }

    /// One that nothing depends on, and that can be `nan`.
    pub fn any_number(&mut self, name: &'static str) -> Result<f64> {
        copied_field(self.text, &self.field(name)?, name)
    }

    pub fn finish(&self) -> Result<()> {
        if self.at == self.text.len() { Ok(()) } else { Err(Fault::TooManyFields.at(self.start)) }
    }

    /// px, py, pz, E and the mass. The energy is taken from the mass where they agree, since a fast
    /// particle's rounded energy says little of it.
    #[inline]
    pub fn momentum(&mut self) -> Result<[f64; 4]> {
        let [x, y, z] = [self.real("px")?, self.real("py")?, self.real("pz")?];
        let (written, mass) = (self.real("energy")?, self.any_number("mass")?);
        let energy = (x * x + y * y + z * z + mass * mass.abs()).sqrt();
        Ok([x, y, z, if (energy - written).abs() < 1e-5 * written { energy } else { written }])
    }
}

/// Up to nine digits after one space, and where they end.
#[inline]
fn short_integer(text: &[u8], space: usize) -> Option<(i32, usize)> {
    let is_negative = *text.get(space + 1)? == b'-';
    let start = space + 1 + usize::from(is_negative);
    let (mut end, mut value) = (start, 0);
    while let Some(digit @ b'0'..=b'9') = text.get(end).filter(|_| end < start + 9) {
        (end, value) = (end + 1, 10 * value + i32::from(digit - b'0'));
    }
    let is_whole = end > start && text.get(end).is_none_or(|&next| next == b' ');
    is_whole.then_some((if is_negative { -value } else { value }, end))
}
