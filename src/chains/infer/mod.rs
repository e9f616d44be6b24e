//! Bosons and tops that the generator left out of the record.
//!
//! Every fermion that no line explains ends in one of three ways: in an inferred boson, which is
//! crafted; in a resonance with an obstacle, which is unmatched; or among those that are only
//! possible, of which the user is warned.

mod bosons;
mod possible;
mod tops;

use super::decays::is_light;
use super::tree::{is_outgoing, mothers};
use super::{Resonance, Species, Tree};
use crate::record::{Particle, pdg};

/// No real decay has more fermions of one parent; the bound keeps time linear.
const MOST_SIBLINGS: usize = 16;

/// What to do with fermions that can be paired into bosons in several ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pairing {
    /// Leave them unmatched.
    #[default]
    Unique,
    /// Take the pair whose mass is nearest its boson's, and then the next.
    ByMass,
}

pub struct Record<'a> {
    pub particles: &'a [Particle],
    pub tree: &'a Tree,
    /// The tops and the antitops that have a line.
    pub tops: [usize; 2],
    pub pairing: Pairing,
}

/// A fermion that is part of no decay with a line. Siblings sort together, and among them those
/// that could certainly pair: of the same mothers and lepton generation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Orphan {
    parent: Option<usize>,
    mothers: Option<[usize; 2]>,
    /// `None` for quarks.
    generation: Option<u32>,
    line: usize,
    /// It has become part of an inferred or unmatched boson.
    taken: bool,
}

#[derive(Default)]
pub struct Inference {
    orphans: Vec<Orphan>,
    explained: Vec<bool>,
    /// Whether the last result depends on colours or momenta, and so holds for that event alone.
    pub looked_beyond_ids: bool,
}

impl Inference {
    pub fn add_missing(
        &mut self,
        record: &Record,
        found: &mut Vec<Resonance>,
        possible: &mut Vec<Resonance>,
    ) {
        self.find_orphans(record, found);
        self.looked_beyond_ids = false;
        let same_family =
            |a: &Orphan, b: &Orphan| (a.mothers, a.generation) == (b.mothers, b.generation);
        for family in self.orphans.chunk_by_mut(same_family) {
            self.looked_beyond_ids |= bosons::add(record, family, found);
        }
        for siblings in self.orphans.chunk_by(|a, b| a.parent == b.parent) {
            self.looked_beyond_ids |= possible::add(record, siblings, possible);
        }
        tops::add(record, &self.orphans, found, possible);
    }

    fn find_orphans(&mut self, Record { particles, tree, .. }: &Record, found: &[Resonance]) {
        self.explained.clear();
        self.explained.resize(particles.len(), false);
        for decay in found.iter().filter_map(|resonance| resonance.decay.ok()) {
            decay.fermions().for_each(|line| self.explained[line] = true);
        }
        self.orphans.clear();
        for (line, particle) in particles.iter().enumerate() {
            let parent = tree.parent(line);
            let is_shared_by_resonances = parent.is_none()
                && mothers(particle).into_iter().flatten().any(|mother| {
                    is_outgoing(&particles[mother]) && Species::of(particles[mother].id).is_some()
                });
            if pdg::is_fermion(particle.id)
                && is_outgoing(particle)
                && particle.status != Particle::RECOILED
                && !self.explained[line]
                && !is_shared_by_resonances
                && !parent.is_some_and(|parent| is_light(&particles[parent]))
            {
                let generation = pdg::is_lepton(particle.id).then(|| pdg::generation(particle.id));
                let mothers = parent.map_or(mothers(particle), |parent| Some([parent; 2]));
                self.orphans.push(Orphan { parent, mothers, generation, line, taken: false });
            }
        }
        self.orphans.sort_unstable();
    }
}

impl Record<'_> {
    fn id(&self, line: usize) -> i32 {
        self.particles[line].id
    }

    /// Whether `parent` has just so many daughters, beside photons and gluons.
    fn is_whole_decay(&self, parent: Option<usize>, daughters: usize) -> bool {
        let is_matter = |child: &usize| !matches!(self.id(*child), pdg::GLUON | pdg::PHOTON);
        parent.is_some_and(|parent| {
            self.tree.children(parent).filter(is_matter).nth(daughters).is_none()
        })
    }

    /// Whether a photon or a gluon comes from `parent`, or from production.
    fn radiates(&self, parent: Option<usize>, id: i32) -> bool {
        match parent {
            Some(parent) => self.tree.children(parent).any(|child| self.id(child) == id),
            None => (self.particles.iter().enumerate()).any(|(line, particle)| {
                particle.id == id && is_outgoing(particle) && self.tree.parent(line).is_none()
            }),
        }
    }

    fn boson_of(&self, a: usize, b: usize) -> Option<Resonance> {
        Resonance::from_pair([a, b], self.particles, self.tree)
    }
}
