//! A resonance's rest frame and axes: lab, then the c.m. frame, then the particle.

use super::{Basis, Frame};
use crate::chains::{DecayedEvent, Decays, Family, RecordFault, Resonance, Species, is_outgoing};
use crate::error::{Error, Result};
use crate::kinematics::{Axes, FourVector, RestFrame, Vec3, sign};
use crate::record::{Particle, pdg, precision};

/// Each resonance walks up its ancestors, so a bound keeps time linear.
const MOST_GENERATIONS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResolvedFrame {
    Parent,
    TopPair,
    Partonic,
    Lab,
    Listed,
}

impl ResolvedFrame {
    pub const ALL: [Self; 5] =
        [Self::Parent, Self::TopPair, Self::Partonic, Self::Lab, Self::Listed];

    pub fn name(self, asked: &Frame) -> String {
        match self {
            Self::Parent => "parent".to_owned(),
            Self::TopPair => "t,tbar".to_owned(),
            Self::Partonic => "partonic".to_owned(),
            Self::Lab | Self::Listed => asked.to_string(),
        }
    }
}

/// The paper's c.m. frame in one event.
#[derive(Clone, Copy)]
pub struct CentreOfMass {
    frame: RestFrame,
    /// What is at rest in it.
    momentum: Option<FourVector>,
    resolved: ResolvedFrame,
    /// In the frame of a pair of tops or taus: the particle's momentum and its helicity axes, and the
    /// antiparticle, which borrows them.
    lender: Option<(FourVector, Axes, Species)>,
}

impl CentreOfMass {
    pub const LAB: Self =
        Self { frame: RestFrame::LAB, momentum: None, resolved: ResolvedFrame::Lab, lender: None };

    #[inline]
    fn then(
        &self,
        momentum: FourVector,
        resolved: ResolvedFrame,
        what: &'static str,
    ) -> Result<Self> {
        let (frame, _) = self
            .frame
            .try_boosted_to(momentum)
            .ok_or_else(|| Error::data(RecordFault::NoRestFrame(what)))?;
        Ok(Self { frame, momentum: Some(momentum), resolved, lender: None })
    }

    pub fn partonic(particles: &[Particle], decays: &Decays) -> Result<Self> {
        let total = DecayedEvent { particles, decays }.partonic_momentum();
        Self::LAB.then(total, ResolvedFrame::Partonic, "the sum of the incoming partons")
    }

    /// The rest frame of some of the event's resonances.
    pub fn of(members: &[usize], decays: &Decays) -> Result<Self> {
        let member = |index: &usize| &decays.resonances[*index];
        let total = members.iter().map(|index| member(index).momentum).sum();
        let frame = Self::LAB.then(total, ResolvedFrame::Listed, "the chosen frame")?;
        let only = |species| {
            members.iter().map(member).find(|one| one.species == species && members.len() == 2)
        };
        Ok(
            match (
                only(Species::Top).zip(only(Species::Antitop)),
                only(Species::TauMinus).zip(only(Species::TauPlus)),
            ) {
                (Some((top, _)), _) => Self {
                    resolved: ResolvedFrame::TopPair,
                    lender: Some(frame.lending(top.momentum, Species::Antitop)),
                    ..frame
                },
                (_, Some((tau, _))) => {
                    Self { lender: Some(frame.lending(tau.momentum, Species::TauPlus)), ..frame }
                }
                _ => frame,
            },
        )
    }

    /// The same for a tau, which is taken after the shower.
    pub fn after_shower(
        members: &[usize],
        particles: &[Particle],
        decays: &Decays,
    ) -> Result<Self> {
        let members_of = || members.iter().map(|&index| &decays.resonances[index]);
        if members_of().all(|member| member.tau.is_some()) {
            return Self::of(members, decays);
        }
        let total = members_of().map(|member| decays.after_shower(member, particles)).sum();
        Self::LAB.then(total, ResolvedFrame::Listed, "the chosen frame")
    }

    /// A tau's parent is the sum of its last copy and its sibling's, reached straight from the lab.
    fn of_tau(tau: &Resonance, particles: &[Particle], decays: &Decays) -> Result<Self> {
        let Some(sibling) = tau.tau.and_then(|tau| tau.sibling) else {
            return Self::partonic(particles, decays);
        };
        let other = decays.fermion_after_shower(sibling, particles);
        let frame =
            Self::LAB.then(tau.momentum + other, ResolvedFrame::Parent, "this tau's parent")?;
        let negative = if tau.species == Species::TauMinus { tau.momentum } else { other };
        let is_pair = particles[sibling].id == -tau.species.id();
        Ok(Self { lender: is_pair.then(|| frame.lending(negative, Species::TauPlus)), ..frame })
    }

    /// The automatic frame. `ancestors` is room to work in.
    pub fn automatic(
        resonance: &Resonance,
        particles: &[Particle],
        decays: &Decays,
        ancestors: &mut Vec<usize>,
    ) -> Result<Self> {
        if resonance.tau.is_some() {
            return Self::of_tau(resonance, particles, decays);
        }
        let tree = &decays.tree;
        ancestors.clear();
        let mut above = resonance.parent;
        while let Some(mut line) = above {
            ancestors.push(line);
            for _ in 0..MOST_GENERATIONS {
                line = match tree.original(line) {
                    Some(original) => original,
                    None => break,
                };
            }
            if ancestors.len() > MOST_GENERATIONS {
                return Err(RecordFault::TooDeep(MOST_GENERATIONS).at(resonance.place));
            }
            above = tree.parent(line);
        }
        let eldest = ancestors
            .last()
            .map_or(Some(resonance.species), |&line| Species::of(particles[line].id));
        let mut frame = match decays.top_pair {
            Some(pair) if eldest.is_some_and(|species| species.family() == Family::Top) => {
                Self::of(&pair, decays)?
            }
            _ => Self::partonic(particles, decays)?,
        };
        for &line in ancestors.iter().rev() {
            frame = frame
                .then(particles[line].momentum, ResolvedFrame::Parent, "this parent")
                .map_err(|error| error.at_particle(line))?;
        }
        if let Some(parent) = resonance.parent.filter(|_| resonance.species == Species::Antitop) {
            let mut children = tree.children(parent).map(|child| &particles[child]);
            if let [Some(a), Some(b), None] = [(); 3].map(|()| children.next()) {
                let top = [a, b].into_iter().find(|child| child.id == pdg::TOP);
                frame.lender = top.map(|top| frame.lending(top.momentum, Species::Antitop));
            }
        }
        Ok(frame)
    }

    fn lending(&self, particle: FourVector, borrower: Species) -> (FourVector, Axes, Species) {
        (particle, Axes::around(self.flight(particle)), borrower)
    }

    /// k: the direction of flight, or for a particle at rest the beam, signed by its lab p_z.
    #[inline]
    fn flight(&self, momentum: FourVector) -> Vec3 {
        let is_the_frame =
            self.momentum.is_some_and(|frame| precision::same_momentum(momentum, frame, 2));
        let local = self.frame.measure(momentum);
        let direction = local.spatial().direction_if_longer_than(1e-7 * local.e);
        direction.filter(|_| !is_the_frame).unwrap_or_else(|| Vec3::Z * forward_sign(momentum))
    }
}

/// The sign of p_z, where what rounding leaves of zero is zero.
fn forward_sign(momentum: FourVector) -> f64 {
    sign(momentum.z + 1e-9 * momentum.e)
}

/// Directions are in the coordinates of `rest`.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub rest: RestFrame,
    pub mass: f64,
    /// The particle's own flight in the c.m. frame.
    pub flight: Vec3,
    /// The cosine of that flight to the z axis, which a CP mirror leaves as it is.
    pub cos_theta: f64,
    pub axes: Axes,
    /// Whether the axes turn with the momenta under CP. The beam's do not, and an antitop that
    /// borrows the top's has turned them already.
    pub has_own_axes: bool,
    /// An antiparticle that is seen as its CP image, the particle.
    pub is_mirrored: bool,
    pub frame: ResolvedFrame,
}

impl View {
    /// `quarks` are needed for the spectator and single-top bases alone.
    #[inline(always)]
    pub fn new(
        resonance: &Resonance,
        centre: &CentreOfMass,
        basis: Basis,
        quarks: &LightQuarks,
    ) -> Result<Self> {
        let (rest, mass) = (centre.frame.try_boosted_to(resonance.momentum))
            .ok_or_else(|| RecordFault::NoRestFrame("this decay").at(resonance.place))?;
        let own = centre.lender.as_ref().filter(|(own, ..)| *own == resonance.momentum);
        let flight = own.map_or_else(|| centre.flight(resonance.momentum), |(_, axes, _)| axes.z);
        let lender = centre.lender.as_ref().filter(|(.., borrower)| resonance.species == *borrower);
        let has_own_axes = basis != Basis::Beam && (basis != Basis::Helicity || lender.is_none());
        let axes = match (basis, lender.or(own)) {
            (Basis::Helicity, Some((_, axes, _))) => *axes,
            (Basis::Helicity, _) => Axes::around(flight),
            (Basis::Beam, _) => Axes::LAB,
            (Basis::CollinsSoper, _) => collins_soper(&rest, resonance.momentum),
            (Basis::Spectator, _) => Axes::around(rest.direction_of(quarks.spectator)),
            (Basis::SingleTop, _) => {
                let [z, beam] = [quarks.spectator, quarks.incoming].map(|p| rest.direction_of(p));
                Axes::with_x_along(beam - z * z.dot(beam), z)
            }
        };
        Ok(Self {
            rest,
            mass,
            flight,
            cos_theta: flight.z,
            axes,
            has_own_axes,
            is_mirrored: false,
            frame: centre.resolved,
        })
    }

    /// A resonance by one boost from a frame, on that frame's axes.
    pub fn from_frame(resonance: &Resonance, frame: RestFrame) -> Result<Self> {
        Self::new(
            resonance,
            &CentreOfMass { frame, ..CentreOfMass::LAB },
            Basis::Beam,
            &LightQuarks::default(),
        )
    }

    /// A tau in its parent's frame, on the helicity axes.
    pub fn of_tau(tau: &Resonance, event: DecayedEvent) -> Result<Self> {
        Self::new(
            tau,
            &CentreOfMass::of_tau(tau, event.particles, event.decays)?,
            Basis::Helicity,
            &LightQuarks::default(),
        )
    }

    /// Two resonances in their own pair's frame, on the helicity axes.
    pub fn of_pair(pair: [usize; 2], decays: &Decays) -> Result<[Self; 2]> {
        let centre = CentreOfMass::of(&pair, decays)?;
        let view = |index: usize| {
            Self::new(&decays.resonances[index], &centre, Basis::Helicity, &LightQuarks::default())
        };
        Ok([view(pair[0])?, view(pair[1])?])
    }

    /// The same view, with z along the particle's own flight.
    pub fn along_flight(self) -> Self {
        Self { axes: Axes::around(self.flight), has_own_axes: true, ..self }
    }

    /// The same view on the Collins-Soper axes; `momentum` is the particle's.
    pub fn on_collins_soper_axes(self, momentum: FourVector) -> Self {
        let axes = collins_soper(&self.rest, momentum);
        Self { axes: if self.is_mirrored { axes.mirrored() } else { axes }, ..self }
    }

    /// These axes in components along those of another view of the same particle, unless they are
    /// the very same.
    pub fn axes_along(&self, other: &Self) -> Option<[[f64; 3]; 3]> {
        let in_other = |axis: Vec3| {
            let in_lab = self.rest.in_lab(FourVector::from_parts(axis, 0.0));
            other.axes.components(other.rest.measure(in_lab).spatial()).to_array()
        };
        (!self.has_axes_of(other)).then(|| [self.axes.x, self.axes.y, self.axes.z].map(in_other))
    }

    #[inline]
    pub fn has_axes_of(&self, other: &Self) -> bool {
        self.axes == other.axes && self.rest == other.rest
    }
}

/// z bisects one beam and the reverse of the other; x follows the particle's transverse momentum.
fn collins_soper(rest: &RestFrame, momentum: FourVector) -> Axes {
    let [forward, backward] =
        [1.0, -1.0].map(|z| rest.direction_of(FourVector::new(0.0, 0.0, z, 1.0)));
    let z = (forward - backward).direction() * forward_sign(momentum);
    let x = -(forward + backward);
    Axes::with_x_along(if x.norm() > 1e-6 { x - z * z.dot(x) } else { Vec3::default() }, z)
}

/// The light line of single-top production.
#[derive(Default)]
pub struct LightQuarks {
    /// The hardest light quark that comes from no decay.
    spectator: FourVector,
    /// The one incoming light quark, or else the beam on the spectator's side.
    incoming: FourVector,
}

impl LightQuarks {
    pub fn of(particles: &[Particle], decays: &Decays) -> Option<Self> {
        let light =
            || particles.iter().enumerate().filter(|(_, quark)| pdg::is_light_quark(quark.id));
        let spectator = light()
            .filter(|(line, quark)| is_outgoing(quark) && decays.tree.is_from_production(*line))
            .map(|(_, quark)| quark.momentum)
            .max_by(|a, b| a.pt_squared().total_cmp(&b.pt_squared()))?;
        let mut incoming = light().filter(|(_, quark)| quark.status == -1);
        let incoming = match [(); 2].map(|()| incoming.next()) {
            [Some((_, quark)), None] => quark.momentum,
            _ => FourVector::new(0.0, 0.0, forward_sign(spectator), 1.0),
        };
        Some(Self { spectator, incoming })
    }
}
