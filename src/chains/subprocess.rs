//! The hard process that made a resonance: its outer particles, with tops, Ws and Zs undecayed.

use super::{DecayedEvent, Resonance};
use crate::kinematics::{FourVector, RestFrame};
use crate::record::{Flavours, Particle, pdg};

#[derive(Clone, Copy, Debug)]
pub struct OuterParticle {
    pub id: i32,
    pub is_outgoing: bool,
    pub momentum: FourVector,
    /// Where its spin is wanted.
    pub resonance: Option<usize>,
}

impl OuterParticle {
    fn of(&Particle { id, momentum, .. }: &Particle, is_outgoing: bool) -> Self {
        Self { id, is_outgoing, momentum, resonance: None }
    }
}

/// Reused from event to event.
#[derive(Default)]
pub struct Subprocess {
    /// The incoming ones first, and each side in the order of its codes.
    pub particles: Vec<OuterParticle>,
    stack: Vec<usize>,
}

impl Subprocess {
    /// A Higgs is a scalar, so its decay is a process of its own. Returns the line of the one that a
    /// resonance comes from.
    pub fn higgs_above(event: DecayedEvent, resonance: &Resonance) -> Option<usize> {
        let mut above =
            std::iter::successors(resonance.parent, |&line| event.decays.tree.parent(line));
        above.find(|&line| event.particles[line].id == pdg::HIGGS)
    }

    /// Finds the decay of a Higgs, or else the event's production.
    pub fn find(&mut self, event: DecayedEvent, higgs: Option<usize>) {
        let (Self { particles: outer, stack }, DecayedEvent { particles, decays }) = (self, event);
        let of_line = |line: usize, is_outgoing| OuterParticle::of(&particles[line], is_outgoing);
        outer.clear();
        stack.clear();
        match higgs {
            Some(line) => {
                outer.push(of_line(line, false));
                stack.extend(decays.tree.children(line));
            }
            None => {
                let incoming = event.incoming_lines();
                match event.incoming() {
                    Some(pair) => outer.extend(pair.map(|own| OuterParticle::of(&own, false))),
                    None => outer.extend(incoming.clone().map(|line| of_line(line, false))),
                }
                stack.extend(
                    event.produced().chain(incoming.flat_map(|line| decays.tree.children(line))),
                );
            }
        }
        while let Some(line) = stack.pop() {
            let holds_line = |resonance: &Resonance| match (resonance.lines, resonance.decay) {
                (Some((_, last)), _) => {
                    last == line && !resonance.is_internal && resonance.tau.is_none()
                }
                (None, decay) => decay.is_ok_and(|decay| decay.fermions().any(|own| own == line)),
            };
            let id = particles[line].id;
            match decays
                .resonances
                .iter()
                .position(holds_line)
                .map(|index| (index, &decays.resonances[index]))
            {
                Some((index, _)) if outer.iter().any(|known| known.resonance == Some(index)) => {}
                Some((index, resonance)) => {
                    // A line's own momentum is the same in every copy, unlike its daughters' sum.
                    let momentum =
                        resonance.lines.map_or(resonance.momentum, |_| particles[line].momentum);
                    outer.push(OuterParticle {
                        id: resonance.species.id(),
                        is_outgoing: true,
                        momentum,
                        resonance: Some(index),
                    });
                }
                None if decays
                    .tree
                    .children(line)
                    .any(|child| particles[child].status != Particle::RECOILED)
                    && id != pdg::HIGGS
                    && id.abs() != pdg::TAU
                    && pdg::is_in_standard_model(id) =>
                {
                    stack.extend(decays.tree.children(line));
                }
                None => outer.push(of_line(line, true)),
            }
        }
        outer.sort_by_key(|particle| (particle.is_outgoing, particle.id));
    }

    /// Puts a tau- and a tau+ in the place of their boson, and returns two frames that have the same
    /// Collins-Soper axes: their pair's in the hard process, and after the shower. The taus get the
    /// flight in the one that they have in the other.
    pub fn open_boson(&mut self, event: DecayedEvent, pair: [usize; 2]) -> Option<[RestFrame; 2]> {
        let (outer, taus) =
            (&mut self.particles, pair.map(|index| &event.decays.resonances[index]));
        let is_of_pair = |own: &mut OuterParticle| match own.resonance {
            Some(boson) => event.decays.resonances[boson]
                .decay
                .is_ok_and(|decay| decay.analyser == taus[0].place && decay.bottom.is_none()),
            None => {
                own.is_outgoing
                    && taus.iter().any(|tau| event.particles[tau.place].momentum == own.momentum)
            }
        };
        let (hard, mass) =
            RestFrame::along_beams(outer.extract_if(.., is_of_pair).map(|own| own.momentum).sum())?;
        let (showered, _) = RestFrame::along_beams(taus[0].momentum + taus[1].momentum)?;
        let flight = showered.direction_of(taus[0].momentum)
            * (mass * mass / 4.0 - pdg::TAU_MASS * pdg::TAU_MASS).max(0.0).sqrt();
        for (index, sign) in pair.into_iter().zip([1, -1]) {
            let momentum = hard.in_lab(FourVector::from_parts(flight * sign.into(), mass / 2.0));
            outer.push(OuterParticle {
                id: sign * pdg::TAU,
                is_outgoing: true,
                momentum,
                resonance: Some(index),
            });
        }
        outer.sort_by_key(|particle| (particle.is_outgoing, particle.id));
        Some([hard, showered])
    }

    pub fn flavours(&self) -> Flavours {
        let mut flavours = Flavours::default();
        self.particles.iter().for_each(|particle| flavours.push(particle.id, particle.is_outgoing));
        flavours
    }
}
