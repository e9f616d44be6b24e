//! One decay's new angles and momenta: the numbered steps of the paper's section II.

use rand::Rng;

use super::carry::{EventChanges, Flight, Transport};
use crate::chains::{DecayedEvent, Family, RecordFault, Resonance, Species};
use crate::decays::top::{Amplitudes, Angles};
use crate::decays::wtb::{Masses, Vertex};
use crate::decays::{boson, isotropic, top};
use crate::error::{Error, Result};
use crate::kinematics::{TwoBody, Vec3};
use crate::record::Particle;
use crate::record::precision::{is_spacelike, mass_squared};
use crate::selection::SelectedDecay;
use crate::spin::{Coefficients, SpinKind};

/// SPINUP for a spin that the record does not know.
pub(super) const UNKNOWN_SPIN: i8 = 9;

#[derive(Debug, thiserror::Error)]
#[error("this top's decay has radiation, and the general vertex is known only for t > W b")]
struct VertexWithRadiation;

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
    pub fn new(
        event: DecayedEvent,
        selected: &SelectedDecay,
        sin2w: f64,
        vertex: Option<&Vertex>,
    ) -> Result<Self> {
        let (particles, tree, resonance) =
            (event.particles, &event.decays.tree, event.resonance(selected));
        let decay = &selected.decay;
        let power = resonance.analysing_power(&particles[decay.analyser], sin2w);
        let mass_of = |line: usize| match is_spacelike(particles[line].momentum) {
            true => Err(RecordFault::Spacelike.at(line)),
            false => Ok(mass_squared(&particles[line])),
        };
        let (analyser, partner) = (mass_of(decay.analyser)?, mass_of(decay.partner)?);
        let Some(bottom) = decay.bottom.filter(|_| !decay.radiates) else {
            if vertex.is_some() && decay.bottom.is_some() {
                return Err(Error::data(VertexWithRadiation).at_particle(resonance.place));
            }
            let analyser = TwoBody::new(selected.view.mass, analyser, partner);
            return Ok(Self { power, analyser, ..Self::default() });
        };
        let w_squared = match decay.w_line {
            Some(line) => mass_of(tree.last_copy(line))?,
            None => decay.boson(particles).mass_squared(),
        };
        let w_mass = w_squared.sqrt();
        if w_squared <= 0.0 {
            return Err(
                RecordFault::NoRestFrame("this top's W").at(decay.w_line.unwrap_or(decay.analyser))
            );
        }
        let masses =
            Masses { top: selected.view.mass, w: w_mass, bottom_squared: mass_of(bottom)? };
        let w = TwoBody::new(masses.top, w_squared, masses.bottom_squared);
        let amplitudes = match vertex {
            Some(vertex) => Amplitudes::of_vertex(vertex, power, masses),
            None => Amplitudes::new(power, masses.top, w_mass, w.momentum),
        };
        Ok(Self { power, analyser: TwoBody::new(w_mass, analyser, partner), w, w_mass, amplitudes })
    }

    /// What the decay shows as it stands in the record.
    pub fn observed(
        &self,
        particles: &[Particle],
        SelectedDecay { decay, view, .. }: &SelectedDecay,
    ) -> ObservedDecay {
        let analyser = particles[decay.analyser].momentum;
        let (mut direction, mut density) = (view.rest.direction_of(analyser), 1.0);
        if decay.bottom.is_some() && decay.radiates {
            direction = direction * self.power;
        } else if decay.bottom.is_some() {
            let w = decay.boson(particles);
            let w_rest = view.rest.boosted_to(w, w.mass_squared().sqrt());
            let angles =
                Angles { w: view.rest.direction_of(w), analyser: w_rest.direction_of(analyser) };
            (direction, density) =
                (self.amplitudes.polarimeter(angles), self.amplitudes.unpolarised_density(angles));
        }
        ObservedDecay { direction: view.axes.components(direction), power: self.power, density }
    }
}

/// All that a decay's matrix G depends on.
#[derive(Clone, Copy)]
pub struct ObservedDecay {
    /// A boson's analyser or a top's polarimeter, on the view's axes.
    pub direction: Vec3,
    power: f64,
    /// Of these angles for an unpolarised parent, over its mean.
    pub density: f64,
}

impl ObservedDecay {
    pub fn response(&self, kind: SpinKind) -> Coefficients {
        match kind {
            SpinKind::Half => top::response(self.direction),
            SpinKind::One => boson::response(self.power, self.direction),
        }
    }
}

pub struct Replacement<'a> {
    pub resonance: &'a Resonance,
    pub selected: &'a SelectedDecay,
    pub invariants: &'a Invariants,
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
            .into_iter()
            .chain(self.selected.decay.w_line)
        {
            event.set_spin(line, UNKNOWN_SPIN);
        }
        match self.resonance.species.family() {
            Family::Top => self.top(state, event, rng),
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
