//! Brings every input to a range of about -1.5 to 1.5, whatever the process and the energy.

use super::Examples;
use crate::states::model::{Input, inputs};

const KNOTS: usize = 24;
const REACH: f32 = 1.5;

/// Some of the values of `of_row`, enough for their quantiles, sorted.
pub(super) fn sorted_sample(examples: &Examples, of_row: impl Fn(usize) -> f32) -> Vec<f32> {
    let mut values: Vec<f32> =
        (0..examples.len()).step_by(examples.len().div_ceil(50_000)).map(of_row).collect();
    values.sort_by(f32::total_cmp);
    values
}

/// Replaces each row's inputs by the scaled ones. An input that never varies is left out.
pub(super) fn fit_and_apply(examples: &mut Examples) -> Vec<Input> {
    let mut ranges = vec![[f32::INFINITY, f32::NEG_INFINITY]; examples.inputs];
    for example in examples.iter() {
        for ([low, high], &value) in ranges.iter_mut().zip(example.inputs) {
            (*low, *high) = (low.min(value), high.max(value));
        }
    }
    let input = |(at, name): (usize, String)| {
        let range @ [low, high] = ranges[at];
        let knots = if high - low < 1e-3 * (1.0 + high.abs()) {
            Vec::new()
        } else if inputs::needs_ranks(&name) {
            ranks(&sorted_sample(examples, |row| examples.get(row).inputs[at]), range)
        } else {
            vec![[low, -REACH], [high, REACH]]
        };
        Input { name, range, knots }
    };
    let scales: Vec<Input> =
        inputs::names(examples.kinds.len()).into_iter().enumerate().map(input).collect();
    for row in examples.inputs_mut() {
        let mut used = 0;
        for (at, input) in scales.iter().enumerate() {
            if let Some(scaled) = input.scaled(row[at]) {
                (row[used], used) = (scaled, used + 1);
            }
        }
    }
    examples.used_inputs = scales.iter().filter(|input| !input.knots.is_empty()).count();
    scales
}

/// Knots that spread the values evenly; equal values share their mean rank.
fn ranks(sorted: &[f32], [low, high]: [f32; 2]) -> Vec<[f32; 2]> {
    let quantiles = (1..KNOTS).map(|step| sorted[step * sorted.len() / KNOTS]);
    let mut values: Vec<f32> = [low].into_iter().chain(quantiles).chain([high]).collect();
    values.dedup();
    let knot = |value: f32| {
        let ranks = sorted.partition_point(|&other| other < value)
            + sorted.partition_point(|&other| other <= value);
        [value, REACH * (ranks as f32 / sorted.len() as f32 - 1.0)]
    };
    values.into_iter().map(knot).collect()
}
