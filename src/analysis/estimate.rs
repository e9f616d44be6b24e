use std::fmt;

use nalgebra::{DMatrix, DVector};

/// A value with its standard error.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub fn new(value: f64, variance: f64) -> Self {
        // Rounding can leave the variance of a constant just below zero.
        Self { value, error: variance.max(0.0).sqrt() }
    }

    /// The sum of correlated `values`, each times its coefficient.
    pub fn of_combination(
        coefficients: &DVector<f64>,
        values: &DVector<f64>,
        covariance: &DMatrix<f64>,
    ) -> Self {
        Self::new(coefficients.dot(values), coefficients.dot(&(covariance * coefficients)))
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = if self.error > 0.0 && self.error < 1e-3 { 5 } else { 4 };
        write!(f, "{:+.decimals$} +- {:.decimals$}", self.value, self.error)
    }
}

/// Whether a right model would give such a chi-square less than once in 10,000 times, by the
/// approximation of Wilson and Hilferty.
pub fn is_bad_chi_square(chi_square: f64, degrees_of_freedom: usize) -> bool {
    let degrees = degrees_of_freedom as f64;
    let variance = 2.0 / (9.0 * degrees);
    degrees > 0.0 && (chi_square / degrees).cbrt() > 1.0 - variance + 3.72 * variance.sqrt()
}
