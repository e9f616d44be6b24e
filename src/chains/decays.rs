//! All the tops, Ws, Zs and taus of one event.

use std::ops::Deref;

use super::infer::{Inference, Pairing, Record};
use super::{Family, Resonance, Species, Tree, taus};
use crate::error::Result;
use crate::kinematics::{FourVector, RestFrame, digest};
use crate::record::{Particle, pdg};

/// A file has few different records, apart from their momenta; this many are remembered. A fuzzer
/// starts anew for every input.
const REMEMBERED: usize = if cfg!(fuzzing) { 2 } else { 1024 };
/// Longer records share one place, which bounds the memory.
const LONGEST_REMEMBERED: usize = 32;

/// Reusable: finding allocates nothing once it has grown. It derefs to the last event's decays.
pub struct Decays {
    known: Vec<Structure>,
    current: usize,
    inference: Inference,
    /// The event's alpha_s, for whoever loads it to set where a state needs it.
    pub strong_coupling: Option<f64>,
}

#[derive(Default)]
pub struct Structure {
    pub tree: Tree,
    pub resonances: Vec<Resonance>,
    /// What only could be a top, W or Z without a line, and is never crafted.
    pub possible: Vec<Resonance>,
    /// The top and the antitop, where there is exactly one of each.
    pub top_pair: Option<[usize; 2]>,
    /// Of the record that this was found for.
    identities: Vec<[i32; 4]>,
}

impl Default for Decays {
    fn default() -> Self {
        Self {
            known: (0..REMEMBERED).map(|_| Structure::default()).collect(),
            current: 0,
            inference: Inference::default(),
            strong_coupling: None,
        }
    }
}

impl Deref for Decays {
    type Target = Structure;

    fn deref(&self) -> &Structure {
        &self.known[self.current]
    }
}

/// An event's particles, with the decays found in them.
#[derive(Clone, Copy)]
pub struct DecayedEvent<'a> {
    pub particles: &'a [Particle],
    pub decays: &'a Decays,
}

fn identity(particle: &Particle) -> [i32; 4] {
    [particle.id, particle.status, particle.mothers[0], particle.mothers[1]]
}

impl Decays {
    pub fn find(&mut self, particles: &[Particle], pairing: Pairing) -> Result<()> {
        let mix = |hash: u64, particle: &Particle| {
            let word = u64::from(particle.id as u32) | u64::from(particle.mothers[0] as u32) << 32;
            (hash.rotate_left(17) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash =
            if particles.len() > LONGEST_REMEMBERED { 0 } else { particles.iter().fold(0, mix) };
        self.current = (hash >> (64 - REMEMBERED.ilog2())) as usize;
        let known = &mut self.known[self.current];
        let is_known = known.identities.len() == particles.len()
            && particles
                .iter()
                .zip(&known.identities)
                .all(|(particle, known)| identity(particle) == *known);
        if !is_known || particles.is_empty() {
            known.identities.clear();
            known.find(particles, pairing, &mut self.inference)?;
            if !self.inference.looked_beyond_ids && !particles.iter().any(may_be_hadron) {
                known.identities.extend(particles.iter().map(identity));
            }
        }
        known
            .resonances
            .iter_mut()
            .for_each(|resonance| resonance.update_momentum(particles, &known.tree));
        known.tree.check_momenta(particles)
    }
}

impl Structure {
    #[inline(never)]
    fn find(
        &mut self,
        particles: &[Particle],
        pairing: Pairing,
        inference: &mut Inference,
    ) -> Result<()> {
        self.tree.build(particles)?;
        self.resonances.clear();
        let (tree, mut counts, mut pair) = (&self.tree, [0usize; 2], [0; 2]);
        for (line, particle) in particles.iter().enumerate() {
            let Some(species) = Species::of(particle.id) else { continue };
            let is_virtual = tree.parent(line).is_some_and(|parent| is_light(&particles[parent]));
            if !tree.can_decay(line, particles) || tree.original(line).is_some() || is_virtual {
                continue;
            }
            if let Some(count) = counts.get_mut(species as usize) {
                *count += 1;
                pair[species as usize] = self.resonances.len();
            }
            let resonance = Resonance::from_line(species, line, particles, tree);
            self.resonances.push(resonance);
            if let Ok(decay) = resonance.decay
                && decay.has_implied_w()
            {
                self.resonances.extend(Resonance::from_pair(
                    [decay.analyser, decay.partner],
                    particles,
                    tree,
                ));
            }
        }
        self.top_pair = (counts == [1, 1]).then_some(pair);
        self.possible.clear();
        let record = Record { particles, tree, tops: counts, pairing };
        inference.add_missing(&record, &mut self.resonances, &mut self.possible);
        taus::add(particles, tree, &mut self.resonances);
        Ok(())
    }

    /// The top whose W this resonance is, where the decays of both are known.
    pub fn top_of(&self, w: usize) -> Option<usize> {
        self.sharing_analyser(w).filter(|_| self.resonances[w].species.family() == Family::Boson)
    }

    pub fn w_of(&self, top: usize) -> Option<usize> {
        self.sharing_analyser(top).filter(|_| self.resonances[top].species.family() == Family::Top)
    }

    /// The other tau of the decay that made this one.
    pub fn sibling_tau(&self, tau: &Resonance) -> Option<usize> {
        let line = tau.tau?.sibling?;
        self.resonances.iter().position(|other| other.place == line && other.tau.is_some())
    }

    /// A resonance's momentum once the shower has moved its products, where the record has that.
    pub fn after_shower(&self, resonance: &Resonance, particles: &[Particle]) -> FourVector {
        match resonance.decay {
            Ok(decay) if resonance.tau.is_none() => {
                decay.fermions().map(|line| self.fermion_after_shower(line, particles)).sum()
            }
            _ => resonance.momentum,
        }
    }

    pub fn fermion_after_shower(&self, line: usize, particles: &[Particle]) -> FourVector {
        let tau = self.resonances.iter().find(|tau| tau.place == line && tau.tau.is_some());
        tau.map_or_else(|| particles[self.tree.last_copy(line)].momentum, |tau| tau.momentum)
    }

    fn sharing_analyser(&self, index: usize) -> Option<usize> {
        let analyser = |index: usize| self.resonances[index].decay.ok().map(|decay| decay.analyser);
        let own = analyser(index)?;
        (0..self.resonances.len()).find(|&other| other != index && analyser(other) == Some(own))
    }

    /// As [`Self::production_digest`], for copies whose line shapes differ. Those keep the incoming
    /// partons, and the directions in their frame up to rounding.
    pub fn digest_of_directions(&self, particles: &[Particle]) -> u64 {
        let incoming = particles.iter().filter(|line| line.status == -1).map(|line| line.momentum);
        let frame = RestFrame::LAB.try_boosted_to(incoming.clone().sum());
        let is_produced = |&(line, particle): &(usize, &Particle)| {
            particle.status > 0
                && self.tree.parent(line).is_none()
                && !self.tree.is_aside(line)
                && !pdg::is_fermion(particle.id)
        };
        let direction = particles.iter().enumerate().find(is_produced).zip(frame).map(
            |((_, line), (frame, _))| {
                let local = frame.measure(line.momentum);
                let unit =
                    local.spatial().direction_if_longer_than(1e-6 * local.e).unwrap_or_default();
                let [x, y, z] = unit.to_array().map(|part| (part * 1e3).round());
                FourVector::new(x, y, z, 0.0)
            },
        );
        digest(incoming.chain(direction))
    }

    /// Equal for copies of one production event: a digest of the lines that crafting never moves.
    pub fn production_digest(&self, particles: &[Particle]) -> u64 {
        let is_unmoved = |line: &usize| {
            let mut above =
                std::iter::successors(self.tree.parent(*line), |&line| self.tree.parent(line));
            let Particle { id, status, .. } = particles[*line];
            let is_free = |line: usize| {
                let id = particles[line].id;
                Species::of(id).is_none() && !pdg::is_fermion(id)
            };
            status < 0
                || !pdg::is_fermion(id)
                    && above.by_ref().take(8).all(is_free)
                    && above.next().is_none()
        };
        digest((0..particles.len()).filter(is_unmoved).map(|line| particles[line].momentum))
    }
}

/// Only the mass tells a hadron from a new particle that has taken a hadron's code.
fn may_be_hadron(particle: &Particle) -> bool {
    particle.status != 1 && particle.status != -9 && pdg::looks_like_hadron(particle.id)
}

/// A lepton or a hadron, in whose decay a W is virtual and no target.
pub(super) fn is_light(particle: &Particle) -> bool {
    /// In GeV; the heaviest hadrons have 11.
    const HEAVIEST_HADRON: f64 = 12.0;
    pdg::is_lepton(particle.id)
        || pdg::looks_like_hadron(particle.id)
            && particle.momentum.mass_squared() < HEAVIEST_HADRON * HEAVIEST_HADRON
}
