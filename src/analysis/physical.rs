//! Whether a measured state is further from physical than its errors explain.

use std::fmt;

use super::Estimate;
use crate::spin::{SpinKind, dimension, parameter_count, smallest_eigenvalue};

/// A quantity that lies outside its physical range.
#[derive(Clone, Debug)]
pub struct Excess {
    name: String,
    estimate: Estimate,
    /// Its distance from the range, over the distance that chance can reach.
    significance: f64,
}

impl Excess {
    /// `sigmas` is how many errors it takes to count.
    pub fn of(name: &str, estimate: Estimate, [low, high]: [f64; 2], sigmas: f64) -> Option<Self> {
        let distance = (low - estimate.value).max(estimate.value - high);
        let significance = (distance - 1e-9) / (sigmas * estimate.error);
        (significance > 1.0).then(|| Self { name: name.to_owned(), estimate, significance })
    }
}

impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}", self.name, self.estimate)
    }
}

/// `parameters` are the state's without the identity, and then the helicity fractions.
pub(super) fn furthest_from_physical(
    kinds: &[SpinKind],
    parameters: &[(String, Estimate)],
) -> Option<Excess> {
    let (of_state, fractions) = parameters.split_at(parameter_count(kinds) - 1);
    // The more parameters there are, the further the furthest strays by chance.
    let sigmas = 3.5 + 0.5 * (parameters.len() as f64).log10();
    let ranges = (of_state.iter().map(|named| (named, [-1.0, 1.0])))
        .chain(fractions.iter().map(|named| (named, [0.0, 1.0])));
    let furthest = |a: &Excess, b: &Excess| a.significance.total_cmp(&b.significance);
    let out_of_range =
        ranges.filter_map(|((name, estimate), range)| Excess::of(name, *estimate, range, sigmas));
    let estimates: Vec<Estimate> = of_state.iter().map(|(_, estimate)| *estimate).collect();
    let of_member = |member: usize| {
        let stride = parameter_count(&kinds[member + 1..]);
        let own =
            (1..kinds[member].operator_count()).map(|operator| estimates[operator * stride - 1]);
        negative_eigenvalue(&kinds[member..=member], &own.collect::<Vec<_>>())
    };
    (out_of_range.max_by(furthest))
        .or_else(|| (0..kinds.len()).find_map(of_member))
        .or_else(|| negative_eigenvalue(kinds, &estimates))
}

fn negative_eigenvalue(kinds: &[SpinKind], estimates: &[Estimate]) -> Option<Excess> {
    let values: Vec<f64> = [1.0].into_iter().chain(estimates.iter().map(|e| e.value)).collect();
    let (smallest, slopes) = smallest_eigenvalue(kinds, &values);
    let variance =
        slopes[1..].iter().zip(estimates).map(|(slope, e)| (slope * e.error).powi(2)).sum();
    // Noise alone spreads n equal eigenvalues over 2 sqrt(n) errors to either side.
    let sigmas = 2.0 + 2.0 * (dimension(kinds) as f64).sqrt();
    let name = "the density matrix's smallest eigenvalue";
    Excess::of(name, Estimate::new(smallest, variance), [0.0, 1.0], sigmas)
}
