//! Decays, as far as a generator's cuts tell them apart.

/// A decay, as far as the cuts care.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecayKind {
    /// The size of its parent's id, or else of its own; 25 for any parent but a top.
    pub head: u8,
    /// The size of its analyser's id, with 12 for any neutrino and 1 for any quark.
    pub analyser: u8,
    pub has_bottom: bool,
    /// It has neither a line nor a parent, so its fermions come straight from the hard process.
    pub is_bare: bool,
}

/// A set of kinds, in one word so that counting one costs next to nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct DecayKinds(u128);

impl DecayKinds {
    const HEADS: [u8; 4] = [6, 23, 24, 25];
    const ANALYSERS: [u8; 5] = [1, 11, 12, 13, 15];

    #[inline]
    pub fn insert(&mut self, kind: DecayKind) {
        let place = |all: &[u8], one: u8| all.iter().filter(|&&other| other < one).count();
        let products = 5 * place(&Self::HEADS, kind.head) + place(&Self::ANALYSERS, kind.analyser);
        self.0 |=
            1 << (4 * products + 2 * usize::from(kind.has_bottom) + usize::from(kind.is_bare));
    }

    pub fn join(&mut self, other: Self) {
        self.0 |= other.0;
    }

    pub fn iter(self) -> impl Iterator<Item = DecayKind> {
        (0..128).filter(move |bit| self.0 >> bit & 1 == 1).map(|bit| DecayKind {
            head: Self::HEADS[bit / 20],
            analyser: Self::ANALYSERS[bit / 4 % 5],
            has_bottom: bit & 2 != 0,
            is_bare: bit & 1 != 0,
        })
    }
}
