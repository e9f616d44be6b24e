//! Weighted means and their covariance, for events that come in correlated clusters.

use nalgebra::{DMatrix, DVector};

use super::Estimate;

/// Component 0 is the weight itself. Each cluster's weighted sums count as one independent draw,
/// which makes the errors right for negative weights and for copies of one production event.
pub struct Moments {
    /// The weighted sums of the open cluster.
    pub cluster: Vec<f64>,
    sums: Vec<f64>,
    /// Rows of the upper triangle of the products of components.
    products: Vec<f64>,
    /// How many leading components have a whole row in `products`.
    rows: usize,
    squares: Vec<f64>,
    cubes: Vec<f64>,
}

impl Moments {
    /// The first `correlated` components get a full covariance; the rest, a variance.
    pub fn new(size: usize, correlated: usize) -> Self {
        let (zeros, rows) = (vec![0.0; size], correlated.max(1));
        let products = vec![0.0; rows * size];
        Self {
            cluster: zeros.clone(),
            sums: zeros.clone(),
            products,
            rows,
            squares: zeros.clone(),
            cubes: zeros,
        }
    }

    pub fn close_cluster(&mut self) {
        let size = self.cluster.len();
        for (row, products) in self.products.chunks_exact_mut(size).enumerate() {
            let factor = self.cluster[row];
            if factor != 0.0 {
                products[row..]
                    .iter_mut()
                    .zip(&self.cluster[row..])
                    .for_each(|(sum, y)| *sum += factor * y);
            }
        }
        let totals = self.sums.iter_mut().zip(&mut self.squares).zip(&mut self.cubes);
        for (y, ((sum, square), cube)) in self.cluster.iter_mut().zip(totals) {
            *sum += *y;
            *square += *y * *y;
            *cube += *y * *y * *y;
            *y = 0.0;
        }
    }

    pub fn total_weight(&self) -> f64 {
        self.sums[0]
    }

    /// Whether the weights give a mean at all.
    pub fn is_usable(&self) -> bool {
        self.sums[0] > 0.0
            && self.squares[0] > 0.0
            && self.squares.iter().all(|square| square.is_finite())
    }

    pub fn mean(&self, component: usize) -> f64 {
        self.sums[component] / self.sums[0]
    }

    pub fn means(&self) -> DVector<f64> {
        DVector::from_fn(self.sums.len(), |component, _| self.mean(component))
    }

    fn product(&self, i: usize, j: usize) -> f64 {
        if i == j { self.squares[i] } else { self.products[i.min(j) * self.sums.len() + i.max(j)] }
    }

    /// Of the means, each being a ratio of two sums.
    fn covariance_of(&self, i: usize, j: usize) -> f64 {
        let (mean_i, mean_j) = (self.mean(i), self.mean(j));
        (self.product(i, j) - mean_i * self.product(0, j) - mean_j * self.product(0, i)
            + mean_i * mean_j * self.product(0, 0))
            / (self.sums[0] * self.sums[0])
    }

    /// Of the components that have a full covariance.
    pub fn covariance(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.rows, self.rows, |i, j| self.covariance_of(i, j))
    }

    pub fn estimate(&self, component: usize) -> Estimate {
        Estimate::new(self.mean(component), self.covariance_of(component, component))
    }

    /// The squared relative error that the total weight would have if the event count were Poisson.
    pub fn normalisation_variance(&self) -> f64 {
        self.squares[0] / (self.sums[0] * self.sums[0])
    }

    /// How much a bin's variance rises with its content; 1 / N for N equal weights.
    pub fn variance_slope(&self, bins: std::ops::Range<usize>) -> f64 {
        let squares: f64 = self.squares[bins.clone()].iter().sum();
        let slope = self.cubes[bins].iter().sum::<f64>() / (squares * self.sums[0]);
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
        const SAMPLES: u32 = 2000;
        let mut rng = rng(5);
        let mut pull_squared = || {
            let mut moments = Moments::new(2, 0);
            for _ in 0..400 {
                let weight = if rng.random_bool(0.2) { -1.0 } else { rng.random_range(0.5..2.0) };
                let shared: f64 = rng.random();
                for _ in 0..3 {
                    moments.cluster[0] += weight;
                    moments.cluster[1] += weight * (shared + rng.random::<f64>());
                }
                moments.close_cluster();
            }
            let Estimate { value, error } = moments.estimate(1);
            ((value - 1.0) / error).powi(2)
        };
        let variance = (0..SAMPLES).map(|_| pull_squared()).sum::<f64>() / f64::from(SAMPLES);
        assert_relative_eq!(variance, 1.0, epsilon = 4.0 * (2.0 / f64::from(SAMPLES)).sqrt());
    }
}
