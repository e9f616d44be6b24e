//! What a run of `craft` is to do, and one thread's room for it.

use crate::craft::{EventCrafter, RandomStreams, Recipe};
use crate::error::Result;
use crate::lhe::{Convention, Event, EventSpan, Reading};

#[derive(Clone, Debug)]
pub struct CraftJob {
    pub recipe: Recipe,
    pub copies: u64,
    pub reading: Reading,
    /// What the user says the input's weights mean.
    pub normalisation: Option<Convention>,
    pub threads: usize,
    /// The gzip level, for gzip output.
    pub level: Option<u32>,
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
            level: None,
        }
    }
}

#[derive(Default)]
pub(super) struct ThreadBuffers {
    pub event: Event,
    pub crafter: EventCrafter,
}

impl ThreadBuffers {
    /// Parses and matches an event; returns its share in the state, or `None` if it is dropped.
    pub fn load(&mut self, recipe: &Recipe, text: &[u8], span: &EventSpan) -> Result<Option<f64>> {
        self.event.parse(text, span)?;
        let (particles, crafter) = (&self.event.particles, &mut self.crafter);
        let share =
            crafter.load(recipe, particles).map(|kept| kept.then_some(crafter.matching.share));
        share.map_err(|error| self.event.locate(error, span))
    }

    pub fn streams(&self, recipe: &Recipe, position: u64) -> RandomStreams {
        RandomStreams::new(recipe.seed, position, &self.event.particles)
    }
}
