//! Between density matrices and their real parameters.

use nalgebra::{Complex, DMatrix, DVector};

use super::SpinKind;

pub type Matrix = DMatrix<Complex<f64>>;

pub fn real(value: f64) -> Complex<f64> {
    Complex::new(value, 0.0)
}

/// A product of one operator for each member, as its few non-zero elements.
struct Product {
    elements: Vec<(usize, usize, Complex<f64>)>,
    norm: f64,
}

fn products(kinds: &[SpinKind]) -> Vec<Product> {
    let unit = Product { elements: vec![(0, 0, real(1.0))], norm: 1.0 };
    kinds.iter().fold(vec![unit], |so_far, kind| {
        let (size, operators) = (kind.dimension(), kind.operators());
        let mut longer = Vec::new();
        for product in &so_far {
            for (operator, norm) in operators.iter().zip(kind.operator_norms()) {
                let mut elements = Vec::new();
                for &(row, column, value) in &product.elements {
                    for (i, j) in (0..size * size).map(|at| (at / size, at % size)) {
                        if operator[(i, j)].norm_sqr() > 1e-20 {
                            let value = value * operator[(i, j)];
                            elements.push((row * size + i, column * size + j, value));
                        }
                    }
                }
                longer.push(Product { elements, norm: product.norm * norm });
            }
        }
        longer
    })
}

pub fn dimension(kinds: &[SpinKind]) -> usize {
    kinds.iter().map(|kind| kind.dimension()).product()
}

pub fn from_parameters(kinds: &[SpinKind], parameters: &[f64]) -> Matrix {
    let mut rho = Matrix::zeros(dimension(kinds), dimension(kinds));
    for (product, parameter) in products(kinds).iter().zip(parameters) {
        for &(row, column, value) in &product.elements {
            rho[(row, column)] += value * (parameter / product.norm);
        }
    }
    rho
}

/// The products of operators, kept for turning many matrices into their parameters.
pub struct Operators(Vec<Product>);

impl Operators {
    pub fn new(kinds: &[SpinKind]) -> Self {
        Self(products(kinds))
    }

    /// Appends the parameters of the matrix with these elements.
    pub fn expect(&self, element: impl Fn(usize, usize) -> Complex<f64>, out: &mut Vec<f64>) {
        out.extend(self.0.iter().map(|product| {
            let terms = product.elements.iter();
            terms.map(|&(row, column, value)| (value * element(column, row)).re).sum::<f64>()
        }));
    }
}

pub fn to_parameters(kinds: &[SpinKind], rho: &Matrix) -> Vec<f64> {
    let mut parameters = Vec::new();
    Operators::new(kinds).expect(|row, column| rho[(row, column)], &mut parameters);
    // Keeps the rounding of square roots out of named states.
    parameters.into_iter().map(|value| if value.abs() < 1e-14 { 0.0 } else { value }).collect()
}

/// Eigenvalues of a Hermitian matrix, smallest first.
pub fn eigenvalues(hermitian: &Matrix) -> Vec<f64> {
    let mut values: Vec<f64> = hermitian.symmetric_eigenvalues().iter().copied().collect();
    values.sort_by(f64::total_cmp);
    values
}

/// The matrix with the same eigenvectors and `change` applied to each eigenvalue.
pub fn map_eigenvalues(hermitian: &Matrix, change: impl Fn(f64) -> f64) -> Matrix {
    let eigen = hermitian.clone().symmetric_eigen();
    let values: DVector<Complex<f64>> = eigen.eigenvalues.map(|value| real(change(value)));
    &eigen.eigenvectors * Matrix::from_diagonal(&values) * eigen.eigenvectors.adjoint()
}

/// The smallest eigenvalue of the matrix of `parameters`, and its derivative by each of them.
pub fn smallest_eigenvalue(kinds: &[SpinKind], parameters: &[f64]) -> (f64, Vec<f64>) {
    let eigen = from_parameters(kinds, parameters).symmetric_eigen();
    let (at, value) = eigen.eigenvalues.argmin();
    let ket = eigen.eigenvectors.column(at);
    let expected = to_parameters(kinds, &(ket * ket.adjoint()));
    (value, expected.iter().zip(products(kinds)).map(|(value, of)| value / of.norm).collect())
}
