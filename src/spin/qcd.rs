//! The spin correlation of top pairs in leading-order QCD.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Quarks,
    Gluons,
}

/// C on the (r, n, k) axes, for the top's speed and the cosine of its angle to the beam, both in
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
    use crate::spin::{Kind, State};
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
                prop_assert!(State::from_parameters(&[Kind::Top; 2], parameters).is_ok());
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
