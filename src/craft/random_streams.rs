//! Random numbers that depend on the seed, the event's position, the copy and the momenta alone.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use crate::kinematics::{absorb, digest, scramble};
use crate::record::Particle;

#[derive(Clone, Copy)]
pub struct RandomStreams(u64);

impl RandomStreams {
    pub fn new(seed: u64, position: u64, particles: &[Particle]) -> Self {
        let momenta = digest(particles.iter().map(|particle| particle.momentum));
        Self(absorb(absorb(scramble(seed), position), momenta))
    }

    pub fn for_copy(self, copy: u64) -> Self {
        Self(absorb(self.0, copy))
    }

    /// A stream for each decay, so that the order of the requests does not matter.
    pub fn for_line(self, line: usize) -> Pcg64Mcg {
        self.stream(line as u64 + 1)
    }

    /// For the channels of new decays, or for the masses of the particles that get them.
    pub fn for_new_decays(self) -> Pcg64Mcg {
        self.stream(u64::MAX)
    }

    /// A uniform number for keeping or dropping this copy.
    pub fn unweighting_draw(self) -> f64 {
        self.stream(0).random()
    }

    fn stream(self, index: u64) -> Pcg64Mcg {
        let (high, low) = (absorb(self.0, index), absorb(!self.0, index));
        Pcg64Mcg::new(u128::from(high) << 64 | u128::from(low))
    }
}
