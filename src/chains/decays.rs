//! All the tops, Ws and Zs of one event.

use std::ops::Deref;

use super::infer::Inference;
use super::tree::is_outgoing;
use super::{Resonance, Species, Tree, pdg};
use crate::error::Result;
use crate::lhe::Particle;

/// A file has few different records, apart from their momenta; this many are remembered.
const REMEMBERED: usize = 1024;
/// Longer records share one place, which bounds the memory.
const LONGEST_REMEMBERED: usize = 32;

/// Reusable: finding allocates nothing once it has grown. It derefs to the last event's decays.
pub struct Decays {
    known: Vec<Structure>,
    current: usize,
    inference: Inference,
}

#[derive(Default)]
pub struct Structure {
    pub tree: Tree,
    pub resonances: Vec<Resonance>,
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
        }
    }
}

impl Deref for Decays {
    type Target = Structure;

    fn deref(&self) -> &Structure {
        &self.known[self.current]
    }
}

fn identity(particle: &Particle) -> [i32; 4] {
    [particle.id, particle.status, particle.mothers[0], particle.mothers[1]]
}

impl Decays {
    pub fn find(&mut self, particles: &[Particle]) -> Result<()> {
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
            known.find(particles, &mut self.inference)?;
            known.identities.extend(particles.iter().map(identity));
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
    fn find(&mut self, particles: &[Particle], inference: &mut Inference) -> Result<()> {
        self.tree.build(particles)?;
        self.resonances.clear();
        let (tree, mut counts, mut pair) = (&self.tree, [0usize; 2], [0; 2]);
        for (line, particle) in particles.iter().enumerate() {
            let Some(species) = Species::of(particle.id) else { continue };
            if !is_outgoing(particle)
                || tree.original(line).is_some()
                || is_virtual(line, particles, tree)
            {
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
        inference.add_missing(particles, tree, counts, &mut self.resonances);
        Ok(())
    }
}

/// The W in a tau's or a hadron's decay is no target.
fn is_virtual(line: usize, particles: &[Particle], tree: &Tree) -> bool {
    tree.parent(line).is_some_and(|parent| {
        pdg::is_lepton(particles[parent].id) || pdg::is_hadron(particles[parent].id)
    })
}
