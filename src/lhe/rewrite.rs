//! An event's own text with new fields spliced in.

use std::ops::Range;

use super::event::WeightLine;
use super::format::{Style, push_real};
use super::number::{parse_real, real_field};
use super::particle::Slot;
use super::variations::for_each_variation;
use super::{Change, Event, EventSpan, TextFault};
use crate::error::Result;

/// Copies `text` to `out`, leaving out the ranges that the caller replaces.
struct Splice<'a> {
    out: &'a mut Vec<u8>,
    text: &'a [u8],
    copied: usize,
}

impl Splice<'_> {
    #[inline]
    fn cut(&mut self, range: Range<usize>) {
        let kept = range.start - self.copied;
        // Most gaps are a blank or two, and a copy of fixed size needs no call.
        match self.text[self.copied..].first_chunk::<16>() {
            Some(block) if kept <= block.len() => {
                self.out.extend_from_slice(block);
                self.out.truncate(self.out.len() - block.len() + kept);
            }
            _ => self.out.extend_from_slice(&self.text[self.copied..range.start]),
        }
        self.copied = range.end;
    }

    #[inline]
    fn real(&mut self, line: usize, slot: Slot, value: f64, style: Style, plus: bool) {
        let (range, sign_column) = slot.with_sign_column(self.text, line);
        let plus = plus | (self.text[range.start] == b'+');
        self.cut(range);
        push_real(self.out, value, style, sign_column.then_some(if plus { b'+' } else { b' ' }));
    }

    /// Writes -1, 1 or 9 with the decimals of the number that it replaces.
    fn spin(&mut self, line: usize, slot: Slot, spin: i8) {
        let (range, sign_column) = slot.with_sign_column(self.text, line);
        let old = &self.text[range.start + usize::from(sign_column)..range.end];
        self.cut(range);
        if spin < 0 || sign_column {
            self.out.push(if spin < 0 { b'-' } else { b' ' });
        }
        self.out.push(b'0' + spin.unsigned_abs());
        let decimals = old.iter().position(|&byte| byte == b'.').map_or(&[][..], |at| &old[at..]);
        self.out.extend(decimals.iter().map(|&byte| match byte {
            b'1'..=b'9' => b'0',
            b'-' => b'+',
            b'd' | b'D' => b'E',
            other => other,
        }));
    }

    fn scaled(&mut self, field: Range<usize>, value: f64) -> Result<()> {
        if !value.is_finite() {
            return Err(TextFault::WeightOverflow.at(field.start));
        }
        let style = Style::of(&self.text[field.clone()]);
        self.real(0, Slot::new(field, 0), value, style, false);
        Ok(())
    }

    fn nominal_weight(&mut self, line: &WeightLine, factor: f64) -> Result<()> {
        let Slot { start, end } = line.weight_slot;
        self.scaled(start as usize..end as usize, line.weight * factor)
    }

    fn variation_weights(&mut self, tail: Range<usize>, factor: f64) -> Result<()> {
        let text = self.text;
        for_each_variation(text, tail, |field| {
            // A generator's failed variation stays the NaN that it is.
            let token = &text[field.clone()];
            if parse_real(token).is_none() && fast_float2::parse::<f64, _>(token).is_ok() {
                return Ok(());
            }
            let value = real_field(text, &field, "a variation weight")?;
            self.scaled(field, value * factor)
        })
    }

    fn finish(self, span: &EventSpan) {
        self.out.extend_from_slice(&self.text[self.copied..span.whole.end]);
    }
}

/// Appends the event with `changes` applied and every weight multiplied by `weight_factor`.
pub fn write_event(
    out: &mut Vec<u8>,
    text: &[u8],
    span: &EventSpan,
    event: &Event,
    changes: &[Change],
    weight_factor: f64,
) -> Result<()> {
    let mut splice = Splice { out, text, copied: span.whole.start };
    if weight_factor != 1.0 {
        splice.nominal_weight(&event.first_line, weight_factor)?;
    }
    let plus = event.lines.iter().take(2).any(|(line, slots)| {
        let sign = |slot: &Slot| text[slot.with_sign_column(text, *line as usize).0.start];
        slots.momentum[..3].iter().any(|slot| sign(slot) == b'+')
    });
    for ((change, particle), (line, slots)) in
        changes.iter().zip(&event.particles).zip(&event.lines)
    {
        let line = *line as usize;
        if let Some(momentum) = change.momentum {
            for (component, value) in momentum.to_array().into_iter().enumerate() {
                splice.real(
                    line,
                    slots.momentum[component],
                    value,
                    event.style,
                    plus & (component < 3),
                );
            }
        }
        if let Some(spin) = change.spin.filter(|&spin| f64::from(spin) != particle.spin) {
            splice.spin(line, slots.spin, spin);
        }
    }
    if weight_factor != 1.0 {
        splice.variation_weights(event.tail..span.body.end, weight_factor)?;
    }
    splice.finish(span);
    Ok(())
}

/// Appends the event with only its weights changed.
pub fn write_reweighted(
    out: &mut Vec<u8>,
    text: &[u8],
    span: &EventSpan,
    event: &Event,
    weight_factor: f64,
) -> Result<()> {
    write_event(out, text, span, event, &[], weight_factor)
}
