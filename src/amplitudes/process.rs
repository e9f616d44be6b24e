//! What is to be computed, apart from the momenta.

use super::Parameters;
use crate::record::pdg;
use crate::spin::SpinKind;

/// Set-up and evaluation both grow faster than tenfold with each further one.
pub const MOST_LEGS: usize = 7;

/// An outer particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leg {
    pub is_outgoing: bool,
    pub id: i32,
}

impl Leg {
    /// The particle that flows inwards.
    pub(super) fn field(self) -> i32 {
        if self.is_outgoing { pdg::antiparticle(self.id) } else { self.id }
    }

    pub(super) fn spin_states(self) -> usize {
        match self.id.abs() {
            pdg::HIGGS => 1,
            pdg::W | pdg::Z => 3,
            _ => 2,
        }
    }
}

/// Which diagrams count, by their number of strong couplings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Orders {
    #[default]
    Strongest,
    Weakest,
    /// From the one number to the other; the strongest where there is none of those.
    Between(u8, u8),
}

impl Orders {
    pub const ALL: Self = Self::Between(0, u8::MAX);

    /// The lowest and highest number that count, of those that a process has.
    pub fn choose(self, present: impl Iterator<Item = u8> + Clone) -> Option<(u8, u8)> {
        let only = |order: u8| (order, order);
        match self {
            Self::Between(low, high)
                if present.clone().any(|order| (low..=high).contains(&order)) =>
            {
                Some((low, high))
            }
            Self::Strongest | Self::Between(..) => present.max().map(only),
            Self::Weakest => present.min().map(only),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Process {
    pub legs: Vec<Leg>,
    /// A bit for each fermion, by its PDG code, that has no mass here whatever the parameters say.
    pub massless: u32,
    pub orders: Orders,
    /// Where the spins of outgoing taus are wanted: the bits of the sin2w that their Z is to have.
    pub tau_mixing: Option<u64>,
}

impl Process {
    pub fn mass(&self, id: i32, parameters: &Parameters) -> f64 {
        match id.abs() {
            pdg::TAU if self.tau_mixing.is_some() => pdg::TAU_MASS,
            size if self.massless >> size & 1 == 1 => 0.0,
            _ => parameters.mass(id),
        }
    }

    /// That of an outgoing top, W, Z or tau whose state is wanted. All other spins are summed over.
    pub fn kept_spin(&self, leg: Leg) -> Option<SpinKind> {
        match leg.id.abs() {
            _ if !leg.is_outgoing => None,
            pdg::TOP => Some(SpinKind::Half),
            pdg::W | pdg::Z => Some(SpinKind::One),
            pdg::TAU => self.tau_mixing.map(|_| SpinKind::Half),
            _ => None,
        }
    }

    pub fn kinds(&self) -> impl Iterator<Item = SpinKind> {
        self.legs.iter().filter_map(|&leg| self.kept_spin(leg))
    }
}
