//! A target as a whole, such as `t,tbar`, and how two of them compare.

use std::fmt;
use std::str::FromStr;

use super::target::{ALL, PARTICLES, TAUS, TOPS, Target, TargetError};
use crate::chains::{Origin, Species, channel};
use crate::record::pdg;
use crate::spin::{MOST_MEMBERS, SpinKind};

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
