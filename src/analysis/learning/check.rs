//! A model against the plain moments, each event judged by the network that did not learn from it.

use super::Examples;
use super::examples::{Example, VARIABLES};
use super::scaling::sorted_sample;
use crate::analysis::{Estimate, Moments, is_bad_chi_square};
use crate::decays::{Analyser, joint_estimate};
use crate::history::Copies;
use crate::selection::{Bins, Variable, VariableRange};
use crate::spin::{SpinKind, parameter_names};
use crate::states::model::{Evaluator, Model};

const BINS: usize = 6;
/// With fewer effective events, a bin's errors cannot be trusted.
const FEWEST_IN_BIN: f64 = 30.0;
/// A difference below this does not matter, however significant millions of events make it.
const NEGLIGIBLE: f64 = 0.02;

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Comparison {
    pub model: f64,
    pub moments: Estimate,
}

pub struct CheckedBin {
    pub range: Option<VariableRange>,
    /// In the order of [`Check::names`].
    pub parameters: Vec<Comparison>,
}

/// In bins of one variable, or overall.
pub struct CheckedVariable {
    pub variable: Option<Variable>,
    pub bins: Vec<CheckedBin>,
}

/// A part of the cross section on the first member's flight.
#[derive(serde::Serialize)]
pub struct CheckedPart {
    pub state: String,
    pub share: Comparison,
    pub mass: Comparison,
    pub a_pt: Comparison,
}

pub struct Check {
    pub examples: usize,
    /// Of the parameters of one member and of two together.
    pub names: Vec<String>,
    /// The first is overall.
    pub variables: Vec<CheckedVariable>,
    pub parts: Vec<CheckedPart>,
    /// The root mean square by which an event's parameter differs between the networks.
    pub spread: f64,
}

impl CheckedVariable {
    fn comparisons(&self) -> impl Iterator<Item = &Comparison> {
        self.bins.iter().flat_map(|bin| &bin.parameters).filter(|found| found.moments.error > 0.0)
    }

    pub fn name(&self) -> String {
        self.variable.map_or("overall".to_owned(), |variable| variable.to_string())
    }

    /// With its degrees of freedom.
    pub fn chi_square(&self) -> (f64, usize) {
        let squared_pull = |found: &Comparison| {
            ((found.model - found.moments.value) / found.moments.error).powi(2)
        };
        (self.comparisons().map(squared_pull).sum(), self.comparisons().count())
    }

    pub fn disagrees(&self) -> bool {
        let (chi_square, degrees) = self.chi_square();
        let beyond = |sigmas: f64| {
            self.comparisons().any(|found| {
                (found.model - found.moments.value).abs()
                    > NEGLIGIBLE + sigmas * found.moments.error
            })
        };
        beyond(5.0) || beyond(2.0) && is_bad_chi_square(chi_square, degrees)
    }
}

/// Sums of the moments' differences from the model, and of the model.
struct BinSums {
    differences: Moments,
    model: Vec<f64>,
}

/// Sums of an event's share in a part, and of its mass and pT weighted by that share.
struct PartSums {
    state: String,
    /// Of each parameter in the share.
    coefficients: Vec<f64>,
    share: Moments,
    by_moments: Moments,
    by_model: [f64; 3],
}

impl Check {
    pub(super) fn new(model: &Model, examples: &Examples) -> Self {
        let (kinds, copies) = (
            &examples.kinds,
            Copies { most: examples.most_copies, scattered: false, have_line_shapes: false },
        );
        let all_names = parameter_names(kinds);
        let checked: Vec<usize> =
            (0..all_names.len()).filter(|&at| all_names[at].matches('_').count() < 2).collect();
        let binnings: Vec<(usize, Bins)> = (0..VARIABLES.len())
            .filter_map(|at| Some((at, quantile_bins(examples, at)?)))
            .collect();
        let new_sums = |_| BinSums {
            differences: Moments::new(checked.len(), 0, copies),
            model: vec![0.0; checked.len()],
        };
        let counts = [1].into_iter().chain(binnings.iter().map(|(_, bins)| bins.0.len()));
        let mut sums: Vec<Vec<BinSums>> =
            counts.map(|count| (0..count).map(new_sums).collect()).collect();
        let mut parts = PartSums::all(kinds, copies);

        let (mut evaluator, mut estimate) = (Evaluator::default(), vec![0.0; all_names.len()]);
        let mut analysers: Vec<Analyser> = Vec::new();
        for (row, example) in examples.iter().enumerate() {
            let fold = examples.fold_of(row);
            evaluator.mean_of(model, &model.fitted.networks[fold..=fold], example.inputs);
            analysers.clear();
            analysers.extend(example.analysers());
            joint_estimate(&analysers, kinds, 1.0, &mut estimate);
            let places =
                binnings.iter().map(|(at, bins)| bins.place_of(example.variables[*at].into()));
            for (bins, place) in sums.iter_mut().zip([Some(0)].into_iter().chain(places)) {
                place.into_iter().for_each(|place| {
                    bins[place].add(&example, &checked, &evaluator.state, &estimate)
                });
            }
            parts.iter_mut().for_each(|part| part.add(&example, &evaluator.state, &estimate));
        }
        let binnings = [None].into_iter().chain(binnings.into_iter().map(|(_, bins)| Some(bins)));
        let variable = |(sums, bins): (Vec<BinSums>, Option<Bins>)| CheckedVariable {
            variable: bins.as_ref().map(Bins::variable),
            bins: sums
                .into_iter()
                .enumerate()
                .filter_map(|(at, sums)| sums.finish(bins.as_ref().map(|bins| bins.0[at])))
                .collect(),
        };
        Self {
            examples: examples.len(),
            names: checked[1..].iter().map(|&at| all_names[at].clone()).collect(),
            variables: sums.into_iter().zip(binnings).map(variable).collect(),
            parts: parts.into_iter().map(PartSums::finish).collect(),
            spread: spread(model, examples),
        }
    }

    /// Of all variables, each over its degrees of freedom.
    pub(super) fn chi_square(&self) -> f64 {
        self.variables
            .iter()
            .map(CheckedVariable::chi_square)
            .map(|(sum, degrees)| sum / degrees.max(1) as f64)
            .sum()
    }

    /// Whether no chi-square is three of its standard deviations high.
    pub(super) fn shows_no_strain(&self) -> bool {
        let mut all = self.variables.iter().map(CheckedVariable::chi_square);
        all.all(|(sum, degrees)| sum <= degrees as f64 + 3.0 * (2.0 * degrees as f64).sqrt())
    }
}

/// `None` for a variable that does not vary.
fn quantile_bins(examples: &Examples, at: usize) -> Option<Bins> {
    let sorted = sorted_sample(examples, |row| examples.get(row).variables[at]);
    if sorted[sorted.len() * 99 / 100] - sorted[sorted.len() / 100] < 0.01 {
        return None;
    }
    if VARIABLES[at] == Variable::CHANNEL {
        return "channel".parse().ok();
    }
    // Three digits are enough to read, and keep apart what only rounding tells apart.
    let edge = |step: usize| {
        format!("{:.2e}", sorted[step * sorted.len() / BINS])
            .parse()
            .ok()
            .filter(|&edge: &f64| edge > 0.01)
    };
    let mut edges: Vec<f64> =
        [0.0].into_iter().chain((1..BINS).filter_map(edge)).chain([f64::INFINITY]).collect();
    edges.dedup();
    Bins::between(VARIABLES[at], &edges).ok()
}

fn spread(model: &Model, examples: &Examples) -> f64 {
    let (networks, mut evaluator) = (&model.fitted.networks, Evaluator::default());
    let (mut squares, mut count) = (0.0, 0);
    for example in examples.iter().step_by(examples.len().div_ceil(2000)) {
        evaluator.mean_of(model, networks, example.inputs);
        let mean = evaluator.state.clone();
        for network in networks.chunks(1) {
            evaluator.mean_of(model, network, example.inputs);
            squares +=
                mean.iter().zip(&evaluator.state).map(|(a, b)| (a - b) * (a - b)).sum::<f64>();
        }
        count += (networks.len() - 1) * (mean.len() - 1);
    }
    (squares / count as f64).sqrt()
}

impl BinSums {
    fn add(&mut self, example: &Example, checked: &[usize], model: &[f64], estimate: &[f64]) {
        let weight = f64::from(example.weight);
        for ((difference, sum), &at) in
            self.differences.event.iter_mut().zip(&mut self.model).zip(checked)
        {
            (*difference, *sum) = (weight * (estimate[at] - model[at]), *sum + weight * model[at]);
        }
        self.differences.event[0] = weight;
        self.differences.end_event(example.production.into());
    }

    fn finish(mut self, range: Option<VariableRange>) -> Option<CheckedBin> {
        self.differences.finish();
        let comparison = |at: usize| {
            let (Estimate { value, error }, model) =
                (self.differences.estimate(at), self.model[at] / self.model[0]);
            Comparison { model, moments: Estimate { value: model + value, error } }
        };
        let is_enough = range.is_none() || self.differences.effective_count() > FEWEST_IN_BIN;
        (self.differences.is_usable() && is_enough).then(|| CheckedBin {
            range,
            parameters: (1..self.model.len()).map(comparison).collect(),
        })
    }
}

impl PartSums {
    /// Each top against and along the axis, and each boson longitudinal and transverse.
    fn all(kinds: &[SpinKind], copies: Copies) -> Vec<Self> {
        let of_t0 = 2.0 / 6f64.sqrt();
        let options = |kind: &SpinKind| match kind {
            SpinKind::Half => [("-k", vec![0.5, 0.0, 0.0, -0.5]), ("+k", vec![0.5, 0.0, 0.0, 0.5])],
            SpinKind::One => [("0", 1.0, -of_t0), ("T", 2.0, of_t0)].map(|(name, spins, t0)| {
                (name, vec![spins / 3.0, 0.0, 0.0, 0.0, t0, 0.0, 0.0, 0.0, 0.0])
            }),
        };
        let products = kinds.iter().fold(
            vec![(Vec::new(), vec![1.0])],
            |before: Vec<(Vec<&str>, Vec<f64>)>, kind| {
                let extend = |(names, coefficients): &(Vec<&'static str>, Vec<f64>)| {
                    options(kind).map(|(name, own)| {
                        let product =
                            coefficients.iter().flat_map(|a| own.iter().map(move |b| a * b));
                        ([&names[..], &[name]].concat(), product.collect())
                    })
                };
                before.iter().flat_map(extend).collect()
            },
        );
        let sums = |(names, coefficients): (Vec<&str>, Vec<f64>)| Self {
            state: names.join(","),
            coefficients,
            share: Moments::new(2, 0, copies),
            by_moments: Moments::new(3, 0, copies),
            by_model: [0.0; 3],
        };
        products.into_iter().filter(|_| kinds.len() <= 2).map(sums).collect()
    }

    fn add(&mut self, example: &Example, model: &[f64], estimate: &[f64]) {
        let weight = f64::from(example.weight);
        let [by_model, by_moments] = [model, estimate].map(|state| {
            weight * state.iter().zip(&self.coefficients).map(|(a, b)| a * b).sum::<f64>()
        });
        let values = [1.0, example.variables[0], example.variables[1]].map(f64::from);
        self.by_model.iter_mut().zip(values).for_each(|(sum, value)| *sum += by_model * value);
        self.by_moments.event.copy_from_slice(&values.map(|value| by_moments * value));
        self.share.event.copy_from_slice(&[weight, by_moments]);
        [&mut self.share, &mut self.by_moments]
            .into_iter()
            .for_each(|sums| sums.end_event(example.production.into()));
    }

    fn finish(mut self) -> CheckedPart {
        self.share.finish();
        self.by_moments.finish();
        let mean = |at: usize| Comparison {
            model: self.by_model[at] / self.by_model[0],
            moments: self.by_moments.estimate(at),
        };
        let share = Comparison {
            model: self.by_model[0] / self.share.total_weight(),
            moments: self.share.estimate(1),
        };
        CheckedPart { share, mass: mean(1), a_pt: mean(2), state: self.state }
    }
}
