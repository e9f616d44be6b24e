//! One event at a time: match the requests once, then draw any number of copies.

use super::carry::EventChanges;
use super::production::LeadingOrder;
use super::replace::{Invariants, Replacement};
use super::{RandomStreams, Recipe, Request};
use crate::chains::{
    Counted, Decays, RecordFault, ResolvedFrame, SelectedDecay, Selection, Selector, Tally,
    Unmatched,
};
use crate::error::{Error, Result};
use crate::kinematics::{Axes, FourVector};
use crate::lhe::{Change, Particle};
use crate::remedy::Remedy;
use crate::spin::{Choice, Conditional, MOST_MEMBERS};

#[derive(Debug, thiserror::Error)]
enum Conflict {
    #[error("`{0}` and `{1}` are two requests for one particle, or for a top and its own W")]
    Requests(String, String),
    #[error("the frame depends on momenta that `{0}` changes; choose a frame that stays put")]
    Frame(String),
}

/// Who moves a line.
#[derive(Clone, Copy, Default)]
struct Claim {
    /// The decay's index plus one.
    by: u16,
    request: u16,
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct EventCrafter {
    pub decays: Decays,
    pub(super) selected: Vec<SelectedDecay>,
    /// One for each request.
    pub matches: Vec<Selection>,
    pub(super) conditional: Conditional,
    selector: Selector,
    invariants: Vec<Invariants>,
    /// The state `sm` of this event.
    qcd: [f64; 16],
    claims: Vec<Claim>,
    changes: Vec<Change>,
    stack: Vec<(usize, FourVector)>,
}

impl EventCrafter {
    /// Finds the requested decays; false if the event is to be dropped.
    pub fn load(&mut self, recipe: &Recipe, particles: &[Particle]) -> Result<bool> {
        self.decays.find(particles, recipe.pairing)?;
        self.selected.clear();
        self.matches.clear();
        self.selector.start_event();
        for request in &recipe.requests {
            let found = self.select(request, particles)?;
            if let Some(why) = found.unmatched.filter(|_| recipe.unmatched == Unmatched::Error) {
                return Err(why.into_error(&request.text).with(Remedy::KeepOrDropUnmatched));
            }
            self.matches.push(found);
        }
        self.refuse_conflicts(recipe, particles.len())?;
        self.invariants.clear();
        for (request, found) in recipe.requests.iter().zip(&self.matches) {
            for one in &self.selected[found.selected.clone()] {
                let (resonance, tree) = (&self.decays.resonances[one.index], &self.decays.tree);
                let sin2w = request.viewpoint.sin2w;
                self.invariants.push(Invariants::new(one, resonance, particles, tree, sin2w)?);
            }
        }
        Ok(recipe.unmatched != Unmatched::Drop
            || self.matches.iter().all(|found| found.unmatched.is_none()))
    }

    fn select(&mut self, request: &Request, particles: &[Particle]) -> Result<Selection> {
        let Request { targets, needed_view, .. } = request;
        let found = self.selector.select(
            targets,
            needed_view,
            particles,
            &self.decays,
            &mut self.selected,
        )?;
        match request.choice {
            Choice::Helicity(_) => {
                for one in &mut self.selected[found.selected.clone()] {
                    one.view.axes = Axes::around(one.view.flight);
                    one.view.has_own_axes = true;
                }
            }
            Choice::Qcd if found.unmatched.is_none() => {
                self.qcd = LeadingOrder::of(particles, &self.decays, "the state `sm`")?.state();
            }
            _ => {}
        }
        Ok(found)
    }

    /// Counts the loaded event, of which `copies` were written, in a tally for each request.
    pub fn count(&self, particles: &[Particle], position: u64, copies: u64, tallies: &mut [Tally]) {
        let event =
            Counted { particles, decays: &self.decays, selected: &self.selected, position, copies };
        self.matches.iter().zip(tallies).for_each(|(found, tally)| tally.count(found, &event));
    }

    /// The frame of the first particle that a request matched in the loaded event.
    pub fn resolved_frame(&self, request: usize) -> Option<ResolvedFrame> {
        self.selected[self.matches.get(request)?.selected.clone()].first().map(|one| one.view.frame)
    }

    /// How many decays the loaded event gets anew.
    pub fn decay_count(&self) -> usize {
        self.selected.len()
    }

    /// No line may be moved twice, nor one that the frame is made of.
    fn refuse_conflicts(&mut self, recipe: &Recipe, line_count: usize) -> Result<()> {
        let (tree, resonances) = (&self.decays.tree, &self.decays.resonances);
        let stands_alone = |(at, one): (usize, &SelectedDecay)| {
            resonances[one.index].parent.is_none()
                && self.selected[..at].iter().all(|other| other.index != one.index)
        };
        if self.selected.len() <= MOST_MEMBERS
            && self.selector.frame_members.is_empty()
            && self.selected.iter().enumerate().all(stands_alone)
        {
            return Ok(());
        }
        let (claims, stack) = (&mut self.claims, &mut self.stack);
        let text = |request: usize| recipe.requests[request].text.clone();
        claims.clear();
        claims.resize(line_count, Claim::default());
        for (request, found) in self.matches.iter().enumerate() {
            for (one, by) in
                self.selected[found.selected.clone()].iter().zip(found.selected.start as u16 + 1..)
            {
                let unmoved = |line| (line, FourVector::default());
                stack.clear();
                match resonances[one.index].lines {
                    Some((_, last)) => stack.extend(tree.children(last).map(unmoved)),
                    None => stack.extend([one.decay.analyser, one.decay.partner].map(unmoved)),
                }
                while let Some((line, _)) = stack.pop() {
                    let earlier =
                        std::mem::replace(&mut claims[line], Claim { by, request: request as u16 });
                    if earlier.by != 0 {
                        return Err(Error::request(Conflict::Requests(
                            text(earlier.request.into()),
                            text(request),
                        )));
                    }
                    stack.extend(tree.children(line).map(unmoved));
                }
            }
        }
        for &member in &self.selector.frame_members {
            let claim = claims[resonances[member].place];
            if usize::from(claim.by)
                .checked_sub(1)
                .is_some_and(|one| self.selected[one].index != member)
            {
                return Err(Error::request(Conflict::Frame(text(claim.request.into()))));
            }
        }
        Ok(())
    }

    /// Draws one copy of the loaded event, and returns a change for each of its lines.
    pub fn draw(
        &mut self,
        recipe: &Recipe,
        particles: &[Particle],
        streams: RandomStreams,
    ) -> Result<&[Change]> {
        self.changes.clear();
        self.changes.resize(particles.len(), Change::default());
        let mut event = EventChanges {
            particles,
            tree: &self.decays.tree,
            changes: &mut self.changes,
            stack: &mut self.stack,
        };
        for (request, found) in recipe.requests.iter().zip(&self.matches) {
            let state = request.choice.fixed().map_or(&self.qcd[..], |state| state.parameters());
            let members = request.kinds.iter().enumerate().cycle();
            for (at, (member, &kind)) in found.selected.clone().zip(members) {
                if member == 0 {
                    self.conditional.start(state);
                }
                let (one, invariants) = (&self.selected[at], &self.invariants[at]);
                let replacement = Replacement {
                    resonance: &self.decays.resonances[one.index],
                    selected: one,
                    invariants,
                };
                let mut rng = streams.for_line(one.decay.analyser);
                let response =
                    replacement.apply(&self.conditional.next_member(kind), &mut event, &mut rng);
                if member + 1 < request.kinds.len() {
                    self.conditional.contract(kind, &response);
                }
            }
        }
        let overflowed =
            |change: &Change| change.momentum.is_some_and(|momentum| !momentum.is_finite());
        match self.changes.iter().position(overflowed) {
            Some(line) => Err(RecordFault::Overflow.at(line)),
            None => Ok(&self.changes),
        }
    }
}
