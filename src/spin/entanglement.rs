//! The quantum observables of two particles of spin 1/2.

use std::sync::LazyLock;

use nalgebra::{Complex, Matrix3, Matrix4, Vector3, Vector4};

use super::{SpinKind, State};

type Matrix = Matrix4<Complex<f64>>;

/// The products of one Pauli matrix, or the unit matrix, for each member.
static PRODUCTS: LazyLock<[Matrix; 16]> = LazyLock::new(|| {
    let pauli = SpinKind::Half.operators();
    std::array::from_fn(|at| {
        Matrix::from_fn(|i, j| pauli[at / 4][(i / 2, j / 2)] * pauli[at % 4][(i % 2, j % 2)])
    })
});

/// A physical state, kept with what the observables are made from.
pub struct PairState {
    pub parameters: [f64; 16],
    populations: Vector4<f64>,
    /// Each eigenvector times the root of its eigenvalue.
    root: Matrix,
}

fn matrix_of(parameters: &[f64; 16]) -> Matrix {
    PRODUCTS.iter().zip(parameters).map(|(product, value)| product.scale(value / 4.0)).sum()
}

/// In bits.
fn entropy(probabilities: impl IntoIterator<Item = f64>) -> f64 {
    probabilities.into_iter().filter(|&p| p > 0.0).map(|p| -p * p.log2()).sum()
}

impl PairState {
    /// What [`State::nearest`] gives, fast enough for thousands of trials.
    pub fn nearest(parameters: &[f64; 16]) -> Self {
        let eigen = matrix_of(parameters).symmetric_eigen();
        let shift = super::state::excess(eigen.eigenvalues.as_slice());
        let populations = eigen.eigenvalues.map(|value| (value - shift).max(0.0));
        let root = Matrix::from_fn(|i, j| eigen.eigenvectors[(i, j)] * populations[j].sqrt());
        let rho = root * root.adjoint();
        Self {
            parameters: PRODUCTS.each_ref().map(|product| product.dotc(&rho).re),
            populations,
            root,
        }
    }

    pub fn of(state: &State) -> Self {
        Self::nearest(&std::array::from_fn(|at| state.parameters()[at]))
    }

    pub fn correlations(&self) -> Matrix3<f64> {
        Matrix3::from_fn(|i, j| self.parameters[4 * i + j + 5])
    }

    /// The eigenvalues of C^T C.
    fn squared_strengths(&self) -> Vector3<f64> {
        let c = self.correlations();
        c.tr_mul(&c).symmetric_eigenvalues().map(|value| value.max(0.0))
    }

    /// Wootters': 0 for a separable state, 1 for a maximally entangled one.
    pub fn concurrence(&self) -> f64 {
        let overlaps = self.root.transpose() * PRODUCTS[10] * self.root;
        let roots =
            overlaps.ad_mul(&overlaps).symmetric_eigenvalues().map(|value| value.max(0.0).sqrt());
        (2.0 * roots.max() - roots.sum()).clamp(0.0, 1.0)
    }

    pub fn negativity(&self) -> f64 {
        // Transposing the second member reverses its sigma y.
        let transposed = std::array::from_fn(|at| {
            if at % 4 == 2 { -self.parameters[at] } else { self.parameters[at] }
        });
        matrix_of(&transposed).symmetric_eigenvalues().iter().map(|value| (-value).max(0.0)).sum()
    }

    /// The most that the CHSH sum can be made; local realism allows 2.
    pub fn chsh(&self) -> f64 {
        let squares = self.squared_strengths();
        2.0 * (squares.sum() - squares.min()).sqrt()
    }

    /// The integral of |C n| over all directions n, over 2 pi.
    pub fn steering(&self) -> f64 {
        // That is twice Carlson's R_G, whose integral over the logarithm of t converges fast.
        const STEP: f64 = 0.5;
        let (squares, factor) = (self.squared_strengths(), STEP.exp());
        let at = |t: f64| {
            let shifted = squares.add_scalar(t);
            t * t * squares.component_div(&shifted).sum() / shifted.product().sqrt()
        };
        std::iter::successors(Some(1e-18), |t| Some(t * factor)).take(170).map(at).sum::<f64>()
            * STEP
            / 2.0
    }

    /// Of the first member with the second measured, in bits.
    pub fn discord(&self) -> f64 {
        let [a, b] =
            [4, 1].map(|stride| Vector3::from_fn(|axis, _| self.parameters[stride * (axis + 1)]));
        let (c, of_length) = (self.correlations(), |length: f64| {
            entropy([(1.0 + length) / 2.0, (1.0 - length) / 2.0])
        });
        let left_after = |axis: Vector3<f64>| {
            let of_outcome = |sign: f64| {
                let weight = (1.0 + sign * b.dot(&axis)).max(1e-15);
                weight / 2.0 * of_length(((a + c * axis * sign).norm() / weight).min(1.0))
            };
            of_outcome(1.0) + of_outcome(-1.0)
        };
        let principal = c.tr_mul(&c).symmetric_eigen().eigenvectors;
        (of_length(b.norm()) - entropy(self.populations.iter().copied())
            + least_on_sphere(left_after, &principal))
        .max(0.0)
    }

    /// The second stabiliser Renyi entropy, on these axes.
    pub fn magic(&self) -> f64 {
        let sum = |power: i32| self.parameters.iter().map(|value| value.powi(power)).sum::<f64>();
        (sum(2) / sum(4)).log2().max(0.0)
    }
}

/// Of a function that is even, from the best of 13 directions on `axes` down.
fn least_on_sphere(function: impl Fn(Vector3<f64>) -> f64, axes: &Matrix3<f64>) -> f64 {
    let at = |direction: Vector3<f64>| (function(direction.normalize()), direction.normalize());
    let lower = |a: (f64, Vector3<f64>), b: (f64, Vector3<f64>)| if b.0 < a.0 { b } else { a };
    let starts = (14..27).map(|code: i32| {
        at(axes * Vector3::new(code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1).cast())
    });
    let (mut best, mut step) = (starts.fold((f64::INFINITY, Vector3::z()), lower), 0.3);
    for _ in 0..200 {
        let across = best.1.cross(&Vector3::ith(best.1.iamin(), 1.0)).normalize();
        let moves = [across, best.1.cross(&across)].into_iter().flat_map(|way| [way, -way]);
        let found = moves.map(|way| at(best.1 + way * step)).fold(best, lower);
        step *= if found.0 < best.0 - 1e-12 { 1.0 } else { 0.3 };
        best = found;
        if step < 1e-3 {
            break;
        }
    }
    best.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spin::{parse_state, random_state};
    use approx::assert_abs_diff_eq;
    use std::f64::consts::SQRT_2;

    const PAIR: [SpinKind; 2] = [SpinKind::Half; 2];

    #[test]
    fn known_states_have_their_known_values() {
        for (text, expected) in [
            ("D:-0.8", [0.7, 0.35, 2.2627, 1.6, 0.6214, 0.3897]),
            ("singlet", [1.0, 0.5, 2.8284, 2.0, 1.0, 0.0]),
            ("+k,-r", [0.0, 0.0, 2.0, 1.0, 0.0, 0.0]),
            ("C33:0.5", [0.0, 0.0, 1.0, 0.5, 0.0, 0.2345]),
            ("U", [0.0; 6]),
            // |00><00| + |1+><1+|, whose discord is in the measured member alone; and the reverse.
            (
                "b.P3:0.5,b.P1:0.5,C33:0.5,C31:-0.5",
                [0.0, 0.0, SQRT_2, 1.0 / SQRT_2, 0.2018, 0.6781],
            ),
            ("a.P3:0.5,a.P1:0.5,C33:0.5,C13:-0.5", [0.0, 0.0, SQRT_2, 1.0 / SQRT_2, 0.0, 0.6781]),
        ] {
            let pair = PairState::of(&parse_state(text, &PAIR).unwrap().state);
            let found = [
                pair.concurrence(),
                pair.negativity(),
                pair.chsh(),
                pair.steering(),
                pair.discord(),
                pair.magic(),
            ];
            assert_abs_diff_eq!(&found[..], &expected[..], epsilon = 1e-4);
        }
    }

    #[test]
    fn a_pure_states_observables_follow_from_one_members_polarisation() {
        for seed in 0..50 {
            let pair = PairState::of(&random_state(&PAIR, 1, seed));
            let squared: f64 = pair.parameters[1..4].iter().map(|p| p * p).sum();
            let (concurrence, own) = (
                (1.0 - squared).sqrt(),
                entropy([1.0, -1.0].map(|sign| (1.0 + sign * squared.sqrt()) / 2.0)),
            );
            let found = [pair.concurrence(), pair.negativity(), pair.chsh(), pair.discord()];
            assert_abs_diff_eq!(
                &found[..],
                &[concurrence, concurrence / 2.0, 2.0 * (2.0 - squared).sqrt(), own][..],
                epsilon = 1e-6
            );
        }
    }

    #[test]
    fn the_fast_projection_is_the_general_one() {
        let stretched: [f64; 16] = std::array::from_fn(|at| {
            random_state(&PAIR, 2, 1).parameters()[at] * if at == 0 { 1.0 } else { 1.3 }
        });
        assert_abs_diff_eq!(
            &PairState::nearest(&stretched).parameters[..],
            State::nearest(&PAIR, &stretched).parameters(),
            epsilon = 1e-12
        );
    }
}
