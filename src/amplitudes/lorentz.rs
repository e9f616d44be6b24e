//! The vertices' and the propagators' algebra, on one wave of each field.
//!
//! A vector is (t, x, y, z) with upper indices. A fermion is (left, right) in the chiral basis, and an
//! antifermion the rows that multiply the sources of those. A scalar is the first entry alone.

use nalgebra::Complex;

use super::rules::is_spinor;
use crate::kinematics::FourVector;
use crate::record::pdg;

pub type Number = Complex<f64>;
pub type Wave = [Number; 4];
pub const ZERO: Wave = [Complex::new(0.0, 0.0); 4];

pub fn of_momentum(FourVector { x, y, z, e }: FourVector) -> [f64; 4] {
    [e, x, y, z]
}

#[inline(always)]
pub fn dot<T: Copy>(a: &Wave, b: &[T; 4]) -> Number
where
    Number: std::ops::Mul<T, Output = Number>,
{
    a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]
}

#[inline(always)]
fn times_i(z: Number) -> Number {
    Complex::new(-z.im, z.re)
}

#[inline(always)]
pub fn add_scaled(sum: &mut Wave, wave: &Wave, factor: Number) {
    sum.iter_mut().zip(wave).for_each(|(sum, part)| *sum += part * factor);
}

/// The matrix t + `sign` (x, y, z).sigma, row by row; or with `transposed`, column by column.
#[inline(always)]
pub fn slashed(&[t, x, y, z]: &Wave, sign: f64, transposed: bool) -> Wave {
    let turn = if transposed { -times_i(y) } else { times_i(y) };
    [t + z * sign, (x - turn) * sign, (x + turn) * sign, t - z * sign]
}

#[inline(always)]
pub fn applied(matrix: &Wave, upper: Number, lower: Number) -> [Number; 2] {
    [matrix[0] * upper + matrix[1] * lower, matrix[2] * upper + matrix[3] * lower]
}

/// The sign in sigma-bar for the left hand, and in sigma for the right one, once contracted.
const SIGNS: [f64; 2] = [1.0, -1.0];

#[inline(always)]
pub fn spinor_vector(
    sum: &mut Wave,
    spinor: &Wave,
    vector: &Wave,
    couplings: [f64; 2],
    is_row: bool,
) {
    for hand in (0..2).filter(|&hand| couplings[hand] != 0.0) {
        let [upper, lower] =
            applied(&slashed(vector, SIGNS[hand], is_row), spinor[2 * hand], spinor[2 * hand + 1]);
        sum[2 * hand] += upper * couplings[hand];
        sum[2 * hand + 1] += lower * couplings[hand];
    }
}

#[inline(always)]
pub fn vector_current(sum: &mut Wave, row: &Wave, column: &Wave, couplings: [f64; 2]) {
    for hand in (0..2).filter(|&hand| couplings[hand] != 0.0) {
        let product = |i: usize, j: usize| row[2 * hand + i] * column[2 * hand + j];
        let ([uu, ul, lu, ll], spatial) = (
            [product(0, 0), product(0, 1), product(1, 0), product(1, 1)],
            -SIGNS[hand] * couplings[hand],
        );
        sum[0] += (uu + ll) * couplings[hand];
        sum[1] += (ul + lu) * spatial;
        sum[2] += times_i(lu - ul) * spatial;
        sum[3] += (uu - ll) * spatial;
    }
}

/// With its hands swapped, as a mass or a Higgs leaves it.
#[inline(always)]
pub fn flipped(&[a, b, c, d]: &Wave) -> Wave {
    [c, d, a, b]
}

#[inline(always)]
pub fn contracted(row: &Wave, column: &Wave) -> Number {
    (row[0] * column[0] + row[1] * column[1]) + (row[2] * column[2] + row[3] * column[3])
}

/// For the momenta p and q of two vectors, each times the coupling: q - p, 2 p + q and -(p + 2 q).
pub struct ThreeVectors([[f64; 4]; 3]);

impl ThreeVectors {
    #[inline(always)]
    pub fn new(p: FourVector, q: FourVector, coupling: f64) -> Self {
        Self([q - p, p * 2.0 + q, p * -1.0 - q * 2.0].map(|sum| of_momentum(sum * coupling)))
    }

    #[inline(always)]
    pub fn add(&self, sum: &mut Wave, a: &Wave, b: &Wave) {
        let ([difference, with_b, with_a], product) = (&self.0, dot(a, b));
        let (of_a, of_b) = (dot(b, with_b), dot(a, with_a));
        (0..4).for_each(|at| sum[at] += product * difference[at] + a[at] * of_a + b[at] * of_b);
    }
}

/// Turns the sources of a field into the field, for the momentum `p` that flows in with them.
#[inline(always)]
pub fn propagate(sources: &mut [Wave], field: i32, p: FourVector, mass: f64, width: f64) {
    // A width belongs to a particle that can decay, which one with a spacelike momentum cannot.
    let denominator = Complex::new(
        p.mass_squared() - mass * mass,
        if p.mass_squared() > 0.0 { mass * width } else { 0.0 },
    );
    // Exactly on a pole the state is the limit from beside it.
    let inverse = if denominator.norm_sqr() > 0.0 {
        denominator.inv()
    } else {
        Complex::new(1e16 / (p.e * p.e + 1e-100), 0.0)
    };
    let momentum = of_momentum(p);
    if is_spinor(field) {
        let flow = momentum.map(|part| Number::from(part * f64::from(field.signum())));
        let [left, right] = SIGNS.map(|sign| slashed(&flow, -sign, field < 0));
        for source in sources {
            let ([a, b], [c, d]) =
                (applied(&left, source[0], source[1]), applied(&right, source[2], source[3]));
            let (moving, flipped) = ([a, b, c, d], flipped(source));
            *source = std::array::from_fn(|at| -(moving[at] + flipped[at] * mass) * inverse);
        }
    } else if field == pdg::HIGGS {
        sources.iter_mut().for_each(|source| source[0] *= -inverse);
    } else {
        let longitudinal = if mass > 0.0 { (mass * mass).recip() } else { 0.0 };
        for source in sources {
            let along = dot(source, &momentum) * longitudinal;
            *source = std::array::from_fn(|at| (source[at] - along * momentum[at]) * inverse);
        }
    }
}
