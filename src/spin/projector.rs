//! A part of a cross section: the projector P, which takes a state rho to P rho P.

use super::matrix::{self, real};
use super::rotation::map_member;
use super::{Coefficients, SpinKind, State, parameter_count, parameter_norms};

/// States typed with six decimals count as pure.
const TOLERANCE: f64 = 1e-4;

#[derive(Clone, Debug)]
pub enum Projector {
    /// On one state: its parameters, and those divided by their operators' norms.
    Pure { state: Vec<f64>, dual: Vec<f64> },
    /// For each member, the rows of the map of its parameters.
    Product(Vec<[Coefficients; 9]>),
}

impl Projector {
    /// For a pure state, `T`, `U`, or a product of such states.
    pub fn of(state: &State) -> Option<Self> {
        let kinds = state.kinds();
        if state.purity() > 1.0 - TOLERANCE {
            let dual = state
                .parameters()
                .iter()
                .zip(parameter_norms(kinds))
                .map(|(value, norm)| value / norm);
            return Some(Self::Pure { state: state.parameters().to_vec(), dual: dual.collect() });
        }
        let members = || (0..kinds.len()).map(|member| state.of_member(member));
        let product = State::product(members());
        let mut differences =
            product.parameters().iter().zip(state.parameters()).map(|(a, b)| (a - b).abs());
        let maps = members().map(|member| map_of(&member)).collect::<Option<_>>()?;
        differences.all(|difference| difference < TOLERANCE).then_some(Self::Product(maps))
    }

    pub fn is_pure(&self) -> bool {
        matches!(self, Self::Pure { .. })
    }

    /// Turns rho into P rho P, where P acts on the members from `first` on. The first parameter is
    /// then the share Tr[P rho].
    pub fn apply(&self, parameters: &mut [f64], kinds: &[SpinKind], first: usize) {
        match self {
            Self::Product(maps) => {
                for (member, rows) in (first..).zip(maps) {
                    let dot = |row: Coefficients, old: &Coefficients| {
                        row.iter().zip(old).map(|(a, b)| a * b).sum()
                    };
                    map_member(parameters, kinds, member, |old| rows.map(|row| dot(row, old)));
                }
            }
            Self::Pure { state, dual } => {
                let length = parameter_count(&kinds[first..]);
                let stride = length / state.len();
                for block in parameters.chunks_exact_mut(length) {
                    for offset in 0..stride {
                        let overlap: f64 = block[offset..]
                            .iter()
                            .step_by(stride)
                            .zip(dual)
                            .map(|(a, b)| a * b)
                            .sum();
                        let own = block[offset..].iter_mut().step_by(stride);
                        own.zip(state).for_each(|(new, pure)| *new = overlap * pure);
                    }
                }
            }
        }
    }
}

/// For a state of one particle that is an even mix of some of its spins.
fn map_of(state: &State) -> Option<[Coefficients; 9]> {
    let (kind, rank) = (state.kinds()[0], state.purity().recip().round());
    let rho = state.matrix();
    let projector = matrix::map_eigenvalues(&rho, |value| (value * rank).round());
    let (operators, mut rows) = (kind.operators(), [[0.0; 9]; 9]);
    for (row, a) in rows.iter_mut().zip(&operators) {
        for ((entry, b), norm) in row.iter_mut().zip(&operators).zip(kind.operator_norms()) {
            *entry = (a * &projector * b * &projector).trace().re / norm;
        }
    }
    ((projector - rho * real(rank)).norm() < TOLERANCE).then_some(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spin::random_state;
    use crate::spin::{Matrix, parse_state};
    use SpinKind::{Half as Top, One as Boson};

    #[test]
    fn projecting_parameters_is_p_rho_p() {
        let kinds = [Top, Boson, Boson];
        let rho = random_state(&kinds, 5, 1);
        for (text, rank) in
            [("0,T", 2.0), ("singlet", 1.0), ("U,+r", 3.0), ("T,T", 4.0), ("U", 9.0)]
        {
            let state = parse_state(text, &kinds[1..]).unwrap().state;
            let mut found = rho.parameters().to_vec();
            Projector::of(&state).unwrap().apply(&mut found, &kinds, 1);
            let projector = Matrix::identity(2, 2).kronecker(&(state.matrix() * real(rank)));
            let expected = matrix::to_parameters(&kinds, &(&projector * rho.matrix() * &projector));
            approx::assert_abs_diff_eq!(found[..], expected[..], epsilon = 1e-12);
        }
    }

    #[test]
    fn other_mixed_states_are_no_projectors() {
        for (text, kinds) in
            [("P3:0.5", &[Top][..]), ("F0:0.5,FL:0.3,FR:0.2", &[Boson]), ("C33:1", &[Top, Top])]
        {
            assert!(Projector::of(&parse_state(text, kinds).unwrap().state).is_none(), "{text}");
        }
    }
}
