//! A sample in bins of its analysers' cosines, for the template fit.

use nalgebra::{DMatrix, DVector};

use super::moments::{Copies, Moments};
use super::{Accumulator, Estimate, Observations};
use crate::spin::{Analyser, Kind, dimension};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    R,
    N,
    K,
}

impl Axis {
    pub fn name(self) -> &'static str {
        ["r", "n", "k"][self as usize]
    }
}

pub(super) fn bin_of(cosine: f64, bins: usize) -> usize {
    (((cosine + 1.0) / 2.0 * bins as f64) as usize).min(bins - 1)
}

/// For a pair, the first member's bin, and its state, vary slowest.
#[derive(Clone, Debug)]
pub struct Binning {
    pub kinds: Vec<Kind>,
    pub axis: Axis,
    pub per_member: usize,
}

impl Binning {
    pub fn bin_count(&self) -> usize {
        self.per_member.pow(self.kinds.len() as u32)
    }

    /// Of definite spins along the axis: -, (0,) + for each member.
    pub fn state_count(&self) -> usize {
        dimension(&self.kinds)
    }

    /// For each state, `value` of the spin that `member` has in it, counted from the lowest.
    pub fn per_state(&self, member: usize, value: impl Fn(usize) -> f64) -> DVector<f64> {
        let (stride, size) = (dimension(&self.kinds[member + 1..]), self.kinds[member].dimension());
        DVector::from_fn(self.state_count(), |state, _| value(state / stride % size))
    }

    /// The bin that `bin` becomes when only the size of each `folded` member's cosine counts.
    pub fn fold(&self, bin: usize, folded: &[bool]) -> usize {
        let count = self.per_member;
        folded.iter().enumerate().fold(0, |joint, (member, &is_folded)| {
            let own = bin / count.pow((folded.len() - 1 - member) as u32) % count;
            joint * count + if is_folded { own.max(count - 1 - own) } else { own }
        })
    }

    /// 1 for each state that a template's name stands for, as `LR`, `0T` or `F0` do.
    pub fn states_named(&self, name: &str) -> Option<DVector<f64>> {
        let name = name.to_ascii_uppercase();
        let letters = name.strip_prefix('F').unwrap_or(&name).as_bytes();
        if letters.len() != self.kinds.len() {
            return None;
        }
        letters.iter().zip(&self.kinds).try_fold(DVector::from_element(1, 1.0), |before, member| {
            let own: &[f64] = match member {
                (b'L', Kind::Top) => &[1.0, 0.0],
                (b'R', Kind::Top) => &[0.0, 1.0],
                (b'L', Kind::Boson) => &[1.0, 0.0, 0.0],
                (b'0', Kind::Boson) => &[0.0, 1.0, 0.0],
                (b'R', Kind::Boson) => &[0.0, 0.0, 1.0],
                (b'T', Kind::Boson) => &[1.0, 0.0, 1.0],
                _ => return None,
            };
            Some(before.kronecker(&DVector::from_column_slice(own)))
        })
    }
}

pub struct Histogram {
    binning: Binning,
    /// The weight, the bins after the cut, and the populations of the states before it.
    moments: Moments,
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
    pub effective_events: f64,
    pub(super) variance_slope: f64,
}

impl Histogram {
    pub fn new(binning: &Binning, copies: Copies) -> Self {
        let size = 1 + binning.bin_count() + binning.state_count();
        Self { binning: binning.clone(), moments: Moments::new(size, size, copies), events: 0 }
    }

    fn add_decays(&mut self, members: &[Analyser], weight: f64, passes_cut: bool) {
        let Binning { kinds, axis, per_member } = &self.binning;
        let cosine = |member: &Analyser| member.direction.to_array()[*axis as usize];
        let (bins, states) = self.moments.event.split_at_mut(1 + self.binning.bin_count());
        bins[0] += weight;
        if passes_cut {
            bins[1 + members
                .iter()
                .fold(0, |bin, member| bin * per_member + bin_of(cosine(member), *per_member))] +=
                weight;
        }
        let populations = |at: usize| match members.get(at) {
            Some(member) => (member.populations(kinds[at], cosine(member)), kinds[at].dimension()),
            None => ([1.0, 0.0, 0.0], 1),
        };
        let ((first, _), (second, second_count)) = (populations(0), populations(1));
        for (row, a) in states.chunks_exact_mut(second_count).zip(first) {
            row.iter_mut().zip(second).for_each(|(sum, b)| *sum += weight * a * b);
        }
    }
}

impl Accumulator for Histogram {
    type Total = Sample;

    fn add(&mut self, observations: &Observations) {
        for (event, sets) in observations.iter(self.binning.kinds.len()) {
            self.events += 1;
            for (members, _) in sets {
                self.add_decays(members, event.weight, event.passes_cut);
            }
            self.moments.end_event(event.production);
        }
    }

    fn finish(mut self) -> Option<Sample> {
        self.moments.finish();
        let (bins, states) = (self.binning.bin_count(), self.binning.state_count());
        let means = self.moments.means();
        self.moments.is_usable().then(|| Sample {
            events: self.events,
            bins: means.rows(1, bins).into(),
            populations: means.rows(1 + bins, states).into(),
            covariance: self.moments.covariance().remove_row(0).remove_column(0),
            effective_events: self.moments.effective_count(),
            variance_slope: self.moments.variance_slope(1..1 + bins),
        })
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
