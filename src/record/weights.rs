//! Sums of weights, and the ways in which they can relate to a cross section.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WeightMeaning {
    Mean,
    Xsecup,
    Sum,
    Trials,
}

impl WeightMeaning {
    pub const ALL: [Self; 4] = [Self::Mean, Self::Xsecup, Self::Sum, Self::Trials];

    pub fn name(self) -> &'static str {
        ["mean", "xsecup", "sum", "trials"][self as usize]
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Mean => "the mean weight is the cross section",
            Self::Xsecup => "XSECUP is the cross section",
            Self::Sum => "the weights sum to the cross section",
            Self::Trials => "the sum of the weights over that of the trials is the cross section",
        }
    }
}

/// How to get a file's cross section. It is decided once, and then travels in our header element.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Normalisation {
    pub convention: WeightMeaning,
    /// For `sum`: the number of events whose weights add up to the cross section. A range holds
    /// fewer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub summed_events: Option<f64>,
    /// False where the evidence conflicted, and the user did not say which is right.
    pub settled: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Weight {
    pub value: f64,
    /// 1 for an event that does not say.
    pub trials: f64,
}

impl Weight {
    pub fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, ..self }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct WeightSums {
    pub count: u64,
    pub negative: u64,
    pub sum: f64,
    pub sum_of_squares: f64,
    pub largest: f64,
    pub trials: f64,
}

impl WeightSums {
    /// Counts `times` events of this weight.
    #[inline]
    pub fn add(&mut self, Weight { value, trials }: Weight, times: u64) {
        self.count = self.count.saturating_add(times);
        self.sum += value * times as f64;
        self.sum_of_squares += value * value * times as f64;
        self.trials += trials * times as f64;
        if times > 0 {
            self.negative = self.negative.saturating_add(if value < 0.0 { times } else { 0 });
            self.largest = self.largest.max(value.abs());
        }
    }

    /// Takes over the sums of `later`, and zeroes them.
    pub fn absorb(&mut self, later: &mut Self) {
        let later = std::mem::take(later);
        self.count += later.count;
        self.negative += later.negative;
        self.sum += later.sum;
        self.sum_of_squares += later.sum_of_squares;
        self.largest = self.largest.max(later.largest);
        self.trials += later.trials;
    }

    pub fn mean(&self) -> f64 {
        if self.count == 0 { 0.0 } else { self.sum / self.count as f64 }
    }

    /// The statistical error of the mean, over the mean.
    pub fn relative_error(&self) -> f64 {
        (self.effective_count().recip() - (self.count as f64).recip()).max(0.0).sqrt()
    }

    /// The number of unit-weight events that has the same statistical power.
    pub fn effective_count(&self) -> f64 {
        if self.sum_of_squares > 0.0 { self.sum * self.sum / self.sum_of_squares } else { 0.0 }
    }

    pub fn all_of_unit_size(&self) -> bool {
        self.largest == 1.0 && self.sum_of_squares == self.count as f64
    }

    pub fn vary_in_size(&self) -> bool {
        self.sum_of_squares < (1.0 - 1e-6) * self.largest * self.largest * self.count as f64
    }
}
