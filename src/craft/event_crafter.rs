//! One event at a time: match the requests once, then draw any number of copies.

use super::carry::EventChanges;
use super::conflicts::ConflictCheck;
use super::replace::{Invariants, Replacement};
use super::{RandomStreams, Recipe};
use crate::chains::{DecayedEvent, Decays, RecordFault};
use crate::error::Result;
use crate::history::Replay;
use crate::kinematics::FourVector;
use crate::record::{Change, Particle};
use crate::selection::{Counted, SelectedDecay, Tally};
use crate::spin::Conditional;
use crate::states::{DecayModels, Matching, StateSource};

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct EventCrafter {
    pub decays: Decays,
    pub matching: Matching,
    conflicts: ConflictCheck,
    replay: Replay,
    /// For each selected decay, with whether its line keeps its helicity.
    invariants: Vec<(Invariants, bool)>,
    conditional: Conditional,
    changes: Vec<Change>,
    stack: Vec<(usize, FourVector)>,
}

impl EventCrafter {
    /// Finds the requested decays and their states; false if the event is to be dropped.
    pub fn load(&mut self, recipe: &Recipe, particles: &[Particle]) -> Result<bool> {
        self.decays.find(particles, recipe.pairing)?;
        let event = DecayedEvent { particles, decays: &self.decays };
        let models = match &recipe.past {
            Some(past) => {
                self.replay.run(past, event, false, None).map(|()| self.replay.models(past))?
            }
            None => DecayModels::STANDARD,
        };
        let is_kept = self.matching.load(recipe, event, models)?;
        if recipe.production.varies_weights() && self.matching.found.is_matched() {
            self.matching.share =
                share_by_decays(&self.matching, event, models, &mut self.conditional);
        }
        self.conflicts.run(recipe, &self.matching, event)?;
        let Matching { found, sets, .. } = &self.matching;
        self.invariants.resize(found.decays.len(), (Invariants::default(), false));
        for set in sets {
            let keeps_helicity =
                matches!(recipe.requests[set.request].source, StateSource::SpinColumn { .. });
            for at in set.members.clone() {
                self.invariants[at].0.set(event, &found.decays[at], recipe.vertex.as_ref())?;
                self.invariants[at].1 = keeps_helicity;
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
            (DecayedEvent { particles, decays: &self.decays }, &self.matching.found.decays);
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
                let (selected, (invariants, keeps_helicity)) =
                    (&matching.found.decays[at], &self.invariants[at]);
                let resonance = &decays.resonances[selected.index];
                let replacement = Replacement {
                    resonance,
                    selected,
                    invariants,
                    keeps_helicity: *keeps_helicity,
                };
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

/// The trace of the state with the estimate of rho that the original decay angles give.
fn share_by_decays(
    matching: &Matching,
    event: DecayedEvent,
    models: DecayModels,
    conditional: &mut Conditional,
) -> f64 {
    let of_set = |(members, state): (&[SelectedDecay], &[f64])| {
        conditional.start(state);
        for &member in members {
            let (mut original, kind) = ([member], event.resonance(&member).species.kind());
            models.mark(event, &mut original);
            let mut estimate = original[0].analyser(event).estimate(kind);
            estimate.iter_mut().zip(kind.operator_norms()).for_each(|(value, norm)| *value /= norm);
            conditional.contract(kind, &estimate);
        }
        conditional.trace()
    };
    matching.states().map(of_set).product()
}
