//! The operators whose expected values describe one particle's spin.

use nalgebra::Complex;

use super::matrix::{Matrix, real};

/// One number for each operator of a [`SpinKind`], the identity first; spin 1/2 uses the first four.
pub type Coefficients = [f64; 9];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpinKind {
    Half,
    One,
}

impl SpinKind {
    pub fn dimension(self) -> usize {
        match self {
            Self::Half => 2,
            Self::One => 3,
        }
    }

    pub fn operator_count(self) -> usize {
        self.dimension() * self.dimension()
    }

    /// The identity's name is empty.
    pub fn operator_names(self) -> &'static [&'static str] {
        match self {
            Self::Half => &["", "P1", "P2", "P3"],
            Self::One => &["", "S1", "S2", "S3", "T0", "A1", "A2", "B1", "B2"],
        }
    }

    /// Tr[O^2] of each operator. They are orthogonal, so rho = sum of `<O>` O / Tr[O^2].
    pub fn operator_norms(self) -> &'static [f64] {
        match self {
            Self::Half => &[2.0; 4],
            Self::One => &[3.0, 2.0, 2.0, 2.0, 1.0, 0.5, 0.5, 0.5, 0.5],
        }
    }

    /// The paper's operators in the basis +, (0,) - along z.
    pub fn operators(self) -> Vec<Matrix> {
        let size = self.dimension();
        let one = Matrix::identity(size, size);
        let [x, y, z] = self.spin_matrices();
        match self {
            Self::Half => vec![one, x * real(2.0), y * real(2.0), z * real(2.0)],
            Self::One => {
                let symmetric = |a: &Matrix, b: &Matrix| (a * b + b * a) * real(0.5);
                let t0 = (&z * &z * real(3.0) - &one * real(2.0)) / real(6f64.sqrt());
                let (a1, a2) = (-symmetric(&x, &z), -symmetric(&y, &z));
                let (b1, b2) = ((&x * &x - &y * &y) * real(0.5), symmetric(&x, &y));
                vec![one, x, y, z, t0, a1, a2, b1, b2]
            }
        }
    }

    pub(super) fn spin_matrices(self) -> [Matrix; 3] {
        let size = self.dimension();
        let spin = (size - 1) as f64 / 2.0;
        let step = real((2.0 * spin).sqrt());
        let zero = real(0.0);
        let raise = Matrix::from_fn(size, size, |i, j| if j == i + 1 { step } else { zero });
        let lower = raise.adjoint();
        let z =
            Matrix::from_fn(size, size, |i, j| if i == j { real(spin - i as f64) } else { zero });
        [(&raise + &lower) * real(0.5), (raise - lower) * Complex::new(0.0, -0.5), z]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn operators_are_orthogonal_with_the_stated_norms() {
        for kind in [SpinKind::Half, SpinKind::One] {
            let operators = kind.operators();
            for (i, a) in operators.iter().enumerate() {
                for (j, b) in operators.iter().enumerate() {
                    let expected = if i == j { kind.operator_norms()[i] } else { 0.0 };
                    assert_abs_diff_eq!((a * b).trace().re, expected, epsilon = 1e-14);
                }
            }
        }
    }

    #[test]
    fn the_largest_eigenvalue_of_t0_is_one_over_root_six() {
        let t0 = &SpinKind::One.operators()[4];
        assert_abs_diff_eq!(t0[(0, 0)].re, 6f64.sqrt().recip(), epsilon = 1e-15);
    }
}
