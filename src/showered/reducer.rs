//! The hard process as the lines of an unshowered event, with the shower's recoil undone.
//!
//! A shower carries a decay along by one pure boost in the lab. So each resonance's products are
//! boosted back, once, from its last copy to where the hard process had it.

use super::caveats::Caveats;
use super::graph::{Graph, Links};
use super::hard_vertex::HardVertex;
use super::lineage::Claims;
use super::{Caveat, Reductions, Shower, Way};
use crate::error::{Error, Result};
use crate::kinematics::{FourVector, RestFrame};
use crate::record::{Particle, pdg};

/// Of a particle's energy: what seven digits leave of a balance, and what NanoAOD's eight bits do.
const FINE_ROUNDING: f64 = 1e-4;
const COARSE_ROUNDING: f64 = 0.05;
const MOST_LINES: usize = 2000;
const MOST_GENERATIONS: usize = 50;

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("the momentum is not finite")]
    NotFinite,
    #[error(
        "the hard process has more than {MOST_LINES} particles, or more than {MOST_GENERATIONS} generations"
    )]
    TooLarge,
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Reducer {
    links: Links,
    vertex: HardVertex,
    record: Record,
}

/// The lines so far.
#[derive(Default)]
pub(super) struct Record {
    pub lines: Vec<Particle>,
    /// For each line, the particle of the shower that it stands for.
    pub sources: Vec<usize>,
    pub claims: Claims,
    /// The products of the decays in hand, the innermost last.
    pub products: Vec<usize>,
    caveats: Caveats,
}

impl Reducer {
    /// Counts the event, which is at `position`, in `reductions`.
    pub fn reduce(
        &mut self,
        shower: Shower,
        position: u64,
        reductions: &mut Reductions,
    ) -> Result<()> {
        let Self { links, vertex, record } = self;
        let graph = Graph::new(shower, links);
        vertex.find(graph);
        record.start(graph, vertex)?;
        let (mut total, mut scale) = (FourVector::default(), 0.0);
        for &particle in &vertex.outgoing {
            let mothers = vertex.incoming.map_or([0, 0], |_| [1, 2]);
            let momentum = record.add(graph, particle, graph.momentum(particle), mothers, 0)?;
            (total, scale) = (total + momentum, scale + momentum.pt_squared().sqrt());
        }
        record.balance(vertex, total, scale);
        record.add_taus(graph)?;
        record.note_left_out(graph);
        reductions.count(vertex.way, record.caveats, position);
        Ok(())
    }

    pub fn lines(&self) -> &[Particle] {
        &self.record.lines
    }

    /// Makes an error in one of the lines point at the particle of the shower.
    pub fn locate(&self, error: Error) -> Error {
        match error.particle().and_then(|line| self.record.sources.get(line)) {
            Some(&particle) => error.at_particle(particle),
            None => error,
        }
    }
}

impl Record {
    fn start(&mut self, graph: Graph, vertex: &HardVertex) -> Result<()> {
        self.lines.clear();
        self.sources.clear();
        self.products.clear();
        self.claims.reset(graph);
        self.caveats = Caveats::default();
        vertex
            .incoming
            .iter()
            .flatten()
            .chain(&vertex.outgoing)
            .for_each(|&own| self.claims.take(own));
        for &parton in vertex.incoming.iter().flatten() {
            self.push(parton, graph.id(parton), -1, [0, 0], graph.momentum(parton))?;
        }
        Ok(())
    }

    /// Returns the mothers that the new line's daughters have.
    pub fn push(
        &mut self,
        source: usize,
        id: i32,
        status: i32,
        mothers: [i32; 2],
        momentum: FourVector,
    ) -> Result<[i32; 2]> {
        let (line, mass) = (self.lines.len(), momentum.mass_squared().max(0.0).sqrt());
        // A code that has no opposite is none that we know.
        let id = id.max(-i32::MAX);
        self.lines.push(Particle {
            momentum,
            mass,
            spin: 9.0,
            id,
            status,
            mothers,
            colours: [0; 2],
        });
        self.sources.push(source);
        match line {
            _ if !momentum.mass_squared().is_finite() => {
                Err(Error::data(Fault::NotFinite).at_particle(line))
            }
            MOST_LINES.. => Err(Error::data(Fault::TooLarge)),
            _ => Ok([line as i32 + 1; 2]),
        }
    }

    /// Adds a particle and its decay. Returns its momentum, which is the sum of its daughters'.
    fn add(
        &mut self,
        graph: Graph,
        first: usize,
        momentum: FourVector,
        mothers: [i32; 2],
        depth: usize,
    ) -> Result<FourVector> {
        let (line, as_mother) =
            (self.lines.len(), self.push(first, graph.id(first), 1, mothers, momentum)?);
        if !graph.is_heavy(first) {
            return Ok(momentum);
        } else if depth > MOST_GENERATIONS {
            return Err(Error::data(Fault::TooLarge));
        }
        let (last, start) = (self.claims.last_copy(graph, first), self.products.len());
        self.products.extend(self.claims.products(graph, last));
        let products = start..self.products.len();
        if graph.id(first) == pdg::PHOTON {
            let mut fermions =
                self.products[start..].iter().filter(|&&own| pdg::is_fermion(graph.id(own)));
            if fermions.nth(1).is_none() {
                self.products.truncate(start);
                return Ok(momentum);
            }
            self.caveats.add_if(true, Caveat::VirtualPhoton);
            self.lines[line].id = pdg::Z;
        } else if products.is_empty() && graph.status(last) == 1 {
            return Ok(momentum);
        }
        products.clone().for_each(|at| self.claims.take(self.products[at]));
        let whole = self.sum_if_whole(graph, last, start);
        let decaying = whole.unwrap_or(graph.momentum(last));
        let (boost, recovered) = RestFrame::carrying(decaying, momentum.spatial());
        let mut total = FourVector::default();
        for at in products {
            let product = self.products[at];
            total = total
                + self.add(
                    graph,
                    product,
                    boost.in_lab(graph.momentum(product)),
                    as_mother,
                    depth + 1,
                )?;
        }
        self.products.truncate(start);
        if whole.is_none() {
            self.push(last, pdg::MISSING, 1, as_mother, recovered - total)?;
            total = recovered;
        }
        let own = &mut self.lines[line];
        (own.status, own.momentum, own.mass) = (2, total, total.mass_squared().max(0.0).sqrt());
        self.caveats
            .add_if(matches!(own.id.abs(), 6 | 23 | 24) && own.mass < 0.3, Caveat::TooLight);
        Ok(total)
    }

    /// The sum of the products from `start` on, unless the record lacks some of this particle's.
    pub fn sum_if_whole(
        &mut self,
        graph: Graph,
        particle: usize,
        start: usize,
    ) -> Option<FourVector> {
        let (products, own) = (self.products[start..].iter(), graph.momentum(particle));
        let sum: FourVector = products.clone().map(|&product| graph.momentum(product)).sum();
        let charge = |particle: usize| pdg::triple_charge(graph.id(particle));
        let charges =
            charge(particle).zip(products.map(|&product| charge(product)).sum::<Option<i32>>());
        let gap = (sum - own).largest_component() / own.e;
        let is_whole =
            gap.abs() < COARSE_ROUNDING && charges.is_none_or(|(own, theirs)| own == theirs);
        self.caveats.add_if(is_whole && gap > FINE_ROUNDING, Caveat::Rounded);
        is_whole.then_some(sum)
    }

    /// Takes the incoming momenta from `total`, the sum of the outgoing, where the two differ. `scale`
    /// is the sum of the sizes of their pT.
    fn balance(&mut self, vertex: &HardVertex, total: FourVector, scale: f64) {
        if vertex.incoming.is_none() {
            return self.caveats.add_if(!self.lines.is_empty(), Caveat::NoIncoming);
        }
        let has_pt = total.pt_squared().sqrt() > 0.02 * scale + 1e-5 * total.e;
        let lacks_particles = has_pt && vertex.way == Way::PythiaStatus;
        self.caveats
            .add_if(has_pt, if lacks_particles { Caveat::Unbalanced } else { Caveat::HasRecoil });
        let [a, b] = [0, 1].map(|line| self.lines[line].momentum);
        let is_balanced = (a + b - total).largest_component() < 1e-5 * total.e;
        if let Some((frame, mass)) =
            RestFrame::along_beams(total).filter(|_| !is_balanced && !lacks_particles)
        {
            for (line, is_forward) in self.lines.iter_mut().zip([a.z >= b.z, a.z < b.z]) {
                let local = FourVector::new(0.0, 0.0, if is_forward { 1.0 } else { -1.0 }, 1.0);
                (line.momentum, line.mass) = (frame.in_lab(local * (mass / 2.0)), 0.0);
            }
        }
    }

    fn note_left_out(&mut self, graph: Graph) {
        for particle in graph.all() {
            let caveat = match graph.id(particle).unsigned_abs() {
                6 | 23 | 24 => Caveat::HeavyLeftOut,
                15 if graph.children(particle).next().is_some() => Caveat::TauLeftOut,
                _ => continue,
            };
            self.caveats.add_if(self.claims.is_left_out(graph, particle), caveat);
        }
    }
}
