//! One line of an event.

use crate::kinematics::FourVector;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Particle {
    pub momentum: FourVector,
    /// The mass column, which need not agree with the momentum.
    pub mass: f64,
    pub spin: f64,
    pub id: i32,
    pub status: i32,
    /// Counted from 1; 0 is none.
    pub mothers: [i32; 2],
    /// The tags of its colour and anticolour lines; 0 is none.
    pub colours: [i32; 2],
}

impl Particle {
    /// The status of a copy that has the shower's recoil, and so another momentum than its mother.
    pub const RECOILED: i32 = i32::MAX;
}

/// What crafting does to a particle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Change {
    pub momentum: Option<FourVector>,
    pub spin: Option<i8>,
}
