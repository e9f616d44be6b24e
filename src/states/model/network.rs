//! A small network in single precision. It uses no function beyond the square root and no fused
//! operation, so that every machine gets the same numbers.

use serde::{Deserialize, Serialize};
use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f32x8;

pub const LANES: usize = 8;

/// A layer's outputs, in whole vectors.
pub type Signal = Vec<f32x8>;

/// Fully connected. Its outputs are a multiple of [`LANES`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Vec<Vec<f32>>", into = "Vec<Vec<f32>>")]
pub struct Layer {
    /// In vectors.
    width: usize,
    /// A row for each input, and then the biases.
    pub weights: Vec<f32x8>,
}

impl TryFrom<Vec<Vec<f32>>> for Layer {
    type Error = &'static str;

    fn try_from(rows: Vec<Vec<f32>>) -> Result<Self, Self::Error> {
        let outputs = rows.first().map_or(0, Vec::len);
        if outputs == 0
            || !outputs.is_multiple_of(LANES)
            || rows.iter().any(|row| row.len() != outputs)
        {
            return Err("a layer's rows must have one length, a multiple of 8");
        }
        // With bounded activations, this keeps every signal finite.
        if !rows.iter().flatten().all(|weight| weight.abs() < 1e4) {
            return Err("a weight is not below 10000");
        }
        let mut layer = Self::zeros(rows.len() - 1, outputs);
        layer.numbers_mut().copy_from_slice(&rows.concat());
        Ok(layer)
    }
}

impl From<Layer> for Vec<Vec<f32>> {
    fn from(layer: Layer) -> Self {
        cast_slice(&layer.weights).chunks(layer.outputs()).map(<[f32]>::to_vec).collect()
    }
}

impl Layer {
    pub fn zeros(inputs: usize, outputs: usize) -> Self {
        let width = outputs / LANES;
        Self { width, weights: vec![f32x8::ZERO; (inputs + 1) * width] }
    }

    pub fn inputs(&self) -> usize {
        self.weights.len() / self.width - 1
    }

    pub fn outputs(&self) -> usize {
        self.width * LANES
    }

    pub fn numbers_mut(&mut self) -> &mut [f32] {
        cast_slice_mut(&mut self.weights)
    }

    fn forward(&self, input: &[f32], output: &mut Signal) {
        let (rows, biases) = self.weights.split_at(input.len() * self.width);
        output.clear();
        output.extend_from_slice(biases);
        add_rows(cast_slice(rows), input, cast_slice_mut(output));
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn activate(signal: &mut [[f32; LANES]]) {
    for lanes in signal {
        *lanes = lanes.map(|x| x / (x * x + 1.0).sqrt());
    }
}

/// Adds each row, times its input, to `sums`. Wider vectors change no sum's order.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_rows(rows: &[f32], input: &[f32], sums: &mut [f32]) {
    #[inline(always)]
    fn add_columns<const N: usize>(rows: &[f32], width: usize, input: &[f32], sums: &mut [f32; N]) {
        // So many sums stay in registers.
        let mut kept = *sums;
        for (at, &value) in input.iter().enumerate() {
            let row = &rows[at * width..][..N];
            (0..N).for_each(|column| kept[column] += row[column] * value);
        }
        *sums = kept;
    }
    let width = sums.len();
    let (blocks, rest) = sums.as_chunks_mut::<{ 4 * LANES }>();
    let mut start = 0;
    for block in blocks {
        add_columns(rows.get(start..).unwrap_or_default(), width, input, block);
        start += block.len();
    }
    for block in rest.as_chunks_mut::<LANES>().0 {
        add_columns(rows.get(start..).unwrap_or_default(), width, input, block);
        start += block.len();
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Network(pub Vec<Layer>);

impl Network {
    /// Leaves each layer's output in `signals`; all but the last pass through x / sqrt(1 + x^2).
    pub fn forward(&self, input: &[f32], signals: &mut Vec<Signal>) {
        signals.resize_with(self.0.len(), Signal::new);
        for (depth, layer) in self.0.iter().enumerate() {
            let (before, [output, later @ ..]) = signals.split_at_mut(depth) else { return };
            layer.forward(before.last().map_or(input, |signal| cast_slice(signal)), output);
            if !later.is_empty() {
                activate(cast_slice_mut(output));
            }
        }
    }

    /// Adds one event to `gradient`. The last of `signals` must have become the loss's derivative
    /// by it, and all of them are used up.
    pub fn backward(&self, input: &[f32], signals: &mut [Signal], gradient: &mut Self) {
        for (depth, (layer, sums)) in self.0.iter().zip(&mut gradient.0).enumerate().rev() {
            let (before, [slopes, ..]) = signals.split_at_mut(depth) else { return };
            let values =
                before.last().map_or(input, |signal| cast_slice(signal)).iter().chain(&[1.0]);
            for (row, &value) in sums.weights.chunks_exact_mut(layer.width).zip(values) {
                row.iter_mut().zip(&*slopes).for_each(|(sum, &slope)| *sum += slope * value);
            }
            let Some(signal) = before.last_mut() else { return };
            for (value, row) in cast_slice_mut::<_, f32>(signal)
                .iter_mut()
                .zip(layer.weights.chunks_exact(layer.width))
            {
                let lanes = row
                    .iter()
                    .zip(&*slopes)
                    .fold(f32x8::ZERO, |sum, (&a, &b)| sum + a * b)
                    .to_array();
                let sum = ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5]))
                    + ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]));
                let room = (1.0 - *value * *value).max(0.0);
                *value = sum * room * room.sqrt();
            }
        }
    }
}
