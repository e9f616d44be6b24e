//! The kinds of resonance, what they come from, and what they decay to.

use crate::record::{Particle, pdg};
use crate::spin::SpinKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Species {
    Top,
    Antitop,
    WPlus,
    WMinus,
    Z,
    TauMinus,
    TauPlus,
}

/// Particles that decay alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Top,
    Boson,
    Tau,
}

impl Family {
    pub fn kind(self) -> SpinKind {
        match self {
            Self::Top | Self::Tau => SpinKind::Half,
            Self::Boson => SpinKind::One,
        }
    }
}

impl Species {
    /// Of a top, W or Z.
    #[inline]
    pub fn of(id: i32) -> Option<Self> {
        match id {
            6 => Some(Self::Top),
            -6 => Some(Self::Antitop),
            24 => Some(Self::WPlus),
            -24 => Some(Self::WMinus),
            23 => Some(Self::Z),
            _ => None,
        }
    }

    pub fn id(self) -> i32 {
        [pdg::TOP, -pdg::TOP, pdg::W, -pdg::W, pdg::Z, pdg::TAU, -pdg::TAU][self as usize]
    }

    pub fn family(self) -> Family {
        match self {
            Self::Top | Self::Antitop => Family::Top,
            Self::WPlus | Self::WMinus | Self::Z => Family::Boson,
            Self::TauMinus | Self::TauPlus => Family::Tau,
        }
    }

    pub fn kind(self) -> SpinKind {
        self.family().kind()
    }

    pub fn is_antiparticle(self) -> bool {
        matches!(self, Self::Antitop | Self::WMinus | Self::TauPlus)
    }

    pub const fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// What a resonance comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Prompt,
    Top,
    Higgs,
    /// These two are told apart for taus alone; a photon counts as a Z.
    W,
    Z,
    Other,
}

impl Origin {
    pub(super) fn of(parent: Option<usize>, particles: &[Particle]) -> Self {
        match parent.map(|line| particles[line].id) {
            None => Self::Prompt,
            Some(6 | -6) => Self::Top,
            Some(id) if pdg::is_higgs(id) => Self::Higgs,
            Some(_) => Self::Other,
        }
    }
}

/// Sets of decay channels, named after the analyser.
pub mod channel {
    use crate::decays::tau::Mode;

    pub const ELECTRON: u8 = 1;
    pub const MUON: u8 = 2;
    pub const TAU: u8 = 4;
    pub const NEUTRINOS: u8 = 8;
    pub const QUARKS: u8 = 16;
    pub const MESON: u8 = 32;
    pub const RHO: u8 = 64;
    pub const A1: u8 = 128;

    pub fn of_tau(mode: Mode) -> u8 {
        match mode {
            Mode::Electron => ELECTRON,
            Mode::Muon => MUON,
            Mode::Pion | Mode::Kaon => MESON,
            Mode::Rho => RHO,
            Mode::OneProngA1 | Mode::ThreeProngA1 => A1,
            Mode::Other => QUARKS,
        }
    }

    pub fn of(analyser: i32) -> u8 {
        match analyser.unsigned_abs() {
            11 => ELECTRON,
            13 => MUON,
            15 => TAU,
            12 | 14 | 16 => NEUTRINOS,
            _ => QUARKS,
        }
    }
}
