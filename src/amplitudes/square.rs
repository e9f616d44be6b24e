//! Sums M M* over the colours, and over the spins that are not kept.
//!
//! Those spins are the lanes of vectors. Every sum has a fixed order and no fused operation, so every
//! processor gives the same numbers.

use super::lorentz::Number;

const LANES: usize = 4;

/// The real parts of some amplitudes, and then their imaginary parts.
type Block = [f64; 2 * LANES];

/// The amplitudes go by their flow, then by the spins that are kept, and then by the others.
#[derive(Default)]
pub struct Shape {
    pub flows: usize,
    pub kept_spins: usize,
    pub summed_spins: usize,
    /// See [`super::colour::orthonormal_sums`].
    pub colour_sums: Vec<(usize, Vec<f64>)>,
}

impl Shape {
    fn blocks(&self) -> usize {
        self.summed_spins.div_ceil(LANES)
    }

    pub fn place(&self, flow: usize, kept: usize, summed: usize) -> u32 {
        ((flow * self.kept_spins + kept) * self.blocks() * LANES + summed) as u32
    }
}

#[derive(Default)]
pub struct Square {
    amplitudes: Vec<Block>,
    /// For each kept spin, the amplitudes of all colour sums.
    kets: Vec<Block>,
}

impl Square {
    pub fn clear(&mut self, shape: &Shape) {
        self.amplitudes.clear();
        self.amplitudes.resize(shape.flows * shape.kept_spins * shape.blocks(), Block::default());
    }

    #[inline]
    pub fn add(&mut self, place: u32, term: Number) {
        let (block, lane) = (&mut self.amplitudes[place as usize / LANES], place as usize % LANES);
        block[lane] += term.re;
        block[LANES + lane] += term.im;
    }

    /// Sets `rho`, row by row.
    pub fn sum(&mut self, shape: &Shape, rho: &mut Vec<Number>) {
        self.kets
            .resize(shape.kept_spins * shape.colour_sums.len() * shape.blocks(), Block::default());
        rho.clear();
        rho.resize(shape.kept_spins * shape.kept_spins, Number::default());
        if !self.kets.is_empty() {
            sum_flows(shape, &self.amplitudes, &mut self.kets);
            multiply(shape.kept_spins, &self.kets, rho);
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn sum_flows(shape: &Shape, amplitudes: &[Block], kets: &mut [Block]) {
    let (blocks, sums) = (shape.blocks(), shape.colour_sums.len());
    let of_flow = shape.kept_spins * blocks;
    for (number, (first, factors)) in shape.colour_sums.iter().enumerate() {
        for kept in 0..shape.kept_spins {
            for block in 0..blocks {
                let (mut sum, mut at) = (Block::default(), first * of_flow + kept * blocks + block);
                for factor in factors {
                    for (sum, part) in sum.iter_mut().zip(amplitudes[at]) {
                        *sum += factor * part;
                    }
                    at += of_flow;
                }
                kets[(kept * sums + number) * blocks + block] = sum;
            }
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn multiply(size: usize, kets: &[Block], rho: &mut [Number]) {
    let rows = kets.chunks_exact(kets.len() / size).enumerate();
    for (row, ket) in rows.clone() {
        for (column, bra) in rows.clone().take(row + 1) {
            let mut sums = [[0.0; LANES]; 2];
            for (a, b) in ket.iter().zip(bra) {
                for (re, im) in (0..LANES).zip(LANES..) {
                    sums[0][re] += a[re] * b[re] + a[im] * b[im];
                    sums[1][re] += a[im] * b[re] - a[re] * b[im];
                }
            }
            let [[a, b, c, d], [e, f, g, h]] = sums;
            let element = Number::new((a + c) + (b + d), (e + g) + (f + h));
            (rho[row * size + column], rho[column * size + row]) = (element, element.conj());
        }
    }
}
