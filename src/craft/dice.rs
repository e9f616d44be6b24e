//! Random numbers that depend on the seed, the event's position, the copy and the momenta alone.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use crate::kinematics::FourVector;
use crate::lhe::Particle;

/// Odd constants with well-spread bits: the golden ratio's, and splitmix's two.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
const SPREAD: [u64; 2] = [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];

/// A one-to-one scrambling in which every bit affects every other.
fn scramble(mut value: u64) -> u64 {
    value = (value ^ (value >> 30)).wrapping_mul(SPREAD[0]);
    value = (value ^ (value >> 27)).wrapping_mul(SPREAD[1]);
    value ^ (value >> 31)
}

fn absorb(state: u64, value: u64) -> u64 {
    scramble(state.wrapping_add(GOLDEN) ^ value)
}

/// A digest of the values of momenta.
pub fn digest(momenta: impl Iterator<Item = FourVector>) -> u64 {
    let mut lanes = [0u64; 4];
    for momentum in momenta {
        for (lane, value) in lanes.iter_mut().zip(momentum.to_array()) {
            // Adding zero turns -0 into +0.
            *lane = (lane.rotate_left(29) ^ (value + 0.0).to_bits()).wrapping_mul(GOLDEN);
        }
    }
    lanes.into_iter().fold(0, absorb)
}

#[derive(Clone, Copy)]
pub struct Dice(u64);

impl Dice {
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

    /// A uniform number for keeping or dropping this copy.
    pub fn lot(self) -> f64 {
        self.stream(0).random()
    }

    fn stream(self, index: u64) -> Pcg64Mcg {
        let (high, low) = (absorb(self.0, index), absorb(!self.0, index));
        Pcg64Mcg::new(u128::from(high) << 64 | u128::from(low))
    }
}
