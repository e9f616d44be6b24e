//! The state that an event is in: what our own runs gave it, and what the user says.

use super::WeightRecipe;
use crate::chains::DecayedEvent;
use crate::error::Result;
use crate::history::Replay;
use crate::selection::{Query, Selected, SelectedDecay};
use crate::states::{DecayModels, Factors, JointState, Matching, Partners};

#[derive(Default)]
pub struct SourceState {
    replay: Replay,
    /// Of the state that the user names.
    pub matching: Matching,
    /// Which of the two has the factors; the user's can have taken over the others'.
    is_stated: bool,
}

impl SourceState {
    /// `known` is what the target found, where no range has left anything out.
    #[inline]
    pub fn load(
        &mut self,
        recipe: &WeightRecipe,
        event: DecayedEvent,
        members: &[SelectedDecay],
        known: Option<(Query, &Selected)>,
    ) -> Result<()> {
        let Self { replay, matching, is_stated } = self;
        replay.run(&recipe.past, event, recipe.from.is_none() || recipe.past_comes_first, known)?;
        *is_stated = recipe.from.is_some();
        let Some(plan) = &recipe.from else { return Ok(()) };
        matching.select(plan, event, known)?;
        let is_open = |resonance: usize| !recipe.past_comes_first || !replay.was_redrawn(resonance);
        if !members.iter().any(|member| is_open(member.index)) {
            *is_stated = false;
            return Ok(());
        }
        if !matching.evaluate(
            plan,
            0,
            &plan.requests[0].source,
            0..matching.found.decays.len(),
            event,
        )? {
            matching.evaluation.factors.clear();
        }
        // A partner tells something only while its angles have the same origin as the target's.
        let factors = &mut matching.evaluation.factors;
        for at in 0..factors.places.len() {
            let resonance = factors.places[at].resonance;
            let is_own = |member: &SelectedDecay| {
                member.index == resonance || event.decays.top_of(member.index) == Some(resonance)
            };
            let is_akin = |member: &SelectedDecay| {
                let factor = factors.place_for(event, member.index).map(|place| place.factor);
                factor == Some(factors.places[at].factor)
                    && replay.were_drawn_together(member.index, resonance)
            };
            factors.places[at].is_stale = !is_open(resonance)
                || !members.iter().any(|member| is_own(member) || is_akin(member));
        }
        for (places, parameters) in replay.factors.iter() {
            let own = factors.push(
                event,
                places.iter().map(|place| (place.resonance, place.view)),
                parameters.iter().copied(),
            );
            own.iter_mut().zip(places).for_each(|(own, place)| own.is_stale = place.is_stale);
        }
        Ok(())
    }

    pub fn factors(&self) -> &Factors {
        if self.is_stated { &self.matching.evaluation.factors } else { &self.replay.factors }
    }

    pub fn models<'a>(&'a self, recipe: &'a WeightRecipe) -> DecayModels<'a> {
        self.replay.models(&recipe.past)
    }

    /// Sets `state` to that of `members`, given all other decays; false where it is unknown.
    #[inline]
    pub fn reduce(
        &self,
        recipe: &WeightRecipe,
        event: DecayedEvent,
        members: &[SelectedDecay],
        state: &mut JointState,
    ) -> Result<bool> {
        let models = self.models(recipe);
        // A top whose W has had new angles decays as no state of a top does.
        let is_mixed_up = |member: &SelectedDecay| {
            let place = || self.factors().place_for(event, member.index);
            !self.is_stated
                && place().is_some_and(|place| models.has_redrawn_w(event, place.resonance))
        };
        Ok(!members.iter().any(is_mixed_up)
            && state.reduce(self.factors(), event, members, Partners::AsDecayed, models)?)
    }
}
