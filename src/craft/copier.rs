//! One event at a time, and then each of its copies in turn, with new decays or without.

use super::{Decayer, EventCrafter, RandomStreams, Recipe};
use crate::error::Result;
use crate::record::{Change, Particle};

/// Reused from event to event.
#[derive(Default)]
pub struct Copier {
    pub crafter: EventCrafter,
    pub decayer: Decayer,
    /// Of the event's new decays together; 1 where it has none.
    pub branching: f64,
    /// The share of the copy in hand in the state, or `None` if it is dropped.
    pub share: Option<f64>,
}

impl Copier {
    /// Matches an event, and returns its random streams.
    pub fn start(
        &mut self,
        recipe: &Recipe,
        particles: &[Particle],
        position: u64,
        strong_coupling: impl FnOnce() -> Option<f64>,
    ) -> Result<RandomStreams> {
        self.crafter.decays.strong_coupling =
            recipe.needs_strong_coupling().then(strong_coupling).flatten();
        let streams = RandomStreams::new(
            recipe.seed,
            recipe.first_position.wrapping_add(position),
            particles,
        );
        (self.branching, self.share) = match &recipe.decay {
            Some(plan) => (self.decayer.start(recipe, plan, particles, streams)?, Some(1.0)),
            None => {
                (1.0, self.crafter.load(recipe, particles)?.then_some(self.crafter.matching.share))
            }
        };
        Ok(streams)
    }

    /// New decays differ from copy to copy, so each of those is matched by itself.
    #[inline]
    pub fn start_copy(&mut self, recipe: &Recipe, copy: RandomStreams) -> Result<()> {
        let Some(plan) = &recipe.decay else { return Ok(()) };
        let Self { crafter, decayer, share, .. } = self;
        decayer.add_daughters(recipe, plan, copy)?;
        *share = crafter.load(recipe, &decayer.record)?.then_some(crafter.matching.share);
        share.map_or(Ok(()), |_| decayer.refuse_stateless(&crafter.matching))
    }

    /// The lines that the crafter has loaded, for an event with these.
    pub fn record<'a>(&'a self, recipe: &Recipe, particles: &'a [Particle]) -> &'a [Particle] {
        if recipe.decay.is_some() { &self.decayer.record } else { particles }
    }

    /// Draws the angles of the copy in hand.
    #[inline]
    pub fn draw(
        &mut self,
        recipe: &Recipe,
        particles: &[Particle],
        copy: RandomStreams,
    ) -> Result<(&[Change], Option<&[Particle]>)> {
        let Self { crafter, decayer, .. } = self;
        if recipe.decay.is_none() {
            return Ok((crafter.draw(particles, copy)?, None));
        }
        let changes = crafter.draw(&decayer.record, copy)?;
        decayer.apply(changes);
        Ok((changes, Some(&decayer.record)))
    }
}
