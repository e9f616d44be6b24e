//! From an event's factors to the joint state of some of its particles, on their own axes.

use super::factors::Place;
use super::{DecayModels, Factors, ObservedDecay, TopDecay};
use crate::chains::DecayedEvent;
use crate::error::Result;
use crate::kinematics::{Axes, Vec3};
use crate::selection::{SelectedDecay, View};
use crate::spin::{Coefficients, SpinKind, map_operators, reorder_members, rotate_member};

/// What to make of the other particles that a state is joint with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Partners {
    /// Nothing is known of their decays, or nothing is to be kept of them.
    #[default]
    Traced,
    /// The state is the one given their decays, as they stand in the record.
    AsDecayed,
}

/// Below this a trace is what rounding leaves of decays that the state cannot have.
const IMPOSSIBLE: f64 = 1e-12;

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct JointState {
    /// Of the members last asked about; the first varies slowest.
    pub parameters: Vec<f64>,
    pub kinds: Vec<SpinKind>,
    /// The factor in hand, and the members that the product has so far, in its order.
    factor: Vec<f64>,
    factor_kinds: Vec<SpinKind>,
    order: Vec<usize>,
    spare: Vec<f64>,
}

impl JointState {
    /// Sets the state to that of `members`; false where one of them has none.
    #[inline]
    pub fn reduce(
        &mut self,
        factors: &Factors,
        event: DecayedEvent,
        members: &[SelectedDecay],
        partners: Partners,
        models: DecayModels,
    ) -> Result<bool> {
        self.kinds.clear();
        self.kinds.extend(members.iter().map(|member| event.resonance(member).species.kind()));
        self.parameters.clear();
        let is_same = |(place, member): (&Place, &SelectedDecay)| {
            place.resonance == member.index
                && !place.is_stale
                && place.view.has_axes_of(&member.view)
        };
        match factors.iter().next().filter(|(places, _)| places.len() == members.len()) {
            Some((places, parameters)) if places.iter().zip(members).all(is_same) => {
                self.parameters.extend_from_slice(parameters);
                Ok(true)
            }
            _ => self.multiply(factors, event, members, partners, models),
        }
    }

    fn multiply(
        &mut self,
        factors: &Factors,
        event: DecayedEvent,
        members: &[SelectedDecay],
        partners: Partners,
        models: DecayModels,
    ) -> Result<bool> {
        self.parameters.push(1.0);
        self.order.clear();
        for (at, member) in members.iter().enumerate() {
            if self.order.contains(&at) {
                continue;
            }
            let Some(place) = factors.place_for(event, member.index) else { return Ok(false) };
            let before = self.order.len();
            for partners in [partners, Partners::Traced] {
                self.order.truncate(before);
                if !self.reduce_factor(factors, place.factor, event, members, partners, models)? {
                    return Ok(false);
                } else if self.factor[0] > IMPOSSIBLE {
                    break;
                }
            }
            let Self { parameters, factor, spare, .. } = self;
            let scale = factor[0].max(IMPOSSIBLE).recip();
            spare.clear();
            spare.extend(parameters.iter().flat_map(|a| factor.iter().map(move |b| a * b * scale)));
            std::mem::swap(parameters, spare);
        }
        if !self.order.is_sorted() {
            reorder_members(&self.parameters, &self.kinds, &self.order, &mut self.spare);
            std::mem::swap(&mut self.parameters, &mut self.spare);
        }
        Ok(true)
    }

    /// Leaves the factor's members alone in it, on their axes, and adds them to the order.
    fn reduce_factor(
        &mut self,
        factors: &Factors,
        number: usize,
        event: DecayedEvent,
        members: &[SelectedDecay],
        partners: Partners,
        models: DecayModels,
    ) -> Result<bool> {
        let Self { factor, factor_kinds: kinds, order, spare, .. } = self;
        let (places, parameters) = factors.get(number);
        parameters.clone_into(factor);
        kinds.clear();
        kinds.extend(places.iter().map(|place| place.kind));
        let mut at = 0;
        for place in places {
            let is_for = |member: &SelectedDecay| {
                factors.place_for(event, member.index).is_some_and(|own| std::ptr::eq(own, place))
            };
            let Some(wanted) = members.iter().position(is_for) else {
                let response = response_of(event, place, partners, models)?;
                map_operators(factor, kinds, at, 1, |operator, _| response[operator], spare);
                kinds.remove(at);
                continue;
            };
            let mut view = place.view;
            if members[wanted].index != place.resonance {
                let Some((w_view, states)) = w_of_top(event, place, models)? else {
                    return Ok(false);
                };
                map_operators(factor, kinds, at, 9, |of_top, of_w| states[of_top][of_w], spare);
                (kinds[at], view) = (SpinKind::One, w_view);
            }
            if let Some(axes) = members[wanted].view.axes_along(&view) {
                rotate_member(factor, kinds, at, &axes);
            }
            order.push(wanted);
            at += 1;
        }
        Ok(true)
    }
}

/// What a particle that is not asked about is contracted with.
fn response_of(
    event: DecayedEvent,
    place: &Place,
    partners: Partners,
    models: DecayModels,
) -> Result<Coefficients> {
    const TRACE: Coefficients = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let resonance = &event.decays.resonances[place.resonance];
    match resonance.decay {
        Ok(_) if partners == Partners::Traced || place.is_stale => Ok(TRACE),
        // All that is left of such a top's decay is the W's flight.
        Ok(_) if models.has_redrawn_w(event, place.resonance) => {
            Ok(w_of_top(event, place, models)?.map_or(TRACE, |(_, states)| {
                std::array::from_fn(|operator| states.get(operator).map_or(0.0, |state| state[0]))
            }))
        }
        Ok(decay) => Ok(ObservedDecay::of(
            event,
            resonance,
            &decay,
            &place.view,
            models.of(place.resonance),
        )?
        .response()),
        Err(_) => Ok(TRACE),
    }
}

/// A view of the top's W, and the W's state on it for each of the top's operators.
fn w_of_top(
    event: DecayedEvent,
    top: &Place,
    models: DecayModels,
) -> Result<Option<(View, [Coefficients; 4])>> {
    let (resonance, view) = (&event.decays.resonances[top.resonance], &top.view);
    let vertex = models.of(top.resonance).vertex.as_ref();
    let (Some(TopDecay { amplitudes, .. }), Ok(decay)) =
        (TopDecay::of(event, resonance, view.mass, vertex)?, resonance.decay)
    else {
        return Ok(None);
    };
    let w = decay.boson(event.particles);
    let (mass, axes) = (w.mass_squared().sqrt(), Axes::around(view.rest.direction_of(w)));
    let [unpolarised, x, y, z] = amplitudes.w_states();
    let along = |axis: Vec3| {
        let parts = axes.components(axis);
        std::array::from_fn(|at| parts.x * x[at] + parts.y * y[at] + parts.z * z[at])
    };
    let states = [unpolarised, along(view.axes.x), along(view.axes.y), along(view.axes.z)];
    Ok(Some((View { rest: view.rest.boosted_to(w, mass), mass, axes, ..*view }, states)))
}
