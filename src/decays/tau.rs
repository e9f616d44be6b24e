//! A tau's polarimeter h: its decays have the density 1 + alpha P.h.

use nalgebra::Complex;

use crate::kinematics::{FourVector, Vec3};
use crate::record::pdg;

/// In GeV.
const RHO_MASS: f64 = 0.773;
const RHO_WIDTH: f64 = 0.145;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Electron,
    Muon,
    Pion,
    Kaon,
    Rho,
    OneProngA1,
    ThreeProngA1,
    /// Its decay is taken to show nothing of the spin.
    Other,
}

impl Mode {
    pub const NAMES: [&str; 8] = ["e", "mu", "pi", "K", "rho", "a1_1prong", "a1_3prong", "other"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// alpha. Those of the a1 are the overlaps of our current with Pythia's.
    pub fn power(self) -> f64 {
        match self {
            Self::OneProngA1 => 0.80,
            Self::ThreeProngA1 => 0.97,
            Self::Other => 0.0,
            _ => 1.0,
        }
    }

    /// For a tau-, in its rest frame. The `products` are the antineutrino; the meson; the charged pion
    /// and the neutral one; or two like pions and the unlike one.
    pub fn polarimeter(self, neutrino: Vec3, products: [FourVector; 3]) -> Vec3 {
        let [a, b, c] = products;
        match self {
            Self::Electron | Self::Muon | Self::Pion | Self::Kaon => a.spatial().direction(),
            Self::Rho => of_current(neutrino, across(a - b, a + b), FourVector::default()),
            Self::OneProngA1 | Self::ThreeProngA1 => {
                let [(p, of_p), (q, of_q)] = [a, b]
                    .map(|own| (across(own - c, a + b + c), rho_line((own + c).mass_squared())));
                of_current(neutrino, p * of_p.re + q * of_q.re, p * of_p.im + q * of_q.im)
            }
            Self::Other => Vec3::default(),
        }
    }
}

/// Less its part along `total`.
fn across(current: FourVector, total: FourVector) -> FourVector {
    current - total * (current.dot(total) / total.mass_squared())
}

/// The rho's line shape, with the width of a P wave.
fn rho_line(s: f64) -> Complex<f64> {
    let momentum_squared = |s: f64| (s / 4.0 - pdg::PION_MASS * pdg::PION_MASS).max(0.0);
    let (pole, ratio) =
        (RHO_MASS * RHO_MASS, momentum_squared(s) / momentum_squared(RHO_MASS * RHO_MASS));
    pole / Complex::new(pole - s, -pole * RHO_WIDTH * ratio * (ratio / s).sqrt())
}

/// For the hadronic current `real` + i `imaginary`, and the neutrino's direction `n`.
fn of_current(n: Vec3, real: FourVector, imaginary: FourVector) -> Vec3 {
    let (a, b) = (real.spatial(), imaginary.spatial());
    let symmetric = (a * (real.e - n.dot(a)) + b * (imaginary.e - n.dot(b))) * 2.0
        - n * (real.mass_squared() + imaginary.mass_squared());
    let antisymmetric = (n.cross(b * real.e - a * imaginary.e) - a.cross(b)) * 2.0;
    (symmetric + antisymmetric).direction()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_direction, seeded};
    use proptest::prelude::*;

    type Spinor = [Complex<f64>; 2];

    /// The spinor that points along a direction.
    fn spinor(Vec3 { x, y, z }: Vec3) -> Spinor {
        [Complex::from(1.0 + z), Complex::new(x, y)]
    }

    proptest! {
        #![proptest_config(seeded(200))]
        /// The amplitude is a left-handed neutrino's spinor, times J.sigma-bar, times the tau's.
        #[test]
        fn the_polarimeter_is_the_spin_that_the_amplitude_selects(
            n in any_direction(), a in any_direction(), b in any_direction(), times in [-2.0..2.0f64, -2.0..2.0f64],
        ) {
            prop_assume!(n.z < 0.99);
            let [t, x, y, z] = [(times[0], times[1]), (a.x, b.x), (a.y, b.y), (a.z, b.z)].map(|(re, im)| Complex::new(re, im));
            let matrix = [[t + z, x - y * Complex::i()], [x + y * Complex::i(), t - z]];
            let neutrino = spinor(-n);
            let [up, down] = [0, 1].map(|spin| (neutrino[0].conj() * matrix[0][spin] + neutrino[1].conj() * matrix[1][spin]).conj());
            let across = 2.0 * up.conj() * down;
            let expected = Vec3::new(across.re, across.im, up.norm_sqr() - down.norm_sqr()).direction();
            let found = of_current(n, FourVector::from_parts(a, times[0]), FourVector::from_parts(b, times[1]));
            prop_assert!((found - expected).norm() < 1e-9, "{found:?} {expected:?}");
        }
    }
}
