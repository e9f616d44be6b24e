//! The joint state of some of an event's particles, on the axes that each has been given.
//!
//! A source knows the state as factors: of a top pair, of a Higgs's bosons, of one set of a table's
//! targets. Each is on axes of its own, and can hold particles that were not asked for.

use std::ops::Range;

use super::model::Evaluator;
use super::{StateSource, Stored, spin_column, standard_model};
use crate::chains::DecayedEvent;
use crate::error::Result;
use crate::selection::{SelectedDecay, Selection, Selector, Unmatched, View};
use crate::spin::{MOST_MEMBERS, SpinKind, parameter_count, rotate_member};

/// Whether a source has a state for the particles asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Availability {
    Known,
    /// From a model that has seen no event like this.
    Extrapolated,
    /// For two bosons from gluons alone, if a Higgs without a line made them.
    Assumed,
    /// With the reason.
    Missing(&'static str),
}

impl Availability {
    /// Notes on `found` what the user must be told, and returns why there is no state if there is
    /// none. Who drops unmatched events does not want those whose state is assumed either.
    pub fn note(self, found: &mut Selection, unmatched: Unmatched) -> Option<&'static str> {
        match self {
            Self::Missing(why) => return Some(why),
            Self::Assumed if unmatched == Unmatched::Drop => return Some("no Higgs has a line"),
            Self::Assumed => found.assumes_a_higgs = true,
            Self::Extrapolated => found.is_extrapolated = true,
            Self::Known => {}
        }
        None
    }
}

#[derive(Clone, Copy)]
struct Place {
    resonance: usize,
    view: View,
    factor: usize,
    /// Of its index among its factor's parameters.
    stride: usize,
}

#[derive(Default)]
pub(super) struct Factors {
    pub assumes_a_higgs: bool,
    places: Vec<Place>,
    /// Of each factor, in `parameters`.
    ranges: Vec<Range<usize>>,
    parameters: Vec<f64>,
}

impl Factors {
    /// The state of these resonances, each on the axes of its view.
    pub fn push(
        &mut self,
        event: DecayedEvent,
        members: impl DoubleEndedIterator<Item = (usize, View)>,
        parameters: impl IntoIterator<Item = f64>,
    ) {
        let (start, mut stride) = (self.parameters.len(), 1);
        for (resonance, view) in members.rev() {
            self.places.push(Place { resonance, view, factor: self.ranges.len(), stride });
            stride *= event.decays.resonances[resonance].species.kind().operator_count();
        }
        self.parameters.extend(parameters);
        self.ranges.push(start..self.parameters.len());
    }

    fn clear(&mut self) {
        self.assumes_a_higgs = false;
        self.places.clear();
        self.ranges.clear();
        self.parameters.clear();
    }

    pub fn has(&self, resonance: usize) -> bool {
        self.place_of(resonance).is_some()
    }

    fn place_of(&self, resonance: usize) -> Option<&Place> {
        self.places.iter().find(|place| place.resonance == resonance)
    }
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct EventState {
    /// Of the members last asked about; the first varies slowest.
    pub parameters: Vec<f64>,
    pub kinds: Vec<SpinKind>,
    factors: Factors,
    selector: Selector,
    /// The targets of a table or a model.
    own: Vec<SelectedDecay>,
    evaluator: Evaluator,
}

impl EventState {
    /// Sets [`Self::parameters`] to the state of `members`. For a typed state they are one set of
    /// its target's; for any other, up to four particles. `sin2w` is that of their decays.
    pub fn evaluate(
        &mut self,
        source: &StateSource,
        event: DecayedEvent,
        members: &[SelectedDecay],
        sin2w: f64,
    ) -> Result<Availability> {
        self.start(event, members);
        let mut availability = Availability::Known;
        let is_wanted = |set: &[SelectedDecay]| {
            set.iter().any(|own| members.iter().any(|member| member.index == own.index))
        };
        let with_view = |member: &SelectedDecay| (member.index, member.view);
        match source {
            StateSource::Typed(typed) => {
                self.parameters.extend(typed.parameters(event, &members[0], sin2w)?);
                return Ok(availability);
            }
            StateSource::StandardModel => {
                standard_model::add_factors(event, members, &mut self.factors)?
            }
            StateSource::SpinColumn => spin_column::add_factors(event, members, &mut self.factors)?,
            StateSource::Table(table) => {
                self.select(table, event)?;
                for set in self.own.chunks_mut(table.targets.len()).filter(|set| is_wanted(set)) {
                    let Some(state) = table.content.state_of(event, set) else {
                        return Ok(Availability::Missing("it lies in none of the table's bins"));
                    };
                    state.orient(set);
                    let parameters = state.parameters(event, &set[0], table.viewpoint.sin2w)?;
                    self.factors.push(event, set.iter().map(with_view), parameters.iter().copied());
                }
            }
            StateSource::Model(model) => {
                self.select(model, event)?;
                for set in self.own.chunks_mut(model.targets.len()).filter(|set| is_wanted(set)) {
                    if !self.evaluator.evaluate(&model.content, event, set) {
                        availability = Availability::Extrapolated;
                    }
                    self.factors.push(
                        event,
                        set.iter().map(with_view),
                        self.evaluator.state.iter().copied(),
                    );
                }
            }
        }
        if self.factors.assumes_a_higgs {
            availability = Availability::Assumed;
        }
        Ok(if self.assemble(members) {
            availability
        } else {
            Availability::Missing("the state file is for other particles")
        })
    }

    /// As [`Self::evaluate`], from states that are known already, each on its own members' axes.
    /// Of two for one particle the first counts. False where a member has none.
    pub fn combine<'a>(
        &mut self,
        known: impl Iterator<Item = (&'a [SelectedDecay], &'a [f64])>,
        event: DecayedEvent,
        members: &[SelectedDecay],
    ) -> bool {
        self.start(event, members);
        for (at, (set, parameters)) in known.enumerate() {
            let is_same = |(a, b): (&SelectedDecay, &SelectedDecay)| {
                a.index == b.index && a.view.has_axes_of(&b.view)
            };
            if at == 0 && set.len() == members.len() && set.iter().zip(members).all(is_same) {
                self.parameters.extend_from_slice(parameters);
                return true;
            }
            self.factors.push(
                event,
                set.iter().map(|member| (member.index, member.view)),
                parameters.iter().copied(),
            );
        }
        self.assemble(members)
    }

    fn start(&mut self, event: DecayedEvent, members: &[SelectedDecay]) {
        self.kinds.clear();
        self.kinds.extend(members.iter().map(|member| event.resonance(member).species.kind()));
        self.parameters.clear();
        self.factors.clear();
    }

    /// Whether the last state was joint with a particle that was not
    /// asked about.
    pub fn has_other_members(&self) -> bool {
        self.factors.places.len() > self.kinds.len()
    }

    fn select<T>(&mut self, stored: &Stored<T>, event: DecayedEvent) -> Result<()> {
        self.own.clear();
        self.selector.start_event();
        self.selector.select(&stored.targets, &stored.viewpoint, event, &mut self.own).map(drop)
    }

    /// Multiplies the factors, traces out what is not asked for, and turns each member's axes.
    fn assemble(&mut self, members: &[SelectedDecay]) -> bool {
        let Self { parameters, kinds, factors, .. } = self;
        let mut places = [None; MOST_MEMBERS];
        for (slot, member) in places.iter_mut().zip(members) {
            *slot = factors.place_of(member.index);
        }
        let places = || places.iter().flatten();
        if places().count() < members.len() {
            return false;
        }
        parameters.resize(parameter_count(kinds), 1.0);
        for (factor, range) in factors.ranges.iter().enumerate() {
            let mut strides = [0; MOST_MEMBERS];
            for (stride, place) in strides.iter_mut().zip(places()) {
                *stride = if place.factor == factor { place.stride } else { 0 };
            }
            let is_in_order = strides[..members.len()].is_sorted_by(|a, b| a > b)
                && strides[members.len() - 1] > 0;
            if is_in_order && range.len() == parameters.len() {
                parameters.copy_from_slice(&factors.parameters[range.clone()]);
                break;
            }
            // Counts through the members' operators, and with them through the factor's parameters.
            let (mut operators, mut at) = ([0; MOST_MEMBERS], range.start);
            for parameter in parameters.iter_mut() {
                *parameter *= factors.parameters[at];
                for (member, kind) in kinds.iter().enumerate().rev() {
                    (operators[member], at) = (operators[member] + 1, at + strides[member]);
                    if operators[member] < kind.operator_count() {
                        break;
                    }
                    at -= std::mem::take(&mut operators[member]) * strides[member];
                }
            }
        }
        for (at, (member, place)) in members.iter().zip(places()).enumerate() {
            if let Some(axes) = member.view.axes_along(&place.view) {
                rotate_member(parameters, kinds, at, &axes);
            }
        }
        true
    }
}
