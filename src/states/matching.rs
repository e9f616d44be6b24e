//! What a plan asks of one event: which decays, in which states, and the event's share.

use std::ops::Range;

use super::plan::PlanError;
use super::{
    DecayModels, Evaluation, JointState, Partners, Production, ProductionError, Request, StatePlan,
    StateSource, is_top_pair,
};
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};
use crate::remedy::Remedy;
use crate::selection::{
    Counted, Query, ResolvedFrame, Selected, SelectedDecay, Selector, Tally, Unmatched,
    WhyUnmatched,
};
use crate::spin::{MOST_JOINT, SpinKind};

/// Decays that are drawn from one joint state.
#[derive(Clone)]
pub struct JointSet {
    /// Among the selected decays.
    pub members: Range<usize>,
    /// The first that names one of them.
    pub request: usize,
    /// Among the states' parameters.
    state: Range<usize>,
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Matching {
    pub found: Selected,
    pub sets: Vec<JointSet>,
    /// The event's share in the requested part of the cross section; 1 where production is kept.
    pub share: f64,
    /// Whether the production's state holds a decayed particle that is traced out.
    pub leaves_out_a_member: bool,
    pub selector: Selector,
    pub evaluation: Evaluation,
    states: Vec<f64>,
    state: JointState,
}

impl Matching {
    /// False if the event is to be dropped.
    #[inline]
    pub fn load(
        &mut self,
        plan: &StatePlan,
        event: DecayedEvent,
        models: DecayModels,
    ) -> Result<bool> {
        self.select(plan, event, None)?;
        self.add_states(plan, event, models)
    }

    /// `known` is what a query has found without a region, which need not be worked out again.
    #[inline]
    pub fn select(
        &mut self,
        plan: &StatePlan,
        event: DecayedEvent,
        known: Option<(Query, &Selected)>,
    ) -> Result<()> {
        let Self { found, selector, .. } = self;
        match (&plan.requests[..], known) {
            ([only], Some((query, known)))
                if plan.region.is_everything() && query.is_like(&only.query()) =>
            {
                found.decays.clone_from(&known.decays);
                found.selections.clone_from(&known.selections);
            }
            (requests, _) => {
                selector.select(requests.iter().map(Request::query), &plan.region, event, found)?
            }
        }
        for (request, selection) in plan.requests.iter().zip(&found.selections) {
            request.orient(&mut found.decays[selection.selected.clone()]);
        }
        Ok(())
    }

    /// For what has been selected; false if the event is to be dropped.
    #[inline]
    pub fn add_states(
        &mut self,
        plan: &StatePlan,
        event: DecayedEvent,
        models: DecayModels,
    ) -> Result<bool> {
        self.sets.clear();
        self.states.clear();
        self.share = 1.0;
        for (at, request) in plan.requests.iter().enumerate() {
            let Some(fixed) = request.source.fixed() else {
                self.add_varying(plan, at, event)?;
                continue;
            };
            let selection = &self.found.selections[at];
            for start in selection.selected.clone().step_by(selection.set_size) {
                let first = self.states.len();
                self.states.extend_from_slice(fixed.state.parameters());
                self.sets.push(JointSet {
                    members: start..start + selection.set_size,
                    request: at,
                    state: first..self.states.len(),
                });
            }
        }
        if let Some(source) = plan
            .production_state
            .as_ref()
            .filter(|_| self.found.is_matched() && !self.found.decays.is_empty())
        {
            self.project(plan, source, event, models)?;
        }
        if plan.unmatched == Unmatched::Error {
            for (request, selection) in plan.requests.iter().zip(&self.found.selections) {
                if let Some(why) = selection.unmatched {
                    let needs_state = plan.production_state.is_some() && why.lacks_a_state();
                    let remedy = if needs_state {
                        Remedy::ProductionFromDecays
                    } else {
                        Remedy::KeepOrDropUnmatched
                    };
                    return Err(why.into_error(&request.text).with(remedy));
                }
            }
        }
        Ok(plan.unmatched != Unmatched::Drop || self.found.is_matched())
    }

    /// Each set's members, with their state.
    pub fn states(&self) -> impl Iterator<Item = (&[SelectedDecay], &[f64])> {
        self.sets.iter().map(|set| (&self.found.decays[set.members.clone()], self.state_of(set)))
    }

    /// On the axes of the set's members.
    pub fn state_of(&self, set: &JointSet) -> &[f64] {
        &self.states[set.state.clone()]
    }

    /// Sets the evaluation's factors to a source's for some of the selected decays, and notes on a
    /// request what the user must be told. False where there is no state.
    pub fn evaluate(
        &mut self,
        plan: &StatePlan,
        request: usize,
        source: &StateSource,
        members: Range<usize>,
        event: DecayedEvent,
    ) -> Result<bool> {
        let Request { targets, viewpoint, .. } = &plan.requests[request];
        let missing =
            self.evaluation.run(source, event, &self.found.decays[members], viewpoint.sin2w)?;
        let assumptions = self.evaluation.factors.assumptions;
        // Who drops unmatched events does not want those whose state is assumed either.
        let unwanted = (assumptions.higgs && plan.unmatched == Unmatched::Drop)
            .then(|| "no Higgs has a line".into());
        match missing.or(unwanted) {
            Some(why) => self.found.give_up(request, WhyUnmatched::no_state(targets, why)),
            None => self.found.selections[request].assumptions = assumptions,
        }
        Ok(missing.or(unwanted).is_none())
    }

    /// The particles that share a factor are one set, since `top=sm` must not lose the pair's
    /// correlation.
    fn add_varying(&mut self, plan: &StatePlan, request: usize, event: DecayedEvent) -> Result<()> {
        let range = self.found.selections[request].selected.clone();
        if matches!(plan.requests[request].source, StateSource::Lost(_))
            || !self.evaluate(
                plan,
                request,
                &plan.requests[request].source,
                range.clone(),
                event,
            )?
        {
            return Ok(());
        }
        let Self { found, sets, states, state, evaluation: Evaluation { factors, .. }, .. } = self;
        let factor_of = |member: &SelectedDecay| {
            factors.place_for(event, member.index).map(|place| place.factor)
        };
        let is_standard = |at: &usize| plan.requests[*at].source.settings().is_some();
        for other in (0..plan.requests.len())
            .filter(is_standard)
            .filter(|&other| other != request && is_standard(&request))
        {
            if found.of(other).iter().any(|member| factor_of(member).is_some()) {
                let [a, b] = [request, other].map(|at| plan.requests[at].text.clone());
                return Err(Error::request(PlanError::Apart(a, b)));
            }
        }
        let members = &mut found.decays[range.clone()];
        if !members.is_sorted_by_key(factor_of) {
            members.sort_by_key(factor_of);
        }
        let mut start = range.start;
        for set in members.chunk_by(|a, b| factor_of(a) == factor_of(b)) {
            state.reduce(factors, event, set, Partners::Traced, DecayModels::STANDARD)?;
            let first = states.len();
            states.extend_from_slice(&state.parameters);
            sets.push(JointSet {
                members: start..start + set.len(),
                request,
                state: first..states.len(),
            });
            start += set.len();
        }
        Ok(())
    }

    /// The share is Tr[P rho], and the decays have the state P rho P over that.
    fn project(
        &mut self,
        plan: &StatePlan,
        source: &StateSource,
        event: DecayedEvent,
        models: DecayModels,
    ) -> Result<()> {
        let count = self.found.decays.len();
        if count > MOST_JOINT {
            return Err(
                Error::request(ProductionError::TooMany(count)).with(Remedy::ProductionFromDecays)
            );
        }
        if !self.evaluate(plan, 0, source, 0..count, event)? {
            return Ok(());
        }
        let Self { found, state, evaluation: Evaluation { factors, .. }, .. } = self;
        state.reduce(factors, event, &found.decays, plan.partners, models)?;
        self.leaves_out_a_member =
            plan.partners == Partners::Traced && factors.has_partners(event, &found.decays);
        // The bound on a top pair's share holds only with both of them.
        let is_of_one_top =
            state.kinds == [SpinKind::Half] && plan.region.is_everything() && is_top_pair(event);
        if is_of_one_top && matches!(plan.production, Production::StandardModel { .. }) {
            return Err(Error::request(ProductionError::NotBothTops));
        }
        for (projector, selection) in plan.projectors.iter().zip(&found.selections) {
            for start in selection.selected.clone().step_by(selection.set_size) {
                projector.apply(&mut state.parameters, &state.kinds, start);
            }
        }
        self.share = state.parameters[0].max(0.0);
        if plan.draws_jointly() && self.share > 1e-12 {
            self.states.clear();
            self.states.extend(state.parameters.iter().map(|parameter| parameter / self.share));
            self.sets.clear();
            self.sets.push(JointSet { members: 0..count, request: 0, state: 0..self.states.len() });
        }
        Ok(())
    }

    /// Counts the loaded event in a tally for each request.
    pub fn count(&self, counted: &Counted, tallies: &mut [Tally]) {
        self.found
            .selections
            .iter()
            .zip(tallies)
            .for_each(|(selection, tally)| tally.count(selection, counted));
    }

    /// The frame of the first particle that a request matched in the loaded event.
    pub fn resolved_frame(&self, request: usize) -> Option<ResolvedFrame> {
        self.found.of(request).first().map(|member| member.view.frame)
    }

    /// How many decays the loaded event gets anew.
    pub fn decay_count(&self) -> usize {
        self.sets.iter().map(|set| set.members.len()).sum()
    }
}
