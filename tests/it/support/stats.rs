//! Comparisons whose tolerance comes from the sample's size.

use serde_json::Value;

const SIGMAS: f64 = 4.5;

pub fn mean_and_error(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt() / count)
}

#[track_caller]
pub fn assert_within((value, error): (f64, f64), expected: f64, what: &str) {
    assert!(
        (value - expected).abs() <= SIGMAS * error + 1e-9,
        "{what}: {value} +- {error}, expected {expected}"
    );
}

#[track_caller]
pub fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64, what: &str) {
    assert_within(mean_and_error(values), expected, what);
}

pub fn estimate(json: &Value) -> (f64, f64) {
    (json["value"].as_f64().unwrap(), json["error"].as_f64().unwrap())
}

pub fn bin(value: f64, low: f64, high: f64, bins: usize) -> usize {
    (((value - low) / (high - low) * bins as f64) as usize).min(bins - 1)
}

/// Each bin's fraction of the weight, and its variance. An entry is a bin and a weight.
pub struct Histogram(Vec<(f64, f64)>);

impl Histogram {
    pub fn weighted(bins: usize, entries: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut sums = vec![(0.0, 0.0); bins];
        for (bin, weight) in entries {
            sums[bin] = (sums[bin].0 + weight, sums[bin].1 + weight * weight);
        }
        let total: f64 = sums.iter().map(|(sum, _)| sum).sum();
        Self(
            sums.into_iter()
                .map(|(sum, squares)| (sum / total, squares / (total * total)))
                .collect(),
        )
    }

    pub fn new(bins: usize, entries: impl IntoIterator<Item = usize>) -> Self {
        Self::weighted(bins, entries.into_iter().map(|bin| (bin, 1.0)))
    }

    pub fn exact(bins: usize, fraction: impl Fn(usize) -> f64) -> Self {
        Self((0..bins).map(|bin| (fraction(bin), 0.0)).collect())
    }

    /// A bin with few entries understates its own variance, so it gets that of ten.
    pub fn for_sparse_bins(self) -> Self {
        let least = 10.0 * self.0.iter().map(|bin| bin.1).sum::<f64>().powi(2);
        Self(self.0.into_iter().map(|(value, variance)| (value, variance.max(least))).collect())
    }

    pub fn chi_square(&self, other: &Self) -> f64 {
        let pairs = self.0.iter().zip(&other.0).filter(|(a, b)| a.1 + b.1 > 0.0);
        pairs.map(|(a, b)| (a.0 - b.0).powi(2) / (a.1 + b.1)).sum()
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        let bins = self.0.len() as f64;
        self.chi_square(other) < bins + SIGMAS * (2.0 * bins).sqrt()
    }

    #[track_caller]
    pub fn assert_agrees_with(&self, other: &Self, what: &str) {
        assert!(
            self.agrees_with(other),
            "{what}: chi-square {} in {} bins",
            self.chi_square(other),
            self.0.len()
        );
    }
}

#[track_caller]
pub fn assert_unit_pulls(pulls: Vec<f64>, name: &str) {
    let count = pulls.len() as f64;
    let (mean, error) = mean_and_error(pulls);
    println!("{name}: pulls have mean {mean:.2} and width {:.2}", error * count.sqrt());
    assert_within((mean, error), 0.0, name);
    assert_within((error * count.sqrt(), (2.0 * count).sqrt().recip()), 1.0, name);
}
