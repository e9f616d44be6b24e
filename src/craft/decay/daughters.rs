//! The lines of one new decay.

use rand::Rng;

use super::DecayPlan;
use super::channels::Mode;
use crate::chains::RecordFault;
use crate::craft::replace::UNKNOWN_SPIN;
use crate::decays::wtb::Vertex;
use crate::error::Result;
use crate::kinematics::{FourVector, RestFrame, TwoBody, Vec3};
use crate::record::{Particle, pdg};

/// The mass that is there for a pair of fermions.
pub fn room(plan: &DecayPlan, particle: &Particle) -> f64 {
    let bottom = if particle.id.abs() == pdg::TOP { plan.data.mass(pdg::BOTTOM) } else { 0.0 };
    particle.momentum.mass_squared().max(0.0).sqrt() - bottom
}

pub fn threshold(plan: &DecayPlan, mode: &Mode) -> f64 {
    // Without a margin no angle could be told from rounding.
    mode.ids.iter().map(|&id| plan.data.mass(id)).sum::<f64>() + 1e-3
}

pub struct LineWriter<'a> {
    pub record: &'a mut Vec<Particle>,
    pub plan: &'a DecayPlan,
    pub vertex: Option<&'a Vertex>,
    pub last_colour: i32,
}

impl LineWriter<'_> {
    /// Adds the lines of one decay; the last two are the analyser and its partner.
    pub fn decay(&mut self, line: usize, channel: usize, rng: &mut impl Rng) -> Result<()> {
        let (parent, plan) = (self.record[line], self.plan);
        let (sign, room) = (parent.id.signum(), room(plan, &parent));
        let mode = plan.modes[usize::from(parent.id == pdg::Z)].draw(
            channel,
            |mode| threshold(plan, mode) < room,
            rng,
        );
        let mut boson = line;
        if parent.id.abs() == pdg::TOP {
            let top = parent.momentum.mass_squared().sqrt();
            let mass = plan.data.draw_w_of_top(
                self.vertex.unwrap_or(&Vertex::STANDARD),
                top,
                threshold(plan, &mode),
                rng,
            );
            let w = Particle { id: sign * pdg::W, mass, ..Particle::default() };
            let mut bottom = self.fermion(sign * pdg::BOTTOM);
            bottom.colours = parent.colours;
            // Other couplings than VL give the b either helicity.
            bottom.spin = if self.vertex.is_some() { UNKNOWN_SPIN.into() } else { bottom.spin };
            boson = self.record.len();
            self.split(line, [w, bottom])?;
        }
        let mut pair = mode.ids.map(|id| self.fermion(sign * id));
        if pdg::is_quark(pair[0].id) {
            self.last_colour = self.last_colour.saturating_add(1);
            pair.iter_mut()
                .for_each(|quark| quark.colours[usize::from(quark.id < 0)] = self.last_colour);
        }
        self.split(boson, pair)
    }

    /// Left-handed, or right-handed for an antifermion; crafting gives a Z's their own.
    fn fermion(&self, id: i32) -> Particle {
        Particle {
            id,
            mass: self.plan.data.mass(id),
            spin: (-id.signum()).into(),
            ..Particle::default()
        }
    }

    fn split(&mut self, line: usize, [first, second]: [Particle; 2]) -> Result<()> {
        let total: FourVector = self.record[line].momentum;
        let (rest, mass) = RestFrame::LAB
            .try_boosted_to(total)
            .ok_or_else(|| RecordFault::NoRestFrame("this particle").at(line))?;
        let momentum = rest.in_lab(
            TwoBody::new(mass, first.mass * first.mass, second.mass * second.mass).along(Vec3::X),
        );
        self.record[line].status = 2;
        let daughter = |own: Particle, momentum| Particle {
            momentum,
            status: 1,
            mothers: [line as i32 + 1; 2],
            ..own
        };
        self.record.extend([daughter(first, momentum), daughter(second, total - momentum)]);
        Ok(())
    }
}
