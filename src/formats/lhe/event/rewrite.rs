//! An event's own text with new fields spliced in.

use std::ops::Range;

use multiversion::multiversion;

use super::particle::{Slot, Slots};
use super::scales;
use super::variations::for_each_variation;
use crate::error::Result;
use crate::formats::lhe::format::{Style, push_like_neighbours, round, write_rounded};
use crate::formats::lhe::markup::indentation_start;
use crate::formats::lhe::{Event, EventSpan};
use crate::formats::text::TextFault;
use crate::formats::text::number::{copied_field, fields};
use crate::formats::{EventEdits, NewWeights};
use crate::kinematics::FourVector;
use crate::record::{Change, Particle};

/// Appends the event's own text, with the edits made.
pub fn write_event(
    out: &mut Vec<u8>,
    text: &[u8],
    span: &EventSpan,
    event: &Event,
    edits: &EventEdits,
) -> Result<()> {
    let EventEdits {
        changes,
        weight_factor,
        single_trial,
        record,
        new_weights,
        leaves_first_version,
    } = *edits;
    let mut splice = Splice { out, text: &text[..span.whole.end], copied: span.whole.start };
    if single_trial && let Some(field) = span.trials_field(text) {
        splice.cut(field);
        splice.out.push(b'1');
    }
    if let Some(record) = record
        && let Some(count) = fields(text, event.first_line.line.clone()).next()
    {
        splice.integer(count, record.len() as i32);
    }
    if weight_factor != 1.0 {
        splice.weight(event.first_line.weight_field(), weight_factor)?;
    }
    match record {
        Some(record) => write_record(&mut splice, event, record),
        None if changes.is_empty() => {}
        None => write_changes(&mut splice, event, changes),
    }
    let mut tail = event.tail..span.body.end;
    if let Some(weights) = new_weights {
        let (place, has_rwgt) = NewWeights::place(text, tail.clone());
        splice.variations(tail.start..place.start, weight_factor)?;
        splice.cut(place.clone());
        weights.write(splice.out, has_rwgt, !place.is_empty());
        tail.start = place.end;
    }
    if let Some(record) = record.filter(|_| !tail.is_empty()) {
        for (place, new) in scales::for_new_lines(text, tail.clone(), &event.particles, record) {
            splice.variations(tail.start..place.start.max(tail.start), weight_factor)?;
            splice.cut(place.start.max(tail.start)..place.end.max(tail.start));
            splice.out.extend_from_slice(&new);
            tail.start = place.end.max(tail.start);
        }
    }
    splice.variations(tail.clone(), weight_factor)?;
    if leaves_first_version
        && let Some(tag) = scales::for_later_version(text, event.tail..tail.end, &event.particles)
    {
        splice.last_line(tail, &tag);
    }
    splice.cut(span.whole.end..span.whole.end);
    Ok(())
}

/// The usual precisions each get code of their own.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn write_changes(splice: &mut Splice, event: &Event, changes: &[Change]) {
    match event.style.digits {
        11 => splice.particles(event, changes, event.style.with_digits(11)),
        12 => splice.particles(event, changes, event.style.with_digits(12)),
        _ => splice.particles(event, changes, event.style),
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn write_record(splice: &mut Splice, event: &Event, record: &[Particle]) {
    let (style, plus) = (event.style, writes_plus(splice.text, event));
    match style.digits {
        11 => splice.record(event, record, style.with_digits(11), plus),
        _ => splice.record(event, record, style, plus),
    }
}

/// Whether the event's positive momenta have a sign.
#[inline(always)]
fn writes_plus(text: &[u8], event: &Event) -> bool {
    event.lines.iter().take(2).any(|(line, slots)| {
        let sign = |slot: &Slot| text[slot.with_sign_column(text, *line as usize).0.start];
        slots.momentum[..3].iter().any(|slot| sign(slot) == b'+')
    })
}

/// Copies `text` to `out` with fields replaced, in the order in which they stand.
pub(super) struct Splice<'a> {
    pub out: &'a mut Vec<u8>,
    pub text: &'a [u8],
    pub copied: usize,
}

impl Splice<'_> {
    /// Ends the output where `range` starts, and resumes the text after it.
    #[inline(always)]
    pub(super) fn cut(&mut self, range: Range<usize>) {
        match self.text.get(self.copied..range.start) {
            Some(&[byte]) => self.out.push(byte),
            Some(kept) => self.out.extend_from_slice(kept),
            None => self.out.truncate(self.out.len() - (self.copied - range.start)),
        }
        self.copied = range.end;
    }

    /// The copy of `range` in the output, for a new field as wide as the old.
    #[inline(always)]
    pub(super) fn in_place(&mut self, range: Range<usize>) -> &mut [u8] {
        // One copy then serves all lines of a usual event.
        const AHEAD: usize = 2048;
        if self.copied < range.end {
            let end = self.text.len().min(range.end + AHEAD);
            self.cut(end..end);
        }
        let start = self.out.len() - (self.copied - range.start);
        &mut self.out[start..start + range.len()]
    }

    /// Has `write` replace `range` so that it ends in the same column, where the blanks before it
    /// allow.
    #[inline]
    pub(super) fn right_aligned(&mut self, range: Range<usize>, write: impl FnOnce(&mut Vec<u8>)) {
        let before = &self.text[..range.start];
        let blanks = before.iter().rev().take_while(|&&byte| byte == b' ').count();
        // One blank stays after a field, and one at the start of a line costs nothing.
        let is_separated = blanks > 0 && !before[..before.len() - blanks].ends_with(b"\t");
        let room = range.start - (blanks - usize::from(is_separated))..range.end;
        self.cut(room.clone());
        let start = self.out.len();
        write(self.out);
        let end = self.out.len();
        if let Some(spare @ 1..) = room.len().checked_sub(end - start) {
            self.out.resize(end + spare, b' ');
            self.out.copy_within(start..end, start + spare);
            self.out[start..start + spare].fill(b' ');
        }
    }

    #[inline]
    pub(super) fn real(&mut self, line: usize, slot: Slot, value: f64, style: Style, plus: bool) {
        let (range, _) = slot.with_sign_column(self.text, line);
        let old = &self.text[range.clone()];
        let has_sign_column =
            old[0] == b' ' || matches!(old[0], b'+' | b'-') && old.get(1) != Some(&b'.');
        let blank = if plus || old[0] == b'+' { b'+' } else { b' ' };
        self.right_aligned(range, |out| {
            push_like_neighbours(out, value, style, has_sign_column.then_some(blank))
        });
    }

    fn last_line(&mut self, tail: Range<usize>, line: &[u8]) {
        let end = indentation_start(self.text, tail.end).unwrap_or(tail.end).max(tail.start);
        self.cut(end..end);
        let newline: &[u8] = if self.out.ends_with(b"\r\n") { b"\r\n" } else { b"\n" };
        let start = if self.out.ends_with(b"\n") { &[] } else { newline };
        [start, line, newline].into_iter().for_each(|part| self.out.extend_from_slice(part));
    }

    fn variations(&mut self, within: Range<usize>, factor: f64) -> Result<()> {
        if factor == 1.0 {
            Ok(())
        } else {
            for_each_variation(self.text, within, |field| self.weight(field, factor))
        }
    }

    fn weight(&mut self, field: Range<usize>, factor: f64) -> Result<()> {
        let token = &self.text[field.clone()];
        let old = copied_field(self.text, &field, "a variation weight")?;
        if !old.is_finite() {
            // A generator's failed variation stays the NaN that it is.
            return Ok(());
        }
        let value = old * factor;
        if !value.is_finite() {
            return Err(TextFault::WeightOverflow.at(field.start));
        }
        self.real(0, Slot::new(field, 0), value, Style::of(token), false);
        Ok(())
    }

    #[inline(always)]
    fn particles(&mut self, event: &Event, changes: &[Change], style: Style) {
        let plus = writes_plus(self.text, event);
        for ((change, particle), (line, slots)) in
            changes.iter().zip(&event.particles).zip(&event.lines)
        {
            let line = *line as usize;
            if let Some(momentum) = change.momentum {
                self.momentum(line, slots, momentum, style, plus);
            }
            if let Some(spin) = change.spin.filter(|&spin| f64::from(spin) != particle.spin) {
                self.spin(line, slots.spin, spin);
            }
        }
    }

    #[inline(always)]
    pub(super) fn momentum(
        &mut self,
        line: usize,
        slots: &Slots,
        momentum: FourVector,
        style: Style,
        plus: bool,
    ) {
        if self.momentum_in_place(line, slots, momentum, style, plus).is_none() {
            for (component, value) in momentum.to_array().into_iter().enumerate() {
                self.real(line, slots.momentum[component], value, style, plus & (component < 3));
            }
        }
    }

    /// What `real` does for all four components, where none of them changes its width.
    #[inline(always)]
    fn momentum_in_place(
        &mut self,
        line: usize,
        slots: &Slots,
        momentum: FourVector,
        style: Style,
        plus: bool,
    ) -> Option<()> {
        let Style { digits, letter, .. } = style;
        if usize::from(slots.aligned_digits) != digits || momentum.e < 0.0 {
            return None;
        }
        let FourVector { x, y, z, e } = momentum;
        let rounded = [round(x, digits)?, round(y, digits)?, round(z, digits)?, round(e, digits)?];
        let copy = self.in_place(line..line + slots.momentum[3].end as usize);
        for (component, value) in momentum.to_array().into_iter().enumerate() {
            let field = &mut copy[slots.momentum[component].start as usize - 1..][..digits + 6];
            let blank = match field[0] {
                _ if plus && component < 3 => b'+',
                b'-' => b' ',
                other => other,
            };
            field[0] = std::hint::select_unpredictable(value < 0.0, b'-', blank);
            write_rounded(&mut field[1..], rounded[component], digits, letter);
        }
        Some(())
    }

    /// Writes -1, 1 or 9 with the decimals of the number that it replaces.
    #[inline(always)]
    pub(super) fn spin(&mut self, line: usize, slot: Slot, spin: i8) {
        let (range, has_sign_column) = slot.with_sign_column(self.text, line);
        let old = &self.text[range.clone()];
        let decimals = old.iter().position(|&byte| byte == b'.').map_or(&[][..], |at| &old[at..]);
        let digit = usize::from(spin < 0 || has_sign_column);
        let is_as_wide = digit + 1 + decimals.len() == old.len();
        let new = if is_as_wide {
            self.in_place(range)
        } else {
            self.cut(range);
            let start = self.out.len();
            self.out.resize(start + digit + 1 + decimals.len(), 0);
            &mut self.out[start..]
        };
        new[0] = if spin < 0 { b'-' } else { b' ' };
        new[digit] = b'0' + spin.unsigned_abs();
        if !is_as_wide || decimals != b".0000e+00" {
            let decimals = decimals.iter().map(|&old| ZEROED[usize::from(old)]);
            new[digit + 1..].iter_mut().zip(decimals).for_each(|(new, zeroed)| *new = zeroed);
        }
    }
}

/// Turns decimals and an exponent into ones that add nothing to the digit before them.
pub(super) const ZEROED: [u8; 256] = {
    let mut table = [0; _];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = match byte as u8 {
            b'1'..=b'9' => b'0',
            b'-' => b'+',
            b'd' | b'D' => b'E',
            other => other,
        };
        byte += 1;
    }
    table
};
