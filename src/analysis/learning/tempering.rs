//! How far one network can be believed on events that it did not see.

use super::Examples;
use crate::spin::{Conditional, parameter_count};
use crate::states::model::{Evaluator, Model, Tempering};

/// Enough to find one number.
const MOST_EXAMPLES: usize = 50_000;

/// The mix of each network with the mean state that makes the decays of its own fold likeliest.
pub(super) fn fit(model: &Model, examples: &Examples) -> Tempering {
    let (mut evaluator, mut conditional) = (Evaluator::default(), Conditional::default());
    let chosen = || examples.iter().enumerate().step_by(examples.len().div_ceil(MOST_EXAMPLES));
    let mut density = |state: &[f64], example: &super::examples::Example| {
        conditional.start(state);
        for (analyser, &kind) in example.analysers().zip(&examples.kinds) {
            conditional.contract(kind, &analyser.response(kind));
        }
        conditional.trace().max(1e-9)
    };
    let (mut mean, mut of_networks) = (vec![0.0; parameter_count(&examples.kinds)], Vec::new());
    for (row, example) in chosen() {
        let fold = examples.fold_of(row);
        evaluator.mean_of(model, &model.fitted.networks[fold..=fold], example.inputs);
        let weight = f64::from(example.weight.abs());
        mean.iter_mut().zip(&evaluator.state).for_each(|(sum, value)| *sum += weight * value);
        of_networks.push((weight, density(&evaluator.state, &example)));
    }
    let total = mean[0];
    mean.iter_mut().for_each(|sum| *sum /= total);
    let of_mean: Vec<f64> = chosen().map(|(_, example)| density(&mean, &example)).collect();
    let slope = |kept: f64| -> f64 {
        let term = |(&(weight, own), &mean): (&(f64, f64), &f64)| {
            weight * (own - mean) / (mean + kept * (own - mean))
        };
        of_networks.iter().zip(&of_mean).map(term).sum()
    };
    let bisect = |kept: f64, step: i32| kept + 0.5f64.powi(step).copysign(slope(kept));
    Tempering { kept: (2..12).fold(0.5, bisect), mean }
}
