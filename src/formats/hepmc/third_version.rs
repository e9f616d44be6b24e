//! The lines of an event of HepMC3.

use std::ops::Range;

use super::Event;
use super::event::{List, check_count, find_vertex, locate, sort_vertices};
use super::fault::Fault;
use super::fields::{Line, lines};
use crate::error::{Error, Result};
use crate::formats::text::number::integer_field;
use crate::showered::NO_VERTEX;

impl Event {
    pub(super) fn parse_third_version(&mut self, text: &[u8], span: &Range<usize>) -> Result<()> {
        let mut declared = [0; 2];
        for mut line in lines(text, span.clone()) {
            match line.kind() {
                b'P' => self.parse_particle(line)?,
                b'V' => self.parse_vertex(line, declared[1].min(span.len() as i32))?,
                b'A' => self.parse_attribute(line)?,
                b'E' => {
                    line.any_number("event number")?;
                    declared =
                        [line.integer("count of vertices")?, line.integer("count of particles")?];
                    self.places.new_line = line.next;
                }
                b'U' => {
                    self.places.new_line = line.next;
                    self.parse_unit(line)?;
                }
                b'W' if self.places.weights.is_some() => return Err(Fault::Repeated.at(line.start)),
                b'W' => {
                    while !line.rest().is_empty() {
                        self.weights.push(line.real("weight")?);
                    }
                    self.places.weights = Some(List { count: 0..0, end: line.at });
                }
                _ => return Err(Fault::UnknownLine.at(line.start)),
            }
        }
        check_count("particles", declared[1], self.shower.ids.len(), span.start)?;
        self.shower.ends.resize(self.shower.ids.len(), NO_VERTEX);
        let count = self.link().map_err(|error| locate(error, text, span))?;
        check_count("vertices", declared[0], count, span.start)
    }

    /// Leaves its parent as the file names it.
    #[inline]
    fn parse_particle(&mut self, mut line: Line) -> Result<()> {
        let (shower, number) = (&mut self.shower, line.integer("particle's number")?);
        if usize::try_from(number) != Ok(shower.ids.len() + 1) {
            return Err(Fault::Numbering(number, shower.ids.len() + 1).at(line.start));
        }
        shower.starts.push(line.integer("parent")?);
        shower.ids.push(line.integer("PDG code")?);
        shower.momenta.push(line.momentum()?);
        shower.statuses.push(line.integer("status")?);
        line.finish()
    }

    fn parse_vertex(&mut self, mut line: Line, particles: i32) -> Result<()> {
        let (number, own) = (line.integer("vertex's number")?, self.vertices.len() as i32);
        self.vertices.push((number, own));
        line.integer("status")?;
        let list = line.field("parents")?;
        let [b'[', parents @ .., b']'] = &line.text[list.clone()] else {
            return Err(Fault::TooFewFields("parents").at(line.start));
        };
        let mut start = list.start + 1;
        for entry in parents.split(|&byte| byte == b',').filter(|_| !parents.is_empty()) {
            let parent = integer_field(line.text, &(start..start + entry.len()), "parent")?;
            if !(1..=particles).contains(&parent) {
                return Err(Fault::Dangling("particle", parent).at(line.start));
            }
            let ends = &mut self.shower.ends;
            ends.resize(ends.len().max(parent as usize), NO_VERTEX);
            if std::mem::replace(&mut ends[parent as usize - 1], own) != NO_VERTEX {
                return Err(Fault::TwoEnds(parent).at(line.start));
            }
            start += entry.len() + 1;
        }
        Ok(())
    }

    fn parse_attribute(&mut self, mut line: Line) -> Result<()> {
        if line.integer("owner")? != 0 {
            return Ok(());
        }
        match line.word("name")? {
            b"alphaQCD" => self.strong_coupling = line.any_number("alphaQCD").ok(),
            b"GenCrossSection" if self.places.cross_sections.is_some() => {
                return Err(Fault::Repeated.at(line.start));
            }
            b"GenCrossSection" => {
                while self.cross_sections.is_empty() || !line.rest().is_empty() {
                    self.cross_sections.push([
                        line.any_number("cross section")?,
                        line.any_number("cross section's error")?,
                    ]);
                    if self.cross_sections.len() == 1 && !line.rest().is_empty() {
                        line.any_number("count of events")?;
                        line.any_number("count of trials")?;
                    }
                }
                self.places.cross_sections = Some(List { count: 0..0, end: line.at });
            }
            _ => {}
        }
        Ok(())
    }

    /// Turns each particle's parent into a vertex, and returns the number of vertices.
    fn link(&mut self) -> Result<usize> {
        let Self { shower, vertices, .. } = self;
        let mut count = vertices.len() as i32;
        sort_vertices(vertices)?;
        for (particle, start) in shower.starts.iter_mut().enumerate() {
            let dangling =
                |what, number| Error::data(Fault::Dangling(what, number)).at_particle(particle);
            *start = match *start {
                0 => NO_VERTEX,
                vertex @ ..0 => {
                    find_vertex(vertices, vertex).ok_or_else(|| dangling("vertex", vertex))?
                }
                parent => {
                    let end = shower
                        .ends
                        .get_mut(parent as usize - 1)
                        .ok_or_else(|| dangling("particle", parent))?;
                    if *end == NO_VERTEX {
                        (*end, count) = (count, count + 1);
                    }
                    *end
                }
            };
        }
        Ok(count as usize)
    }
}
