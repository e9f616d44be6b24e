//! What one decay tells of its parent's spin.

use super::{boson, top};
use crate::kinematics::Vec3;
use crate::spin::{Coefficients, SpinKind};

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
    pub fn estimate(&self, kind: SpinKind) -> Coefficients {
        match kind {
            SpinKind::Half => top::estimate(self.power, self.direction),
            SpinKind::One => boson::estimate(self.power, self.direction),
        }
    }

    /// The coefficient of each parameter in 4 pi times the density of this direction.
    #[inline]
    pub fn response(&self, kind: SpinKind) -> Coefficients {
        match kind {
            SpinKind::Half => top::response(self.direction * self.power),
            SpinKind::One => boson::response(self.power, self.direction),
        }
    }

    /// Unbiased estimates of the populations of -, (0,) + on an axis at this cosine to the
    /// analyser.
    pub fn populations(&self, kind: SpinKind, cosine: f64) -> [f64; 3] {
        let estimate = Self { direction: Vec3::Z * cosine, ..*self }.estimate(kind);
        match kind {
            SpinKind::Half => [(1.0 - estimate[3]) / 2.0, (1.0 + estimate[3]) / 2.0, 0.0],
            SpinKind::One => boson::fractions(estimate[3], estimate[4]),
        }
    }
}

/// Sets `product` to `scale` times the outer product of the members' estimates.
pub fn joint_estimate(members: &[Analyser], kinds: &[SpinKind], scale: f64, product: &mut [f64]) {
    // It is built in place, from the last member on.
    let mut length = 1;
    product[0] = scale;
    for (member, &kind) in members.iter().zip(kinds).rev() {
        let (later, room) = product.split_at_mut(length);
        let factors = &member.estimate(kind)[1..kind.operator_count()];
        for (block, factor) in room.chunks_exact_mut(length).zip(factors) {
            block.iter_mut().zip(&*later).for_each(|(product, value)| *product = factor * value);
        }
        length *= kind.operator_count();
    }
}
