//! The lines of an event of HepMC2.

use std::ops::Range;

use super::Event;
use super::event::{List, check_count, find_vertex, locate, sort_vertices};
use super::fault::Fault;
use super::fields::{Line, lines};
use crate::error::{Error, Result};
use crate::formats::text::number::integer_field;
use crate::showered::NO_VERTEX;

/// The vertex whose particles follow.
#[derive(Default)]
struct OpenVertex {
    offset: usize,
    declared: i32,
    found: usize,
}

impl OpenVertex {
    fn close(&self) -> Result<()> {
        check_count("particles of this vertex", self.declared, self.found, self.offset)
    }
}

impl Line<'_> {
    /// The count of a list, and its field.
    fn count(&mut self, name: &'static str) -> Result<(i32, Range<usize>)> {
        let field = self.field(name)?;
        Ok((integer_field(self.text, &field, name)?, field))
    }
}

impl Event {
    pub(super) fn parse_second_version(&mut self, text: &[u8], span: &Range<usize>) -> Result<()> {
        let (mut declared, mut open) = (0, OpenVertex::default());
        for mut line in lines(text, span.clone()) {
            match line.kind() {
                b'P' if !self.vertices.is_empty() => {
                    self.parse_particle_of_vertex(line)?;
                    open.found += 1;
                }
                b'V' => {
                    open.close()?;
                    self.vertices.push((line.integer("barcode")?, self.vertices.len() as i32));
                    (0..5).try_for_each(|_| line.any_number("position").map(drop))?;
                    let counts = [
                        line.integer("count of incoming particles")?,
                        line.integer("count of outgoing particles")?,
                    ];
                    open = OpenVertex {
                        offset: line.start,
                        declared: counts[0].saturating_add(counts[1]),
                        found: 0,
                    };
                }
                b'E' => declared = self.parse_first_line(line)?,
                b'N' if self.places.names.is_some() => return Err(Fault::Repeated.at(line.start)),
                b'N' => {
                    let (_, count) = line.count("count of names")?;
                    self.places.names =
                        Some((List { count, end: line.text.len() }, line.start..line.text.len()));
                }
                b'U' => self.parse_unit(line)?,
                b'C' => self.cross_sections.push([
                    line.any_number("cross section")?,
                    line.any_number("cross section's error")?,
                ]),
                b'F' | b'H' => {}
                _ => return Err(Fault::UnknownLine.at(line.start)),
            }
        }
        open.close()?;
        check_count("vertices", declared, self.vertices.len(), span.start)?;
        self.link_ends().map_err(|error| locate(error, text, span))
    }

    /// Returns the number of vertices.
    fn parse_first_line(&mut self, mut line: Line) -> Result<i32> {
        ["event number", "count of interactions", "scale"]
            .into_iter()
            .try_for_each(|name| line.any_number(name).map(drop))?;
        self.strong_coupling = Some(line.any_number("alphaQCD")?);
        ["alphaQED", "process", "signal vertex"]
            .into_iter()
            .try_for_each(|name| line.any_number(name).map(drop))?;
        let vertices = line.integer("count of vertices")?;
        (0..2).try_for_each(|_| line.integer("beam").map(drop))?;
        (0..line.integer("count of random states")?)
            .try_for_each(|_| line.field("random states").map(drop))?;
        let (declared, count) = line.count("count of weights")?;
        while !line.rest().is_empty() {
            self.weights.push(line.real("weight")?);
        }
        (self.places.weights, self.places.new_line) =
            (Some(List { count, end: line.at }), line.next);
        check_count("weights", declared, self.weights.len(), line.start).map(|()| vertices)
    }

    /// Leaves its end vertex as the file names it.
    #[inline]
    fn parse_particle_of_vertex(&mut self, mut line: Line) -> Result<()> {
        let (shower, (number, vertex)) = (&mut self.shower, self.vertices[self.vertices.len() - 1]);
        line.integer("barcode")?;
        shower.ids.push(line.integer("PDG code")?);
        shower.momenta.push(line.momentum()?);
        shower.statuses.push(line.integer("status")?);
        (0..2).try_for_each(|_| line.field("polarisation").map(drop))?;
        let end = line.integer("end vertex")?;
        shower.ends.push(end);
        shower.starts.push(if end == number { NO_VERTEX } else { vertex });
        for _ in 0..line.integer("count of flows")? {
            (0..2).try_for_each(|_| line.integer("flow").map(drop))?;
        }
        line.finish()
    }

    fn link_ends(&mut self) -> Result<()> {
        sort_vertices(&mut self.vertices)?;
        for (particle, end) in self.shower.ends.iter_mut().enumerate() {
            let vertex =
                if *end == 0 { Some(NO_VERTEX) } else { find_vertex(&self.vertices, *end) };
            *end = vertex.ok_or_else(|| {
                Error::data(Fault::Dangling("vertex", *end)).at_particle(particle)
            })?;
        }
        Ok(())
    }
}
