//! A top, W, Z or tau of one event.

use super::roles::{boson_decay, pair_decay, top_decay};
use super::taus::Tau;
use super::{Family, Origin, Species, Tree, channel};
use crate::decays::boson;
use crate::kinematics::FourVector;
use crate::record::{DecayKind, Particle, pdg, precision};

/// Why a particle cannot be given new angles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Obstacle {
    #[error("it is present but not decayed")]
    Undecayed,
    #[error("the top's W is present but not decayed")]
    UndecayedW,
    #[error("its decay is not one of t > W q, W > f f' and Z > f f, with or without radiation")]
    OtherDecay,
    #[error("the tau's decay is not in the record")]
    StableTau,
    #[error("the record lacks some of its decay products")]
    Incomplete,
    #[error("its decay products have a second mother")]
    Tangled,
    #[error(
        "the boson has no line of its own, and the fermions can be paired in more than one way"
    )]
    Ambiguous,
    #[error("a top's own line is missing: only a W and a b stand in the record")]
    MissingTop,
    #[error("a top's own line is missing, and the W is not decayed")]
    MissingUndecayedTop,
}

impl Obstacle {
    /// Whether decaying a particle would remove it.
    pub fn is_undecayed(self) -> bool {
        matches!(self, Self::Undecayed | Self::UndecayedW)
    }
}

/// Lines of the record.
#[derive(Clone, Copy, Debug)]
pub struct Decay {
    /// The charged lepton or down-type quark of a W; the fermion of a Z.
    pub analyser: usize,
    pub partner: usize,
    /// A top's b, or lighter quark.
    pub bottom: Option<usize>,
    /// The first copy of a top's W, unless that is only implied.
    pub w_line: Option<usize>,
    /// Photons or gluons come out of the decay too.
    pub radiates: bool,
}

impl Decay {
    pub fn fermions(&self) -> impl Iterator<Item = usize> {
        [self.analyser, self.partner].into_iter().chain(self.bottom)
    }

    /// The momentum of the boson that the analyser comes from.
    #[inline]
    pub fn boson(&self, particles: &[Particle]) -> FourVector {
        let pair = || particles[self.analyser].momentum + particles[self.partner].momentum;
        self.w_line.map_or_else(pair, |line| particles[line].momentum)
    }

    /// Whether this is a top's decay whose W has no line.
    pub fn has_implied_w(&self) -> bool {
        self.bottom.is_some() && self.w_line.is_none()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Resonance {
    pub species: Species,
    /// Its first and last copy; an inferred boson has no line.
    pub lines: Option<(usize, usize)>,
    /// A line that stands for it in messages, and gives it its place in the record's order.
    pub place: usize,
    pub parent: Option<usize>,
    pub origin: Origin,
    /// A W beside a b, with which it could be a top that has no line.
    pub may_be_from_top: bool,
    /// A boson that is only a line inside a diagram, as a W is that goes to a top and a b.
    pub is_internal: bool,
    /// Its fermions were chosen among several by the pair's mass.
    pub paired_by_mass: bool,
    /// The sum of its daughters, where it has a decay; see [`Self::update_momentum`].
    pub momentum: FourVector,
    pub channels: u8,
    pub decay: Result<Decay, Obstacle>,
    pub tau: Option<Tau>,
}

impl Resonance {
    /// The resonance whose first copy stands in line `first`.
    pub(super) fn from_line(
        species: Species,
        first: usize,
        particles: &[Particle],
        tree: &Tree,
    ) -> Self {
        let last = tree.last_copy(first);
        let decay = match species.family() {
            _ if tree.is_tangled(last) => Err(Obstacle::Tangled),
            Family::Top => top_decay(species, last, particles, tree),
            Family::Boson | Family::Tau => boson_decay(species, last, particles, tree),
        };
        let channels = decay.map_or(0, |decay| channel::of(particles[decay.analyser].id));
        let parent = tree.parent(first);
        Self {
            species,
            lines: Some((first, last)),
            place: first,
            parent,
            origin: Origin::of(parent, particles),
            may_be_from_top: false,
            is_internal: species.family() == Family::Boson
                && tree
                    .children(last)
                    .any(|child| matches!(particles[child].id.abs(), pdg::TOP | 23..=25)),
            paired_by_mass: false,
            momentum: FourVector::default(),
            channels,
            decay,
            tau: None,
        }
    }

    /// The boson, with no line of its own, that two fermions make.
    pub(super) fn from_pair(pair: [usize; 2], particles: &[Particle], tree: &Tree) -> Option<Self> {
        let (species, decay) = pair_decay(pair, particles)?;
        Some(Self {
            species,
            lines: None,
            place: pair[0].min(pair[1]),
            parent: tree.parent(pair[0]),
            origin: Origin::of(tree.parent(pair[0]), particles),
            may_be_from_top: false,
            is_internal: false,
            paired_by_mass: false,
            momentum: FourVector::default(),
            channels: channel::of(particles[decay.analyser].id),
            decay: Ok(decay),
            tau: None,
        })
    }

    /// All else about a resonance holds for any event with the same ids, statuses and mothers.
    #[inline]
    pub(super) fn update_momentum(&mut self, particles: &[Particle], tree: &Tree) {
        self.momentum = match (self.lines, &self.decay) {
            (Some((_, last)), _) if self.tau.is_some() => {
                return self.update_tau(last, particles, tree);
            }
            (Some((_, last)), Ok(_)) => tree.daughters_sum(last, particles),
            (Some((_, last)), Err(_)) => particles[last].momentum,
            (None, Ok(decay)) => {
                particles[decay.analyser].momentum + particles[decay.partner].momentum
            }
            (None, Err(_)) => FourVector::default(),
        };
    }

    /// What ranks go by. Taus have one mass, so theirs is that of their parent.
    pub fn mass_squared(&self, particles: &[Particle]) -> f64 {
        if let Some(tau) = self.tau {
            return (particles[self.place].momentum
                + particles[tau.sibling.unwrap_or(self.place)].momentum)
                .mass_squared();
        }
        self.lines.map_or(self.momentum.mass_squared(), |(_, last)| {
            precision::mass_squared(&particles[last])
        })
    }

    #[inline]
    pub fn kind_for_cuts(&self, particles: &[Particle]) -> Option<DecayKind> {
        let decay = self.decay.as_ref().ok().filter(|_| self.tau.is_none())?;
        Some(DecayKind {
            head: match self.origin {
                Origin::Prompt => self.species.id().unsigned_abs() as u8,
                Origin::Top => 6,
                _ => 25,
            },
            analyser: match particles[decay.analyser].id.unsigned_abs() as u8 {
                charged @ (11 | 13 | 15) => charged,
                12 | 14 | 16 => 12,
                _ => 1,
            },
            has_bottom: decay.bottom.is_some(),
            is_bare: self.lines.is_none() && self.parent.is_none(),
        })
    }

    /// The paper's lambda for a top, its eta for a boson, and alpha for a tau.
    #[inline]
    pub fn analysing_power(&self, analyser: &Particle, sin2w: f64) -> f64 {
        match self.species {
            Species::Top | Species::WMinus => 1.0,
            Species::Antitop | Species::WPlus => -1.0,
            Species::TauMinus | Species::TauPlus => self.tau.map_or(0.0, |tau| tau.mode.power()),
            Species::Z => {
                // One that is not decayed counts as going to charged leptons.
                let charge = pdg::triple_charge(analyser.id).filter(|_| analyser.id != pdg::Z);
                boson::z_eta(f64::from(charge.unwrap_or(3)) / 3.0, sin2w)
            }
        }
    }
}
