//! How unlikely a network's state makes the decays that were seen.
//!
//! With p = Tr[rho G], the loss is -ln(p + e) at the event's own angles, and e times the same at
//! random ones. That is the likelihood of the sample mixed with isotropic decays. Its minimum is
//! still at the true state, and it has a bound, which the plain likelihood lacks where weights are
//! negative.

use nalgebra::Complex;
use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use wide::bytemuck::cast;
use wide::{f32x4, f32x8};

use super::examples::Example;
use super::training::Objective;
use crate::decays::{Analyser, isotropic};
use crate::spin::SpinKind;
use crate::states::model::{LANES, LEAST_MIXING};

/// The real and the imaginary parts of a row of A.
type Row = [f32x4; 2];

/// An element of one of a member's operators that is not zero.
struct Element {
    operator: usize,
    place: usize,
    value: Complex<f32>,
}

pub struct Loss {
    members: Vec<(SpinKind, Vec<Element>)>,
    mixing: f32,
    /// G times A, at the event's own angles and at the random ones.
    products: [Vec<Row>; 2],
}

impl Loss {
    /// `mixing` is the e above.
    pub fn new(kinds: &[SpinKind], mixing: f32) -> Self {
        let elements = |kind: SpinKind| {
            let mut elements = Vec::new();
            for (operator, matrix) in kind.operators().iter().enumerate() {
                for (place, value) in
                    matrix.transpose().iter().enumerate().filter(|(_, z)| z.norm_sqr() > 1e-20)
                {
                    elements.push(Element {
                        operator,
                        place,
                        value: Complex::new(value.re as f32, value.im as f32),
                    });
                }
            }
            (kind, elements)
        };
        Self {
            members: kinds.iter().copied().map(elements).collect(),
            mixing,
            products: Default::default(),
        }
    }
}

impl Objective for Loss {
    /// Near the unpolarised state.
    fn start(&self, rng: &mut Pcg64Mcg) -> Vec<f32> {
        let rows: usize = self.members.iter().map(|(kind, _)| kind.dimension()).product();
        (0..rows * LANES).map(|_| rng.random_range(-0.2..0.2)).chain([0.5; LANES]).collect()
    }

    fn apply(
        &mut self,
        example: &Example,
        weight: f32,
        output: &mut [f32x8],
        rng: &mut Pcg64Mcg,
    ) -> f32 {
        let Some((last, rows)) = output.split_last_mut() else { return 0.0 };
        let (size, s) = (rows.len() as f32, last.to_array()[0]);
        let trace = inner(rows, rows.iter().map(|&row| cast(row))) + size * (s * s + LEAST_MIXING);
        self.multiply(0, rows, example.analysers());
        self.multiply(
            1,
            rows,
            example.analysers().map(|own| Analyser { direction: isotropic::direction(rng), ..own }),
        );
        // G's trace is the dimension, at any angles.
        let densities = [0, 1].map(|at| {
            (inner(rows, self.products[at].iter().copied()) + size * (s * s + LEAST_MIXING)) / trace
        });
        let (counts, mixed) = ([1.0, self.mixing], densities.map(|p| p.max(0.0) + self.mixing));
        let [own, random] = [0, 1].map(|at| -2.0 * weight * counts[at] / (mixed[at] * trace));
        let of_trace = own * densities[0] + random * densities[1];
        for ((row, &a), &b) in rows.iter_mut().zip(&self.products[0]).zip(&self.products[1]) {
            *row = cast::<_, f32x8>(a) * own + cast::<_, f32x8>(b) * random - *row * of_trace;
        }
        *last =
            f32x8::from([size * s * (own + random - of_trace), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        -counts[0] * logarithm(mixed[0]) - counts[1] * logarithm(mixed[1])
    }
}

impl Loss {
    /// G is a product, so each member's factor acts on its own index of A in turn.
    fn multiply(
        &mut self,
        which: usize,
        rows: &[f32x8],
        analysers: impl Iterator<Item = Analyser>,
    ) {
        let product = &mut self.products[which];
        product.clear();
        product.extend(rows.iter().map(|&row| cast::<_, Row>(row)));
        let mut stride = rows.len();
        for ((kind, elements), analyser) in self.members.iter().zip(analysers) {
            let (size, response) = (kind.dimension(), analyser.response(*kind));
            let mut factor = [Complex::new(0.0, 0.0); 9];
            elements.iter().for_each(|element| {
                factor[element.place] += element.value * response[element.operator] as f32
            });
            stride /= size;
            for block in product.chunks_exact_mut(size * stride) {
                for offset in 0..stride {
                    let old: [Row; 3] =
                        std::array::from_fn(|at| block[offset + at.min(size - 1) * stride]);
                    for (at, row) in factor.chunks_exact(size).take(size).enumerate() {
                        block[offset + at * stride] =
                            row.iter().zip(old).fold([f32x4::ZERO; 2], |[x, y], (g, [re, im])| {
                                [x + (re * g.re - im * g.im), y + (im * g.re + re * g.im)]
                            });
                    }
                }
            }
        }
    }
}

/// The real part of Tr[A+ B].
fn inner(a: &[f32x8], b: impl Iterator<Item = Row>) -> f32 {
    a.iter()
        .zip(b)
        .fold(f32x8::ZERO, |sum, (&a, b)| sum + a * cast::<_, f32x8>(b))
        .to_array()
        .iter()
        .sum()
}

/// Of a positive number, to 1e-6. The system's own differs between machines in the last digit.
fn logarithm(value: f32) -> f32 {
    let exponent = (value.to_bits() >> 23) as i32 - 127;
    let mantissa = f32::from_bits(value.to_bits() & 0x007f_ffff | 0x3f80_0000);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let series =
        [9.0, 7.0, 5.0, 3.0, 1.0f32].iter().fold(0.0, |sum, odd| sum * ratio * ratio + odd.recip());
    exponent as f32 * std::f32::consts::LN_2 + 2.0 * ratio * series
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rng;

    #[test]
    fn the_derivative_is_that_of_the_loss() {
        let mut loss = Loss::new(&[SpinKind::Half, SpinKind::One], 0.3);
        let decays = &[[0.6, 0.0, 0.8, -1.0], [0.48, -0.6, 0.64, 0.7]];
        let example = Example { weight: 1.0, variables: &[], decays, inputs: &[], production: 0 };
        let mut random = rng(1);
        let start: Vec<f32x8> =
            (0..7).map(|_| f32x8::from([(); 8].map(|()| random.random_range(-1.0..1.0)))).collect();
        let mut slopes = start.clone();
        loss.apply(&example, 1.0, &mut slopes, &mut rng(2));
        for (row, lane) in (0..7).flat_map(|row| (0..8).map(move |lane| (row, lane))) {
            let [above, below] = [0.02, -0.02].map(|step| {
                let mut moved = start.clone();
                moved[row].as_mut_array()[lane] += step;
                loss.apply(&example, 1.0, &mut moved, &mut rng(2))
            });
            approx::assert_abs_diff_eq!(
                (above - below) / 0.04,
                slopes[row].to_array()[lane],
                epsilon = 3e-4
            );
        }
    }
}
