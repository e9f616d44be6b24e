//! One event at a time: match the requests once, then draw any number of copies.

use super::carry::EventChanges;
use super::conflicts::ConflictCheck;
use super::replace::{Invariants, Replacement};
use super::{Matching, RandomStreams, Recipe};
use crate::chains::{DecayedEvent, Decays, RecordFault};
use crate::error::Result;
use crate::kinematics::FourVector;
use crate::record::{Change, Particle};
use crate::selection::{Counted, Tally};
use crate::spin::Conditional;

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct EventCrafter {
    pub decays: Decays,
    pub matching: Matching,
    conflicts: ConflictCheck,
    /// One for each selected decay.
    invariants: Vec<Invariants>,
    conditional: Conditional,
    changes: Vec<Change>,
    stack: Vec<(usize, FourVector)>,
}

impl EventCrafter {
    /// Finds the requested decays and their states; false if the event is to be dropped.
    pub fn load(&mut self, recipe: &Recipe, particles: &[Particle]) -> Result<bool> {
        self.decays.find(particles, recipe.pairing)?;
        let event = DecayedEvent { particles, decays: &self.decays };
        let is_kept = self.matching.load(recipe, event)?;
        self.conflicts.run(recipe, &self.matching, event)?;
        let Matching { selected, selections, .. } = &self.matching;
        self.invariants.resize(selected.len(), Invariants::default());
        for (request, found) in recipe.requests.iter().zip(selections) {
            for at in found.selected.clone() {
                self.invariants[at] = Invariants::new(
                    event,
                    &selected[at],
                    request.viewpoint.sin2w,
                    recipe.vertex.as_ref(),
                )?;
            }
        }
        Ok(is_kept)
    }

    /// Counts the loaded event, of which `copies` were written; see [`Counted`].
    pub fn count(
        &self,
        particles: &[Particle],
        position: u64,
        copies: u64,
        is_new: bool,
        tallies: &mut [Tally],
    ) {
        let (event, selected) =
            (DecayedEvent { particles, decays: &self.decays }, &self.matching.selected);
        self.matching.count(&Counted { event, selected, position, copies, is_new }, tallies);
    }

    /// Draws one copy of the loaded event, and returns a change for each of its lines.
    pub fn draw(&mut self, particles: &[Particle], streams: RandomStreams) -> Result<&[Change]> {
        let Self { decays, matching, conditional, changes, stack, .. } = self;
        changes.clear();
        changes.resize(particles.len(), Change::default());
        let mut event = EventChanges { particles, tree: &decays.tree, changes, stack };
        for set in &matching.sets {
            conditional.start(matching.state_of(set));
            for at in set.members.clone() {
                let selected = &matching.selected[at];
                let resonance = &decays.resonances[selected.index];
                let replacement =
                    Replacement { resonance, selected, invariants: &self.invariants[at] };
                let (kind, mut rng) =
                    (resonance.species.kind(), streams.for_line(selected.decay.analyser));
                let response =
                    replacement.apply(&conditional.next_member(kind), &mut event, &mut rng);
                if at + 1 < set.members.end {
                    conditional.contract(kind, &response);
                }
            }
        }
        let overflowed =
            |change: &Change| change.momentum.is_some_and(|momentum| !momentum.is_finite());
        match changes.iter().position(overflowed) {
            Some(line) => Err(RecordFault::Overflow.at(line)),
            None => Ok(changes),
        }
    }
}
