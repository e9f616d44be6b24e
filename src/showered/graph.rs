//! A showered event as a graph, which can have loops and gaps.

use crate::kinematics::FourVector;
use crate::record::pdg;

pub const NO_VERTEX: i32 = -1;
/// No decay has more products, and the bound keeps the time linear.
const MOST_AT_VERTEX: usize = 500;
/// In GeV; the heaviest hadrons have 11.
const HEAVIEST_HADRON: f64 = 12.0;

/// One event's particles, as columns of one length.
#[derive(Clone, Copy)]
pub struct Shower<'a> {
    /// PDG codes.
    pub ids: &'a [i32],
    /// The generator's own.
    pub statuses: &'a [i32],
    /// px, py, pz and E, in GeV.
    pub momenta: &'a [[f64; 4]],
    /// The vertex that each comes from, counted from 0; a negative one is none.
    pub starts: &'a [i32],
    /// The vertex that each goes into. Without them each has a vertex of its own number, so that
    /// `starts` are the mothers.
    pub ends: Option<&'a [i32]>,
}

/// The same, for a parser to fill.
#[derive(Default)]
pub struct ShowerArrays {
    pub ids: Vec<i32>,
    pub statuses: Vec<i32>,
    pub momenta: Vec<[f64; 4]>,
    pub starts: Vec<i32>,
    pub ends: Vec<i32>,
}

impl ShowerArrays {
    pub fn clear(&mut self) {
        [&mut self.ids, &mut self.statuses, &mut self.starts, &mut self.ends]
            .into_iter()
            .for_each(Vec::clear);
        self.momenta.clear();
    }

    pub fn borrowed(&self) -> Shower<'_> {
        let Self { ids, statuses, momenta, starts, ends } = self;
        Shower { ids, statuses, momenta, starts, ends: Some(ends) }
    }
}

/// For each vertex, a list of particles. An entry is a particle plus one, or 0 for a list's end.
#[derive(Default)]
struct Lists {
    first: Vec<u32>,
    next: Vec<u32>,
}

impl Lists {
    fn fill(&mut self, vertices: &[i32]) {
        self.first.clear();
        self.first
            .resize(vertices.iter().fold(0, |most, &vertex| most.max(vertex + 1)) as usize, 0);
        self.next.resize(vertices.len(), 0);
        for (particle, (&vertex, next)) in vertices.iter().zip(&mut self.next).enumerate().rev() {
            if let Some(first) = self.first.get_mut(vertex as usize) {
                *next = std::mem::replace(first, particle as u32 + 1);
            }
        }
    }

    fn at(&self, vertex: i32) -> impl Iterator<Item = usize> + Clone {
        let particle = |entry: &u32| (*entry as usize).checked_sub(1);
        let first = self.first.get(vertex as usize).and_then(particle);
        std::iter::successors(first, move |&own| particle(&self.next[own])).take(MOST_AT_VERTEX)
    }
}

/// Reused from event to event.
#[derive(Default)]
pub(super) struct Links {
    outgoing: Lists,
    incoming: Lists,
}

#[derive(Clone, Copy)]
pub(super) struct Graph<'a> {
    shower: Shower<'a>,
    links: &'a Links,
}

impl<'a> Graph<'a> {
    /// Mothers must be in range, and the numbers of vertices no more than a few times as large.
    pub fn new(shower: Shower<'a>, links: &'a mut Links) -> Self {
        links.outgoing.fill(shower.starts);
        links.incoming.fill(shower.ends.unwrap_or_default());
        Self { shower, links }
    }

    pub fn all(self) -> std::ops::Range<usize> {
        0..self.shower.ids.len()
    }

    pub fn id(self, particle: usize) -> i32 {
        self.shower.ids[particle]
    }

    pub fn status(self, particle: usize) -> i32 {
        self.shower.statuses[particle].saturating_abs()
    }

    pub fn momentum(self, particle: usize) -> FourVector {
        let [x, y, z, e] = self.shower.momenta[particle];
        FourVector::new(x, y, z, e)
    }

    pub fn has_single_mothers(self) -> bool {
        self.shower.ends.is_none()
    }

    pub fn children(self, particle: usize) -> impl Iterator<Item = usize> + Clone {
        self.links.outgoing.at(self.shower.ends.map_or(particle as i32, |ends| ends[particle]))
    }

    pub fn parents(self, particle: usize) -> impl Iterator<Item = usize> + Clone {
        let start = self.shower.starts[particle];
        let mother = usize::try_from(start).ok().filter(|_| self.has_single_mothers());
        mother.into_iter().chain(self.links.incoming.at(start))
    }

    /// A particle whose decay belongs to the hard process: a top, a massive boson, or a new particle.
    pub fn is_heavy(self, particle: usize) -> bool {
        let momentum = self.momentum(particle);
        match self.id(particle).unsigned_abs() {
            6..=8 | 17 | 18 | 23..=80 => true,
            // Herwig calls a lepton pair's boson a photon where that diagram is the larger.
            22 => momentum.mass_squared() > (1e-5 * momentum.e * momentum.e).max(1.0),
            // Diffractive systems and nuclei are heavy too.
            0..=100 | 9_902_110 | 9_902_210 | 1_000_000_000.. => false,
            id => {
                momentum.mass_squared() > HEAVIEST_HADRON * HEAVIEST_HADRON
                    && !pdg::is_broken_hadron(id as i32)
            }
        }
    }

    /// Or a diquark, a string or a cluster.
    pub fn is_hadron(self, particle: usize) -> bool {
        self.id(particle).unsigned_abs() > 80 && !self.is_heavy(particle)
    }

    /// What a beam can send into a hard process.
    pub fn can_collide(self, particle: usize) -> bool {
        let id = self.id(particle);
        pdg::is_fermion(id) || id == pdg::GLUON || id == pdg::PHOTON
    }
}
