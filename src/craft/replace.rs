//! One decay's new angles and momenta: the numbered steps of the paper's section II.

use rand::Rng;

use super::carry::{Draft, Transport};
use crate::chains::precision::{is_spacelike, mass_squared};
use crate::chains::{Decay, Pick, RecordFault, Resonance, Species, Tree};
use crate::error::Result;
use crate::kinematics::{FourVector, TwoBody, Vec3};
use crate::lhe::Particle;
use crate::spin::top::Amplitudes;
use crate::spin::{Coefficients, Kind, boson, isotropic, top};

/// SPINUP for a spin that the record does not know.
const UNKNOWN_SPIN: i8 = 9;

/// Steps 1 and 2: the energies and momenta in the rest frames, which every copy shares.
#[derive(Clone, Copy, Default)]
pub struct Invariants {
    /// lambda of a top, eta of a boson.
    power: f64,
    /// The analyser, in its boson's rest frame.
    analyser: TwoBody,
    /// For a top: its W, in the top's rest frame.
    w: TwoBody,
    w_mass: f64,
    amplitudes: Amplitudes,
}

fn old_w(decay: &Decay, particles: &[Particle]) -> FourVector {
    let pair = || particles[decay.analyser].momentum + particles[decay.partner].momentum;
    decay.w_line.map_or_else(pair, |line| particles[line].momentum)
}

impl Invariants {
    #[inline]
    pub fn new(
        pick: &Pick,
        resonance: &Resonance,
        particles: &[Particle],
        tree: &Tree,
        sin2w: f64,
    ) -> Result<Self> {
        let decay = &pick.decay;
        let power = resonance.analysing_power(&particles[decay.analyser], sin2w);
        let mass_of = |line: usize| match is_spacelike(particles[line].momentum) {
            true => Err(RecordFault::Spacelike.at(line)),
            false => Ok(mass_squared(&particles[line])),
        };
        let (analyser, partner) = (mass_of(decay.analyser)?, mass_of(decay.partner)?);
        let Some(bottom) = decay.bottom.filter(|_| !decay.radiates) else {
            let analyser = TwoBody::new(pick.view.mass, analyser, partner);
            return Ok(Self { power, analyser, ..Self::default() });
        };
        let w_squared = match decay.w_line {
            Some(line) => mass_of(tree.last_copy(line))?,
            None => old_w(decay, particles).mass_squared(),
        };
        let w_mass = w_squared.sqrt();
        if w_squared <= 0.0 {
            return Err(
                RecordFault::NoRestFrame("this top's W").at(decay.w_line.unwrap_or(decay.analyser))
            );
        }
        let w = TwoBody::new(pick.view.mass, w_squared, mass_of(bottom)?);
        let amplitudes = Amplitudes::new(power, pick.view.mass, w_mass, w.momentum);
        Ok(Self { power, analyser: TwoBody::new(w_mass, analyser, partner), w, w_mass, amplitudes })
    }
}

pub struct Replacement<'a> {
    pub resonance: &'a Resonance,
    pub pick: &'a Pick,
    pub invariants: &'a Invariants,
}

impl Replacement<'_> {
    /// Redraws the decay for a `state` on the pick's axes. Returns the response of the new decay,
    /// on which the other members of a joint state are conditioned.
    #[inline]
    pub fn apply(
        &self,
        state: &Coefficients,
        draft: &mut Draft,
        rng: &mut impl Rng,
    ) -> Coefficients {
        for line in
            self.resonance.lines.map(|(first, _)| first).into_iter().chain(self.pick.decay.w_line)
        {
            draft.set_spin(line, UNKNOWN_SPIN);
        }
        match self.resonance.species.kind() {
            Kind::Top => self.top(state, draft, rng),
            Kind::Boson => self.boson(state, draft, rng),
        }
    }

    fn boson(&self, state: &Coefficients, draft: &mut Draft, rng: &mut impl Rng) -> Coefficients {
        let Pick { decay, view, .. } = self.pick;
        let chirality = boson::draw_chirality(self.invariants.power, rng);
        let direction = boson::draw(state, &view.axes, chirality, rng);
        if decay.radiates {
            self.rotate_rigidly(direction, draft, rng);
        } else {
            let analyser = view.rest.in_lab(self.invariants.analyser.along(direction));
            let lines = [decay.analyser, decay.partner];
            draft.split(lines, analyser, self.resonance.momentum, (&view.rest, direction));
        }
        if self.resonance.species == Species::Z {
            for (line, helicity) in [(decay.analyser, -chirality), (decay.partner, chirality)] {
                if draft.particles[line].spin.abs() == 1.0 {
                    draft.set_spin(line, helicity as i8);
                }
            }
        }
        boson::response(chirality, view.axes.components(direction))
    }

    fn top(&self, state: &Coefficients, draft: &mut Draft, rng: &mut impl Rng) -> Coefficients {
        let (Pick { decay, view, .. }, invariants) = (self.pick, self.invariants);
        let polarisation = view.axes.vector(top::polarisation(state));
        let Some(bottom) = decay.bottom.filter(|_| !decay.radiates) else {
            let direction = top::draw_analyser(invariants.power, polarisation, rng);
            self.rotate_rigidly(direction, draft, rng);
            return top::response(view.axes.components(direction) * invariants.power);
        };
        // Step 3.
        let (angles, polarimeter) = invariants.amplitudes.draw(polarisation, rng);

        // Steps 4 and 7: the W and the b, through the c.m. frame to the lab.
        let w = view.rest.in_lab(invariants.w.along(angles.w));
        let b = self.resonance.momentum - w;
        for line in decay.w_line.into_iter().flat_map(|line| draft.tree.copies(line)) {
            draft.changes[line].momentum = Some(w);
        }
        draft.changes[bottom].momentum = Some(b);
        if draft.tree.has_children(bottom) {
            let old = [old_w(decay, draft.particles), draft.particles[bottom].momentum];
            draft.follow(&[(bottom, b)], old, (&view.rest, angles.w));
        }

        // Steps 5, 6 and 8: the W's daughters, through the top's rest frame too.
        let w_rest = view.rest.boosted_to(w, invariants.w_mass);
        let analyser = w_rest.in_lab(invariants.analyser.along(angles.analyser));
        draft.split([decay.analyser, decay.partner], analyser, w, (&w_rest, angles.analyser));
        top::response(view.axes.components(polarimeter))
    }

    /// Turns a decay with radiation as one body, so that its analyser points along `direction`.
    #[cold]
    fn rotate_rigidly(&self, direction: Vec3, draft: &mut Draft, rng: &mut impl Rng) {
        let Some((_, line)) = self.resonance.lines else { return };
        let rest = &self.pick.view.rest;
        let old = rest.direction_of(draft.particles[self.pick.decay.analyser].momentum);
        let rotation = Transport::new((rest, old), (rest, direction), isotropic::turn(rng));
        draft.carry(draft.tree.children(line), self.resonance.momentum, &rotation);
    }
}
