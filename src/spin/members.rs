//! Moving and replacing the members of a joint state.

use nalgebra::Complex;

use super::{SpinKind, dimension, parameter_count};

/// Replaces one member's operators by `count` sums of them, with the factors `of(old, new)`.
pub fn map_operators(
    parameters: &mut Vec<f64>,
    kinds: &[SpinKind],
    member: usize,
    count: usize,
    of: impl Fn(usize, usize) -> f64,
    spare: &mut Vec<f64>,
) {
    let (old_count, stride) =
        (kinds[member].operator_count(), parameter_count(&kinds[member + 1..]));
    spare.clear();
    spare.resize(parameters.len() / old_count * count, 0.0);
    for (old, new) in
        parameters.chunks_exact(old_count * stride).zip(spare.chunks_exact_mut(count * stride))
    {
        for (to, sums) in new.chunks_exact_mut(stride).enumerate() {
            for (from, values) in old.chunks_exact(stride).enumerate() {
                let factor = of(from, to);
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
            }
        }
    }
    std::mem::swap(parameters, spare);
}

/// Sets `sorted` to the state of members of these `kinds`, which `parameters` has in this `order`.
pub fn reorder_members(
    parameters: &[f64],
    kinds: &[SpinKind],
    order: &[usize],
    sorted: &mut Vec<f64>,
) {
    sorted.clear();
    sorted.resize(parameters.len(), 0.0);
    for (mut place, &value) in parameters.iter().enumerate() {
        let mut at = 0;
        for &member in order.iter().rev() {
            let count = kinds[member].operator_count();
            at += place % count * parameter_count(&kinds[member + 1..]);
            place /= count;
        }
        sorted[at] = value;
    }
}

/// Turns density matrices into their parameters, one member at a time, so that many members take
/// little time and memory.
pub struct MatrixReader {
    /// For each kind, the elements that are not zero: of which operator, where, and its value.
    operators: [Vec<(usize, usize, Complex<f64>)>; 2],
    elements: Vec<Complex<f64>>,
    spare: Vec<Complex<f64>>,
}

impl Default for MatrixReader {
    fn default() -> Self {
        let of_kind = |kind: SpinKind| {
            // A matrix's elements are in the order of its columns, which is that of rho's rows.
            let operators = kind.operators().into_iter().enumerate();
            let elements = operators.flat_map(|(at, operator)| {
                (0..operator.len()).map(move |place| (at, place, operator[place]))
            });
            elements.filter(|(.., value)| value.norm_sqr() > 1e-20).collect()
        };
        Self {
            operators: [SpinKind::Half, SpinKind::One].map(of_kind),
            elements: Vec::new(),
            spare: Vec::new(),
        }
    }
}

impl MatrixReader {
    /// Sets `parameters` to those of `rho`, which goes row by row, over its trace.
    pub fn read(&mut self, rho: &[Complex<f64>], kinds: &[SpinKind], parameters: &mut Vec<f64>) {
        let Self { operators, elements, spare } = self;
        rho.clone_into(elements);
        // For each product of the operators so far, there is a matrix of the members that are left.
        let mut size = dimension(kinds);
        for &kind in kinds {
            let (own, rest) = (kind.dimension(), size / kind.dimension());
            spare.clear();
            spare.resize(elements.len(), Complex::default());
            for (matrix, reduced) in
                elements.chunks_exact(size * size).zip(spare.chunks_exact_mut(size * size))
            {
                for &(operator, place, value) in &operators[kind as usize] {
                    let block = &matrix[(place / own * size + place % own) * rest..];
                    for (sums, row) in reduced[operator * rest * rest..][..rest * rest]
                        .chunks_exact_mut(rest)
                        .zip(block.chunks(size))
                    {
                        sums.iter_mut().zip(row).for_each(|(sum, element)| *sum += element * value);
                    }
                }
            }
            std::mem::swap(elements, spare);
            size = rest;
        }
        let scale = elements[0].re.recip();
        parameters.clear();
        parameters.extend(elements.iter().map(|element| element.re * scale));
    }
}
