//! What a run of `craft` is to do, and one thread's room for it.

use crate::craft::{Decayer, EventCrafter, RandomStreams, Recipe};
use crate::error::Result;
use crate::formats::lhe::{Event, EventSpan, Reading};
use crate::io::Packing;
use crate::record::{Particle, WeightMeaning};

#[derive(Clone, Debug)]
pub struct CraftJob {
    pub recipe: Recipe,
    pub copies: u64,
    pub reading: Reading,
    /// What the user says the input's weights mean.
    pub normalisation: Option<WeightMeaning>,
    pub threads: usize,
    pub packing: Packing,
}

impl CraftJob {
    /// One copy of every event, as plain text.
    pub fn new(recipe: Recipe, threads: usize) -> Self {
        Self {
            recipe,
            copies: 1,
            reading: Reading::default(),
            normalisation: None,
            threads,
            packing: Packing::default(),
        }
    }
}

/// One event at a time, and then each of its copies in turn.
#[derive(Default)]
pub(super) struct ThreadBuffers {
    pub event: Event,
    pub crafter: EventCrafter,
    pub decayer: Decayer,
    /// Of the event's new decays together; 1 where it has none.
    pub branching: f64,
    /// The share of the copy in hand in the state, or `None` if it is dropped.
    pub share: Option<f64>,
}

impl ThreadBuffers {
    /// Parses and matches an event, and returns its random streams.
    pub fn start(
        &mut self,
        recipe: &Recipe,
        text: &[u8],
        span: &EventSpan,
        position: u64,
    ) -> Result<RandomStreams> {
        self.event.parse(text, span)?;
        let streams = RandomStreams::new(
            recipe.seed,
            recipe.first_position.wrapping_add(position),
            &self.event.particles,
        );
        let Self { event, crafter, decayer, branching, share } = self;
        let started = match &recipe.decay {
            Some(plan) => decayer
                .start(recipe, plan, &event.particles, streams)
                .map(|fraction| (fraction, Some(1.0))),
            None => crafter
                .load(recipe, &event.particles)
                .map(|is_kept| (1.0, is_kept.then_some(crafter.matching.share))),
        };
        (*branching, *share) = started.map_err(|error| event.locate(error, span))?;
        Ok(streams)
    }

    /// New decays differ from copy to copy, so each of those is matched by itself.
    #[inline]
    pub fn start_copy(
        &mut self,
        recipe: &Recipe,
        span: &EventSpan,
        copy: RandomStreams,
    ) -> Result<()> {
        let Some(plan) = &recipe.decay else { return Ok(()) };
        let Self { crafter, decayer, .. } = self;
        let mut load = || {
            decayer.add_daughters(recipe, plan, copy)?;
            let is_kept = crafter.load(recipe, &decayer.record)?;
            is_kept
                .then(|| {
                    decayer.refuse_stateless(&crafter.matching).map(|()| crafter.matching.share)
                })
                .transpose()
        };
        self.share = load().map_err(|error| self.event.locate(error, span))?;
        Ok(())
    }

    /// The lines that the crafter has loaded.
    pub fn particles(&self, recipe: &Recipe) -> &[Particle] {
        if recipe.decay.is_some() { &self.decayer.record } else { &self.event.particles }
    }
}
