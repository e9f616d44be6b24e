//! The first line of an event: its particle count, process and weight.

use std::ops::Range;

use wide::u8x16;

use super::memo::Memo;
use crate::error::Result;
use crate::formats::lhe::EventSpan;
use crate::formats::lhe::markup::next_line;
use crate::formats::text::TextFault;
use crate::formats::text::number::{
    copied_field, exact_fields, fields, integer_field, parse_real, real_field,
};

#[derive(Clone, Debug, Default)]
pub struct FirstLine {
    pub process: i32,
    pub weight: f64,
    pub(in crate::formats::lhe) particle_count: i32,
    pub(in crate::formats::lhe) line: Range<usize>,
    weight_end: usize,
    weight_length: usize,
}

impl FirstLine {
    /// It is parsed only when asked for, since few states need it.
    pub fn strong_coupling(&self, text: &[u8]) -> Option<f64> {
        parse_real(&text[fields(text, self.line.clone()).nth(5)?])
    }

    pub(in crate::formats::lhe) fn weight_field(&self) -> Range<usize> {
        let end = self.line.start + self.weight_end;
        end - self.weight_length..end
    }
}

const BLOCKS: usize = 6;
const WIDTH: usize = 16 * BLOCKS;

/// Only the scale and the couplings change from one event to the next, and they are seldom needed.
/// So a line is valid if its shape, with every digit made a zero, is that of a valid line.
#[derive(Default)]
pub struct FirstLines {
    /// Where the weight ends.
    shapes: Memo<BLOCKS, 64, u8>,
    /// By the text up to the end of the weight: the count, the process, the weight and its length.
    starts: Memo<3, 64, (i32, i32, f64, u8)>,
}

fn shape(text: &[u8; WIDTH]) -> [u8; WIDTH] {
    let mut shape = *text;
    for block in shape.as_chunks_mut::<16>().0 {
        let bytes = u8x16::from(*block);
        let value = bytes - u8x16::splat(b'0');
        *block = (bytes - (value & value.min(u8x16::splat(9)).simd_eq(value))).to_array();
    }
    shape
}

impl FirstLines {
    #[inline]
    pub fn read(&mut self, text: &[u8], span: &EventSpan) -> Result<FirstLine> {
        let after_tag = span.body.start + usize::from(text.get(span.body.start) == Some(&b'\n'));
        let line =
            next_line(text, after_tag..span.body.end).unwrap_or(span.body.start..span.body.start);
        let window = text[line.start..].first_chunk().filter(|_| line.len() <= WIDTH);
        if let Some(window) = window
            && let Some(weight_end) = self.shapes.get(&shape(window), line.len()).map(usize::from)
            && let Some((particle_count, process, weight, length)) =
                self.starts.get(window, weight_end)
        {
            return Ok(FirstLine {
                process,
                weight,
                particle_count,
                line,
                weight_end,
                weight_length: length.into(),
            });
        }
        self.parse(text, line, window)
    }

    fn parse(
        &mut self,
        text: &[u8],
        line: Range<usize>,
        window: Option<&[u8; WIDTH]>,
    ) -> Result<FirstLine> {
        let [count, process, weight, others @ ..] = exact_fields::<6>(text, line.clone())
            .map_err(|found| TextFault::EventLine(found).at(line.start))?;
        let parsed = FirstLine {
            particle_count: integer_field(text, &count, "the particle count")?,
            process: integer_field(text, &process, "the process number")?,
            weight: real_field(text, &weight, "the weight")?,
            weight_end: weight.end - line.start,
            weight_length: weight.len(),
            line,
        };
        for (field, name) in others.iter().zip(["the scale", "alpha QED", "alpha QCD"]) {
            copied_field(text, field, name)?;
        }
        if let Some(window) = window
            && parsed.weight_end <= self.starts.longest()
        {
            self.shapes.insert(&shape(window), parsed.line.len(), parsed.weight_end as u8);
            let start =
                (parsed.particle_count, parsed.process, parsed.weight, parsed.weight_length as u8);
            self.starts.insert(window, parsed.weight_end, start);
        }
        Ok(parsed)
    }
}
