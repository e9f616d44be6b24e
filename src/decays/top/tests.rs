//! The paper's density against the V-A matrix element.

use super::*;
use crate::kinematics::{FourVector, RestFrame, TwoBody};
use crate::testing::{any_direction, polar, rng, seeded, sphere_rule};
use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use std::f64::consts::{PI, SQRT_2, TAU};

fn amplitudes(lambda: f64, [top, w, b]: [f64; 3]) -> Amplitudes {
    Amplitudes::new(lambda, top, w, TwoBody::new(top, w * w, b * b).momentum)
}

fn density(amplitudes: &Amplitudes, p: Vec3, angles: Angles) -> f64 {
    let unpolarised = amplitudes.unpolarised(angles.analyser.dot(angles.w));
    3.0 / (64.0 * PI * PI) * unpolarised * (1.0 + p.dot(amplitudes.polarimeter(angles)))
}

fn integral(f: impl Fn(Angles) -> f64) -> f64 {
    let rule = sphere_rule();
    let inner = |w| rule.iter().map(|&(analyser, b)| b * f(Angles { w, analyser })).sum::<f64>();
    16.0 * PI * PI * rule.iter().map(|&(w, a)| a * inner(w)).sum::<f64>()
}

/// (p_b . p_nu)(E_l + lambda P . p_l) in the top's rest frame.
fn matrix_element(lambda: f64, [top, w, b]: [f64; 3], p: Vec3, angles: Angles) -> f64 {
    let boson = TwoBody::new(top, w * w, b * b).along(angles.w);
    let at_rest = FourVector::from_parts(angles.analyser * (w / 2.0), w / 2.0);
    let lepton = RestFrame::LAB.boosted_to(boson, w).in_lab(at_rest);
    let bottom = FourVector::new(0.0, 0.0, 0.0, top) - boson;
    bottom.dot(boson - lepton) * (lepton.e + lambda * p.dot(lepton.spatial()))
}

fn any_charge() -> impl Strategy<Value = f64> {
    prop_oneof![Just(1.0), Just(-1.0)]
}

/// From a W of no mass to threshold, for any b.
fn any_masses() -> impl Strategy<Value = [f64; 3]> {
    (1.0..3000.0f64, 1e-6..1.0f64, prop_oneof![Just(0.0), Just(1.0), 0.0..1.0f64])
        .prop_map(|(top, w, b)| [top, top * w, top * (1.0 - w) * b])
}

proptest! {
    #![proptest_config(seeded(400))]
    #[test]
    fn the_density_is_the_v_minus_a_matrix_element(
        lambda in any_charge(), ratio in 0.05..0.95f64, p in any_direction(),
        w in any_direction(), analyser in any_direction(),
    ) {
        let (masses, angles) = ([173.0, 173.0 * ratio, 0.0], Angles { w, analyser });
        let expected = matrix_element(lambda, masses, p, angles)
            / integral(|angles| matrix_element(lambda, masses, p, angles));
        let found = density(&amplitudes(lambda, masses), p, angles);
        prop_assert!((found - expected).abs() < 1e-13, "{found} against {expected}");
    }

    #[test]
    fn the_density_is_the_papers_formula_for_a_massive_b(
        lambda in any_charge(), p in any_direction(),
        (cos, phi, c, phi_star) in (-1.0..1.0f64, 0.0..TAU, -1.0..1.0f64, 0.0..TAU),
    ) {
        let [mt, mw, mb] = [171.0, 83.0, 4.7];
        let q = TwoBody::new(mt, mw * mw, mb * mb).momentum * lambda;
        let transverse = |sign: f64| 1.0 - mw * mw / (mt * mt) + sign * 2.0 * q / mt;
        let zero = |sign: f64| 0.5 * (mt * mt / (mw * mw) - 1.0) + sign * q * mt / (mw * mw);
        let mixed = |sign: f64| {
            mt / (SQRT_2 * mw) * (1.0 - mw * mw / (mt * mt)) + sign * SQRT_2 * q / mw
        };
        let z = polar(cos, phi);
        let y = Vec3::new(-phi.sin(), phi.cos(), 0.0);
        let (x, s) = (y.cross(z), (1.0 - c * c).sqrt());
        let (f, b) = (1.0 + lambda * c, 1.0 - lambda * c);
        let braces = (transverse(-1.0) * f * f + 2.0 * zero(1.0) * s * s) * (1.0 + p.dot(z))
            + (2.0 * zero(-1.0) * s * s + transverse(1.0) * b * b) * (1.0 - p.dot(z))
            + lambda * 2.0 * SQRT_2 * (mixed(-1.0) * f + mixed(1.0) * b) * s
                * (phi_star.cos() * p.dot(x) + phi_star.sin() * p.dot(y));
        let sum = transverse(1.0) + transverse(-1.0) + zero(1.0) + zero(-1.0);
        let analyser = x * (s * phi_star.cos()) + y * (s * phi_star.sin()) + z * c;
        let found = density(&amplitudes(lambda, [mt, mw, mb]), p, Angles { w: z, analyser });
        prop_assert!((found - 3.0 / (64.0 * PI * PI) * braces / sum).abs() < 1e-14);
    }

    #[test]
    fn the_density_integrates_to_one(
        lambda in any_charge(), masses in any_masses(), p in any_direction(),
    ) {
        let amplitudes = amplitudes(lambda, masses);
        prop_assert!((integral(|angles| density(&amplitudes, p, angles)) - 1.0).abs() < 1e-12);
    }

    #[test]
    fn the_bounds_hold_and_are_tight_for_every_mass(
        lambda in any_charge(), masses in any_masses(),
    ) {
        let amplitudes = amplitudes(lambda, masses);
        let mut highest = 0f64;
        for cos in (-200..=200).map(|step| f64::from(step) / 200.0001) {
            highest = highest.max(amplitudes.unpolarised(cos));
            let angles = Angles { w: Vec3::Z, analyser: polar(cos, 1.0) };
            prop_assert!(amplitudes.polarimeter(angles).norm() < 1.0 + 1e-9);
        }
        let ratio = highest / amplitudes.unpolarised_bound();
        prop_assert!(ratio > 0.999 && ratio < 1.0 + 1e-12);
    }
}

#[test]
fn a_decay_exactly_at_threshold_has_finite_angles() {
    let (angles, h) = amplitudes(1.0, [80.0, 80.0, 0.0]).draw(Vec3::Z, &mut rng(1));
    assert!((angles.w + angles.analyser + h).norm().is_finite());
}

#[test]
fn draws_have_the_moments_of_the_matrix_element() {
    const DRAWS: usize = 200_000;
    let (masses, p) = ([173.0, 80.4, 0.0], Vec3::new(0.5, -0.6, 0.4));
    let moments: [fn(Angles) -> f64; 5] = [
        |a| a.w.y,
        |a| a.analyser.x,
        |a| a.analyser.dot(a.w),
        |a| a.analyser.dot(a.w).powi(2),
        |a| a.analyser.dot(a.w) * a.w.z,
    ];
    for lambda in [1.0, -1.0] {
        let (amplitudes, mut rng) = (amplitudes(lambda, masses), rng(2));
        let draws: Vec<_> = (0..DRAWS).map(|_| amplitudes.draw(p, &mut rng).0).collect();
        let element = |angles| matrix_element(lambda, masses, p, angles);
        for moment in moments {
            let expected = integral(|a| moment(a) * element(a)) / integral(element);
            let found = draws.iter().copied().map(moment).sum::<f64>() / DRAWS as f64;
            // No moment has a spread above 0.6.
            assert_abs_diff_eq!(found, expected, epsilon = 4.0 * 0.6 / (DRAWS as f64).sqrt());
        }
    }
}

#[test]
fn the_ws_state_gives_the_tops_density() {
    let masses = Masses { top: 173.0, w: 80.4, bottom_squared: 22.0 };
    let (vertex, p) = ("VR:0.3i,gR:0.2-0.4i,gL:0.1".parse().unwrap(), Vec3::new(0.3, -0.5, 0.6));
    for lambda in [1.0, -1.0] {
        let amplitudes = Amplitudes::of_vertex(&vertex, lambda, masses);
        for (analyser, _) in crate::testing::sphere_rule() {
            let (angles, of_w) = (
                Angles { w: Vec3::Z, analyser },
                crate::decays::boson::response(-lambda, analyser),
            );
            let dot =
                |state: &Coefficients| state.iter().zip(of_w).map(|(a, b)| a * b).sum::<f64>();
            let found: f64 = amplitudes
                .w_states()
                .iter()
                .zip(response(p))
                .map(|(state, p)| p * dot(state))
                .sum();
            let expected = amplitudes.unpolarised_density(angles)
                * (1.0 + p.dot(amplitudes.polarimeter(angles)));
            approx::assert_abs_diff_eq!(found, expected, epsilon = 1e-12);
        }
    }
}
