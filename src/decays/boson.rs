//! W and Z to two fermions: the paper's section II A.

use rand::{Rng, RngExt};

use super::isotropic;
use crate::kinematics::{Axes, Vec3};
use crate::spin::Coefficients;

const ROOT_SIX: f64 = 2.449_489_742_783_178;

/// The even part of a density is 3/2 times the chance of a non-zero spin along the analyser.
const EVEN_BOUND: f64 = 1.5;

/// (gL^2 - gR^2) / (gL^2 + gR^2) of a Z decay to fermions of this electric charge.
pub fn z_eta(charge: f64, sin2w: f64) -> f64 {
    let right = charge.abs() * sin2w;
    let left = 0.5 - right;
    (left * left - right * right) / (left * left + right * right)
}

/// The coefficient of each parameter in 4 pi times the paper's density, for the analyser `u`.
#[inline]
pub fn response(eta: f64, u: Vec3) -> Coefficients {
    [
        1.0,
        -1.5 * eta * u.x,
        -1.5 * eta * u.y,
        -1.5 * eta * u.z,
        1.5 / ROOT_SIX * (3.0 * u.z * u.z - 1.0),
        -3.0 * u.x * u.z,
        -3.0 * u.y * u.z,
        1.5 * (u.x * u.x - u.y * u.y),
        3.0 * u.x * u.y,
    ]
}

/// 4 pi times the density, as its parts that are even and odd under u -> -u.
#[inline]
fn even_and_odd(state: &Coefficients, eta: f64, u: Vec3) -> (f64, f64) {
    let response = response(eta, u);
    let term = |operator: usize| state[operator] * response[operator];
    (1.0 + (4..9).map(term).sum::<f64>(), (1..4).map(term).sum())
}

/// The density is (1 + eta) / 2 times that for eta = +1, plus the rest times that for eta = -1.
/// Draws one of these two chiral terms; in the first the analyser is left-handed.
pub fn draw_chirality(eta: f64, rng: &mut impl Rng) -> f64 {
    isotropic::accept_or_mirror(eta, rng)
}

/// Draws the analyser's direction for a state given on `axes`.
pub fn draw(state: &Coefficients, axes: &Axes, eta: f64, rng: &mut impl Rng) -> Vec3 {
    loop {
        let candidate = isotropic::direction(rng);
        let (even, odd) = even_and_odd(state, eta, axes.components(candidate));
        let rejected = EVEN_BOUND * rng.random::<f64>() >= even;
        if !rejected {
            return candidate * isotropic::accept_or_mirror(odd / even, rng);
        }
    }
}

/// One decay's unbiased estimate of 1 and the eight parameters.
pub fn estimate(eta: f64, u: Vec3) -> Coefficients {
    let spin = u * (-2.0 / eta);
    [
        1.0,
        spin.x,
        spin.y,
        spin.z,
        5.0 / ROOT_SIX * (3.0 * u.z * u.z - 1.0),
        -5.0 * u.x * u.z,
        -5.0 * u.y * u.z,
        2.5 * (u.x * u.x - u.y * u.y),
        5.0 * u.x * u.y,
    ]
}

/// The populations of -, 0 and + on the axis that S3 and T0 refer to.
pub fn fractions(s3: f64, t0: f64) -> [f64; 3] {
    let transverse = 1.0 / 3.0 + t0 / ROOT_SIX;
    [transverse - s3 / 2.0, 1.0 - 2.0 * transverse, transverse + s3 / 2.0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spin::random_state;
    use crate::spin::{SpinKind, State};
    use crate::testing::{any_direction, polar, seeded, sphere_rule};
    use approx::assert_abs_diff_eq;
    use nalgebra::Complex;
    use proptest::prelude::*;
    use std::f64::consts::{SQRT_2, TAU};

    fn density(state: &State, eta: f64, u: Vec3) -> f64 {
        let (even, odd) = even_and_odd(state.parameters().try_into().unwrap(), eta, u);
        even + odd
    }

    /// 3 <D| rho |D>, with D(m) = exp(-i m phi) d(m, spin)(theta): the decay in which the pair
    /// has `spin` along the analyser.
    fn wigner(state: &State, spin: f64, cos: f64, phi: f64) -> f64 {
        let sin = (1.0 - cos * cos).sqrt();
        let d = [(1.0 + spin * cos) / 2.0, spin * sin / SQRT_2, (1.0 - spin * cos) / 2.0];
        let big_d = |row: usize| {
            let angle = (row as f64 - 1.0) * phi;
            Complex::new(angle.cos(), angle.sin()) * d[row]
        };
        let rho = state.matrix();
        let element = |at: usize| (big_d(at / 3).conj() * rho[(at / 3, at % 3)] * big_d(at % 3)).re;
        3.0 * (0..9).map(element).sum::<f64>()
    }

    fn any_state() -> impl Strategy<Value = State> {
        (1..=3usize, any::<u64>())
            .prop_map(|(rank, seed)| random_state(&[SpinKind::One], rank, seed))
    }

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn the_density_equals_the_one_from_wigner_d_functions(
            state in any_state(), cos in -1.0..1.0f64, phi in 0.0..TAU,
            eta in prop_oneof![Just(1.0), Just(-1.0), -1.0..1.0f64],
        ) {
            // A left-handed analyser and its right-handed partner have spin -1 along the analyser.
            let expected = (1.0 + eta) / 2.0 * wigner(&state, -1.0, cos, phi)
                + (1.0 - eta) / 2.0 * wigner(&state, 1.0, cos, phi);
            prop_assert!((density(&state, eta, polar(cos, phi)) - expected).abs() < 1e-12);
        }

        #[test]
        fn the_density_integrates_to_one_and_the_estimators_to_the_parameters(
            state in any_state(), eta in 0.1..1.0f64,
        ) {
            for (operator, expected) in state.parameters().iter().enumerate() {
                let term = |(u, weight)| weight * density(&state, eta, u) * estimate(eta, u)[operator];
                let found: f64 = sphere_rule().into_iter().map(term).sum();
                prop_assert!((found - expected).abs() < 1e-12);
            }
        }

        #[test]
        fn the_bounds_hold_for_every_state(state in any_state(), u in any_direction()) {
            let (even, odd) = even_and_odd(state.parameters().try_into().unwrap(), 1.0, u);
            prop_assert!(even <= EVEN_BOUND + 1e-12 && odd.abs() <= even + 1e-12);
        }
    }

    #[test]
    fn eta_follows_each_fermions_couplings() {
        for (charge, eta) in [(-1.0, 0.147), (0.0, 1.0), (2.0 / 3.0, 0.668), (-1.0 / 3.0, 0.935)] {
            assert_abs_diff_eq!(z_eta(charge, 0.23153), eta, epsilon = 1e-3);
        }
    }
}
