//! Weighted means and their covariance, for events that can share their production.

use nalgebra::{DMatrix, DVector};

use super::Estimate;
use crate::history::Copies;
use crate::kinematics::scramble;

/// With fewer production events than this, their scatter alone is too noisy to be the error.
const FEW_PRODUCTIONS: f64 = 100.0;

/// Sums of products of the components of independent draws.
#[derive(Clone)]
struct Products {
    /// Rows of the upper triangle, for the leading components.
    rows: Vec<f64>,
    squares: Vec<f64>,
}

impl Products {
    fn new(size: usize, rows: usize) -> Self {
        Self { rows: vec![0.0; rows * size], squares: vec![0.0; size] }
    }

    fn add(&mut self, draw: &[f64]) {
        add_products(&mut self.rows, &mut self.squares, draw);
    }

    fn get(&self, i: usize, j: usize) -> f64 {
        if i == j { self.squares[i] } else { self.rows[i.min(j) * self.squares.len() + i.max(j)] }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_products(rows: &mut [f64], squares: &mut [f64], draw: &[f64]) {
    for (row, products) in rows.chunks_exact_mut(draw.len()).enumerate() {
        // Whole vectors are faster, and what lies left of the diagonal is never read.
        let (factor, start) = (draw[row], row & !3);
        if factor != 0.0 {
            products[start..]
                .iter_mut()
                .zip(&draw[start..])
                .for_each(|(sum, y)| *sum += factor * y);
        }
    }
    squares.iter_mut().zip(draw).for_each(|(square, y)| *square += y * y);
}

/// Component 0 is the weight itself. The copies of one production event count as one independent
/// draw, a cluster, which also makes the errors right for negative weights.
pub struct Moments {
    /// The weighted sums of the event in hand.
    pub event: Vec<f64>,
    copies: Copies,
    /// The sums of the neighbouring copies so far, their production event's digest and their count.
    cluster: Vec<f64>,
    production: u64,
    cluster_size: u64,
    sums: Vec<f64>,
    of_clusters: Products,
    /// As if no event were a copy.
    of_events: Products,
    /// For the slope of the variance.
    squares_and_cubes: Vec<[f64; 2]>,
    /// For scattered copies, in bounded memory: each production event is added with a random sign
    /// to one of many buckets. Products of the buckets' sums then have the clusters' as their mean.
    buckets: Vec<f64>,
}

impl Moments {
    /// The first `correlated` components get a full covariance; the rest, a variance.
    pub fn new(size: usize, correlated: usize, copies: Copies) -> Self {
        // 64 MB at most; 16,384 buckets give an error to 0.6%.
        let buckets = if copies.scattered { ((8 << 20) / size).min(1 << 14) } else { 0 };
        Self {
            event: vec![0.0; size],
            copies,
            cluster: vec![0.0; size],
            production: 0,
            cluster_size: 0,
            sums: vec![0.0; size],
            of_clusters: Products::new(size, correlated.max(1)),
            of_events: Products::new(size, 1),
            squares_and_cubes: vec![[0.0; 2]; size],
            buckets: vec![0.0; buckets * size],
        }
    }

    /// Takes over [`Self::event`], for an event with this digest of its production.
    pub fn end_event(&mut self, production: u64) {
        if !self.copies.exist() {
            std::mem::swap(&mut self.event, &mut self.cluster);
            return self.close_cluster();
        }
        if production != self.production || self.cluster_size >= self.copies.most {
            self.close_cluster();
        }
        (self.production, self.cluster_size) = (production, self.cluster_size + 1);
        self.of_events.add(&self.event);
        self.cluster.iter_mut().zip(&mut self.event).for_each(|(sum, y)| *sum += std::mem::take(y));
    }

    fn close_cluster(&mut self) {
        let size = self.cluster.len();
        if self.copies.scattered {
            let hash = scramble(self.production);
            let bucket = (hash >> 1) as usize % (self.buckets.len() / size);
            let sign = if hash & 1 == 0 { 1.0 } else { -1.0 };
            let sums = self.buckets[bucket * size..].iter_mut();
            sums.zip(&self.cluster).for_each(|(sum, y)| *sum += sign * y);
        } else {
            self.of_clusters.add(&self.cluster);
        }
        let totals = self.sums.iter_mut().zip(&mut self.squares_and_cubes);
        for (y, (sum, [square, cube])) in self.cluster.iter_mut().zip(totals) {
            let y = std::mem::take(y);
            (*sum, *square, *cube) = (*sum + y, *square + y * y, *cube + y * y * y);
        }
        self.cluster_size = 0;
    }

    /// After the last event, and before any result is asked for.
    pub fn finish(&mut self) {
        self.close_cluster();
        for bucket in std::mem::take(&mut self.buckets).chunks_exact(self.sums.len()) {
            self.of_clusters.add(bucket);
        }
    }

    pub fn total_weight(&self) -> f64 {
        self.sums[0]
    }

    /// Whether the weights give a mean at all.
    pub fn is_usable(&self) -> bool {
        let squares = &self.of_clusters.squares;
        self.sums[0] > 0.0 && squares[0] > 0.0 && squares.iter().all(|square| square.is_finite())
    }

    pub fn mean(&self, component: usize) -> f64 {
        self.sums[component] / self.sums[0]
    }

    pub fn means(&self) -> DVector<f64> {
        DVector::from_fn(self.sums.len(), |component, _| self.mean(component))
    }

    /// Of the means, each being a ratio of two sums.
    fn scatter(&self, products: &Products, i: usize, j: usize) -> f64 {
        let (mean_i, mean_j) = (self.mean(i), self.mean(j));
        (products.get(i, j) - mean_i * products.get(0, j) - mean_j * products.get(0, i)
            + mean_i * mean_j * products.get(0, 0))
            / (self.sums[0] * self.sums[0])
    }

    fn covariance_of(&self, i: usize, j: usize) -> f64 {
        let (scatter, productions) =
            (self.scatter(&self.of_clusters, i, j), self.effective_count());
        if productions >= FEW_PRODUCTIONS {
            return scatter;
        }
        // The scatter about the sample's own mean is too small by one draw's share, and copies
        // cannot be more precise than as many independent events.
        let unbiased = scatter * (productions / (productions - 1.0)).clamp(1.0, 2.0);
        if i == j { unbiased.max(self.scatter(&self.of_events, i, i)) } else { unbiased }
    }

    /// Of the components that have a full covariance.
    pub fn covariance(&self) -> DMatrix<f64> {
        let rows = self.of_clusters.rows.len() / self.sums.len();
        DMatrix::from_fn(rows, rows, |i, j| self.covariance_of(i, j))
    }

    /// The covariance of two means, if the number of events were Poisson and their divisor fixed.
    pub fn poisson_covariance(&self, i: usize, j: usize) -> f64 {
        self.of_clusters.get(i, j) / (self.sums[0] * self.sums[0])
    }

    pub fn estimate(&self, component: usize) -> Estimate {
        Estimate::new(self.mean(component), self.covariance_of(component, component))
    }

    /// The number of independent production events of unit weight that has the same power.
    pub fn effective_count(&self) -> f64 {
        self.effective_count_of(0)
    }

    /// The same for a component that is another weight.
    pub fn effective_count_of(&self, component: usize) -> f64 {
        self.sums[component] * self.sums[component] / self.of_clusters.squares[component]
    }

    /// How much a bin's variance rises with its content; 1 / N for N equal weights.
    pub fn variance_slope(&self, bins: std::ops::Range<usize>) -> f64 {
        let total = |power: usize| {
            self.squares_and_cubes[bins.clone()].iter().map(|sums| sums[power]).sum::<f64>()
        };
        let slope = total(1) / (total(0) * self.sums[0]);
        if slope.is_finite() { slope.max(0.0) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rng;
    use approx::assert_relative_eq;
    use rand::RngExt;

    #[test]
    fn errors_match_the_scatter_of_clustered_samples_with_negative_weights() {
        const SAMPLES: u32 = 1000;
        let mut rng = rng(5);
        for scattered in [false, true] {
            let mut pull_squared = || {
                let mut events = Vec::new();
                for _ in 0..400 {
                    let weight =
                        if rng.random_bool(0.2) { -1.0 } else { rng.random_range(0.5..2.0) };
                    let (production, shared): (u64, f64) = (rng.random(), rng.random());
                    events.extend(
                        (0..3).map(|copy| (copy, production, weight, shared + rng.random::<f64>())),
                    );
                }
                events.sort_by_key(|&(copy, ..)| if scattered { copy } else { 0 });
                let mut moments =
                    Moments::new(2, 0, Copies { most: 3, scattered, have_line_shapes: false });
                for (_, production, weight, value) in events {
                    moments.event.copy_from_slice(&[weight, weight * value]);
                    moments.end_event(production);
                }
                moments.finish();
                let Estimate { value, error } = moments.estimate(1);
                ((value - 1.0) / error).powi(2)
            };
            let variance = (0..SAMPLES).map(|_| pull_squared()).sum::<f64>() / f64::from(SAMPLES);
            assert_relative_eq!(variance, 1.0, epsilon = 4.0 * (2.0 / f64::from(SAMPLES)).sqrt());
        }
    }
}
