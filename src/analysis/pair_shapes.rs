//! The distributions that show two members' correlation: the opening angle of their analysers, and
//! the product of their cosines.

use std::f64::consts::TAU;

use super::Estimate;
use super::binning::bin_of;
use super::shapes::{COSINE_BINS, CosineSums};
use crate::decays::Analyser;
use crate::history::Copies;
use crate::kinematics::{Axes, Vec3};
use crate::spin::{Coefficients, SpinKind, parameter_count};

/// A response is linear in the analysing power, so decays of any powers are a mix of these.
const POWERS: [[f64; 2]; 4] = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];

pub(super) struct PairSums {
    members: [usize; 2],
    opening: CosineSums,
    products: CosineSums,
    mix: [f64; POWERS.len()],
}

pub struct PairShape {
    /// Their places in the target.
    pub members: [usize; 2],
    pub kinds: [SpinKind; 2],
    /// The density in the cosine of the opening angle.
    pub opening: Vec<Estimate>,
    /// The density in the product of the two cos(theta).
    pub products: Vec<Estimate>,
    /// The mean product of an operator of the first and one of the second.
    pub state: [Coefficients; 9],
    pub errors: [Coefficients; 9],
    mix: [f64; POWERS.len()],
}

impl PairSums {
    /// For each two of so many members.
    pub fn all(count: usize, copies: Copies) -> Vec<Self> {
        let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b]));
        let sums = || CosineSums::new(copies);
        pairs
            .map(|members| Self { members, opening: sums(), products: sums(), mix: [0.0; _] })
            .collect()
    }

    pub fn add(&mut self, analysers: &[Analyser], weight: f64) {
        let [a, b] = self.members.map(|member| &analysers[member]);
        self.opening.add(a.direction.dot(b.direction), weight);
        self.products.add(a.direction.z * b.direction.z, weight);
        for (sum, [of_a, of_b]) in self.mix.iter_mut().zip(POWERS) {
            *sum += weight * (1.0 + of_a * a.power) * (1.0 + of_b * b.power);
        }
    }

    pub fn end_event(&mut self, production: u64) {
        self.opening.end_event(production);
        self.products.end_event(production);
    }

    /// `parameter` gives the measured state of all `kinds`.
    pub fn finish(self, kinds: &[SpinKind], parameter: impl Fn(usize) -> Estimate) -> PairShape {
        let [a, b] = self.members.map(|member| parameter_count(&kinds[member + 1..]));
        let (kinds, total) =
            (self.members.map(|member| kinds[member]), self.mix.iter().sum::<f64>());
        let [mut state, mut errors] = [[[0.0; 9]; 9]; 2];
        for i in 0..kinds[0].operator_count() {
            for j in 0..kinds[1].operator_count() {
                Estimate { value: state[i][j], error: errors[i][j] } = parameter(i * a + j * b);
            }
        }
        PairShape {
            members: self.members,
            kinds,
            opening: self.opening.finish(),
            products: self.products.finish(),
            state,
            errors,
            mix: self.mix.map(|sum| sum / total),
        }
    }
}

fn midpoints(count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |step| (f64::from(step) + 0.5) / f64::from(count))
}

fn polar(cosine: f64, turns: f64) -> Vec3 {
    let (sine, (across, along)) = ((1.0 - cosine * cosine).sqrt(), (TAU * turns).sin_cos());
    Vec3::new(sine * along, sine * across, cosine)
}

impl PairShape {
    /// Of the two analysers' directions in the measured state, over its mean.
    fn density(&self, directions: [Vec3; 2]) -> f64 {
        let of_powers = |(powers, share): (&[f64; 2], f64)| {
            let [a, b] = [0, 1].map(|at| {
                let analyser =
                    Analyser { direction: directions[at], helicity_cosine: 0.0, power: powers[at] };
                analyser.response(self.kinds[at])
            });
            let with_b =
                |row: &Coefficients| row.iter().zip(b).map(|(rho, b)| rho * b).sum::<f64>();
            share * self.state.iter().zip(a).map(|(row, a)| a * with_b(row)).sum::<f64>()
        };
        POWERS.iter().zip(self.mix).map(of_powers).sum()
    }

    /// The density in the opening angle's cosine that the measured state predicts.
    pub fn opening_curve(&self, cosine: f64) -> f64 {
        // Five and three steps are exact for the harmonics that spin 1 has in the two azimuths.
        let firsts = midpoints(40)
            .flat_map(|up| midpoints(5).map(move |turns| polar(2.0 * up - 1.0, turns)));
        let around = |first: Vec3| {
            midpoints(3).map(move |turns| [first, Axes::around(first).vector(polar(cosine, turns))])
        };
        firsts.flat_map(around).map(|directions| self.density(directions)).sum::<f64>()
            / (2.0 * 40.0 * 15.0)
    }

    /// What the measured state predicts for each bin of [`Self::products`].
    pub fn expected_products(&self) -> Vec<f64> {
        const STEPS: u32 = 300;
        let (mut bins, cosines) =
            (vec![0.0; COSINE_BINS], midpoints(STEPS).map(|up| 2.0 * up - 1.0));
        let per_point = COSINE_BINS as f64 / 2.0 / f64::from(STEPS * STEPS);
        for (a, b) in cosines.clone().flat_map(|a| cosines.clone().map(move |b| (a, b))) {
            // The terms that depend on phi average to zero, as they are for a vector along z.
            bins[bin_of(a * b, COSINE_BINS)] +=
                per_point * self.density([Vec3::Z * a, Vec3::Z * b]);
        }
        bins
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spin::parse_state;
    use approx::assert_abs_diff_eq;

    #[test]
    fn a_singlet_of_tops_has_the_textbook_curves() {
        let kinds = [SpinKind::Half; 2];
        let mut sums =
            PairSums::all(2, Copies { most: 1, scattered: false, have_line_shapes: false })
                .remove(0);
        let analyser = |power| Analyser { direction: Vec3::Z, helicity_cosine: 1.0, power };
        sums.add(&[analyser(1.0), analyser(-1.0)], 1.0);
        sums.end_event(0);
        let singlet = parse_state("singlet", &kinds).unwrap().state;
        let shape = sums.finish(&kinds, |at| Estimate::new(singlet.parameters()[at], 0.0));
        // (1 - D cos) / 2 with D = -1, and -(1 + x) ln|x| / 2, here averaged from 0.3 to 0.4.
        assert_abs_diff_eq!(shape.opening_curve(0.6), 0.8, epsilon = 1e-3);
        assert_abs_diff_eq!(
            shape.expected_products()[13],
            -1.35 * 0.35f64.ln() / 2.0,
            epsilon = 0.01
        );
        assert_abs_diff_eq!(
            shape.expected_products()[6],
            -0.65 * 0.35f64.ln() / 2.0,
            epsilon = 0.01
        );
    }
}
