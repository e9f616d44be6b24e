//! Whole numbers that stand for momenta, for telling events apart and seeding their draws.

use super::FourVector;

/// Odd constants with well-spread bits: the golden ratio's, and splitmix's two.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
const SPREAD: [u64; 2] = [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];

/// A one-to-one scrambling in which every bit affects every other.
pub fn scramble(mut value: u64) -> u64 {
    value = (value ^ (value >> 30)).wrapping_mul(SPREAD[0]);
    value = (value ^ (value >> 27)).wrapping_mul(SPREAD[1]);
    value ^ (value >> 31)
}

pub fn absorb(state: u64, value: u64) -> u64 {
    scramble(state.wrapping_add(GOLDEN) ^ value)
}

/// A digest of the values of momenta.
#[inline]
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
