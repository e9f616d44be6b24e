//! A record with more lines than the event had, written in the event's own format.

use std::ops::Range;

use super::particle::{FIELD_COUNT, FIRST_REAL, Slot};
use super::rewrite::Splice;
use super::{Event, Particle};
use crate::lhe::number::exact_fields;

/// A line of the event, as the pattern for itself and for the lines of its descendants.
struct Pattern {
    fields: [Range<usize>; FIELD_COUNT],
    start: usize,
}

impl Event {
    fn pattern(&self, text: &[u8], line: usize) -> Option<Pattern> {
        let start = self.lines[line].0 as usize;
        let end = memchr::memchr(b'\n', &text[start..self.tail]).map_or(self.tail, |at| start + at);
        Some(Pattern { fields: exact_fields(text, start..end).ok()?, start })
    }
}

impl Splice<'_> {
    /// The event's own lines come first in `record`, and each later one descends from one of them.
    pub(super) fn record(&mut self, event: &Event, record: &[Particle], plus: bool) {
        let (text, (own, added)) = (self.text, record.split_at(event.particles.len()));
        for (line, (old, new)) in
            event.particles.iter().zip(own).enumerate().filter(|(_, (old, new))| old != new)
        {
            if let Some(pattern) = event.pattern(text, line) {
                self.fields(event, &pattern, old, new, plus);
            }
        }
        self.cut(event.tail..event.tail);
        let newline: &[u8] = if text[..event.tail].ends_with(b"\r\n") { b"\r\n" } else { b"\n" };
        if self.out.last() != Some(&b'\n') {
            self.out.extend_from_slice(newline);
        }
        let mut last: Option<(usize, Pattern)> = None;
        for new in added {
            let mut ancestors =
                std::iter::successors(Some(new), |line| record.get(line.mothers[0] as usize - 1));
            let Some(line) = ancestors
                .find_map(|line| Some(line.mothers[0] as usize - 1).filter(|&at| at < own.len()))
            else {
                continue;
            };
            if last.as_ref().is_none_or(|(known, _)| *known != line) {
                last = event.pattern(text, line).map(|pattern| (line, pattern));
            }
            let Some((_, pattern)) = &last else { continue };
            let mut copy = Splice { out: self.out, text, copied: pattern.start };
            copy.fields(event, pattern, &event.particles[line], new, plus);
            let end = pattern.fields[FIELD_COUNT - 1].end;
            copy.cut(end..end);
            self.out.extend_from_slice(newline);
        }
    }

    fn fields(
        &mut self,
        event: &Event,
        Pattern { fields, start }: &Pattern,
        old: &Particle,
        new: &Particle,
        plus: bool,
    ) {
        let integers = |line: &Particle| {
            [
                line.id,
                line.status,
                line.mothers[0],
                line.mothers[1],
                line.colours[0],
                line.colours[1],
            ]
        };
        for ((field, old), new) in fields.iter().zip(integers(old)).zip(integers(new)) {
            if old != new {
                self.integer(field.clone(), new);
            }
        }
        let reals = |line: &Particle| {
            [line.momentum.x, line.momentum.y, line.momentum.z, line.momentum.e, line.mass]
        };
        let slot = |field: usize| Slot::new(fields[field].clone(), *start);
        for (at, (old, new)) in reals(old).into_iter().zip(reals(new)).enumerate() {
            if old != new {
                self.real(*start, slot(FIRST_REAL + at), new, event.style, plus && at < 3);
            }
        }
        if old.spin != new.spin && !new.spin.is_nan() {
            self.spin(*start, slot(FIELD_COUNT - 1), new.spin as i8);
        }
    }

    pub(super) fn integer(&mut self, field: Range<usize>, value: i32) {
        self.right_aligned(field, |out| {
            let (mut digits, mut at, mut rest) = ([b'-'; 11], 11, value.unsigned_abs());
            while rest > 0 || at == digits.len() {
                at -= 1;
                (digits[at], rest) = (b'0' + (rest % 10) as u8, rest / 10);
            }
            out.extend_from_slice(&digits[at - usize::from(value < 0)..]);
        });
    }
}
