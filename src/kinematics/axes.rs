use super::Vec3;

/// Below this sine a direction counts as lying along the beam.
const ALONG_BEAM: f64 = 1e-9;

/// The sign, with +1 for zero of either kind.
pub fn sign(value: f64) -> f64 {
    if value < 0.0 { -1.0 } else { 1.0 }
}

/// A right-handed orthonormal triad.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes {
    pub x: Vec3,
    pub y: Vec3,
    pub z: Vec3,
}

impl Axes {
    pub const LAB: Self = Self { x: Vec3::X, y: Vec3::Y, z: Vec3::Z };

    /// (r, n, k) of the paper's third section, for a unit vector k and the proton along +z.
    #[inline]
    pub fn around(k: Vec3) -> Self {
        // (p - cos(theta) k), with 1 - cos^2 written so that it does not cancel near the beam.
        let towards_beam = Vec3::new(-k.z * k.x, -k.z * k.y, k.x * k.x + k.y * k.y);
        Self::with_x_along(towards_beam * sign(k.z), k)
    }

    /// The triad of a unit vector `z` and a vector at right angles to it; the lab's x stands in
    /// where that vector vanishes.
    #[inline]
    pub fn with_x_along(x: Vec3, z: Vec3) -> Self {
        let x = x
            .direction_if_longer_than(ALONG_BEAM)
            .or_else(|| (Vec3::X - z * z.x).direction_if_longer_than(ALONG_BEAM))
            .unwrap_or(Vec3::Y);
        Self { x, y: z.cross(x), z }
    }

    /// The same triad, turned about its z axis.
    pub fn turned(self, (cos, sin): (f64, f64)) -> Self {
        Self { x: self.x * cos + self.y * sin, y: self.y * cos - self.x * sin, z: self.z }
    }

    /// The triad that reversed momenta give: x and z follow them, and their cross product does not.
    pub fn mirrored(self) -> Self {
        Self { x: -self.x, y: self.y, z: -self.z }
    }

    pub fn components(&self, vector: Vec3) -> Vec3 {
        Vec3::new(vector.dot(self.x), vector.dot(self.y), vector.dot(self.z))
    }

    pub fn vector(&self, components: Vec3) -> Vec3 {
        self.x * components.x + self.y * components.y + self.z * components.z
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_direction, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(500))]
        #[test]
        fn helicity_axes_follow_the_papers_formula(k in any_direction()) {
            let r = (Vec3::Z - k * k.z) * (k.z.signum() / (1.0 - k.z * k.z).sqrt());
            let axes = Axes::around(k);
            prop_assert!((axes.x - r).norm() < 1e-10);
            prop_assert!((axes.x.cross(axes.y) - k).norm() < 1e-12);
        }
    }

    #[test]
    fn along_the_beam_r_is_the_labs_x() {
        assert_eq!(Axes::around(Vec3::Z), Axes::LAB);
        let backwards = Axes::around(-Vec3::Z);
        assert_eq!((backwards.x, backwards.y), (Vec3::X, -Vec3::Y));
    }

    #[test]
    fn at_right_angles_to_the_beam_r_is_the_proton() {
        assert_eq!(Axes::around(Vec3::new(1.0, 0.0, -0.0)).x, Vec3::Z);
    }
}
