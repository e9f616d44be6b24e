//! The name of a particle in a request: `t`, `Z.2`, `W.lep`.

use std::fmt;
use std::str::FromStr;

use crate::chains::{Origin, Resonance, Species, channel};
use crate::spin::{MOST_MEMBERS, SpinKind};
use crate::suggest::{did_you_mean, with_plain_minus};

pub(super) const TOPS: u8 = Species::Top.bit() | Species::Antitop.bit();

pub(super) const TAUS: u8 = Species::TauMinus.bit() | Species::TauPlus.bit();

/// Every top, W and Z that does not come from a top.
pub(super) const ALL: (&str, u8) = ("all", 0b11111);

pub(super) const PARTICLES: [(&str, u8); 10] = [
    ("t", Species::Top.bit()),
    ("tbar", Species::Antitop.bit()),
    ("top", TOPS),
    ("W+", Species::WPlus.bit()),
    ("W-", Species::WMinus.bit()),
    ("W", Species::WPlus.bit() | Species::WMinus.bit()),
    ("Z", Species::Z.bit()),
    ("tau-", Species::TauMinus.bit()),
    ("tau+", Species::TauPlus.bit()),
    ("tau", TAUS),
];

const CHANNELS: [(&str, u8); 6] = [
    ("e", channel::ELECTRON),
    ("mu", channel::MUON),
    ("tau", channel::TAU),
    ("lep", channel::ELECTRON | channel::MUON | channel::TAU),
    ("nu", channel::NEUTRINOS),
    ("had", channel::QUARKS),
];

const PARENTS: [(&str, Origin); 3] =
    [("prompt", Origin::Prompt), ("top", Origin::Top), ("higgs", Origin::Higgs)];

const TAU_CHANNELS: [(&str, u8); 7] = [
    ("e", channel::ELECTRON),
    ("mu", channel::MUON),
    ("lep", channel::ELECTRON | channel::MUON),
    ("pi", channel::MESON),
    ("rho", channel::RHO),
    ("a1", channel::A1),
    ("had", channel::MESON | channel::RHO | channel::A1 | channel::QUARKS),
];

const TAU_PARENTS: [(&str, Origin); 3] =
    [("higgs", Origin::Higgs), ("Z", Origin::Z), ("W", Origin::W)];

#[derive(Debug, thiserror::Error)]
pub enum TargetError {
    #[error(
        "unknown target `{0}`.{1} Targets: t tbar top W+ W- W Z tau- tau+ tau all, and forms like Z.1, W.lep, W.top and \
         t,tbar"
    )]
    Particle(String, String),
    #[error(
        "unknown selection `.{0}`.{1} After a particle may come a parent (prompt higgs, and top for \
         a boson) and a decay (e mu tau lep had, and nu for a Z), then a rank by mass from 1. A tau's parents are higgs Z W, and its decays pi rho a1 e mu lep had"
    )]
    Selection(String, String),
    #[error("a joint state has at most {MOST_MEMBERS} members")]
    TooMany,
    #[error("`{0}` is named twice; tell two of a kind apart as {0}.1,{0}.2")]
    Repeated(String),
    #[error("`all` stands alone: it takes no selection, and no other member")]
    BesideAll,
    #[error(
        "taus are taken after the shower, and tops and bosons before it, so no joint target holds both"
    )]
    TauBesideOthers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub(super) particle: (&'static str, u8),
    pub(super) parent: Option<(&'static str, Origin)>,
    pub(super) channel: Option<(&'static str, u8)>,
    /// By falling mass, from 1.
    pub(super) rank: Option<usize>,
}

fn look_up<T: Copy>(table: &[(&'static str, T)], name: &str) -> Option<(&'static str, T)> {
    table.iter().copied().find(|(known, _)| known.eq_ignore_ascii_case(name))
}

fn suggestion_for(name: &str) -> String {
    let without_its_dot = PARTICLES.iter().find_map(|(particle, _)| {
        let (start, rest) = name.split_at_checked(particle.len())?;
        let selects =
            rest.parse::<u8>().is_ok_and(|rank| rank > 0) || look_up(&CHANNELS, rest).is_some();
        (start.eq_ignore_ascii_case(particle) && selects).then(|| format!("{particle}.{rest}"))
    });
    let meant = match name.to_ascii_lowercase().as_str() {
        "ttbar" | "tt" | "tt~" => Some("t,tbar".to_owned()),
        "antitop" | "tb" => Some("tbar".to_owned()),
        "tautau" | "ditau" => Some("tau-,tau+".to_owned()),
        "wp" | "wplus" => Some("W+".to_owned()),
        "wm" | "wminus" => Some("W-".to_owned()),
        _ => without_its_dot,
    };
    meant.map_or_else(
        || did_you_mean(name, PARTICLES.map(|(known, _)| known)),
        |meant| format!(" Did you mean `{meant}`?"),
    )
}

impl FromStr for Target {
    type Err = TargetError;

    fn from_str(text: &str) -> Result<Self, TargetError> {
        let text = with_plain_minus(text);
        match text.trim().split_once('.').unwrap_or((text.trim(), "")) {
            (name, "") if name.eq_ignore_ascii_case(ALL.0) => {
                return Ok(Self { particle: ALL, parent: None, channel: None, rank: None });
            }
            (name, _) if name.eq_ignore_ascii_case(ALL.0) => return Err(TargetError::BesideAll),
            _ => {}
        }
        let mut parts = text.trim().split('.').peekable();
        let name = parts
            .next()
            .map_or("", |name| if name.eq_ignore_ascii_case("t~") { "tbar" } else { name });
        let particle = look_up(&PARTICLES, name)
            .ok_or_else(|| TargetError::Particle(name.to_owned(), suggestion_for(name)))?;
        let (channels, parents) = if particle.1 & TAUS == 0 {
            (&CHANNELS[..], PARENTS)
        } else {
            (&TAU_CHANNELS[..], TAU_PARENTS)
        };
        let possible =
            |&(_, set): &(&str, u8)| set != channel::NEUTRINOS || particle.1 == Species::Z.bit();
        let can_come_from =
            |&(_, origin): &(&str, Origin)| origin != Origin::Top || particle.1 & TOPS == 0;
        let parent_in = |part| look_up(&parents, part).filter(can_come_from).ok_or(part);
        let parent = parts.next_if_map(parent_in);
        let channel =
            parts.next_if_map(|part| look_up(channels, part).filter(possible).ok_or(part));
        let parent = parent.or_else(|| parts.next_if_map(parent_in));
        let rank = parts.next_if_map(|part| part.parse().ok().filter(|&rank| rank > 0).ok_or(part));
        match parts.next() {
            None => Ok(Self { particle, parent, channel, rank }),
            Some(part) => {
                let channels = channels.iter().filter(|known| possible(known)).map(|known| known.0);
                let parents =
                    parents.iter().filter(|known| can_come_from(known)).map(|known| known.0);
                let others =
                    channels.chain(parents).filter(|known| !known.eq_ignore_ascii_case(part));
                Err(TargetError::Selection(part.to_owned(), did_you_mean(part, others)))
            }
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.particle.0)?;
        self.parent.map_or(Ok(()), |(name, _)| write!(f, ".{name}"))?;
        self.channel.map_or(Ok(()), |(name, _)| write!(f, ".{name}"))?;
        self.rank.map_or(Ok(()), |rank| write!(f, ".{rank}"))
    }
}

impl Target {
    pub(super) fn kind(&self) -> SpinKind {
        if self.particle.1 & !(TOPS | TAUS) == 0 { SpinKind::Half } else { SpinKind::One }
    }

    /// Whether it names particles by their species alone.
    pub(super) fn is_bare(&self) -> bool {
        self.parent.is_none()
            && self.channel.is_none()
            && self.rank.is_none()
            && self.particle.1 != ALL.1
    }

    pub(super) fn is_tau(&self) -> bool {
        self.particle.1 & TAUS != 0
    }

    /// Whether it names taus of this code.
    pub(super) fn has_tau(&self, id: i32) -> bool {
        [Species::TauMinus, Species::TauPlus]
            .iter()
            .any(|tau| tau.id() == id && self.particle.1 & tau.bit() != 0)
    }

    pub(super) fn has_species(&self, resonance: &Resonance) -> bool {
        self.particle.1 & resonance.species.bit() != 0
    }

    pub(super) fn has_channel(&self, resonance: &Resonance) -> bool {
        self.channel.is_none_or(|(_, channels)| channels & resonance.channels != 0)
    }

    pub(super) fn has_parent(&self, resonance: &Resonance) -> bool {
        match self.parent {
            Some((_, origin)) => origin == resonance.origin,
            None if self.particle == ALL => {
                // A W and a b whose top has no line are particles of the process, as in t W b.
                let is_lineless_top =
                    resonance.lines.is_none() && resonance.species.bit() & TOPS != 0;
                resonance.origin != Origin::Top && !resonance.is_internal && !is_lineless_top
            }
            None => true,
        }
    }

    /// For `top`: the same target with the tops of the other charge than `species` alone.
    pub(super) fn without(&self, species: Species) -> Option<Self> {
        let rest = self.particle.1 & !species.bit();
        let particle =
            PARTICLES.into_iter().find(|&(_, set)| set == rest && set != self.particle.1)?;
        Some(Self { particle, ..*self })
    }

    pub(super) fn channels(&self) -> u8 {
        self.channel.map_or(u8::MAX, |(_, set)| set)
    }

    /// Whether some particle could be selected by both.
    pub(super) fn may_overlap(&self, other: &Self) -> bool {
        let is_of_top =
            |target: &Self| target.parent.is_some_and(|(_, origin)| origin == Origin::Top);
        !(self.particle == ALL && is_of_top(other) || other.particle == ALL && is_of_top(self))
            && self.particle.1 & other.particle.1 != 0
            && self.channels() & other.channels() != 0
            && self.parent.zip(other.parent).is_none_or(|(a, b)| a == b)
    }

    pub(super) fn may_be(&self, other: &Self) -> bool {
        self.may_overlap(other) && self.rank.zip(other.rank).is_none_or(|(a, b)| a == b)
    }

    /// Whether, in any event, this selects every particle that `other` does.
    pub(super) fn covers(&self, other: &Self) -> bool {
        let within = |inner: u8, outer: u8| inner & !outer == 0;
        self == other
            || self.rank.is_none()
                && (self.particle != ALL
                    || other.particle.1 & !TOPS == 0
                    || other.particle.0 == "Z"
                    || other.parent.is_some_and(|(_, origin)| origin != Origin::Top))
                && within(other.particle.1, self.particle.1)
                && within(other.channels(), self.channels())
                && self.parent.is_none_or(|parent| other.parent == Some(parent))
    }
}
