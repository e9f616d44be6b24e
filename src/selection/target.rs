//! The names of particles in a request: `t`, `Z.2`, `W.lep`, `t,tbar`.

use std::fmt;
use std::str::FromStr;

use crate::chains::{Origin, Resonance, Species, channel};
use crate::record::pdg;
use crate::spin::{MOST_MEMBERS, SpinKind};
use crate::suggest::{did_you_mean, with_plain_minus};

const TOPS: u8 = Species::Top.bit() | Species::Antitop.bit();

const TAUS: u8 = Species::TauMinus.bit() | Species::TauPlus.bit();

/// Every top, W and Z that does not come from a top.
const ALL: (&str, u8) = ("all", 0b11111);

const PARTICLES: [(&str, u8); 10] = [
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
    particle: (&'static str, u8),
    pub(super) parent: Option<(&'static str, Origin)>,
    channel: Option<(&'static str, u8)>,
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
    fn kind(&self) -> SpinKind {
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

    fn channels(&self) -> u8 {
        self.channel.map_or(u8::MAX, |(_, set)| set)
    }

    /// Whether some particle could be selected by both.
    fn may_overlap(&self, other: &Self) -> bool {
        let is_of_top =
            |target: &Self| target.parent.is_some_and(|(_, origin)| origin == Origin::Top);
        !(self.particle == ALL && is_of_top(other) || other.particle == ALL && is_of_top(self))
            && self.particle.1 & other.particle.1 != 0
            && self.channels() & other.channels() != 0
            && self.parent.zip(other.parent).is_none_or(|(a, b)| a == b)
    }

    fn may_be(&self, other: &Self) -> bool {
        self.may_overlap(other) && self.rank.zip(other.rank).is_none_or(|(a, b)| a == b)
    }

    /// Whether, in any event, this selects every particle that `other` does.
    fn covers(&self, other: &Self) -> bool {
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

/// One target, or the members of a joint one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Targets(pub(super) Vec<Target>);

impl FromStr for Targets {
    type Err = TargetError;

    fn from_str(text: &str) -> Result<Self, TargetError> {
        let members: Vec<Target> =
            text.split(',').take(MOST_MEMBERS + 1).map(str::parse).collect::<Result<_, _>>()?;
        if members.len() > MOST_MEMBERS {
            return Err(TargetError::TooMany);
        } else if members.len() > 1 && members.iter().any(|member| member.particle == ALL) {
            return Err(TargetError::BesideAll);
        } else if members.iter().any(|member| member.is_tau() != members[0].is_tau()) {
            return Err(TargetError::TauBesideOthers);
        }
        match (1..members.len()).find(|&index| members[..index].contains(&members[index])) {
            Some(index) => {
                Err(TargetError::Repeated(Target { rank: None, ..members[index] }.to_string()))
            }
            None => Ok(Self(members)),
        }
    }
}

impl fmt::Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.names().join(","))
    }
}

impl Targets {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(Target::to_string).collect()
    }

    /// The particles of `all` are taken one by one, and each has at most the parameters of a boson.
    pub fn kinds(&self) -> Vec<SpinKind> {
        self.0.iter().map(Target::kind).collect()
    }

    pub fn may_overlap(&self, other: &Self) -> bool {
        self.0.iter().any(|a| other.0.iter().any(|b| a.may_overlap(b)))
    }

    /// Whether every particle that a member selects is selected by one of `others` too.
    pub fn is_within(&self, others: &[Self]) -> bool {
        self.0
            .iter()
            .all(|own| others.iter().flat_map(|other| &other.0).any(|other| other.covers(own)))
    }

    /// Whether this has as many members as `other`, and names particles that `other` does not.
    pub fn is_wider_than(&self, other: &Self) -> bool {
        self.len() == other.len() && !self.is_within(std::slice::from_ref(other))
    }

    pub fn names_a_decay(&self) -> bool {
        self.0.iter().any(|target| target.channel.is_some())
    }

    /// For the order t, tbar, W+, W-, Z, and among those by name.
    pub fn sort_key(&self) -> (u32, String) {
        (self.0[0].particle.1.trailing_zeros(), self.to_string())
    }

    pub fn is_all(&self) -> bool {
        self.0[0].particle == ALL
    }

    pub fn has_tops(&self) -> bool {
        self.has(Species::Top) || self.has(Species::Antitop)
    }

    pub fn has_taus(&self) -> bool {
        self.0[0].is_tau()
    }

    pub fn has_ranks(&self) -> bool {
        self.0.iter().any(|target| target.rank.is_some())
    }

    pub fn members(&self) -> impl Iterator<Item = Self> {
        self.0.iter().map(|&target| Self(vec![target]))
    }

    /// Whether these can name the W of a top that `tops` name.
    pub fn may_come_from(&self, tops: &Self) -> bool {
        let can_have_a_top = |target: &Target| {
            target.particle != ALL && target.parent.is_none_or(|(_, origin)| origin == Origin::Top)
        };
        [(Species::Top, Species::WPlus), (Species::Antitop, Species::WMinus)].into_iter().any(
            |(top, w)| {
                tops.has(top)
                    && self.0.iter().any(|own| own.particle.1 & w.bit() != 0 && can_have_a_top(own))
            },
        )
    }

    /// These members in the order in which `other` has the same particles, or else their
    /// antiparticles; as they are where neither is so.
    pub fn in_order_of(&self, other: &Self) -> Self {
        let is_conjugate = |a: &Target, b: &Target| {
            let widened = |target: &Target| {
                let both =
                    PARTICLES.into_iter().rev().find(|(_, set)| set & target.particle.1 != 0);
                Target { particle: both.unwrap_or(target.particle), ..*target }
            };
            widened(a).may_be(&widened(b))
        };
        let arranged = |is_like: &dyn Fn(&Target, &Target) -> bool| {
            let mut left = self.0.clone();
            let take = |theirs: &Target| {
                Some(left.remove(left.iter().position(|own| is_like(own, theirs))?))
            };
            other
                .0
                .iter()
                .map(take)
                .collect::<Option<Vec<_>>>()
                .filter(|all| all.len() == self.len())
        };
        (arranged(&|a, b| a == b)
            .or_else(|| arranged(&Target::may_be))
            .or_else(|| arranged(&is_conjugate)))
        .map_or_else(|| self.clone(), Self)
    }

    pub fn has(&self, species: Species) -> bool {
        self.0.iter().any(|target| target.particle.1 & species.bit() != 0)
    }

    /// For a top and an antitop, or a tau- and a tau+: whether the particle is named first.
    pub fn is_particle_first(&self) -> Option<bool> {
        let [first, second] = &self.0[..] else { return None };
        let is_pair = [TOPS, TAUS].contains(&(first.particle.1 ^ second.particle.1));
        is_pair.then_some(first.particle.1 < second.particle.1)
    }

    /// Whether a member is `top`, `W` or `tau`, which name particles and antiparticles alike.
    pub fn has_both_charges(&self) -> bool {
        self.0.iter().any(|target| target.particle.1.count_ones() > 1)
    }

    /// Whether both name one particle in every event in which both match.
    pub fn always_overlap(&self, other: &Self) -> bool {
        self.0.iter().any(|a| other.0.iter().any(|b| a.covers(b) || b.covers(a)))
    }
}

/// What the first member's name says of a particle that is given under it.
impl Targets {
    pub fn origin(&self) -> Option<Origin> {
        self.0[0].parent.map(|(_, origin)| origin)
    }

    /// Its analyser's id: an electron's unless it names a decay. `None` where the name leaves the
    /// charge or the analysing power open.
    pub fn usual_analyser(&self) -> Option<i32> {
        let flavour = match self.0[0].channels() {
            channel::MUON => 13,
            channel::TAU => pdg::TAU,
            channel::NEUTRINOS => 12,
            channel::QUARKS if self.has(Species::Z) => return None,
            channel::QUARKS => 1,
            _ => 11,
        };
        let sign = if self.has(Species::Top) || self.has(Species::WPlus) { -1 } else { 1 };
        (!self.has_both_charges()).then_some(sign * flavour)
    }

    /// Which of the particles that it names has an analyser of this id.
    #[inline]
    pub fn species_with_analyser(&self, id: i32) -> Option<Species> {
        let possible: &[Species] = match (id > 0, pdg::is_down_type(id)) {
            _ if !pdg::is_fermion(id) => &[],
            (true, true) => &[Species::Antitop, Species::WMinus, Species::Z],
            (true, false) => &[Species::Z],
            (false, true) => &[Species::Top, Species::WPlus],
            (false, false) => &[],
        };
        possible.iter().copied().find(|&species| self.has(species))
    }

    /// Whether the two names differ in their ranks alone, and this is the heavier.
    pub fn outranks(&self, other: &Self) -> bool {
        let (own, other) = (self.0[0], other.0[0]);
        own.rank.is_some() && own.rank < other.rank && Target { rank: other.rank, ..own } == other
    }
}
