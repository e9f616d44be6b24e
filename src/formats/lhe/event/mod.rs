//! An event's numbers, and where they stand in its text.

mod first_line;
mod layout;
mod memo;
mod named_weights;
mod new_record;
mod particle;
mod rewrite;
mod scales;
mod variations;

pub use named_weights::WeightName;
pub use rewrite::write_event;

use std::ops::Range;

use self::first_line::{FirstLine, FirstLines};
use self::layout::Layout;
use self::particle::{FIELD_COUNT, Slots, parse_particle};
use crate::error::Result;
use crate::formats::lhe::EventSpan;
use crate::formats::lhe::format::Style;
use crate::formats::lhe::markup::next_line;
use crate::formats::text::TextFault;
use crate::formats::text::limits::MOST_PARTICLES;
use crate::formats::text::number::{copied_field, exact_fields, parse_real};
use crate::record::{Particle, Weight};

/// Lines that miss the layout before a new one is learnt; a file of no fixed layout then pays
/// little.
const PATIENCE: u32 = 16;

/// A reusable record: parsing into it allocates nothing once it has grown.
pub struct Event {
    pub first_line: FirstLine,
    pub particles: Vec<Particle>,
    pub(in crate::formats::lhe) lines: Vec<(u32, Slots)>,
    /// Where the text after the particles starts.
    pub(in crate::formats::lhe) tail: usize,
    pub(in crate::formats::lhe) style: Style,
    first_lines: FirstLines,
    layout: Layout,
    misses: u32,
}

impl Default for Event {
    fn default() -> Self {
        Self {
            first_line: FirstLine::default(),
            particles: Vec::new(),
            lines: Vec::new(),
            tail: 0,
            style: Style::default(),
            first_lines: FirstLines::default(),
            layout: Layout::default(),
            misses: PATIENCE,
        }
    }
}

impl Event {
    /// For a pass that needs the weights alone.
    #[inline]
    pub fn parse_first_line(&mut self, text: &[u8], span: &EventSpan) -> Result<()> {
        self.first_line = self.first_lines.read(text, span)?;
        Ok(())
    }

    /// Of the event whose first line was parsed last.
    #[inline]
    pub fn weight(&self, text: &[u8], span: &EventSpan) -> Weight {
        let trials = span.trials_field(text).and_then(|field| parse_real(&text[field]));
        Weight { value: self.first_line.weight, trials: trials.unwrap_or(1.0) }
    }

    pub fn parse(&mut self, text: &[u8], span: &EventSpan) -> Result<()> {
        self.parse_first_line(text, span)?;
        self.particles.clear();
        self.lines.clear();
        self.style = Style::UNKNOWN;
        let declared = self.first_line.particle_count;
        if declared > MOST_PARTICLES as i32 {
            return Err(TextFault::TooManyParticles(declared.into()).at(self.first_line.line.start));
        }
        let end = span.body.end;
        let at = read_particles(self, text, end)?;
        self.tail = at;
        self.style.settle();
        match count_particle_lines(text, at..end) {
            0 if declared > 0 => Ok(()),
            surplus => Err(self.wrong_count(surplus).at(self.first_line.line.start)),
        }
    }

    /// Reads the next particle in any form, and returns where its line ends.
    #[inline(never)]
    fn parse_line(&mut self, text: &[u8], within: Range<usize>) -> Result<usize> {
        let line = next_line(text, within)
            .filter(|line| !text[line.clone()].trim_ascii_start().starts_with(b"<"))
            .ok_or_else(|| self.wrong_count(0).at(self.first_line.line.start))?;
        let fields = exact_fields(text, line.clone())
            .map_err(|found| TextFault::ParticleLine(found).at(line.start))?;
        let particle = parse_particle(text, &fields, &mut self.style)?;
        self.particles.push(particle);
        self.lines.push((line.start as u32, Slots::new(&fields, line.start)));
        let fields = fields.map(|field| field.start - line.start..field.end - line.start);
        if self.misses >= PATIENCE {
            self.misses = 0;
            self.layout.learn(&text[line.clone()], &fields);
        }
        self.misses += u32::from(!self.layout.remember(&text[line.start..], &fields, &particle));
        Ok(line.end)
    }

    fn wrong_count(&self, surplus: usize) -> TextFault {
        let declared = self.first_line.particle_count.into();
        TextFault::ParticleCount { declared, found: self.particles.len() + surplus }
    }

    /// Where the line of a particle starts.
    fn offset_of(&self, particle: usize) -> Option<usize> {
        self.lines.get(particle).map(|(start, _)| *start as usize)
    }

    /// Gives an error about this event's content the place of its particle, or else of the event.
    pub fn locate(&self, error: crate::Error, span: &EventSpan) -> crate::Error {
        let offset = error.particle().and_then(|particle| self.offset_of(particle));
        error.at_offset(offset.unwrap_or(span.whole.start))
    }
}

/// Reads the lines that the first declares, up to `end`, and returns where they stop.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn read_particles(event: &mut Event, text: &[u8], end: usize) -> Result<usize> {
    let (mut at, mut is_in_layout) = (event.first_line.line.end, false);
    for _ in 0..event.first_line.particle_count {
        match event.layout.read(&text[at..]) {
            Some((particle, slots, length)) if at + length <= end => {
                event.particles.push(particle);
                event.lines.push((at as u32, slots));
                if !std::mem::replace(&mut is_in_layout, true) {
                    event.style.join(event.layout.style);
                }
                at += length;
            }
            _ => (at, is_in_layout) = (event.parse_line(text, at..end)?, false),
        }
    }
    Ok(at)
}

/// How many lines at the start of `text[within]` look like particles.
fn count_particle_lines(text: &[u8], mut within: Range<usize>) -> usize {
    let mut count = 0;
    while let Some(line) = next_line(text, within.clone()) {
        let is_number = |field: &Range<usize>| copied_field(text, field, "").is_ok();
        let is_particle = !text[line.clone()].trim_ascii_start().starts_with(b"<")
            && exact_fields::<FIELD_COUNT>(text, line.clone())
                .is_ok_and(|fields| fields.iter().all(is_number));
        if !is_particle {
            break;
        }
        (count, within.start) = (count + 1, line.end);
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::EventEdits;
    use crate::record::Change;
    use crate::testing::seeded;
    use proptest::prelude::*;

    const LINES: [&str; 5] = [
        "       21 -1    0    0  503  502 +5.6853242418e+01 -1.0818457968e+02 +2.3402326594e-14 2.0345042348e+02 1.6096027916e+02 0.0000e+00 -1.0000e+00\n",
        "       23  2    1    2    0    0 -.91601208E+01 0.14367683E+02 -.77223368E+03 0.77817130E+03 0.94421216E+02 0.0000E+00 0.9000E+01\r\n",
        "     -11    1    3    3    0    0 -0.10775103667E+01  0.43162329701E+02  0.25434093995E+02  0.50110287080E+02  0.00000000000E+00 0. -1.\n",
        "      11 -1  0  0    0    0  -0.0000000000e+00  -1.2019009398e+01   2.2000000000e+01   2.2000000000e+01   0.0000000000e+00  0  9\n",
        "5\t1\t1\t2\t500\t0\t-5.022e+01\t8.937e+00\t-3.111e+02\t9.153e+02\t4.850e+00\t0.000000\t9.000000\n",
    ];

    /// What parsing and rewriting an event of these lines gives; with `learn`, through a layout.
    fn outcome(lines: [&[u8]; 2], learn: bool) -> Result<(Vec<Particle>, Vec<u8>), String> {
        let mut text = b"<event>\n2 1 1. 1. 1. 1.\n".to_vec();
        text.extend(lines.concat());
        let span = EventSpan { whole: 0..text.len(), body: 7..text.len() };
        text.resize(text.len() + 500, b' ');
        let mut event = Event { misses: if learn { PATIENCE } else { 0 }, ..Event::default() };
        event.parse(&text, &span).map_err(|error| error.within(&text).to_string())?;
        let momentum = Some(crate::kinematics::FourVector::new(1.5, -2.5, 3.5, 9.5));
        let mut out = Vec::new();
        let changes = &[Change { momentum, spin: Some(-1) }; 2];
        write_event(&mut out, &text, &span, &event, &EventEdits { changes, ..EventEdits::NONE })
            .unwrap();
        Ok((event.particles, out))
    }

    #[test]
    fn every_generators_format_has_a_layout() {
        for line in LINES {
            let (mut event, text) = (Event::default(), line.repeat(9));
            event.parse_line(text.as_bytes(), 0..text.len()).unwrap();
            let (particle, _, length) = event.layout.read(text.as_bytes()).expect(line);
            assert_eq!((particle, length), (event.particles[0], line.len()));
        }
    }

    proptest! {
        #![proptest_config(seeded(20_000))]
        #[test]
        fn the_layout_reads_and_refuses_what_the_general_parser_does(
            line in prop::sample::select(&LINES[..]),
            edits in prop::collection::vec(
                (any::<prop::sample::Index>(), prop::sample::select(&b"0123456789 +-,.eE#\t\n\0"[..])),
                0..3,
            ),
        ) {
            let mut edited = line.as_bytes().to_vec();
            for (place, byte) in edits {
                *place.get_mut(&mut edited) = byte;
            }
            let lines = [line.as_bytes(), &edited];
            prop_assert_eq!(outcome(lines, true), outcome(lines, false));
        }
    }
}
