//! New masses for some of a parent's daughters, with its four-momentum kept.
//!
//! In the parent's rest frame, or the partonic one, all daughters' momenta are scaled by the one
//! factor that conserves the energy. Whatever descends from a daughter is boosted along with it.

use rand::Rng;

use super::masses::ParticleData;
use crate::chains::{RecordFault, Tree};
use crate::error::{Error, Result};
use crate::kinematics::{FourVector, RestFrame};
use crate::record::Particle;
use crate::record::precision::mass_squared;

/// At a threshold few sets of masses fit; after so many tries the old ones stay.
const MOST_TRIES: usize = 1000;

#[derive(Debug, thiserror::Error)]
#[error(
    "this particle is produced alone, so its mass is the partonic energy and cannot follow a line shape"
)]
struct Alone;

struct Daughter {
    line: usize,
    /// In the parent's rest frame.
    momentum: FourVector,
    mass: f64,
}

/// Reusable room.
#[derive(Default)]
pub struct Reshuffler {
    daughters: Vec<Daughter>,
    stack: Vec<usize>,
}

impl Reshuffler {
    /// Gives each of `lines` a mass from its line shape.
    pub fn run(
        &mut self,
        particles: &mut [Particle],
        tree: &Tree,
        lines: &[usize],
        data: &ParticleData,
        rng: &mut impl Rng,
    ) -> Result<()> {
        let first_copy = |line: usize| {
            std::iter::successors(Some(line), |&line| tree.original(line)).last().unwrap_or(line)
        };
        for (at, &line) in lines.iter().enumerate() {
            let parent = tree.parent(first_copy(line));
            if lines[..at].iter().any(|&earlier| tree.parent(first_copy(earlier)) == parent) {
                continue;
            }
            let siblings = || {
                (0..particles.len()).filter(|&other| {
                    particles[other].status > 0
                        && tree.parent(other) == parent
                        && !tree.is_aside(other)
                })
            };
            let total: FourVector = siblings().map(|other| particles[other].momentum).sum();
            let (frame, energy) = RestFrame::LAB
                .try_boosted_to(total)
                .ok_or_else(|| RecordFault::NoRestFrame("this particle's parent").at(line))?;
            self.daughters.clear();
            self.daughters.extend(siblings().map(|line| Daughter {
                line,
                momentum: frame.measure(particles[line].momentum),
                mass: mass_squared(&particles[line]).sqrt(),
            }));
            if self.daughters.len() < 2 {
                return Err(Error::data(Alone).at_particle(line));
            }
            // A copy that radiated on its way has another mass than its original, and keeps it.
            let is_new = |line: usize| {
                lines.contains(&tree.last_copy(line))
                    && tree.copies(line).all(|copy| tree.children(copy).nth(1).is_none())
            };
            let fits = (0..MOST_TRIES).any(|_| {
                for Daughter { line, mass, .. } in
                    self.daughters.iter_mut().filter(|daughter| is_new(daughter.line))
                {
                    *mass = data.draw_line_shape(
                        particles[*line].id,
                        mass_squared(&particles[*line]).sqrt(),
                        rng,
                    );
                }
                self.daughters.iter().map(|daughter| daughter.mass).sum::<f64>()
                    < energy * (1.0 - 1e-9)
            });
            if let Some(scale) = self.scale(energy).filter(|_| fits) {
                self.move_daughters(particles, tree, &frame, scale, is_new);
            }
        }
        Ok(())
    }

    /// The energy is convex in the factor, so Newton's steps from above converge.
    fn scale(&self, energy: f64) -> Option<f64> {
        let sizes = || {
            self.daughters
                .iter()
                .map(|daughter| (daughter.momentum.spatial().norm(), daughter.mass))
        };
        let mut scale = energy / sizes().map(|(size, _)| size).sum::<f64>();
        for _ in 0..100 {
            let of = |(size, mass): (f64, f64)| ((scale * size).powi(2) + mass * mass).sqrt();
            let slope: f64 = sizes().map(|own| scale * own.0 * own.0 / of(own)).sum();
            let step = (sizes().map(of).sum::<f64>() - energy) / slope;
            scale -= step;
            if step < 1e-15 * scale {
                break;
            }
        }
        scale.is_finite().then_some(scale)
    }

    fn move_daughters(
        &mut self,
        particles: &mut [Particle],
        tree: &Tree,
        frame: &RestFrame,
        scale: f64,
        is_new: impl Fn(usize) -> bool,
    ) {
        for &Daughter { line, momentum, mass } in &self.daughters {
            let spatial = momentum.spatial() * scale;
            let new = frame.in_lab(FourVector::from_parts(
                spatial,
                (spatial.dot(spatial) + mass * mass).sqrt(),
            ));
            if is_new(line) {
                tree.copies(line).for_each(|copy| {
                    (particles[copy].momentum, particles[copy].mass) = (new, mass)
                });
                continue;
            }
            let old = std::mem::replace(&mut particles[line].momentum, new);
            let Some(((from, _), (to, _))) =
                frame.try_boosted_to(old).zip(frame.try_boosted_to(new))
            else {
                continue;
            };
            self.stack.extend(tree.children(line));
            while let Some(below) = self.stack.pop() {
                particles[below].momentum = to.in_lab(from.measure(particles[below].momentum));
                self.stack.extend(tree.children(below));
            }
        }
    }
}
