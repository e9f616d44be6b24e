//! How a file's weights relate to its cross section.

use super::Header;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Convention {
    /// The mean weight is the cross section.
    Mean,
    /// XSECUP is the cross section, and the weights carry no unit.
    #[serde(rename = "xsecup")]
    Header,
    /// The weights sum to the cross section.
    Sum,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct WeightSums {
    pub count: u64,
    pub negative: u64,
    pub sum: f64,
    pub sum_of_squares: f64,
    pub largest: f64,
}

impl WeightSums {
    /// Counts `times` events of this weight.
    pub fn add(&mut self, weight: f64, times: u64) {
        self.count = self.count.saturating_add(times);
        self.sum += weight * times as f64;
        self.sum_of_squares += weight * weight * times as f64;
        if times > 0 {
            self.negative = self.negative.saturating_add(if weight < 0.0 { times } else { 0 });
            self.largest = self.largest.max(weight.abs());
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
    }

    pub fn mean(&self) -> f64 {
        if self.count == 0 { 0.0 } else { self.sum / self.count as f64 }
    }

    /// The number of unit-weight events that has the same statistical power.
    pub fn effective_count(&self) -> f64 {
        if self.sum_of_squares > 0.0 { self.sum * self.sum / self.sum_of_squares } else { 0.0 }
    }

    fn all_of_unit_size(&self) -> bool {
        self.largest == 1.0 && self.sum_of_squares == self.count as f64
    }
}

impl Convention {
    /// The convention of a whole file. Its weights count for more than what its header says.
    pub fn of(header: &Header, weights: &WeightSums) -> Self {
        let declared = Self::declared(header);
        if Self::marked_as_sum(header) {
            return Self::Sum;
        }
        let cross_section = header.init.as_ref().map_or(0.0, |init| init.cross_section());
        if cross_section <= 0.0 || weights.sum <= 0.0 {
            return declared;
        }
        if declared == Self::Header && weights.all_of_unit_size() {
            return declared;
        }
        // Under IDWTUP 2 or 3 the scale of the weights is free, so a match must be close to count.
        let tolerance = if declared == Self::Header { 0.02 } else { 0.3 };
        let distance = |value: f64| (value / cross_section).ln().abs();
        let (from_mean, from_sum) = (distance(weights.mean()), distance(weights.sum));
        if from_mean.min(from_sum) > tolerance || (weights.count == 1 && declared != Self::Header) {
            declared
        } else if from_sum < from_mean {
            Self::Sum
        } else {
            Self::Mean
        }
    }

    /// Whether a file's first weights leave it open that all of them sum to the cross section.
    pub fn may_be_sum(header: &Header, first: &WeightSums) -> bool {
        let cross_section = header.init.as_ref().map_or(0.0, |init| init.cross_section());
        match Self::declared(header) {
            Self::Sum => true,
            Self::Header if first.all_of_unit_size() => false,
            _ => first.sum < 2.0 * cross_section,
        }
    }

    fn declared(header: &Header) -> Self {
        let strategy = header.init.as_ref().map_or(4, |init| init.strategy.unsigned_abs());
        match header.card.convention {
            Some(declared @ (Self::Sum | Self::Header)) => declared,
            _ if strategy == 2 || strategy == 3 => Self::Header,
            _ => Self::Mean,
        }
    }

    /// A range of such a file holds only part of the sum, so its weights no longer show it.
    pub fn marked_as_sum(header: &Header) -> bool {
        header.history().is_ok_and(|history| super::provenance::part_of_sum(&history).is_some())
    }

    pub fn cross_section(self, header: &Header, weights: &WeightSums) -> f64 {
        match self {
            Self::Mean => weights.mean(),
            Self::Header => header.init.as_ref().map_or(0.0, |init| init.cross_section()),
            Self::Sum => weights.sum,
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Mean => "the mean weight is the cross section",
            Self::Header => "XSECUP is the cross section",
            Self::Sum => "the weights sum to the cross section",
        }
    }
}
