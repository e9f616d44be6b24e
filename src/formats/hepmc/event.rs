//! One event of either version: its graph, its weights, and where those stand in the text.

use std::ops::Range;

use super::fault::Fault;
use super::fields::{Line, lines};
use super::{Header, Version};
use crate::error::{Error, Result};
use crate::record::{Beam, pdg};
use crate::showered::ShowerArrays;

/// A counted or open list of fields that can be made longer.
#[derive(Clone, Debug, Default)]
pub struct List {
    /// The field that counts its entries, where there is one.
    pub count: Range<usize>,
    /// Past its last entry.
    pub end: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Places {
    pub weights: Option<List>,
    /// With the text of all its names.
    pub names: Option<(List, Range<usize>)>,
    pub cross_sections: Option<List>,
    /// Where a missing line of weights, or of names, would start.
    pub new_line: usize,
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Event {
    pub shower: ShowerArrays,
    pub weights: Vec<f64>,
    /// With their errors, in pb: none, one for all weights, or one for each.
    pub cross_sections: Vec<[f64; 2]>,
    pub strong_coupling: Option<f64>,
    pub(super) places: Places,
    /// Each vertex's own number, and the one that the graph gives it.
    pub(super) vertices: Vec<(i32, i32)>,
    pub(super) is_in_mev: bool,
}

impl Event {
    /// Does not compare it with its file's header.
    pub fn parse(&mut self, text: &[u8], span: &Range<usize>, version: Version) -> Result<()> {
        self.shower.clear();
        self.weights.clear();
        self.cross_sections.clear();
        self.vertices.clear();
        (self.strong_coupling, self.places, self.is_in_mev) = (None, Places::default(), false);
        match version {
            Version::Second => self.parse_second_version(text, span),
            Version::Third => self.parse_third_version(text, span),
        }?;
        if self.is_in_mev {
            self.shower.momenta.as_flattened_mut().iter_mut().for_each(|part| *part /= 1e3);
        }
        Ok(())
    }

    pub(super) fn parse_unit(&mut self, mut line: Line) -> Result<()> {
        self.is_in_mev = match line.word("unit")? {
            b"GEV" => false,
            b"MEV" => true,
            other => {
                return Err(Fault::Unit(other[..other.len().min(20)].escape_ascii().to_string())
                    .at(line.start));
            }
        };
        Ok(())
    }

    /// The text of the names that it has of its own.
    pub(super) fn names<'a>(&self, text: &'a [u8]) -> Option<&'a [u8]> {
        self.places.names.as_ref().map(|(_, all)| &text[all.clone()])
    }

    /// Fails unless it has the weights that the file started with.
    pub fn check_weights(&self, text: &[u8], span: &Range<usize>, header: &Header) -> Result<()> {
        let (place, found) =
            (self.places.weights.as_ref().map_or(span.start, |list| list.end), self.weights.len());
        if header.version == Version::Second && self.names(text) != header.names_text.as_deref() {
            return Err(Fault::OtherNames.at(self
                .places
                .names
                .as_ref()
                .map_or(span.start, |(list, _)| list.end)));
        }
        match header.weight_count {
            count if count == found => Ok(()),
            count if header.names_text.is_some() => Err(Fault::WeightCount(count, found).at(place)),
            count => Err(Fault::UnnamedWeights(count, found).at(place)),
        }
    }

    /// An event without weights has one of 1.
    pub fn weight(&self, place: usize) -> f64 {
        self.weights.get(place).copied().unwrap_or(1.0)
    }

    /// That of the weight at this place, with its error.
    pub fn cross_section(&self, place: usize) -> Option<[f64; 2]> {
        self.cross_sections.get(place).or(self.cross_sections.first()).copied()
    }

    pub fn beams(&self) -> Option<[Beam; 2]> {
        let ShowerArrays { ids, statuses, momenta, starts, .. } = &self.shower;
        let is_beam =
            |&at: &usize| starts[at] < 0 && (statuses[at] == 4 || pdg::is_beam_hadron(ids[at]));
        let mut beams = (0..ids.len()).filter(is_beam);
        let mut pair = [beams.next()?, beams.next()?];
        pair.sort_by(|&a, &b| momenta[b][2].total_cmp(&momenta[a][2]));
        Some(pair.map(|at| Beam {
            id: ids[at],
            energy: format!("{:.5e}", momenta[at][3]).parse().unwrap_or_default(),
        }))
    }
}

/// Gives an error in a particle that particle's line, and any other the event's.
pub fn locate(error: Error, text: &[u8], span: &Range<usize>) -> Error {
    let mut particles = lines(text, span.clone()).filter(|line| line.kind() == b'P');
    let line = error.particle().and_then(|particle| particles.nth(particle));
    error.at_offset(line.map_or(span.start, |line| line.start))
}

pub(super) fn check_count(
    what: &'static str,
    declared: i32,
    found: usize,
    offset: usize,
) -> Result<()> {
    match usize::try_from(declared) == Ok(found) {
        true => Ok(()),
        false => Err(Fault::Count { what, declared: declared.into(), found }.at(offset)),
    }
}

/// By falling number, as generators have them.
pub(super) fn sort_vertices(vertices: &mut [(i32, i32)]) -> Result<()> {
    vertices.sort_unstable_by(|a, b| b.cmp(a));
    let twice = vertices.windows(2).find(|pair| pair[0].0 == pair[1].0);
    twice.map_or(Ok(()), |pair| Err(Error::data(Fault::SameVertex(pair[0].0))))
}

pub(super) fn find_vertex(vertices: &[(i32, i32)], number: i32) -> Option<i32> {
    let usual = vertices.get(!number as usize).filter(|(own, _)| *own == number);
    let found = || vertices.get(vertices.binary_search_by(|(own, _)| number.cmp(own)).ok()?);
    usual.or_else(found).map(|(_, vertex)| *vertex)
}
