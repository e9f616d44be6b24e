//! One axis of a panel: its range, its ticks and its name.

use std::f64::consts::{PI, TAU};

use crate::analysis::Estimate;

#[derive(Clone)]
pub struct Scale {
    pub name: String,
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// With ticks at round numbers, at most `most` steps of them.
    pub fn linear(name: impl Into<String>, low: f64, high: f64, most: u32) -> Self {
        let (low, high) = if (high - low).is_normal() { (low, high) } else { (0.0, 1.0) };
        let least = (high - low) / f64::from(most);
        let decade = 10f64.powf(least.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        let step = steps.into_iter().find(|&step| step >= 0.999 * least).unwrap_or(10.0 * decade);
        let decimals = (0.999 - step.log10()).floor().max(0.0) as usize;
        let values = (0..=most).map(|at| ((low / step - 1e-9).ceil() + f64::from(at)) * step + 0.0);
        let ticks = values.filter(|&value| value <= high + 1e-9 * step);
        let ticks = ticks.map(|value| (value, signed_number(value, decimals))).collect();
        Self { name: name.into(), low, high, ticks }
    }

    /// With a margin around all of `values` and their errors. An end at zero gets none.
    pub fn around(name: &str, values: impl Iterator<Item = Estimate>, most: u32) -> Self {
        let ends = values.flat_map(|Estimate { value, error }| [value - error, value + error]);
        let (low, high) = (ends.filter(|end| end.is_finite()))
            .fold((f64::MAX, f64::MIN), |(low, high), end| (low.min(end), high.max(end)));
        let margin = 0.08 * (high - low).max(0.02);
        Self::linear(name, if low == 0.0 { low } else { low - margin }, high + margin, most)
    }

    pub fn cosine(name: String) -> Self {
        Self::linear(name, -1.0, 1.0, 4)
    }

    pub fn azimuth(name: String) -> Self {
        let labels = (0..).zip(["0", "π/2", "π", "3π/2", "2π"]);
        let ticks =
            labels.map(|(at, label)| (f64::from(at) * PI / 2.0, label.to_owned())).collect();
        Self { name, low: 0.0, high: TAU, ticks }
    }

    /// A cell of unit width for each label.
    pub fn of_cells(name: String, labels: impl Iterator<Item = String>) -> Self {
        let ticks: Vec<_> =
            labels.enumerate().map(|(at, label)| (at as f64 + 0.5, label)).collect();
        Self { name, low: 0.0, high: ticks.len() as f64, ticks }
    }

    /// From 0 at the low end to 1 at the high one; what lies beyond an end is put there.
    pub fn fraction(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

/// With a true minus sign, and none before a zero.
pub fn signed_number(value: f64, decimals: usize) -> String {
    let size = format!("{:.decimals$}", value.abs());
    let is_zero = size.bytes().all(|byte| matches!(byte, b'0' | b'.'));
    if value < 0.0 && !is_zero { format!("−{size}") } else { size }
}
