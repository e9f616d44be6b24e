//! What a recipe asks of one event: which decays, in which states, and the event's share.

use std::ops::Range;

use super::production::ProductionError;
use super::{Production, Recipe};
use crate::chains::DecayedEvent;
use crate::decays::AnalysingPowers;
use crate::error::{Error, Result};
use crate::remedy::Remedy;
use crate::selection::{
    Counted, ResolvedFrame, SelectedDecay, Selection, Selector, Tally, Unmatched, VariableRange,
    WhyUnmatched,
};
use crate::spin::{Conditional, MOST_MEMBERS, SpinKind};
use crate::states::{EventState, Found, StateSource};

/// Decays that are drawn from one joint state.
#[derive(Clone)]
pub struct JointSet {
    /// Among the selected decays.
    pub members: Range<usize>,
    /// Among the states' parameters.
    state: Range<usize>,
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Matching {
    pub selected: Vec<SelectedDecay>,
    /// One for each request.
    pub selections: Vec<Selection>,
    pub sets: Vec<JointSet>,
    /// The event's share in the requested part of the cross section; 1 where production is kept.
    pub share: f64,
    /// Whether the production's state holds a particle that no request names.
    pub leaves_out_a_member: bool,
    pub(super) selector: Selector,
    states: Vec<f64>,
    state: EventState,
    conditional: Conditional,
}

impl Matching {
    /// False if the event is to be dropped.
    #[inline]
    pub fn load(&mut self, recipe: &Recipe, event: DecayedEvent) -> Result<bool> {
        self.load_beside(None, recipe, event)
    }

    /// What the only request has found, unless its ranges have left something out. Its state must not
    /// turn the axes, as `U` does not.
    pub fn found<'a>(&'a self, recipe: &'a Recipe) -> Option<Found<'a>> {
        let ([request], [selection]) = (&recipe.requests[..], &self.selections[..]) else {
            return None;
        };
        (selection.outside == 0).then_some(Found { request, selection, selected: &self.selected })
    }

    /// As [`Self::load`], without working out again what is `known`.
    #[inline]
    pub fn load_beside(
        &mut self,
        known: Option<Found>,
        recipe: &Recipe,
        event: DecayedEvent,
    ) -> Result<bool> {
        self.select(known, recipe, event)?;
        self.sets.clear();
        self.states.clear();
        self.share = 1.0;
        for request in 0..recipe.requests.len() {
            self.add_states(recipe, request, event)?;
        }
        if recipe.production.is_polarised() && self.is_matched() {
            match recipe.production.source() {
                Some(source) => self.project(recipe, source, event)?,
                None => self.estimate_share(recipe, event),
            }
        }
        if recipe.unmatched == Unmatched::Error {
            for (request, found) in recipe.requests.iter().zip(&self.selections) {
                if let Some(why) = found.unmatched {
                    return Err(why.into_error(&request.text).with(Remedy::KeepOrDropUnmatched));
                }
            }
        }
        Ok(recipe.unmatched != Unmatched::Drop || self.is_matched())
    }

    fn is_matched(&self) -> bool {
        self.selections.iter().all(|found| found.unmatched.is_none())
    }

    /// Each set's members, with their state.
    pub fn states(&self) -> impl Iterator<Item = (&[SelectedDecay], &[f64])> {
        self.sets.iter().map(|set| (&self.selected[set.members.clone()], self.state_of(set)))
    }

    /// On the axes of the set's members.
    pub fn state_of(&self, set: &JointSet) -> &[f64] {
        &self.states[set.state.clone()]
    }

    fn select(&mut self, known: Option<Found>, recipe: &Recipe, event: DecayedEvent) -> Result<()> {
        let Self { selected, selections, selector, .. } = self;
        selected.clear();
        selections.clear();
        selector.start_event();
        for request in &recipe.requests {
            selections.push(request.select(known, event, selector, selected)?);
        }
        let is_within =
            |members: &[SelectedDecay]| VariableRange::all_hold(&recipe.ranges, event, members);
        match &mut selections[..] {
            _ if recipe.ranges.is_empty() => {}
            [only] => only.retain(selected, recipe.requests[0].kinds.len(), is_within),
            // The variables of several requests are those of all their particles together.
            several if !is_within(selected) => {
                selected.clear();
                several.iter_mut().for_each(|found| {
                    found.outside = std::mem::take(&mut found.selected).len() as u64
                });
            }
            _ => {}
        }
        Ok(())
    }

    fn add_states(&mut self, recipe: &Recipe, request: usize, event: DecayedEvent) -> Result<()> {
        let Self { selected, sets, states, state, .. } = self;
        let (found, request) = (&mut self.selections[request], &recipe.requests[request]);
        let first_set = sets.len();
        let size = request.set_size(found.selected.len());
        for start in found.selected.clone().step_by(size) {
            let (members, first) = (start..start + size, states.len());
            if let Some(fixed) = request.source.fixed() {
                states.extend_from_slice(fixed.state.parameters());
            } else {
                let available = state.evaluate(
                    &request.source,
                    event,
                    &selected[members.clone()],
                    request.viewpoint.sin2w,
                )?;
                if let Some(why) = available.note(found, recipe.unmatched) {
                    found.unmatched = Some(WhyUnmatched::no_state(&request.targets, why));
                    found.selected = 0..0;
                    sets.truncate(first_set);
                    return Ok(());
                }
                states.extend_from_slice(&state.parameters);
            }
            sets.push(JointSet { members, state: first..states.len() });
        }
        Ok(())
    }

    /// The share is Tr[P rho], and the decays have the state P rho P over that.
    fn project(
        &mut self,
        recipe: &Recipe,
        source: &StateSource,
        event: DecayedEvent,
    ) -> Result<()> {
        let Self { selected, selections, state, .. } = self;
        if selected.len() > MOST_MEMBERS {
            return Err(Error::request(ProductionError::TooMany(selected.len()))
                .with(Remedy::ProductionFromDecays));
        }
        let first = &recipe.requests[0];
        let available = state.evaluate(source, event, selected, first.viewpoint.sin2w);
        let available = available.map_err(|error| error.with(Remedy::ProductionFromDecays))?;
        if let Some(why) = available.note(&mut selections[0], recipe.unmatched) {
            selections[0].unmatched = Some(WhyUnmatched::no_state(&first.targets, why));
            selections[0].selected = 0..0;
            return Ok(());
        }
        self.leaves_out_a_member = state.has_other_members();
        if self.leaves_out_a_member
            && matches!(recipe.production, Production::LeadingOrder)
            && state.kinds.contains(&SpinKind::Half)
        {
            return Err(Error::request(ProductionError::NotBothTops));
        }
        for ((projector, request), found) in
            recipe.projectors.iter().zip(&recipe.requests).zip(&*selections)
        {
            for start in found.selected.clone().step_by(request.kinds.len()) {
                projector.apply(&mut state.parameters, &state.kinds, start);
            }
        }
        self.share = state.parameters[0].max(0.0);
        if recipe.draws_jointly() && self.share > 1e-12 {
            self.states.clear();
            self.states.extend(state.parameters.iter().map(|parameter| parameter / self.share));
            self.sets.clear();
            self.sets.push(JointSet { members: 0..selected.len(), state: 0..self.states.len() });
        }
        Ok(())
    }

    /// The trace of the state with the estimate of rho that the original decay angles give.
    fn estimate_share(&mut self, recipe: &Recipe, event: DecayedEvent) {
        for (request, found) in recipe.requests.iter().zip(&self.selections) {
            let Some(fixed) = request.source.fixed() else { continue };
            let sin2w = recipe.input_sin2w.unwrap_or(request.viewpoint.sin2w);
            let powers =
                AnalysingPowers { sin2w, tops: recipe.input_top_powers.unwrap_or([1.0; 2]) };
            for members in self.selected[found.selected.clone()].chunks(request.kinds.len()) {
                self.conditional.start(fixed.state.parameters());
                for (member, &kind) in members.iter().zip(&request.kinds) {
                    let mut estimate = member.analyser(event, powers).estimate(kind);
                    estimate
                        .iter_mut()
                        .zip(kind.operator_norms())
                        .for_each(|(value, norm)| *value /= norm);
                    self.conditional.contract(kind, &estimate);
                }
                self.share *= self.conditional.trace();
            }
        }
    }

    /// Counts the loaded event in a tally for each request.
    pub fn count(&self, counted: &Counted, tallies: &mut [Tally]) {
        self.selections.iter().zip(tallies).for_each(|(found, tally)| tally.count(found, counted));
    }

    /// The frame of the first particle that a request matched in the loaded event.
    pub fn resolved_frame(&self, request: usize) -> Option<ResolvedFrame> {
        let own = &self.selected[self.selections.get(request)?.selected.clone()];
        own.first().map(|member| member.view.frame)
    }

    /// How many decays the loaded event gets anew.
    pub fn decay_count(&self) -> usize {
        self.sets.iter().map(|set| set.members.len()).sum()
    }
}
