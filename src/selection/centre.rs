//! The frame from which a resonance's own rest frame is reached.

use super::Frame;
use crate::chains::{DecayedEvent, Decays, Family, RecordFault, Resonance, Species};
use crate::error::{Error, Result};
use crate::kinematics::{Axes, FourVector, RestFrame, Vec3, sign};
use crate::record::{pdg, precision};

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

/// The paper's c.m. frame in one event. It is large, so it is changed in place.
#[derive(Clone, Copy)]
pub struct CentreOfMass {
    pub(super) frame: RestFrame,
    /// What is at rest in it.
    momentum: Option<FourVector>,
    pub(super) resolved: ResolvedFrame,
    /// In the frame of a pair of tops or taus: the particle's momentum and its helicity axes, and the
    /// antiparticle, which borrows them.
    pub(super) lender: Option<(FourVector, Axes, Species)>,
}

impl Default for CentreOfMass {
    fn default() -> Self {
        Self::reached(RestFrame::LAB)
    }
}

impl CentreOfMass {
    pub fn reached(frame: RestFrame) -> Self {
        Self { frame, momentum: None, resolved: ResolvedFrame::Lab, lender: None }
    }

    #[inline(always)]
    fn boost(
        &mut self,
        from: RestFrame,
        momentum: FourVector,
        resolved: ResolvedFrame,
        what: &'static str,
    ) -> Result<()> {
        let Some((frame, _)) = from.try_boosted_to(momentum) else {
            return Err(Error::data(RecordFault::NoRestFrame(what)));
        };
        (self.frame, self.momentum, self.resolved, self.lender) =
            (frame, Some(momentum), resolved, None);
        Ok(())
    }

    #[inline(always)]
    fn lend(&mut self, particle: FourVector, borrower: Species) {
        self.lender = Some((particle, Axes::around(self.flight(particle)), borrower));
    }

    pub fn set_partonic(&mut self, event: DecayedEvent) -> Result<()> {
        self.boost(
            RestFrame::LAB,
            event.partonic_momentum(),
            ResolvedFrame::Partonic,
            "the sum of the incoming partons",
        )
    }

    /// To the rest frame of some of the event's resonances.
    pub fn set_to(&mut self, members: &[usize], decays: &Decays) -> Result<()> {
        let member = |index: &usize| &decays.resonances[*index];
        let total = members.iter().map(|index| member(index).momentum).sum();
        self.boost(RestFrame::LAB, total, ResolvedFrame::Listed, "the chosen frame")?;
        let [a, b] = members else { return Ok(()) };
        let [first, second] =
            if member(a).species < member(b).species { [a, b] } else { [b, a] }.map(member);
        if let (Species::Top, Species::Antitop) | (Species::TauMinus, Species::TauPlus) =
            (first.species, second.species)
        {
            self.lend(first.momentum, second.species);
            self.resolved =
                if first.tau.is_some() { ResolvedFrame::Listed } else { ResolvedFrame::TopPair };
        }
        Ok(())
    }

    /// The same for a tau, which is taken after the shower.
    pub fn set_after_shower(
        &mut self,
        members: &[usize],
        DecayedEvent { particles, decays }: DecayedEvent,
    ) -> Result<()> {
        let listed = members.iter().map(|&index| &decays.resonances[index]);
        if listed.clone().all(|member| member.tau.is_some()) {
            return self.set_to(members, decays);
        }
        let total = listed.map(|member| decays.after_shower(member, particles)).sum();
        self.boost(RestFrame::LAB, total, ResolvedFrame::Listed, "the chosen frame")
    }

    /// A tau's parent is the sum of its last copy and its sibling's, reached straight from the lab.
    pub(super) fn set_for_tau(&mut self, tau: &Resonance, event: DecayedEvent) -> Result<()> {
        let Some(sibling) = tau.tau.and_then(|tau| tau.sibling) else {
            return self.set_partonic(event);
        };
        let other = event.decays.fermion_after_shower(sibling, event.particles);
        self.boost(
            RestFrame::LAB,
            tau.momentum + other,
            ResolvedFrame::Parent,
            "this tau's parent",
        )?;
        if event.particles[sibling].id == -tau.species.id() {
            self.lend(
                if tau.species == Species::TauMinus { tau.momentum } else { other },
                Species::TauPlus,
            );
        }
        Ok(())
    }

    /// `ancestors` is room to work in.
    pub fn set_automatic(
        &mut self,
        resonance: &Resonance,
        event: DecayedEvent,
        ancestors: &mut Vec<usize>,
    ) -> Result<()> {
        if resonance.tau.is_some() {
            return self.set_for_tau(resonance, event);
        }
        let DecayedEvent { particles, decays } = event;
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
        match decays.top_pair {
            Some(pair) if eldest.is_some_and(|species| species.family() == Family::Top) => {
                self.set_to(&pair, decays)
            }
            _ => self.set_partonic(event),
        }?;
        for &line in ancestors.iter().rev() {
            self.boost(self.frame, particles[line].momentum, ResolvedFrame::Parent, "this parent")
                .map_err(|error| error.at_particle(line))?;
        }
        if let Some(parent) = resonance.parent.filter(|_| resonance.species == Species::Antitop) {
            let mut children = tree.children(parent).map(|child| &particles[child]);
            if let [Some(a), Some(b), None] = [(); 3].map(|()| children.next())
                && let Some(top) = [a, b].into_iter().find(|child| child.id == pdg::TOP)
            {
                self.lend(top.momentum, Species::Antitop);
            }
        }
        Ok(())
    }

    /// k: the direction of flight, or for a particle at rest the beam, signed by its lab p_z.
    #[inline]
    pub(super) fn flight(&self, momentum: FourVector) -> Vec3 {
        let is_the_frame =
            self.momentum.is_some_and(|frame| precision::same_momentum(momentum, frame, 2));
        let local = self.frame.measure(momentum);
        let direction = local.spatial().direction_if_longer_than(1e-7 * local.e);
        direction.filter(|_| !is_the_frame).unwrap_or_else(|| Vec3::Z * forward_sign(momentum))
    }
}

/// The sign of p_z, where what rounding leaves of zero is zero.
pub(super) fn forward_sign(momentum: FourVector) -> f64 {
    sign(momentum.z + 1e-9 * momentum.e)
}
