//! One decay's new angles and momenta: the numbered steps of the paper's section II.

use rand::Rng;

use super::carry::{EventChanges, Flight, Transport};
use crate::chains::{DecayedEvent, Family, Resonance, Species};
use crate::decays::top::Amplitudes;
use crate::decays::wtb::Vertex;
use crate::decays::{boson, isotropic, top};
use crate::error::Result;
use crate::kinematics::{TwoBody, Vec3};
use crate::selection::SelectedDecay;
use crate::spin::Coefficients;
use crate::states::{TopDecay, mass_squared_of};

/// SPINUP for a spin that the record does not know.
pub(super) const UNKNOWN_SPIN: i8 = 9;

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

impl Invariants {
    #[inline]
    pub fn set(
        &mut self,
        event: DecayedEvent,
        selected: &SelectedDecay,
        vertex: Option<&Vertex>,
    ) -> Result<()> {
        let (resonance, &SelectedDecay { ref decay, power, .. }) =
            (event.resonance(selected), selected);
        let (analyser, partner) =
            (mass_squared_of(event, decay.analyser)?, mass_squared_of(event, decay.partner)?);
        let mass = match TopDecay::of(event, resonance, selected.view.mass, vertex)? {
            Some(TopDecay { masses, w, amplitudes }) => {
                (self.w, self.w_mass, self.amplitudes) = (w, masses.w, amplitudes);
                masses.w
            }
            None => selected.view.mass,
        };
        (self.power, self.analyser) = (power, TwoBody::new(mass, analyser, partner));
        Ok(())
    }
}

pub struct Replacement<'a> {
    pub resonance: &'a Resonance,
    pub selected: &'a SelectedDecay,
    pub invariants: &'a Invariants,
    /// Where the state is the helicity in the particle's own line, which then stays true.
    pub keeps_helicity: bool,
}

impl Replacement<'_> {
    /// Redraws the decay for a `state` on the decay's axes. Returns the response of the new decay,
    /// on which the other members of a joint state are conditioned.
    #[inline]
    pub fn apply(
        &self,
        state: &Coefficients,
        event: &mut EventChanges,
        rng: &mut impl Rng,
    ) -> Coefficients {
        for line in self
            .resonance
            .lines
            .map(|(first, _)| first)
            .filter(|_| !self.keeps_helicity)
            .into_iter()
            .chain(self.selected.decay.w_line)
        {
            event.set_spin(line, UNKNOWN_SPIN);
        }
        match self.resonance.species.family() {
            Family::Top | Family::Tau => self.top(state, event, rng),
            Family::Boson => self.boson(state, event, rng),
        }
    }

    fn boson(
        &self,
        state: &Coefficients,
        event: &mut EventChanges,
        rng: &mut impl Rng,
    ) -> Coefficients {
        let SelectedDecay { decay, view, .. } = self.selected;
        let chirality = boson::draw_chirality(self.invariants.power, rng);
        let direction = boson::draw(state, &view.axes, chirality, rng);
        if decay.radiates {
            self.rotate_rigidly(direction, event, rng);
        } else {
            let analyser = view.rest.in_lab(self.invariants.analyser.along(direction));
            let lines = [decay.analyser, decay.partner];
            event.split(
                lines,
                analyser,
                self.resonance.momentum,
                Flight { rest: &view.rest, direction },
            );
        }
        if self.resonance.species == Species::Z {
            for (line, helicity) in [(decay.analyser, -chirality), (decay.partner, chirality)] {
                if event.particles[line].spin.abs() == 1.0 {
                    event.set_spin(line, helicity as i8);
                }
            }
        }
        boson::response(chirality, view.axes.components(direction))
    }

    #[inline]
    fn top(
        &self,
        state: &Coefficients,
        event: &mut EventChanges,
        rng: &mut impl Rng,
    ) -> Coefficients {
        let (SelectedDecay { decay, view, .. }, invariants) = (self.selected, self.invariants);
        let polarisation = view.axes.vector(top::polarisation(state));
        let Some(bottom) = decay.bottom.filter(|_| !decay.radiates) else {
            let direction = top::draw_analyser(invariants.power, polarisation, rng);
            self.rotate_rigidly(direction, event, rng);
            return top::response(view.axes.components(direction) * invariants.power);
        };
        // Step 3.
        let (angles, polarimeter) = invariants.amplitudes.draw(polarisation, rng);

        // Steps 4 and 7: the W and the b, through the c.m. frame to the lab.
        let w = view.rest.in_lab(invariants.w.along(angles.w));
        let b = self.resonance.momentum - w;
        for line in decay.w_line.into_iter().flat_map(|line| event.tree.copies(line)) {
            event.changes[line].momentum = Some(w);
        }
        event.changes[bottom].momentum = Some(b);
        if event.tree.has_children(bottom) {
            let old = [decay.boson(event.particles), event.particles[bottom].momentum];
            event.follow(&[(bottom, b)], old, Flight { rest: &view.rest, direction: angles.w });
        }

        // Steps 5, 6 and 8: the W's daughters, through the top's rest frame too.
        let w_rest = view.rest.boosted_to(w, invariants.w_mass);
        let analyser = w_rest.in_lab(invariants.analyser.along(angles.analyser));
        event.split(
            [decay.analyser, decay.partner],
            analyser,
            w,
            Flight { rest: &w_rest, direction: angles.analyser },
        );
        top::response(view.axes.components(polarimeter))
    }

    /// Turns a decay with radiation as one body, so that its analyser points along `direction`.
    #[cold]
    fn rotate_rigidly(&self, direction: Vec3, event: &mut EventChanges, rng: &mut impl Rng) {
        let Some((_, line)) = self.resonance.lines else { return };
        let rest = &self.selected.view.rest;
        let old = rest.direction_of(event.particles[self.selected.decay.analyser].momentum);
        let rotation = Transport::new(
            Flight { rest, direction: old },
            Flight { rest, direction },
            isotropic::turn(rng),
        );
        event.carry(event.tree.children(line), self.resonance.momentum, &rotation);
    }
}
