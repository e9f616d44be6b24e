//! Turns density matrices into their parameters, one member at a time, so that many members take
//! little time and memory.
//!
//! Each operator is real or imaginary. So the steps have real factors, and the powers of i come last.

use nalgebra::Complex;

use super::{SpinKind, dimension, parameter_count};

/// For each element of a member's matrix, its factor in each operator.
type Factors<const N: usize> = [[f64; N]; N];

pub struct MatrixReader {
    half: Factors<4>,
    one: Factors<9>,
    /// Those that the next two are for.
    kinds: Vec<SpinKind>,
    /// Where the elements are in rho, if each member's row and column make one index.
    places: Vec<usize>,
    /// For each parameter, how many of its operators are imaginary.
    turns: Vec<u8>,
    /// The real parts and the imaginary ones.
    parts: [Vec<f64>; 2],
    spare: Vec<f64>,
}

/// A matrix's elements are in the order of its columns, which is that of rho's rows.
fn factors<const N: usize>(kind: SpinKind) -> Factors<N> {
    let operators = kind.operators();
    std::array::from_fn(|element| {
        std::array::from_fn(|at| operators[at][element].re + operators[at][element].im)
    })
}

impl Default for MatrixReader {
    fn default() -> Self {
        let (half, one, kinds) = (factors(SpinKind::Half), factors(SpinKind::One), Vec::new());
        Self {
            half,
            one,
            kinds,
            places: vec![0],
            turns: vec![0],
            parts: Default::default(),
            spare: Vec::new(),
        }
    }
}

impl MatrixReader {
    fn prepare(&mut self, kinds: &[SpinKind]) {
        (self.kinds, self.places, self.turns) = (kinds.to_vec(), vec![0], vec![0]);
        for (member, kind) in kinds.iter().enumerate() {
            let (own, stride, size) =
                (kind.dimension(), dimension(&kinds[member + 1..]), dimension(kinds));
            let further = |&start: &usize| {
                (0..own * own).map(move |at| start + (at / own * size + at % own) * stride)
            };
            self.places = self.places.iter().flat_map(further).collect();
            // Only an imaginary operator is antisymmetric, and so has elements that cancel in pairs.
            let is_imaginary = |at: usize| {
                let factor = |element: usize| {
                    if own == 2 { self.half[element][at] } else { self.one[element][at] }
                };
                (0..own * own).any(|element| {
                    factor(element) * factor(element % own * own + element / own) < -1e-9
                })
            };
            self.turns = self
                .turns
                .iter()
                .flat_map(|turns| (0..own * own).map(move |at| turns + u8::from(is_imaginary(at))))
                .collect();
        }
    }

    /// Sets `parameters` to those of `rho`, which goes row by row, over its trace.
    pub fn read(&mut self, rho: &[Complex<f64>], kinds: &[SpinKind], parameters: &mut Vec<f64>) {
        if self.kinds != kinds {
            self.prepare(kinds);
        }
        let Self { half, one, places, turns, parts: [real, imaginary], spare, .. } = self;
        [&mut *real, imaginary, spare]
            .into_iter()
            .for_each(|part| part.resize(parameter_count(kinds), 0.0));
        for ((re, im), &place) in real.iter_mut().zip(&mut *imaginary).zip(&*places) {
            Complex { re: *re, im: *im } = rho[place];
        }
        for part in [&mut *real, imaginary] {
            for kind in kinds {
                match kind {
                    SpinKind::Half => step(half, part, spare),
                    SpinKind::One => step(one, part, spare),
                }
                std::mem::swap(part, spare);
            }
        }
        let scale = real[0].recip();
        parameters.clear();
        let turned = |((&re, &im), turns): ((&f64, &f64), &u8)| {
            [re, -im, -re, im][usize::from(turns % 4)] * scale
        };
        parameters.extend(real.iter().zip(&*imaginary).zip(&*turns).map(turned));
    }
}

/// The slowest index of `old` is a member's element. It becomes the fastest of `new`, as its operator.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn step<const N: usize>(factors: &Factors<N>, old: &[f64], new: &mut [f64]) {
    let stride = old.len() / N;
    for (rest, new) in new.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        let mut sums = [0.0; N];
        for (element, factors) in factors.iter().enumerate() {
            let value = old[element * stride + rest];
            for (sum, factor) in sums.iter_mut().zip(factors) {
                *sum += factor * value;
            }
        }
        *new = sums;
    }
}
