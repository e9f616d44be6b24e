//! A physical spin state of one to four particles.

use super::matrix::{self, Matrix, real};
use super::{SpinKind, parameter_count, parameter_names};

/// How far a state typed with six decimals may miss being physical.
pub(super) const TYPING_TOLERANCE: f64 = 1e-5;

#[derive(Debug, thiserror::Error)]
pub enum StateError {
    #[error("unknown state `{name}`.{suggestion} States for this target: {known}")]
    Unknown { name: String, suggestion: String, known: &'static str },
    #[error("unknown parameter `{name}`.{suggestion} Parameters for this target: {known}")]
    UnknownParameter { name: String, suggestion: String, known: String },
    #[error("`{0}` is not of the form NAME:NUMBER")]
    Entry(String),
    #[error("the parameter `{0}` is given twice")]
    Repeated(String),
    #[error("helicity fractions cannot be mixed with the eight parameters")]
    MixedForms,
    #[error("D sets C11, C22 and C33, so they cannot be given beside it")]
    DiagonalTwice,
    #[error(
        "a product names one state for each member, but this has {states} states for {members}"
    )]
    Factors { states: usize, members: usize },
    #[error(
        "the lhc. names and scalar:PHI are for one top and one antitop, as in t,tbar, or for tau-,tau+"
    )]
    NoTopPair,
    #[error("the helicity fractions sum to {0:.6}, not to 1")]
    FractionSum(f64),
    #[error("`singlet` needs two tops or two bosons, as in t,tbar=singlet or Z.1,Z.2=singlet")]
    NoSinglet,
    #[error("the state is unphysical: its density matrix has the negative eigenvalue {0:.6}")]
    Negative(f64),
    #[error(
        "the state is unphysical: its polarisation vector has the length {0}, and cannot be longer \
         than 1, so its density matrix has the negative eigenvalue {1:.6}"
    )]
    LongVector(f32, f64),
    #[error("the state is unphysical: it has the entry {0:e}, and so a large negative eigenvalue")]
    Huge(f64),
    #[error("the matrix is not Hermitian: element ({0}, {1}) is not the conjugate of ({1}, {0})")]
    NotHermitian(usize, usize),
    #[error("the matrix has trace {0:.6}, not 1")]
    Trace(f64),
}

/// The expected value of every product of the members' operators; the first member's index
/// varies slowest, and the first entry is 1.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    kinds: Vec<SpinKind>,
    parameters: Vec<f64>,
}

impl State {
    pub fn from_parameters(kinds: &[SpinKind], parameters: Vec<f64>) -> Result<Self, StateError> {
        refuse_huge(parameters.iter().copied())?;
        let smallest = matrix::eigenvalues(&matrix::from_parameters(kinds, &parameters))[0];
        if smallest < -TYPING_TOLERANCE {
            return Err(match longest_vector(kinds, &parameters) {
                length if length > 1.0 => StateError::LongVector(length as f32, smallest),
                _ => StateError::Negative(smallest),
            });
        }
        // The samplers' bounds need a state that is physical, not nearly so.
        if smallest < -1e-12 {
            return Ok(Self::nearest(kinds, &parameters));
        }
        Ok(Self { kinds: kinds.to_vec(), parameters })
    }

    pub fn from_matrix(kinds: &[SpinKind], rho: &Matrix) -> Result<Self, StateError> {
        refuse_huge(rho.iter().flat_map(|element| [element.re, element.im]))?;
        for row in 0..rho.nrows() {
            for column in row..rho.ncols() {
                let difference = rho[(row, column)] - rho[(column, row)].conj();
                if difference.norm_sqr().sqrt() > TYPING_TOLERANCE {
                    return Err(StateError::NotHermitian(row + 1, column + 1));
                }
            }
        }
        let trace = rho.trace().re;
        if (trace - 1.0).abs() > TYPING_TOLERANCE {
            return Err(StateError::Trace(trace));
        }
        let mut parameters = matrix::to_parameters(kinds, &(rho / real(trace)));
        parameters[0] = 1.0;
        Self::from_parameters(kinds, parameters)
    }

    /// The physical state closest, in the Frobenius norm, to measured parameters.
    pub fn nearest(kinds: &[SpinKind], parameters: &[f64]) -> Self {
        let rho = matrix::from_parameters(kinds, parameters);
        let shift = excess(&matrix::eigenvalues(&rho));
        let physical = matrix::map_eigenvalues(&rho, |value| (value - shift).max(0.0));
        let mut parameters = matrix::to_parameters(kinds, &physical);
        parameters[0] = 1.0;
        Self { kinds: kinds.to_vec(), parameters }
    }

    /// The state with only its `rank` largest eigenvalues.
    pub fn of_rank(&self, rank: usize) -> Self {
        let rho = self.matrix();
        let smallest_kept = matrix::eigenvalues(&rho).into_iter().nth_back(rank - 1).unwrap_or(0.0);
        let keep = |value: f64| if value > smallest_kept - 1e-12 { value.max(0.0) } else { 0.0 };
        let kept = matrix::map_eigenvalues(&rho, keep);
        Self::nearest(&self.kinds, &matrix::to_parameters(&self.kinds, &(&kept / kept.trace())))
    }

    /// The state of one member alone.
    pub fn of_member(&self, member: usize) -> Self {
        let (kind, stride) = (self.kinds[member], parameter_count(&self.kinds[member + 1..]));
        let own = self.parameters.iter().step_by(stride).take(kind.operator_count());
        Self { kinds: vec![kind], parameters: own.copied().collect() }
    }

    /// The product of the states of `members`, in that order.
    pub fn product(members: impl IntoIterator<Item = Self>) -> Self {
        let nothing = Self { kinds: Vec::new(), parameters: vec![1.0] };
        members.into_iter().fold(nothing, |before, member| Self {
            kinds: [before.kinds, member.kinds].concat(),
            parameters: (before.parameters.iter())
                .flat_map(|a| member.parameters.iter().map(move |b| a * b))
                .collect(),
        })
    }

    /// The product of the pure states nearest to the members' own.
    pub fn uncorrelated(&self) -> Self {
        Self::product((0..self.kinds.len()).map(|member| self.of_member(member).of_rank(1)))
    }

    pub fn kinds(&self) -> &[SpinKind] {
        &self.kinds
    }

    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// The parameters that are not zero, by name.
    pub fn named_parameters(&self) -> impl Iterator<Item = (String, f64)> {
        let named = parameter_names(&self.kinds).into_iter().zip(self.parameters.iter().copied());
        named.skip(1).filter(|(_, value)| *value != 0.0)
    }

    pub fn matrix(&self) -> Matrix {
        matrix::from_parameters(&self.kinds, &self.parameters)
    }

    /// Of one particle: whether reversing x and z, as CP does, gives another state.
    pub fn differs_from_its_mirror(&self) -> bool {
        let odd = |name: &str| matches!(name, "P1" | "P3" | "S1" | "S3" | "A2" | "B2");
        self.named_parameters().any(|(name, _)| odd(&name))
    }

    /// Tr[rho^2], which is 1 for a pure state.
    pub fn purity(&self) -> f64 {
        self.matrix().norm_squared()
    }
}

/// The one amount by which all eigenvalues must be lowered for the positive ones to sum to 1.
pub(super) fn excess(eigenvalues: &[f64]) -> f64 {
    let (mut sorted, mut sum, mut shift) = (eigenvalues.to_vec(), 0.0, 0.0);
    sorted.sort_by(f64::total_cmp);
    for (count, value) in (1u32..).zip(sorted.into_iter().rev()) {
        sum += value;
        if value > (sum - 1.0) / f64::from(count) {
            shift = (sum - 1.0) / f64::from(count);
        }
    }
    shift
}

/// Of the members' polarisation or spin vectors.
fn longest_vector(kinds: &[SpinKind], parameters: &[f64]) -> f64 {
    let length = |member: usize| {
        let stride = parameter_count(&kinds[member + 1..]);
        (1..4).map(|axis| parameters[axis * stride].powi(2)).sum::<f64>().sqrt()
    };
    (0..kinds.len()).map(length).fold(0.0, f64::max)
}

/// No entry of a physical state exceeds 1; far larger ones would overflow the eigenvalue search.
fn refuse_huge(mut entries: impl Iterator<Item = f64>) -> Result<(), StateError> {
    entries.find(|entry| entry.abs() > 1e6).map_or(Ok(()), |huge| Err(StateError::Huge(huge)))
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::testing::rng;
    use approx::assert_abs_diff_eq;
    use nalgebra::Complex;
    use rand::RngExt;

    pub fn random_state(kinds: &[SpinKind], rank: usize, seed: u64) -> State {
        let mut rng = rng(seed);
        let mut entry = |_, _| Complex::new(rng.random::<f64>() - 0.5, rng.random::<f64>() - 0.5);
        let root = Matrix::from_fn(matrix::dimension(kinds), rank, &mut entry);
        let rho = &root * root.adjoint();
        State::from_matrix(kinds, &(&rho / rho.trace())).unwrap()
    }

    #[test]
    fn the_bosons_matrix_has_the_papers_elements() {
        let [s1, s2, s3, t0, a1, a2, b1, b2] = [0.11, -0.07, 0.13, 0.05, 0.03, -0.02, 0.04, 0.06];
        let parameters = vec![1.0, s1, s2, s3, t0, a1, a2, b1, b2];
        let rho = State::from_parameters(&[SpinKind::One], parameters).unwrap().matrix();
        let (root2, root6) = (2f64.sqrt(), 6f64.sqrt());
        let close = |found: Complex<f64>, paper: Complex<f64>| {
            assert_abs_diff_eq!((found - paper).norm_sqr(), 0.0, epsilon = 1e-28);
        };
        for (row, sign) in [(0, 1.0), (2, -1.0)] {
            close(rho[(row, row)], real(1.0 / 3.0 + sign * s3 / 2.0 + t0 / root6));
            let vector = Complex::new(s1, -sign * s2) / (2.0 * root2);
            close(rho[(row, 1)], vector - Complex::new(a1, -sign * a2) * sign / root2);
        }
        close(rho[(1, 1)], real(1.0 / 3.0 - 2.0 * t0 / root6));
        close(rho[(0, 2)], Complex::new(b1, -b2));
    }

    #[test]
    fn a_physical_state_is_its_own_nearest() {
        use SpinKind::{Half as Top, One as Boson};
        let all = [&[Top][..], &[Boson], &[Top, Boson], &[Top; 4], &[Boson; 4]];
        for (seed, kinds) in (0..).zip(all.iter().cycle().take(15)) {
            let state = random_state(kinds, 1 + seed as usize % 3, seed);
            let nearest = State::nearest(kinds, state.parameters());
            for (found, expected) in nearest.parameters().iter().zip(state.parameters()) {
                assert_abs_diff_eq!(found, expected, epsilon = 1e-9);
            }
        }
    }

    #[test]
    fn the_state_nearest_to_a_long_vector_is_its_direction() {
        let nearest = State::nearest(&[SpinKind::Half], &[1.0, 0.9, 0.0, -1.2]);
        for (found, expected) in nearest.parameters().iter().zip([1.0, 0.6, 0.0, -0.8]) {
            assert_abs_diff_eq!(*found, expected, epsilon = 1e-12);
        }
    }
}
