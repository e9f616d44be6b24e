//! One network's training: Adam on small batches, a running mean of its weights, and a stop where
//! the fold that it does not learn from says so.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use wide::f32x8;

use super::Examples;
use super::examples::Example;
use crate::kinematics::{absorb, scramble};
use crate::states::model::{Layer, Network, Signal};

// These were chosen on top pairs and on WZ. The outcome moves little within a factor of two.
const WIDTH: usize = 32;
const BATCH: usize = 1024;
const RATE: f32 = 0.01;
const MOST_PASSES: usize = 40;
const MOST_EXAMPLES_SEEN: usize = 4_000_000;
const FEWEST_STEPS: usize = 400;
/// The pull of all weights towards zero, times the number of examples.
const DECAY: f32 = 500.0;
/// The pull on an input's weights, in units of what the examples' own noise can hold up.
const SHRINKAGE: f32 = 1.5;
/// An input whose weights are well above this size is needed, and no longer pulled.
const NEEDED: f32 = 0.1;
/// A later network is preferred unless its loss is higher by this, which noise can do.
const SLACK: f32 = 5e-5;
const CHECKS: usize = 20;

/// What a network is trained to do.
pub(super) trait Objective {
    /// Returns the loss of an example of weight 1, and turns the network's `output` into `weight`
    /// times the loss's derivative.
    fn apply(
        &mut self,
        example: &Example,
        weight: f32,
        output: &mut [f32x8],
        rng: &mut Pcg64Mcg,
    ) -> f32;

    /// The last layer's biases at the start.
    fn start(&self, rng: &mut Pcg64Mcg) -> Vec<f32>;
}

/// The rows to learn from, and how much each counts.
#[derive(Clone, Copy)]
pub(super) struct Lesson<'a> {
    pub examples: &'a Examples,
    pub weights: &'a [f32],
    pub seed: u64,
}

pub(super) fn train(lesson: Lesson, fold: usize, mut loss: impl Objective) -> Network {
    let Lesson { examples, weights, seed } = lesson;
    let mut rng = Pcg64Mcg::seed_from_u64(absorb(scramble(seed), fold as u64));
    let (mut aside, mut own): (Vec<u32>, Vec<u32>) =
        (0..examples.len() as u32).partition(|&row| examples.fold_of(row as usize) == fold);
    aside.shuffle(&mut rng);
    aside.truncate(60_000);
    let mut adam = Adam::new(random_network(examples.used_inputs, &loss.start(&mut rng), &mut rng));

    let (count, batch) = (own.len() as f32, BATCH.min(own.len().div_ceil(16)));
    let steps = ((MOST_PASSES * own.len()).min(MOST_EXAMPLES_SEEN) / batch).max(FEWEST_STEPS);
    let (mut signals, mut next) = (Vec::new(), own.len());
    let mut best = (f32::INFINITY, adam.mean.clone());
    for step in 1..=steps {
        for _ in 0..batch {
            if next == own.len() {
                own.shuffle(&mut rng);
                next = 0;
            }
            let (example, weight) = (examples.get(own[next] as usize), weights[own[next] as usize]);
            next += 1;
            adam.network.forward(example.inputs, &mut signals);
            loss.apply(&example, weight, output(&mut signals), &mut rng);
            adam.network.backward(example.inputs, &mut signals, &mut adam.gradient);
        }
        let rate = RATE * (1.0 - 0.95 * step as f32 / steps as f32);
        adam.step(rate, DECAY / count, (CHECKS as f32 / steps as f32).max(4.0 / (step + 3) as f32));
        adam.shrink_inputs(rate * SHRINKAGE * (batch as f32 / count).sqrt());
        if step % (steps / CHECKS) == 0 {
            let found = loss_on(&aside, lesson, &adam.mean, &mut loss);
            if found < best.0 + SLACK {
                best = (found.min(best.0), adam.mean.clone());
            }
        }
    }
    let mut network = best.1;
    // Five decimals halve the file, and change no state visibly.
    let weights = network.0.iter_mut().flat_map(Layer::numbers_mut);
    weights.for_each(|weight| *weight = ((f64::from(*weight) * 1e5).round() / 1e5) as f32);
    network
}

fn output(signals: &mut [Signal]) -> &mut [f32x8] {
    signals.last_mut().map_or(&mut [], |signal| signal)
}

fn loss_on(rows: &[u32], lesson: Lesson, network: &Network, loss: &mut impl Objective) -> f32 {
    // The same random angles each time, so that only the network differs.
    let (mut rng, mut signals) = (Pcg64Mcg::seed_from_u64(0), Vec::new());
    let of_row = |&row: &u32| {
        let (example, weight) = (lesson.examples.get(row as usize), lesson.weights[row as usize]);
        network.forward(example.inputs, &mut signals);
        f64::from(weight * loss.apply(&example, weight, output(&mut signals), &mut rng))
    };
    (rows.iter().map(of_row).sum::<f64>() / rows.len() as f64) as f32
}

/// Its output starts near `start`, for all events.
fn random_network(inputs: usize, start: &[f32], rng: &mut Pcg64Mcg) -> Network {
    let layer = |(inputs, outputs, size): (usize, usize, f32)| {
        let (mut layer, spread) =
            (Layer::zeros(inputs, outputs), size * (3.0 / inputs.max(1) as f32).sqrt());
        layer
            .numbers_mut()
            .iter_mut()
            .for_each(|weight| *weight = rng.random_range(-spread..spread));
        layer
    };
    let mut layers =
        [(inputs, WIDTH, 1.0), (WIDTH, WIDTH, 1.0), (WIDTH, start.len(), 0.1)].map(layer);
    layers[2].numbers_mut()[WIDTH * start.len()..].copy_from_slice(start);
    Network(layers.into())
}

struct Adam {
    network: Network,
    /// Of the batch in hand.
    gradient: Network,
    /// Running means of the gradient, of its square, and of the weights.
    first: Network,
    second: Network,
    mean: Network,
    /// How much of the running means is still their start at zero.
    unfilled: [f32; 2],
}

impl Adam {
    const MEMORIES: [f32; 2] = [0.9, 0.995];

    fn new(network: Network) -> Self {
        let zeros = Network(
            network.0.iter().map(|layer| Layer::zeros(layer.inputs(), layer.outputs())).collect(),
        );
        let (first, second, mean) = (zeros.clone(), zeros.clone(), network.clone());
        Self { network, gradient: zeros, first, second, mean, unfilled: [1.0; 2] }
    }

    /// Takes `amount` off the typical size of each input's weights, where that is small. An input that the decays
    /// do not depend on then ends at zero, and costs no precision.
    fn shrink_inputs(&mut self, amount: f32) {
        let layer = &mut self.network.0[0];
        let (inputs, outputs) = (layer.inputs(), layer.outputs());
        for row in layer.numbers_mut().chunks_exact_mut(outputs).take(inputs) {
            let typical =
                (row.iter().map(|weight| weight * weight).sum::<f32>() / outputs as f32).sqrt();
            let kept =
                (1.0 - amount / ((typical + 1e-9) * (1.0 + (typical / NEEDED).powi(2)))).max(0.0);
            row.iter_mut().for_each(|weight| *weight *= kept);
        }
    }

    /// `decay` pulls the weights, but not the biases, towards zero; `newness` is this step's part
    /// in the mean.
    fn step(&mut self, rate: f32, decay: f32, newness: f32) {
        let [short, long] = Self::MEMORIES;
        self.unfilled =
            [self.unfilled[0] * short, self.unfilled[1] * long].map(|left| left.max(1e-10));
        let rate_now = rate * (1.0 - self.unfilled[1]).sqrt() / (1.0 - self.unfilled[0]);
        for (depth, layer) in self.network.0.iter_mut().enumerate() {
            let biases = layer.weights.len() - layer.weights.len() / (layer.inputs() + 1);
            for (at, weight) in layer.weights.iter_mut().enumerate() {
                let slope = std::mem::take(&mut self.gradient.0[depth].weights[at]);
                let (first, second) =
                    (&mut self.first.0[depth].weights[at], &mut self.second.0[depth].weights[at]);
                *first = *first * short + slope * (1.0 - short);
                *second = *second * long + slope * slope * (1.0 - long);
                let pull = if at < biases { (rate * decay).min(0.01) } else { 0.0 };
                *weight -= *first * rate_now / (second.sqrt() + 1e-6) + *weight * pull;
                // Weights that nothing holds up must not sink to where arithmetic is slow.
                *weight = (*weight + 1.0) - 1.0;
                let mean = &mut self.mean.0[depth].weights[at];
                *mean = ((*mean + (*weight - *mean) * newness) + 1.0) - 1.0;
            }
        }
    }
}
