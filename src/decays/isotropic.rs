//! Uniform directions without trigonometry, whose results differ between maths libraries.

use rand::{Rng, RngExt};

use crate::kinematics::Vec3;

/// A point of the unit disc, and its squared radius.
#[inline]
fn in_disc(rng: &mut impl Rng) -> (f64, f64, f64) {
    loop {
        let (a, b) = (2.0 * rng.random::<f64>() - 1.0, 2.0 * rng.random::<f64>() - 1.0);
        let squared = a * a + b * b;
        if squared < 1.0 && squared > 0.0 {
            return (a, b, squared);
        }
    }
}

/// Marsaglia's method: the squared radius is uniform, and serves as (1 - cos(theta)) / 2.
#[inline]
pub fn direction(rng: &mut impl Rng) -> Vec3 {
    let (a, b, squared) = in_disc(rng);
    let scale = 2.0 * (1.0 - squared).sqrt();
    Vec3::new(a * scale, b * scale, 1.0 - 2.0 * squared)
}

/// The cosine and sine of a uniform angle.
pub fn turn(rng: &mut impl Rng) -> (f64, f64) {
    let (a, b, squared) = in_disc(rng);
    ((a * a - b * b) / squared, 2.0 * a * b / squared)
}

/// A number of the Cauchy distribution, which is a Breit-Wigner of half-width 1.
pub fn cauchy(rng: &mut impl Rng) -> f64 {
    let (a, b, _) = in_disc(rng);
    a / b
}

/// Acceptance of a candidate whose density is (1 + `asymmetry`) times that of the proposal:
/// +1 with probability (1 + `asymmetry`) / 2, else -1.
///
/// The mirror image of a candidate has the opposite asymmetry, so a rejected candidate, mirrored,
/// has the right density too. Callers multiply by the result, and no draw is wasted.
#[inline]
pub fn accept_or_mirror(asymmetry: f64, rng: &mut impl Rng) -> f64 {
    1f64.copysign(1.0 + asymmetry - 2.0 * rng.random::<f64>())
}
