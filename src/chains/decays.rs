//! All the tops, Ws and Zs of one event.

use super::infer::Inference;
use super::tree::is_outgoing;
use super::{Resonance, Species, Tree, pdg};
use crate::error::Result;
use crate::lhe::Particle;

/// Reusable: finding allocates nothing once it has grown.
#[derive(Default)]
pub struct Decays {
    pub tree: Tree,
    pub resonances: Vec<Resonance>,
    /// The top and the antitop, where there is exactly one of each.
    pub top_pair: Option<[usize; 2]>,
    inference: Inference,
}

impl Decays {
    pub fn find(&mut self, particles: &[Particle]) -> Result<()> {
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
                && decay.bottom.is_some()
                && decay.w_line.is_none()
            {
                self.resonances.extend(Resonance::from_pair(
                    [decay.analyser, decay.partner],
                    particles,
                    tree,
                ));
            }
        }
        self.top_pair = (counts == [1, 1]).then_some(pair);
        self.inference.add_missing(particles, tree, counts, &mut self.resonances);
        Ok(())
    }
}

/// The W in a tau's or a hadron's decay is no target.
fn is_virtual(line: usize, particles: &[Particle], tree: &Tree) -> bool {
    tree.parent(line).is_some_and(|parent| {
        pdg::is_lepton(particles[parent].id) || pdg::is_hadron(particles[parent].id)
    })
}
