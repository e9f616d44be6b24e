//! An event's hard process, apart from its beams and what they leave behind.

use super::DecayedEvent;
use crate::kinematics::FourVector;
use crate::record::{Particle, pdg, precision};

impl<'a> DecayedEvent<'a> {
    /// The lines that the record calls incoming, but for beams.
    pub fn incoming_lines(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.particles.len()).filter(move |&line| {
            self.particles[line].status == -1 && !self.decays.tree.is_aside(line)
        })
    }

    /// The outgoing lines that come from no decay, and are no remnants.
    pub fn produced(self) -> impl Iterator<Item = usize> + Clone {
        let tree = &self.decays.tree;
        (0..self.particles.len()).filter(move |&line| {
            self.particles[line].status > 0 && tree.parent(line).is_none() && !tree.is_aside(line)
        })
    }

    /// What enters the hard process, where that is two particles. A beam that goes on has given it a
    /// photon, and a lepton that radiated has less than its line says.
    #[inline]
    pub fn incoming(self) -> Option<[Particle; 2]> {
        let mut lines = self.incoming_lines().map(|line| self.particles[line]);
        let (Some(a), Some(b), None) = (lines.next(), lines.next(), lines.next()) else {
            return None;
        };
        Some(if self.holds_remnants(a.momentum + b.momentum) {
            self.less_remnants([a, b])
        } else {
            [a, b]
        })
    }

    /// The momentum of the whole hard process.
    #[inline]
    pub fn partonic_momentum(self) -> FourVector {
        let momentum = |line: usize| self.particles[line].momentum;
        match self.incoming_lines().map(momentum).reduce(|a, b| a + b) {
            Some(total) if !self.holds_remnants(total) => total,
            _ => self
                .produced()
                .filter(|&line| self.decays.tree.is_from_production(line))
                .map(momentum)
                .sum(),
        }
    }

    /// Whether it is only our guess that photons make the process: gluons can leave protons whole too.
    pub fn may_be_diffractive(self) -> bool {
        let is_coloured = |line: usize| pdg::is_coloured(self.particles[line].id);
        self.decays.tree.has_remnants()
            && self.incoming_lines().any(|line| pdg::is_beam_hadron(self.particles[line].id))
            && self.produced().any(is_coloured)
    }

    #[inline]
    fn holds_remnants(self, incoming: FourVector) -> bool {
        let produced = || self.produced().map(|line| self.particles[line].momentum).sum();
        self.decays.tree.has_remnants()
            && !precision::same_momentum(incoming, produced(), self.particles.len())
    }

    #[cold]
    fn less_remnants(self, mut incoming: [Particle; 2]) -> [Particle; 2] {
        let (tree, forward) =
            (&self.decays.tree, usize::from(incoming[1].momentum.z > incoming[0].momentum.z));
        for (line, remnant) in self.particles.iter().enumerate() {
            if tree.is_remnant(line) {
                let side =
                    &mut incoming[if remnant.momentum.z > 0.0 { forward } else { 1 - forward }];
                side.momentum = side.momentum - remnant.momentum;
                if pdg::is_beam_hadron(side.id) {
                    (side.id, side.mass) = (pdg::PHOTON, 0.0);
                }
            }
        }
        incoming
    }
}
