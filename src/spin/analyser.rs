//! What one decay tells of its parent's spin.

use super::{Coefficients, Kind, boson, top};
use crate::kinematics::Vec3;

#[derive(Clone, Copy, Debug)]
pub struct Analyser {
    /// Its unit vector in the resonance's rest frame, on the axes of the basis.
    pub direction: Vec3,
    /// The cosine of its angle to the resonance's own flight.
    pub helicity_cosine: f64,
    /// lambda of a top, eta of a boson.
    pub power: f64,
}

impl Analyser {
    /// An unbiased estimate of the expected value of each operator.
    #[inline]
    pub fn estimate(&self, kind: Kind) -> Coefficients {
        match kind {
            Kind::Top => top::estimate(self.power, self.direction),
            Kind::Boson => boson::estimate(self.power, self.direction),
        }
    }

    /// Unbiased estimates of the populations of -, (0,) + on an axis at this cosine to the
    /// analyser.
    pub fn populations(&self, kind: Kind, cosine: f64) -> [f64; 3] {
        let estimate = Self { direction: Vec3::Z * cosine, ..*self }.estimate(kind);
        match kind {
            Kind::Top => [(1.0 - estimate[3]) / 2.0, (1.0 + estimate[3]) / 2.0, 0.0],
            Kind::Boson => boson::fractions(estimate[3], estimate[4]),
        }
    }
}
