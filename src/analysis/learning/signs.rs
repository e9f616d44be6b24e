//! Weights to learn with where an event's sign says something of its decays.
//!
//! The signed weights are then needed. But where the negative ones outweigh the positive, as they
//! do in parts of an NLO sample's phase space, a fit with them runs from the true state. So each is
//! multiplied by the mean sign of events like it, which depends on the production alone and so
//! leaves the true state where it is.

use rand_pcg::Pcg64Mcg;
use wide::f32x8;

use super::examples::Example;
use super::in_parallel;
use super::training::{Lesson, Objective, train};
use crate::states::model::LANES;

/// The first output, by least squares.
struct MeanSign;

impl Objective for MeanSign {
    fn start(&self, _: &mut Pcg64Mcg) -> Vec<f32> {
        vec![0.0; LANES]
    }

    fn apply(
        &mut self,
        example: &Example,
        weight: f32,
        output: &mut [f32x8],
        _: &mut Pcg64Mcg,
    ) -> f32 {
        let miss = output[0].to_array()[0] - example.weight.signum();
        output[0] = f32x8::ZERO;
        output[0].as_mut_array()[0] = 2.0 * weight * miss;
        miss * miss
    }
}

/// `by_size` has the sizes of the weights.
pub(super) fn signed_weights(by_size: Lesson, threads: usize) -> Vec<f32> {
    let (networks, mut signals) =
        (in_parallel(threads, |fold| train(by_size, fold, MeanSign)), Vec::new());
    let weight = |(row, example): (usize, Example)| {
        networks[by_size.examples.fold_of(row)].forward(example.inputs, &mut signals);
        example.weight
            * signals.last().map_or(1.0, |output| output[0].to_array()[0].clamp(-1.0, 1.0))
    };
    by_size.examples.iter().enumerate().map(weight).collect()
}
