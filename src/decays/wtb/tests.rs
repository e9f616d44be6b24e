//! The vertex against a matrix element from explicit Dirac matrices.

use nalgebra::{Matrix2, Matrix4};
use proptest::prelude::*;

use super::*;
use crate::decays::top::{Amplitudes, Angles};
use crate::kinematics::{FourVector, RestFrame, Vec3};
use crate::testing::{any_direction, rng, seeded, sphere_rule};

type Dirac = Matrix4<Number>;

const I: Number = Complex::new(0.0, 1.0);
const METRIC: [f64; 4] = [-1.0, -1.0, -1.0, 1.0];

/// In the chiral basis, and in the order x, y, z, t.
fn gammas() -> [Dirac; 4] {
    let (one, zero) = (Number::from(1.0), Number::from(0.0));
    let paulis = [
        Matrix2::new(zero, one, one, zero),
        Matrix2::new(zero, -I, I, zero),
        Matrix2::new(one, zero, zero, -one),
    ];
    let [x, y, z] = paulis.map(|pauli| Matrix2::new(zero, one, -one, zero).kronecker(&pauli));
    [x, y, z, Matrix2::new(zero, one, one, zero).kronecker(&Matrix2::identity())]
}

fn slash(p: FourVector) -> Dirac {
    (0..4).map(|mu| gammas()[mu] * Number::from(METRIC[mu] * p.to_array()[mu])).sum()
}

/// Summed over all spins but the top's, in its rest frame.
fn squared_matrix_element(
    vertex: &Vertex,
    lambda: f64,
    masses: Masses,
    spin: Vec3,
    angles: Angles,
) -> f64 {
    let (gamma, one) = (gammas(), Dirac::identity());
    let five = gamma[3] * gamma[0] * gamma[1] * gamma[2] * I;
    let (left, right) = ((one - five) * Number::from(0.5), (one + five) * Number::from(0.5));
    let bar = |matrix: &Dirac| gamma[3] * matrix.adjoint() * gamma[3];
    let (top, w) =
        (FourVector::new(0.0, 0.0, 0.0, masses.top), masses.w_at_rest_of_top().along(angles.w));
    let lepton = RestFrame::LAB
        .boosted_to(w, masses.w)
        .in_lab(FourVector::from_parts(angles.analyser, 1.0) * (masses.w / 2.0));
    let [vl, vr, gl, gr] = vertex.couplings;
    // An antitop's momenta run against its line, and its vertex is the conjugate.
    let q = slash(w * lambda);
    let of_top = |mu: usize| {
        let sigma_q = (gamma[mu] * q - q * gamma[mu]) * (I / 2.0);
        gamma[mu] * (left * vl + right * vr)
            + sigma_q * (I / vertex.w_mass) * (left * gl + right * gr)
    };
    let polarised = (slash(top) + one * Number::from(lambda * masses.top))
        * (one + five * slash(FourVector::from_parts(spin, 0.0)));
    let bottom = slash(top - w) + one * Number::from(lambda * masses.bottom_squared.sqrt());
    let (particle, antiparticle) =
        if lambda > 0.0 { (w - lepton, lepton) } else { (lepton, w - lepton) };
    let term = |(mu, nu): (usize, usize)| {
        let quarks = match lambda > 0.0 {
            true => bottom * of_top(mu) * polarised * bar(&of_top(nu)),
            false => polarised * bar(&of_top(mu)) * bottom * of_top(nu),
        };
        let leptons =
            slash(particle) * gamma[mu] * left * slash(antiparticle) * bar(&(gamma[nu] * left));
        (quarks.trace() * leptons.trace()).re * METRIC[mu] * METRIC[nu]
    };
    (0..16).map(|at| term((at / 4, at % 4))).sum()
}

fn mean(f: impl Fn(Angles) -> f64) -> f64 {
    sphere_rule()
        .iter()
        .map(|&(analyser, weight)| weight * f(Angles { w: Vec3::Z, analyser }))
        .sum()
}

fn any_vertex() -> impl Strategy<Value = Vertex> {
    let coupling = (-1.0..1.0, -1.0..1.0).prop_map(|(re, im)| Complex::new(re, im));
    prop::array::uniform4(coupling).prop_map(|couplings| Vertex { couplings, w_mass: 80.4 })
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn density_and_rate_are_those_of_the_dirac_traces(
        vertex in any_vertex(), lambda in prop_oneof![Just(1.0), Just(-1.0)], w_mass in 5.0..150.0f64, bottom in 0.0..20.0f64,
        spin in any_direction(), w in any_direction(), analyser in any_direction(),
    ) {
        let (masses, angles) = (Masses { top: 173.0, w: w_mass, bottom_squared: bottom * bottom }, Angles { w, analyser });
        let total = mean(|angles| squared_matrix_element(&vertex, lambda, masses, Vec3::default(), angles));
        let amplitudes = Amplitudes::of_vertex(&vertex, lambda, masses);
        let found = amplitudes.unpolarised_density(angles) * (1.0 + spin.dot(amplitudes.polarimeter(angles)));
        let expected = squared_matrix_element(&vertex, lambda, masses, spin, angles) / total;
        prop_assert!((found - expected).abs() < 1e-9, "{found} against {expected}");
        // The constant is that of the traces' normalisation.
        let rate = total * masses.w_at_rest_of_top().momentum * 3.0 / (2.0 * masses.top);
        prop_assert!((vertex.rate(masses) / rate - 1.0).abs() < 1e-9, "{}", vertex.rate(masses) / rate);
    }

    #[test]
    fn the_rate_is_below_its_bound(vertex in any_vertex(), top in 20.0..900.0f64, bottom in 0.0..6.0f64, only in 0..6usize) {
        let mut vertex = vertex;
        (0..4).filter(|&at| only < 4 && at != only).for_each(|at| vertex.couplings[at] *= 0.0);
        for step in 1..200 {
            let masses = Masses { top, w: (top - bottom) * f64::from(step) / 200.0, bottom_squared: bottom * bottom };
            prop_assert!(vertex.rate(masses) < vertex.rate_bound(top));
        }
    }
}

#[test]
fn draws_have_the_tabulated_moments() {
    const DRAWS: usize = 300_000;
    let masses = Masses { top: 173.0, w: 80.4, bottom_squared: 4.7 * 4.7 };
    // The width, F0, FL, FR, and the analysing powers of the lepton, the neutrino, the W and w x u.
    for (text, table) in [
        ("VL:1", [1.0, 0.6977, 0.3019, 0.0004, 1.0, -0.3352, 0.3961, 0.0]),
        ("VR:0.4", [1.1349, 0.7058, 0.2587, 0.0355, 0.9063, -0.4143, 0.2931, 0.0]),
        ("gL:0.3", [1.1638, 0.6182, 0.2620, 0.1198, 1.0, -0.3472, 0.4502, 0.0]),
        ("gR:0.2", [0.6723, 0.8536, 0.1459, 0.0004, 0.9471, -0.0113, 0.7081, 0.0]),
        ("gR:-0.2", [1.4514, 0.5743, 0.4254, 0.0003, 0.9755, -0.5420, 0.1492, 0.0]),
        ("gR:0.3i", [1.1392, 0.6244, 0.3753, 0.0003, 0.9298, -0.4165, 0.2493, 0.0960]),
    ] {
        let vertex: Vertex = text.parse().unwrap();
        for lambda in [1.0, -1.0] {
            let amplitudes = Amplitudes::of_vertex(&vertex, lambda, masses);
            let [left, zero, right] = amplitudes.w_fractions();
            let [left, right] = if lambda > 0.0 { [left, right] } else { [right, left] };
            let exact = [
                vertex.rate(masses) / Vertex::STANDARD.rate(masses),
                zero,
                left,
                right,
                lambda * amplitudes.analysing_power(masses),
            ];
            approx::assert_abs_diff_eq!(exact[..], table[..5], epsilon = 1e-4);
            let (mut rng, mut sums) = (rng(3), [0.0; 4]);
            for _ in 0..DRAWS {
                let (Angles { w, analyser }, _) = amplitudes.draw(Vec3::Z, &mut rng);
                let rest = RestFrame::LAB.boosted_to(masses.w_at_rest_of_top().along(w), masses.w);
                let in_top = |u: Vec3| {
                    3.0 * rest.in_lab(FourVector::from_parts(u, 1.0)).spatial().direction().z
                };
                let values = [in_top(analyser), in_top(-analyser), 3.0 * w.z, w.cross(analyser).z];
                sums.iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += lambda * value / DRAWS as f64);
            }
            approx::assert_abs_diff_eq!(
                sums[..],
                table[4..],
                epsilon = 4.5 * (3.0 / DRAWS as f64).sqrt()
            );
        }
    }
}

#[test]
fn couplings_are_read_as_people_write_them() {
    let vertex: Vertex = "vr:-i, gL:1e-2+2e-1j,gR:\u{2212}0.1-0.2i".parse().unwrap();
    assert_eq!(vertex.to_string(), "VL:1,VR:0-1i,gL:0.01+0.2i,gR:-0.1-0.2i");
    assert_eq!(vertex.to_string().parse::<Vertex>().unwrap(), vertex);
    for wrong in ["", "gR", "gX:1", "gR:1+", "gR:nan", "VL:0", "gR:1,gR:2", "gR:1e9"] {
        assert!(wrong.parse::<Vertex>().is_err(), "{wrong}");
    }
}
