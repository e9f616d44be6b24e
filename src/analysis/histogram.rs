//! A sample in bins of its analysers' cosines, for the template fit.

use nalgebra::{DMatrix, DVector};

use super::moments::Moments;
use super::{Accumulator, Binning, Estimate, Observations};
use crate::decays::Analyser;
use crate::history::Copies;

/// Of one file, with its nominal weight or with several others.
pub struct Histogram {
    binning: Binning,
    /// The nominal weight, and then a block for each weight: itself, the bins after the cut, and
    /// before the cut the populations of the states and the first member's spin vector.
    moments: Moments,
    other_weights: usize,
    /// The last weight sums to nothing, so its bins are fractions of the nominal weight.
    ends_in_interference: bool,
    events: u64,
}

/// A finished histogram. Bins are fractions of the weight before the cut, so each is the paper's
/// efficiency times its normalised distribution.
pub struct Sample {
    pub events: u64,
    pub bins: DVector<f64>,
    pub populations: DVector<f64>,
    /// Of the bins and then the populations.
    pub covariance: DMatrix<f64>,
    /// Of the bins, as if the number of events were Poisson.
    pub poisson_covariance: DMatrix<f64>,
    /// Of its bins with those of each sample from the same events, itself included.
    pub shared_covariances: Vec<DMatrix<f64>>,
    /// Of the first member.
    pub spin: [Estimate; 3],
    pub effective_events: f64,
    pub(super) variance_slope: f64,
}

impl Histogram {
    /// With no `other_weights`, the one sample is that of the nominal weight.
    pub fn new(binning: &Binning, copies: Copies, other_weights: usize) -> Self {
        let size = 1 + other_weights.max(1) * block_size(binning);
        Self {
            binning: binning.clone(),
            moments: Moments::new(size, size, copies),
            other_weights,
            ends_in_interference: false,
            events: 0,
        }
    }

    pub fn ending_in_interference(self, ends_in_interference: bool) -> Self {
        Self { ends_in_interference, ..self }
    }

    fn add_decays(&mut self, members: &[Analyser], weights: &[f64], passes_cut: bool) {
        let (binning, axis) = (&self.binning, self.binning.axes[0] as usize);
        let populations = |at: usize| match (members.get(at), binning.kinds.get(at)) {
            (Some(member), Some(&kind)) => {
                (member.populations(kind, member.direction.to_array()[axis]), kind.dimension())
            }
            _ => ([1.0, 0.0, 0.0], 1),
        };
        let ((first, _), (second, second_count)) = (populations(0), populations(1));
        let (bin, spin) = (binning.bin(members), members[0].estimate(binning.kinds[0]));
        for (block, &weight) in
            self.moments.event[1..].chunks_exact_mut(block_size(binning)).zip(weights)
        {
            let (bins, rest) = block.split_at_mut(1 + binning.bin_count());
            let (states, vector) = rest.split_at_mut(binning.state_count());
            bins[0] += weight;
            bins[1 + bin] += if passes_cut { weight } else { 0.0 };
            for (row, a) in states.chunks_exact_mut(second_count).zip(first) {
                row.iter_mut().zip(second).for_each(|(sum, b)| *sum += weight * a * b);
            }
            vector
                .iter_mut()
                .zip(&spin[1..])
                .for_each(|(sum, component)| *sum += weight * component);
        }
    }
}

fn block_size(binning: &Binning) -> usize {
    1 + binning.bin_count() + binning.state_count() + 3
}

impl Accumulator for Histogram {
    type Total = Vec<Sample>;

    fn add(&mut self, observations: &Observations) {
        let mut others = observations.other_weights.chunks(self.other_weights.max(1));
        for (event, sets) in observations.iter(self.binning.kinds.len()) {
            let weights = others.next().unwrap_or(std::slice::from_ref(&event.weight));
            self.events += 1;
            for (members, _) in sets {
                self.moments.event[0] += event.weight;
                self.add_decays(members, weights, event.passes_cut);
            }
            self.moments.end_event(event.production);
        }
    }

    fn finish(mut self) -> Option<Vec<Sample>> {
        self.moments.finish();
        let (bins, states, size) =
            (self.binning.bin_count(), self.binning.state_count(), block_size(&self.binning));
        let (means, covariance) = (self.moments.means(), self.moments.covariance());
        let starts: Vec<usize> = (1..means.len()).step_by(size).collect();
        // Each value is a ratio to this component.
        let total = |start: usize| {
            if self.ends_in_interference && start + size == means.len() { 0 } else { start }
        };
        let values = |start: usize| means.rows(start + 1, size - 1) / means[total(start)];
        let covariance_of = |a: usize, b: usize, count: usize| {
            let (of_a, of_b) = (values(a), values(b));
            DMatrix::from_fn(count, count, |i, j| {
                let with = |row: usize| {
                    covariance[(row, b + 1 + j)] - of_b[j] * covariance[(row, total(b))]
                };
                (with(a + 1 + i) - of_a[i] * with(total(a))) / (means[total(a)] * means[total(b)])
            })
        };
        let sample = |&start: &usize| {
            let (values, own) = (values(start), covariance_of(start, start, size - 1));
            (self.moments.is_usable() && means[total(start)] > 0.0).then(|| Sample {
                events: self.events,
                bins: values.rows(0, bins).into(),
                populations: values.rows(bins, states).into(),
                covariance: own.view((0, 0), (bins + states, bins + states)).into(),
                poisson_covariance: DMatrix::from_fn(bins, bins, |i, j| {
                    self.moments.poisson_covariance(start + 1 + i, start + 1 + j)
                        / means[total(start)].powi(2)
                }),
                shared_covariances: starts
                    .iter()
                    .map(|&other| covariance_of(start, other, bins))
                    .collect(),
                spin: [0, 1, 2]
                    .map(|axis| bins + states + axis)
                    .map(|at| Estimate::new(values[at], own[(at, at)])),
                effective_events: self.moments.effective_count_of(total(start)),
                variance_slope: self.moments.variance_slope(start + 1..start + 1 + bins),
            })
        };
        starts.iter().map(sample).collect()
    }
}

impl Sample {
    pub fn bin_covariance(&self) -> DMatrix<f64> {
        self.covariance.view((0, 0), (self.bins.len(), self.bins.len())).into()
    }

    pub fn efficiency(&self) -> Estimate {
        Estimate::new(self.bins.sum(), self.bin_covariance().sum())
    }

    /// The fraction, before the cut, of the states marked in `states`.
    pub fn fraction_of(&self, states: &DVector<f64>) -> Estimate {
        let covariance =
            self.covariance.view((self.bins.len(), self.bins.len()), (states.len(), states.len()));
        Estimate::of_combination(states, &self.populations, &covariance.into())
    }
}
