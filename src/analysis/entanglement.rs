//! How entangled two particles are, with errors that hold at the edge of the physical states too.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Estimate;
use crate::spin::{SpinKind, State, concurrence, parameter_norms};

const TRIALS: usize = 200;
/// Of 15 parameters; a right state exceeds it once in 10,000 times.
const LARGEST_CHI_SQUARE: f64 = 44.0;

pub struct Entanglement {
    /// trace(C) / 3
    pub d: Estimate,
    pub concurrence: Estimate,
    /// Holds the true concurrence in 95% of measurements, or more.
    pub concurrence_interval: [f64; 2],
}

impl Entanglement {
    pub(super) fn new(means: &DVector<f64>, covariance: &DMatrix<f64>, nearest: &State) -> Self {
        let third_of_trace =
            DVector::from_fn(16, |at, _| if at > 0 && at % 5 == 0 { 1.0 / 3.0 } else { 0.0 });
        // The concurrence has kinks and bounds, and its bias is largest for pure states, which the
        // nearest state never is. So it is measured in simulations of each state that could have
        // given the result, and the worst case counts.
        let is_compatible = |state: &State| {
            let pull =
                |at: usize| (state.parameters()[at] - means[at]).powi(2) / covariance[(at, at)];
            (1..16).map(pull).sum::<f64>() < LARGEST_CHI_SQUARE
        };
        let pure = nearest.of_rank(1);
        let purer = [nearest.of_rank(2), pure.uncorrelated(), pure];
        let (mut error, mut wide) = (0f64, 0f64);
        for state in purer.iter().filter(|state| is_compatible(state)).chain([nearest]) {
            let misses = simulated_misses(state, covariance);
            let mean_square = misses.iter().map(|miss| miss * miss).sum::<f64>() / TRIALS as f64;
            error = error.max(mean_square.sqrt()).max(misses[TRIALS * 3 / 4]);
            wide = wide.max(misses[TRIALS * 39 / 40]);
        }
        let value = concurrence(nearest);
        Self {
            d: Estimate::of_combination(&third_of_trace, means, covariance),
            concurrence: Estimate { value, error },
            concurrence_interval: [(value - wide).max(0.0), (value + wide).min(1.0)],
        }
    }
}

/// Of two bosons: 2 (Tr rho^2 - Tr rho_a^2), or the same with b if that is larger. It is a lower
/// bound on the squared concurrence, so a value above 0 shows entanglement; a singlet has 4/3.
pub(super) fn concurrence_squared_bound(
    means: &DVector<f64>,
    covariance: &DMatrix<f64>,
) -> Estimate {
    let norms = parameter_norms(&[SpinKind::One; 2]);
    let bound = |is_of_member: fn(usize) -> bool| {
        // The member's own purity has the same terms, without the other's trace of 3.
        let factors =
            DVector::from_fn(81, |at, _| (if is_of_member(at) { -4.0 } else { 2.0 }) / norms[at]);
        // The square of a mean is too large by its variance.
        let squares = means.component_mul(means) - covariance.diagonal();
        let slopes = factors.component_mul(means) * 2.0;
        Estimate::new(factors.dot(&squares), slopes.dot(&(covariance * &slopes)))
    };
    let [a, b] = [bound(|at| at % 9 == 0), bound(|at| at < 9)];
    if a.value > b.value { a } else { b }
}

/// How far the concurrence comes out from the state's own in repeated measurements, sorted.
fn simulated_misses(state: &State, covariance: &DMatrix<f64>) -> Vec<f64> {
    let eigen = covariance.clone().symmetric_eigen();
    let spread =
        eigen.eigenvectors * DMatrix::from_diagonal(&eigen.eigenvalues.map(|v| v.max(0.0).sqrt()));
    let (truth, mut rng) = (concurrence(state), Pcg64Mcg::seed_from_u64(0));
    let miss = |_| {
        let nearly_normal = |_, _| (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0;
        let trial = DVector::from_column_slice(state.parameters())
            + &spread * DVector::from_fn(16, nearly_normal);
        (concurrence(&State::nearest(&[SpinKind::Half; 2], trial.as_slice())) - truth).abs()
    };
    let mut misses: Vec<f64> = (0..TRIALS).map(miss).collect();
    misses.sort_by(f64::total_cmp);
    misses
}
