//! The bins of a template fit, and the states that templates are named after.

use nalgebra::DVector;

use crate::decays::Analyser;
use crate::spin::{SpinKind, dimension};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    R,
    N,
    K,
}

impl Axis {
    /// Each with its other name.
    pub const NAMED: [(Self, &str); 3] = [(Self::R, "x"), (Self::N, "y"), (Self::K, "z")];

    pub fn name(self) -> &'static str {
        ["r", "n", "k"][self as usize]
    }
}

pub(super) fn bin_of(cosine: f64, bins: usize) -> usize {
    (((cosine + 1.0) / 2.0 * bins as f64) as usize).min(bins - 1)
}

/// Each member has a cosine to each axis. The first member's bins and its state vary slowest, and
/// of its cosines that to the first axis.
#[derive(Clone, Debug)]
pub struct Binning {
    pub kinds: Vec<SpinKind>,
    /// States are on the first.
    pub axes: Vec<Axis>,
    pub per_cosine: usize,
}

impl Binning {
    pub fn bin_count(&self) -> usize {
        self.per_cosine.saturating_pow(self.cosines() as u32)
    }

    pub fn cosines(&self) -> usize {
        self.kinds.len() * self.axes.len()
    }

    pub fn axis_names(&self) -> String {
        self.axes.iter().map(|axis| axis.name()).collect::<Vec<_>>().join(",")
    }

    pub(super) fn bin(&self, members: &[Analyser]) -> usize {
        let cosines = members.iter().flat_map(|member| {
            self.axes.iter().map(|&axis| member.direction.to_array()[axis as usize])
        });
        cosines.fold(0, |bin, cosine| bin * self.per_cosine + bin_of(cosine, self.per_cosine))
    }

    /// A template's name as one letter for each member, on the common axis. `weigh` puts the axis
    /// before them, and names the second of two back-to-back members by its own helicity.
    pub fn letters(&self, name: &str) -> Option<Vec<u8>> {
        let ([axis], name) = (&self.axes[..], name.to_ascii_uppercase()) else { return None };
        let (prefix, letters) =
            name.split_once('_').unwrap_or(("", name.strip_prefix('F').unwrap_or(&name)));
        let mut letters = letters.as_bytes().to_vec();
        match (prefix, &mut letters[..]) {
            ("HELICITY", _) if *axis != Axis::K => return None,
            ("HELICITY", [_, second @ (b'L' | b'R')]) => *second ^= b'L' ^ b'R',
            ("HELICITY" | "", _) => {}
            _ if prefix.eq_ignore_ascii_case(axis.name()) => {}
            _ => return None,
        }
        (letters.len() == self.kinds.len()).then_some(letters)
    }

    /// Of definite spins along the axis: -, (0,) + for each member.
    pub fn state_count(&self) -> usize {
        dimension(&self.kinds)
    }

    /// For each state, `value` of the spin that `member` has in it, counted from the lowest.
    pub fn per_state(&self, member: usize, value: impl Fn(usize) -> f64) -> DVector<f64> {
        let (stride, size) = (dimension(&self.kinds[member + 1..]), self.kinds[member].dimension());
        DVector::from_fn(self.state_count(), |state, _| value(state / stride % size))
    }

    /// The bin that `bin` becomes when only the size of each `folded` cosine counts.
    pub fn fold(&self, bin: usize, folded: &[bool]) -> usize {
        let count = self.per_cosine;
        folded.iter().enumerate().fold(0, |joint, (member, &is_folded)| {
            let own = bin / count.pow((folded.len() - 1 - member) as u32) % count;
            joint * count + if is_folded { own.max(count - 1 - own) } else { own }
        })
    }

    /// 1 for each state that a template's name stands for, as `LR`, `0T` or `F0` do.
    pub fn states_named(&self, name: &str) -> Option<DVector<f64>> {
        let letters = self.letters(name)?;
        letters.iter().zip(&self.kinds).try_fold(DVector::from_element(1, 1.0), |before, member| {
            let own: &[f64] = match member {
                (b'L', SpinKind::Half) => &[1.0, 0.0],
                (b'R', SpinKind::Half) => &[0.0, 1.0],
                (b'L', SpinKind::One) => &[1.0, 0.0, 0.0],
                (b'0', SpinKind::One) => &[0.0, 1.0, 0.0],
                (b'R', SpinKind::One) => &[0.0, 0.0, 1.0],
                (b'T', SpinKind::One) => &[1.0, 0.0, 1.0],
                _ => return None,
            };
            Some(before.kronecker(&DVector::from_column_slice(own)))
        })
    }
}
