//! Colour flows, and the exact sum over colours.
//!
//! A gluon is a matrix, a quark a column and an antiquark a row. A flow says in which order those of
//! the outer particles are multiplied.

use super::MOST_LEGS;
use super::rules::is_quark;
use crate::record::pdg;

pub const COLOURS: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Flow {
    /// For each leg, the one that it is multiplied by from the right.
    next: [Option<u8>; MOST_LEGS],
    /// The legs whose row index, and whose column index, is still free.
    left: Option<u8>,
    right: Option<u8>,
}

impl Flow {
    pub fn of_leg(leg: usize, field: i32) -> Self {
        let has = |sign: i32| {
            (field == pdg::GLUON || is_quark(field) && field.signum() == sign).then_some(leg as u8)
        };
        Self { left: has(1), right: has(-1), ..Self::default() }
    }

    /// Side by side, with no index summed.
    pub fn beside(mut self, other: Self) -> Self {
        self.next.iter_mut().zip(other.next).for_each(|(own, theirs)| *own = own.or(theirs));
        Self { left: self.left.or(other.left), right: self.right.or(other.right), ..self }
    }

    /// The product of the two, where one has a column index and the other a row index.
    pub fn times(self, other: Self) -> Self {
        let (mut product, Some((from, to))) = (self.beside(other), self.right.zip(other.left))
        else {
            return self.beside(other);
        };
        product.next[usize::from(from)] = Some(to);
        Self { left: self.left, right: other.right, ..product }
    }

    /// With no index left free.
    pub fn closed_by(self, other: Self) -> Self {
        let mut closed = self.beside(other);
        for (from, to) in
            [self.right.zip(other.left), other.right.zip(self.left)].into_iter().flatten()
        {
            closed.next[usize::from(from)] = Some(to);
        }
        Self { left: None, right: None, ..closed }
    }

    /// With a unit matrix in a gluon's place, and the factor that this brings.
    fn without(mut self, gluon: usize) -> (Self, f64) {
        let (next, own) = (self.next[gluon].take(), Some(gluon as u8));
        self.next.iter_mut().filter(|link| **link == own).for_each(|link| *link = next);
        (self, if next == own { COLOURS } else { 1.0 })
    }

    /// The sum over all colours of one flow times the other, with `gluons` traceless.
    fn overlap(self, other: Self, gluons: &[usize]) -> f64 {
        if let Some((&gluon, rest)) = gluons.split_first() {
            let [(a, of_a), (b, of_b)] = [self, other].map(|flow| flow.without(gluon));
            return self.overlap(other, rest) - of_a * of_b / COLOURS * a.overlap(b, rest);
        }
        let (mut is_seen, mut sum) = (self.next.map(|link| link.is_none()), 1.0);
        while let Some(mut at) = is_seen.iter().position(|seen| !seen) {
            sum *= COLOURS;
            while !std::mem::replace(&mut is_seen[at], true) {
                at = other.next.iter().position(|link| *link == self.next[at]).unwrap_or(at);
            }
        }
        sum
    }
}

/// Sums of the flows whose squares add up to the sum over colours: each as the first flow that it
/// has, and its factors from there on.
pub fn orthonormal_sums(flows: &[Flow], gluons: &[usize]) -> Vec<(usize, Vec<f64>)> {
    let mut sums: Vec<(usize, Vec<f64>)> = Vec::new();
    // Cholesky's method. With many gluons some flows are sums of others, and add nothing.
    for (at, flow) in flows.iter().enumerate() {
        let mut row: Vec<f64> =
            flows[at..].iter().map(|other| flow.overlap(*other, gluons)).collect();
        let own = row[0];
        for (first, factors) in &sums {
            let later = &factors[at - first..];
            row.iter_mut().zip(later).for_each(|(entry, factor)| *entry -= later[0] * factor);
        }
        if row[0] > 1e-9 * own {
            let norm = row[0].sqrt();
            sums.push((at, row.into_iter().map(|entry| entry / norm).collect()));
        }
    }
    sums
}
