//! A record with more lines than the event had, written in the event's own format.

use std::io::Write;
use std::ops::Range;

use super::Event;
use super::particle::{Slot, Slots};
use super::rewrite::{Splice, ZEROED};
use crate::formats::lhe::format::{Style, round, write_rounded};
use crate::formats::text::number::{fields, first_fields};
use crate::record::Particle;

/// A line of the event, as the pattern for itself and for the lines of its descendants.
struct Pattern<'a> {
    start: usize,
    particle: &'a Particle,
    integers: [Range<usize>; 6],
    /// The columns that each can take, up to three, and leave a blank before it.
    rooms: [usize; 6],
    mass: Range<usize>,
    /// Unless it is zero.
    lifetime: Option<Range<usize>>,
    slots: &'a Slots,
}

impl Event {
    fn pattern(&self, text: &[u8], line: usize) -> Pattern<'_> {
        let (start, slots) = (self.lines[line].0 as usize, &self.lines[line].1);
        let end = start + slots.spin.end as usize;
        let integers = first_fields(text, start..end);
        let room = |field: &Range<usize>| {
            let [third, second, first] = text[..field.start]
                .last_chunk()
                .unwrap_or(&[0; 3])
                .map(|byte| usize::from(byte == b' '));
            (field.len() + (first & second) * (1 + third)).min(3)
        };
        let mut last_fields = fields(text, start + slots.momentum[3].end as usize..end);
        let is_set = |field: &Range<usize>| {
            text[field.clone()].iter().any(|digit| matches!(digit, b'1'..=b'9'))
        };
        Pattern {
            start,
            particle: &self.particles[line],
            rooms: integers.each_ref().map(room),
            integers,
            mass: last_fields.next().unwrap_or_default(),
            lifetime: last_fields.next().filter(is_set),
            slots,
        }
    }
}

/// Those of the lines last asked for.
#[derive(Default)]
struct Patterns<'a>([Option<(usize, Pattern<'a>)>; 4]);

impl<'a> Patterns<'a> {
    #[inline(always)]
    fn of(&mut self, event: &'a Event, text: &[u8], line: usize) -> &Pattern<'a> {
        let known = &mut self.0[line % 4];
        known.take_if(|(own, _)| *own != line);
        &known.get_or_insert_with(|| (line, event.pattern(text, line))).1
    }
}

/// -99 to 999, each at the right of three columns, and then its length.
static SHORT_INTEGERS: [[u8; 4]; 1099] = {
    let mut table = [[b' ', b' ', b' ', 0]; _];
    let mut at = 0;
    while at < table.len() {
        let (mut rest, mut length) = (at.abs_diff(99), 0);
        while rest > 0 || length == 0 {
            table[at][2 - length] = b'0' + (rest % 10) as u8;
            (rest, length) = (rest / 10, length + 1);
        }
        if at < 99 {
            table[at][2 - length] = b'-';
            length += 1;
        }
        table[at][3] = length as u8;
        at += 1;
    }
    table
};

impl Splice<'_> {
    /// The event's own lines come first in `record`, and each later one descends from one of them.
    #[inline(always)]
    pub(super) fn record(&mut self, event: &Event, record: &[Particle], style: Style, plus: bool) {
        let (text, (own, added)) = (self.text, record.split_at(event.particles.len()));
        let mut patterns = Patterns::default();
        for (line, (old, new)) in event.particles.iter().zip(own).enumerate() {
            if old != new {
                self.fields(patterns.of(event, text, line), new, style, plus, false);
            }
        }
        self.cut(event.tail..event.tail);
        let newline: &[u8] = if text[..event.tail].ends_with(b"\r\n") { b"\r\n" } else { b"\n" };
        if self.out.last() != Some(&b'\n') {
            self.out.extend_from_slice(newline);
        }

        for new in added {
            let mut ancestors =
                std::iter::successors(Some(new), |line| record.get(line.mothers[0] as usize - 1));
            let Some(line) = ancestors
                .find_map(|line| Some(line.mothers[0] as usize - 1).filter(|&at| at < own.len()))
            else {
                continue;
            };
            let pattern = patterns.of(event, text, line);
            let end = pattern.start + pattern.slots.spin.end as usize;
            let mut copy = Splice { out: self.out, text: &text[..end], copied: pattern.start };
            copy.fields(pattern, new, style, plus, true);
            copy.cut(end..end);
            self.out.extend_from_slice(newline);
        }
    }

    #[inline(always)]
    fn fields(
        &mut self,
        pattern: &Pattern,
        new: &Particle,
        style: Style,
        plus: bool,
        is_added: bool,
    ) {
        let &Pattern { start, particle: old, slots, .. } = pattern;
        let integers = |line: &Particle| {
            let (mothers, colours) = (line.mothers, line.colours);
            [line.id, line.status, mothers[0], mothers[1], colours[0], colours[1]]
        };
        for (at, (old, new)) in integers(old).into_iter().zip(integers(new)).enumerate() {
            let field = &pattern.integers[at];
            if old != new && self.integer_in_place(field, pattern.rooms[at], new).is_none() {
                self.integer(field.clone(), new);
            }
        }
        if old.momentum != new.momentum {
            self.momentum(start, slots, new.momentum, style, plus);
        }
        if old.mass != new.mass && self.mass_in_place(pattern, new.mass, style).is_none() {
            self.real(start, Slot::new(pattern.mass.clone(), start), new.mass, style, false);
        }
        if let Some(field) = pattern.lifetime.clone().filter(|_| is_added) {
            self.in_place(field).iter_mut().for_each(|byte| *byte = ZEROED[usize::from(*byte)]);
        }
        if old.spin != new.spin && !new.spin.is_nan() {
            self.spin(start, slots.spin, new.spin as i8);
        }
    }

    pub(super) fn integer(&mut self, field: Range<usize>, value: i32) {
        self.right_aligned(field, |out| {
            // Writing to a vector cannot fail.
            let _ = write!(out, "{value}");
        });
    }

    /// What `integer` does, where the old number and the new fit in the field's `room`.
    #[inline(always)]
    fn integer_in_place(&mut self, field: &Range<usize>, room: usize, value: i32) -> Option<()> {
        let spelt = *SHORT_INTEGERS.get(usize::try_from(value.checked_add(99)?).ok()?)?;
        if usize::from(spelt[3]).max(field.len()) > room {
            return None;
        }
        let columns = self.in_place(field.end - 4..field.end).first_chunk_mut()?;
        let kept = u32::MAX >> (8 * room);
        let new = u32::from_le_bytes(*columns) & kept | u32::from_le_bytes(spelt) << 8 & !kept;
        *columns = new.to_le_bytes();
        Some(())
    }

    /// What `real` does, where the old mass is spelt as the momenta are.
    #[inline(always)]
    fn mass_in_place(&mut self, pattern: &Pattern, mass: f64, style: Style) -> Option<()> {
        let (Style { digits, letter, .. }, old) = (style, &self.text[pattern.mass.clone()]);
        let is_alike = usize::from(pattern.slots.aligned_digits) == digits
            && old.len() == digits + 5
            && matches!(old, [b'0'..=b'9', b'.', ..])
            && old[digits + 1] == letter;
        if is_alike && mass == 0.0 {
            let room = self.in_place(pattern.mass.clone());
            room[..digits + 5].fill(b'0');
            [room[1], room[digits + 1], room[digits + 2]] = [b'.', letter, b'+'];
            return Some(());
        }
        let rounded = round(mass, digits).filter(|_| is_alike && mass > 0.0)?;
        write_rounded(self.in_place(pattern.mass.clone()), rounded, digits, letter);
        Some(())
    }
}
