use super::{Axes, FourVector, Vec3};

/// An inertial frame, held as its four axes seen from the lab.
///
/// A chain of pure boosts of any length then costs one step to apply.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RestFrame {
    space: [FourVector; 3],
    time: FourVector,
}

impl RestFrame {
    pub const LAB: Self = Self {
        space: [
            FourVector::from_parts(Vec3::X, 0.0),
            FourVector::from_parts(Vec3::Y, 0.0),
            FourVector::from_parts(Vec3::Z, 0.0),
        ],
        time: FourVector::new(0.0, 0.0, 0.0, 1.0),
    };

    /// The rest frame of a lab momentum, reached from this frame by a pure boost.
    #[inline(always)]
    pub fn boosted_to(&self, momentum: FourVector, mass: f64) -> Self {
        let time = momentum * mass.recip();
        let velocity = self.measure(time);
        let shift = (self.time + time) * (1.0 + velocity.e).recip();
        let [x, y, z] = self.space;
        let space = [x + shift * velocity.x, y + shift * velocity.y, z + shift * velocity.z];
        Self { space, time }
    }

    /// As [`Self::boosted_to`], for a momentum that may have no rest frame.
    #[inline(always)]
    pub fn try_boosted_to(&self, momentum: FourVector) -> Option<(Self, f64)> {
        // Beyond a boost of 10^7 a double holds no digit of the mass.
        let mass = momentum.mass_squared().sqrt();
        (momentum.e > 0.0 && mass > 1e-7 * momentum.e && mass.is_finite())
            .then(|| (self.boosted_to(momentum, mass), mass))
    }

    /// The rest frame that a boost along the beams and then one across them reach, with the mass. Its z
    /// is the Collins-Soper axis.
    pub fn along_beams(momentum: FourVector) -> Option<(Self, f64)> {
        let (along, _) = Self::LAB.try_boosted_to(FourVector { x: 0.0, y: 0.0, ..momentum })?;
        along.try_boosted_to(momentum)
    }

    /// The frame whose [`Self::in_lab`] is the pure boost that gives `from` the three-momentum `to`, and
    /// the momentum that results. What has no rest frame stays.
    pub fn carrying(from: FourVector, to: Vec3) -> (Self, FourVector) {
        if Self::LAB.try_boosted_to(from).is_none() {
            return (Self::LAB, from);
        }
        let to = FourVector::from_parts(to, (to.dot(to) + from.mass_squared()).sqrt());
        // The velocity of half the boost.
        let half = (to - from).spatial() * (from.e + to.e).recip();
        let squared = half.dot(half);
        (Self::LAB.boosted_to(FourVector::from_parts(half * 2.0, 1.0 + squared), 1.0 - squared), to)
    }

    /// The same frame with `axes`, given in its coordinates, as its new x, y and z.
    pub fn with_axes(&self, axes: &Axes) -> Self {
        let in_lab = |axis| self.in_lab(FourVector::from_parts(axis, 0.0));
        Self { space: [in_lab(axes.x), in_lab(axes.y), in_lab(axes.z)], time: self.time }
    }

    /// A lab vector's components in this frame.
    #[inline]
    pub fn measure(&self, lab: FourVector) -> FourVector {
        let [x, y, z] = self.space;
        FourVector::new(-lab.dot(x), -lab.dot(y), -lab.dot(z), lab.dot(self.time))
    }

    #[inline]
    pub fn direction_of(&self, lab: FourVector) -> Vec3 {
        self.measure(lab).spatial().direction()
    }

    /// The lab vector that has these components in this frame.
    #[inline]
    pub fn in_lab(&self, local: FourVector) -> FourVector {
        let [x, y, z] = self.space;
        (x * local.x + y * local.y) + (z * local.z + self.time * local.e)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_direction, seeded};
    use proptest::prelude::*;

    fn any_momentum() -> impl Strategy<Value = (FourVector, f64)> {
        (any_direction(), -3.0..3.7f64, 50.0..400.0f64).prop_map(|(direction, decades, mass)| {
            let size = 10f64.powf(decades);
            (FourVector::from_parts(direction * size, size.hypot(mass)), mass)
        })
    }

    /// The textbook boost into the rest frame of `of`.
    fn boost(p: FourVector, of: FourVector, mass: f64) -> FourVector {
        let (gamma, unit) = (of.e / mass, of.spatial().direction());
        let (gamma_beta, along) = (of.spatial().norm() / mass, p.spatial().dot(unit));
        let spatial = p.spatial() + unit * ((gamma - 1.0) * along - gamma_beta * p.e);
        FourVector::from_parts(spatial, gamma * p.e - gamma_beta * along)
    }

    proptest! {
            #![proptest_config(seeded(2000))]
            #[test]
            fn a_chain_equals_textbook_boosts_in_turn(
                (frame, frame_mass) in any_momentum(),
                (particle, mass) in any_momentum(),
                (p, _) in any_momentum(),
            ) {
                let rest = RestFrame::LAB.boosted_to(frame, frame_mass).boosted_to(particle, mass);
                let in_frame = |q| boost(q, frame, frame_mass);
                let expected = boost(in_frame(p), in_frame(particle), mass);
                prop_assert!((rest.measure(p) - expected).largest_component() < 1e-7 * expected.e);
                prop_assert!(rest.measure(particle).spatial().norm() < 1e-7 * mass);
            }

            #[test]
    fn carrying_takes_one_momentum_to_the_other_and_turns_nothing((from, _) in any_momentum(), (to, _) in any_momentum()) {
                let (boost, result) = RestFrame::carrying(from, to.spatial());
                prop_assert!((boost.in_lab(from) - result).largest_component() < 1e-6 * result.e);
                let across = FourVector::from_parts(from.spatial().cross(to.spatial()).direction(), 0.0);
                prop_assert!((boost.in_lab(across) - across).largest_component() < 1e-6);
            }

            #[test]
            fn there_and_back_changes_nothing((of, mass) in any_momentum(), (p, _) in any_momentum()) {
                let rest = RestFrame::LAB.boosted_to(of, mass);
                prop_assert!((rest.in_lab(rest.measure(p)) - p).largest_component() < 1e-7 * p.e);
            }
        }

    #[test]
    fn light_and_tachyons_have_no_rest_frame() {
        for e in [5.0, 4.0, -6.0, f64::INFINITY] {
            assert!(RestFrame::LAB.try_boosted_to(FourVector::new(3.0, 4.0, 0.0, e)).is_none());
        }
    }
}
