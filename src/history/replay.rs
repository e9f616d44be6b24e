//! The one question that a history answers for an event: which run gave each particle its angles,
//! in what state, and with what decay.

use super::Past;
use super::past::PastRun;
use crate::chains::DecayedEvent;
use crate::error::Result;
use crate::selection::{Query, Selected, SelectedDecay};
use crate::states::{DecayModels, Factors, Matching};

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Replay {
    /// The states that the decays are in, as far as our runs gave them and they can be had again.
    pub factors: Factors,
    /// For each resonance, a place among the models.
    models: Vec<usize>,
    /// For each resonance, a number that those share which were last drawn together; 0 for none.
    draws: Vec<usize>,
    matching: Matching,
}

impl Replay {
    /// Finds how each decay was made, and with `states` also its state. For `known`, see
    /// [`Matching::select`].
    #[inline]
    pub fn run(
        &mut self,
        past: &Past,
        event: DecayedEvent,
        states: bool,
        known: Option<(Query, &Selected)>,
    ) -> Result<()> {
        self.factors.clear();
        self.models.clear();
        self.draws.clear();
        if past.runs.is_empty() { Ok(()) } else { self.replay(past, event, states, known) }
    }

    fn replay(
        &mut self,
        past: &Past,
        event: DecayedEvent,
        states: bool,
        known: Option<(Query, &Selected)>,
    ) -> Result<()> {
        let Self { factors, models, draws, matching } = self;
        let (resonances, mut draw) = (&event.decays.resonances, 0);
        models.resize(resonances.len(), 0);
        draws.resize(resonances.len(), 0);
        for PastRun { plan, first_model, keeps_unmatched } in &past.runs {
            if resonances
                .iter()
                .zip(&*draws)
                .all(|(resonance, &draw)| draw > 0 || resonance.decay.is_err())
            {
                break;
            }
            matching.select(plan, event, known)?;
            // A table reaches only the events in its bins, and `sm` those that it knows.
            let needs_states = states
                || plan.requests.iter().any(|request| request.source.varies()) && *keeps_unmatched;
            if needs_states {
                matching.add_states(
                    plan,
                    event,
                    DecayModels { all: &past.models, of_resonances: &[] },
                )?;
            }
            for set in matching.sets.iter().filter(|_| states) {
                let members = &matching.found.decays[set.members.clone()];
                // The axes of a top's W went with the top's old angles.
                let has_moved = |member: &SelectedDecay| {
                    event.decays.top_of(member.index).is_some_and(|top| draws[top] > 0)
                };
                if members.iter().any(|member| draws[member.index] == 0)
                    && !members.iter().any(has_moved)
                {
                    let places = factors.push_set(event, members, matching.state_of(set));
                    places.iter_mut().for_each(|place| place.is_stale = draws[place.resonance] > 0);
                }
            }
            for request in 0..plan.requests.len() {
                draw += usize::from(request == 0 || !plan.draws_jointly());
                for member in matching.found.of(request) {
                    for index in [member.index].into_iter().chain(event.decays.w_of(member.index)) {
                        if draws[index] == 0 {
                            (draws[index], models[index]) = (draw, first_model + request);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    pub fn models<'a>(&'a self, past: &'a Past) -> DecayModels<'a> {
        DecayModels { all: &past.models, of_resonances: &self.models }
    }

    /// Whether two resonances have their angles from one source: one of our requests, or the generator.
    pub fn were_drawn_together(&self, a: usize, b: usize) -> bool {
        self.draws.get(a) == self.draws.get(b)
    }

    pub fn was_redrawn(&self, resonance: usize) -> bool {
        self.draws.get(resonance).is_some_and(|&draw| draw > 0)
    }
}
