//! Spin states that the Standard Model gives in closed form, at leading order.

use std::sync::LazyLock;

use super::top::Amplitudes;
use crate::kinematics::TwoBody;
use crate::spin::{Coefficients, Matrix, SpinKind, real, to_parameters};

/// The two bosons of a scalar Higgs, on the first's axes in the Higgs's frame:
/// (|+-> - K |00> + |-+>) / sqrt(2 + K^2), where K is the product of their four-velocities.
pub fn higgs_bosons(k: f64) -> impl Iterator<Item = f64> {
    static TERMS: LazyLock<[Vec<f64>; 3]> = LazyLock::new(|| {
        let ket =
            |places: &[usize]| Matrix::from_fn(9, 1, |at, _| real(places.contains(&at).into()));
        let (transverse, zero) = (ket(&[2, 6]), ket(&[4]));
        let mixed = &transverse * zero.adjoint();
        [&transverse * transverse.adjoint(), &mixed + mixed.adjoint(), &zero * zero.adjoint()]
            .map(|term| to_parameters(&[SpinKind::One; 2], &term))
    });
    let [transverse, mixed, zero] = &*TERMS;
    (0..zero.len())
        .map(move |at| (transverse[at] - k * mixed[at] + k * k * zero[at]) / (2.0 + k * k))
}

/// The W of an unpolarised top, along its flight in the top's frame. `lambda` is -1 for an antitop.
pub fn w_of_top(lambda: f64, top_mass: f64, w_mass: f64, bottom_mass_squared: f64) -> Coefficients {
    let momentum = TwoBody::new(top_mass, w_mass * w_mass, bottom_mass_squared).momentum;
    let [left, zero, right] = Amplitudes::new(lambda, top_mass, w_mass, momentum).w_fractions();
    [1.0, 0.0, 0.0, right - left, (1.0 - 3.0 * zero) / 6f64.sqrt(), 0.0, 0.0, 0.0, 0.0]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Quarks,
    Gluons,
}

/// Of top pairs in QCD: C on the (r, n, k) axes, for the top's speed and the cosine of its angle to the beam, both in
/// the pair's frame. Neither top is polarised at this order.
pub fn correlation(channel: Channel, speed: f64, cos_theta: f64) -> [[f64; 3]; 3] {
    let (b2, c) = (speed * speed, cos_theta.abs());
    let s2 = (1.0 - c * c).max(0.0);
    let off_diagonal = 2.0 * c * (s2 * (1.0 - b2)).max(0.0).sqrt();
    let [rate, rr, nn, kk, rk] = match channel {
        Channel::Quarks => {
            [2.0 - b2 * s2, (2.0 - b2) * s2, -b2 * s2, 2.0 - (2.0 - b2) * s2, off_diagonal]
        }
        Channel::Gluons => {
            let quartic = 1.0 + s2 * s2;
            [
                1.0 + 2.0 * b2 * s2 - b2 * b2 * quartic,
                -1.0 + b2 * (2.0 - b2) * quartic,
                -1.0 + 2.0 * b2 - b2 * b2 * quartic,
                -1.0 + 2.0 * b2 * s2 * c * c + b2 * b2 * quartic,
                off_diagonal * s2 * b2,
            ]
        }
    };
    [[rr, 0.0, rk], [0.0, nn, 0.0], [rk, 0.0, kk]].map(|row| row.map(|entry| entry / rate))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spin::{SpinKind, State};
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn the_state_is_physical_everywhere(speed in 0.0..0.9999f64, cos in -1.0..=1.0f64) {
            for channel in [Channel::Quarks, Channel::Gluons] {
                let mut parameters = vec![1.0, 0.0, 0.0, 0.0];
                for row in correlation(channel, speed, cos) {
                    parameters.extend([0.0].iter().chain(&row));
                }
                prop_assert!(State::from_parameters(&[SpinKind::Half; 2], parameters).is_ok());
            }
        }
    }

    #[test]
    fn at_threshold_gluons_make_a_singlet_and_quarks_spins_along_the_beam() {
        let singlet = [[-1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, -1.0]];
        assert_eq!(correlation(Channel::Gluons, 0.0, 0.3), singlet);
        let beam = [0.8, 0.0, 0.6];
        for (row, i) in correlation(Channel::Quarks, 0.0, 0.6).iter().zip(beam) {
            assert!(row.iter().zip(beam).all(|(entry, j)| (entry - i * j).abs() < 1e-15));
        }
    }
}
