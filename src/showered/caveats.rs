//! What a record could not give exactly, counted over a run of events.

use super::Way;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Caveat {
    #[error(
        "the first copies have the shower's recoil already, as in Herwig and Pythia 6; they were taken for the \
         hard process, whose angles can differ"
    )]
    HasRecoil,
    #[error(
        "the hard process's pT does not balance, so the record lacks some of its particles; the others were taken"
    )]
    Unbalanced,
    #[error(
        "the record has no incoming partons; the first copies were taken for the whole hard process"
    )]
    NoIncoming,
    #[error("a virtual photon makes a pair of fermions, and was taken for a Z")]
    VirtualPhoton,
    #[error("a decay's products miss its momentum by up to 5%, which was taken for rounding")]
    Rounded,
    #[error(
        "a top, W or Z is no part of the hard process, as when the shower makes it, and was left out"
    )]
    HeavyLeftOut,
    #[error("a tau comes from no hadron and not from the hard process, and was left out")]
    TauLeftOut,
    #[error(
        "a top, W or Z is lighter than 0.3 GeV, so the momenta may not be in the units that are stated"
    )]
    TooLight,
}

impl Caveat {
    pub const ALL: [Self; 8] = [
        Self::HasRecoil,
        Self::Unbalanced,
        Self::NoIncoming,
        Self::VirtualPhoton,
        Self::Rounded,
        Self::HeavyLeftOut,
        Self::TauLeftOut,
        Self::TooLight,
    ];
}

/// Those of one event.
#[derive(Clone, Copy, Default)]
pub(super) struct Caveats([bool; Caveat::ALL.len()]);

impl Caveats {
    pub fn add_if(&mut self, holds: bool, caveat: Caveat) {
        self.0[caveat as usize] |= holds;
    }
}

#[derive(Clone, Debug, Default)]
pub struct Reductions {
    ways: [u64; Way::ALL.len()],
    /// In how many events each held, and the position of the first.
    caveats: [(u64, Option<u64>); Caveat::ALL.len()],
}

impl Reductions {
    pub(super) fn count(&mut self, way: Way, Caveats(held): Caveats, position: u64) {
        self.ways[way as usize] += 1;
        for ((count, first), _) in self.caveats.iter_mut().zip(held).filter(|(_, held)| *held) {
            (*count, *first) = (*count + 1, first.or(Some(position)));
        }
    }

    /// Takes over the counts of later events.
    pub fn absorb(&mut self, later: &mut Self) {
        let later = std::mem::take(later);
        self.ways.iter_mut().zip(later.ways).for_each(|(count, more)| *count += more);
        for ((count, first), (more, later)) in self.caveats.iter_mut().zip(later.caveats) {
            (*count, *first) = (*count + more, first.or(later));
        }
    }

    /// Each with its events.
    pub fn ways(&self) -> impl Iterator<Item = (Way, u64)> {
        Way::ALL.into_iter().zip(self.ways).filter(|(_, count)| *count > 0)
    }

    /// Each with its events, and the position of the first. A few bosons are light by chance.
    pub fn caveats(&self) -> impl Iterator<Item = (Caveat, u64, u64)> {
        let events: u64 = self.ways.iter().sum();
        let all = Caveat::ALL
            .into_iter()
            .zip(self.caveats)
            .filter_map(|(caveat, (count, first))| Some((caveat, count, first?)));
        all.filter(move |&(caveat, count, _)| caveat != Caveat::TooLight || 2 * count > events)
    }
}
