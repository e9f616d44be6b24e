//! How entangled two particles are, with errors that hold at the edge of the physical states too.

use nalgebra::{DMatrix, DVector, Matrix4};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Estimate;
use crate::spin::{PairState, SpinKind, State, parameter_norms};

const TRIALS: usize = 200;
/// Of 15 parameters; a right state exceeds it once in 10,000 times.
const LARGEST_CHI_SQUARE: f64 = 44.0;

/// Each is a third of the sum of C11, C22 and C33 with these signs.
const LINEAR: [(&str, [f64; 3]); 4] = [
    ("D", [1.0, 1.0, 1.0]),
    ("Dk", [-1.0, -1.0, 1.0]),
    ("Dr", [1.0, -1.0, -1.0]),
    ("Dn", [-1.0, 1.0, -1.0]),
];

/// A name, the function, and the largest value that it can have.
type Bounded = (&'static str, fn(&PairState) -> f64, f64);
const BOUNDED: [Bounded; 6] = [
    ("concurrence", PairState::concurrence, 1.0),
    ("negativity", PairState::negativity, 0.5),
    ("chsh", PairState::chsh, 2.0 * std::f64::consts::SQRT_2),
    ("steering", PairState::steering, 2.0),
    ("discord", PairState::discord, 1.0),
    ("magic", PairState::magic, 2.0),
];
const BOSONS_BOUND: &str = "concurrence_squared_bound";

/// What follows from a pair's state, and is none of its parameters.
#[derive(Clone, Copy, serde::Serialize)]
pub struct Observable {
    #[serde(skip)]
    pub name: &'static str,
    #[serde(flatten)]
    pub estimate: Estimate,
    /// Holds the true value in 95% of measurements, or more.
    pub interval: [f64; 2],
    /// The most by which noise moves the mean value, which the error includes.
    pub bias: f64,
}

impl Observable {
    pub fn names(kinds: &[SpinKind]) -> Vec<&'static str> {
        match kinds {
            [SpinKind::Half, SpinKind::Half] => {
                LINEAR.map(|own| own.0).into_iter().chain(BOUNDED.map(|own| own.0)).collect()
            }
            [SpinKind::One, SpinKind::One] => vec![BOSONS_BOUND],
            _ => Vec::new(),
        }
    }

    /// The value beyond which it shows entanglement, steering or a Bell violation.
    pub fn threshold(name: &str) -> Option<f64> {
        match name {
            "D" | "Dk" | "Dr" | "Dn" => Some(-1.0 / 3.0),
            "concurrence" | "negativity" | BOSONS_BOUND => Some(0.0),
            "steering" => Some(1.0),
            "chsh" => Some(2.0),
            _ => None,
        }
    }

    pub fn is_biased(&self) -> bool {
        self.bias.abs() > 0.25 * self.estimate.error
    }

    fn normal(name: &'static str, estimate @ Estimate { value, error }: Estimate) -> Self {
        Self { name, estimate, interval: [value - 1.96 * error, value + 1.96 * error], bias: 0.0 }
    }

    /// In the order of [`Self::names`]. `covariance` is of the `means`.
    pub(super) fn all(
        means: &DVector<f64>,
        covariance: &DMatrix<f64>,
        nearest: &State,
    ) -> Vec<Self> {
        match nearest.kinds() {
            [SpinKind::Half, SpinKind::Half] => {
                let linear = LINEAR.map(|(name, signs)| {
                    let coefficient = |at: usize, _| {
                        if at > 0 && at.is_multiple_of(5) { signs[at / 5 - 1] / 3.0 } else { 0.0 }
                    };
                    Self::normal(
                        name,
                        Estimate::of_combination(
                            &DVector::from_fn(16, coefficient),
                            means,
                            covariance,
                        ),
                    )
                });
                linear.into_iter().chain(bounded(means, covariance, nearest)).collect()
            }
            [SpinKind::One, SpinKind::One] => {
                vec![Self::normal(BOSONS_BOUND, concurrence_squared_bound(means, covariance))]
            }
            _ => Vec::new(),
        }
    }
}

/// With equal correlations on their principal axes, but for so many of the strongest.
fn evened(parameters: &[f64; 16], kept: usize) -> [f64; 16] {
    let mut all = Matrix4::from_row_slice(parameters);
    let correlations = all.fixed_view::<3, 3>(1, 1).into_owned();
    let evened = correlations.try_svd(true, true, 1e-12, 100).and_then(|mut axes| {
        let mut sizes = axes.singular_values.rows_mut(kept, 3 - kept);
        sizes.fill(sizes.mean());
        axes.recompose().ok()
    });
    all.fixed_view_mut::<3, 3>(1, 1).copy_from(&evened.unwrap_or(correlations));
    std::array::from_fn(|at| all[(at / 4, at % 4)])
}

/// These have kinks and bounds. Their bias is largest for pure states and for those of high symmetry,
/// which the nearest state never is. So they are measured in simulations of each such state that could
/// have given the result, and the worst case counts.
fn bounded(means: &DVector<f64>, covariance: &DMatrix<f64>, nearest: &State) -> [Observable; 6] {
    let squared_pull = |at: usize, value: f64| (value - means[at]).powi(2) / covariance[(at, at)];
    let is_compatible = |state: &PairState| {
        (1..16).map(|at| squared_pull(at, state.parameters[at])).sum::<f64>() < LARGEST_CHI_SQUARE
    };
    let pure = nearest.of_rank(1);
    let purer = [nearest.of_rank(2), pure.uncorrelated(), pure].map(|state| PairState::of(&state));
    let significant =
        std::array::from_fn(
            |at| if at > 0 && squared_pull(at, 0.0) < 9.0 { 0.0 } else { means[at] },
        );
    let simpler = [significant, evened(&significant, 0), evened(&significant, 1)]
        .map(|own| PairState::nearest(&own));
    let others = purer.into_iter().chain(simpler).filter(is_compatible);
    let (found, noise) = (PairState::of(nearest), noise(covariance));
    let mut all =
        BOUNDED.map(|(name, of, _)| Observable::normal(name, Estimate::new(of(&found), 0.0)));
    for state in others.chain([found]) {
        let trial = |noise: &DVector<f64>| {
            PairState::nearest(&std::array::from_fn(|at| state.parameters[at] + noise[at]))
        };
        let trials: Vec<PairState> = noise.iter().map(trial).collect();
        for (
            Observable { estimate: Estimate { value, error }, interval: [low, high], bias, .. },
            (_, of, most),
        ) in all.iter_mut().zip(BOUNDED)
        {
            let truth = of(&state);
            let mut misses: Vec<f64> = trials.iter().map(|trial| of(trial) - truth).collect();
            let [mean, mean_square] = [1, 2].map(|power| {
                misses.iter().map(|miss| miss.powi(power)).sum::<f64>() / TRIALS as f64
            });
            misses.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
            *error = error.max(mean_square.sqrt()).max(misses[TRIALS * 2 / 3].abs());
            *bias = if mean.abs() > bias.abs().max(1e-6) { mean } else { *bias };
            let wide = misses[TRIALS * 39 / 40].abs();
            (*low, *high) = (low.min(*value - wide).max(0.0), high.max(*value + wide).min(most));
        }
    }
    all
}

/// Of two bosons: 2 (Tr rho^2 - Tr rho_a^2), or the same with b if that is larger. It is a lower
/// bound on the squared concurrence, so a value above 0 shows entanglement; a singlet has 4/3.
fn concurrence_squared_bound(means: &DVector<f64>, covariance: &DMatrix<f64>) -> Estimate {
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

/// What repeated measurements add to the parameters; in opposite pairs, so that it has no mean.
fn noise(covariance: &DMatrix<f64>) -> Vec<DVector<f64>> {
    let (eigen, mut rng) = (covariance.clone().symmetric_eigen(), Pcg64Mcg::seed_from_u64(0));
    let spread =
        eigen.eigenvectors * DMatrix::from_diagonal(&eigen.eigenvalues.map(|v| v.max(0.0).sqrt()));
    let pair = |_| {
        let nearly_normal = |_, _| (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0;
        let draw = &spread * DVector::from_fn(16, nearly_normal);
        [-&draw, draw]
    };
    (0..TRIALS / 2).flat_map(pair).collect()
}
