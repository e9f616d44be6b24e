//! One event at a time: match the requests once, then draw any number of copies.

use std::ops::Range;

use super::carry::Draft;
use super::production::LeadingOrder;
use super::replace::{Invariants, Replacement};
use super::{Dice, Recipe, Request};
use crate::chains::{Basis, Decays, Frame, Miss, Pick, RecordFault, Selector, Unmatched};
use crate::error::{Error, Result};
use crate::kinematics::{Axes, FourVector};
use crate::lhe::{Change, Particle};
use crate::spin::{Choice, Conditional, MOST_MEMBERS};

const ADVICE: &str = "--unmatched keep or --unmatched drop goes on past such events";

#[derive(Debug, thiserror::Error)]
enum Conflict {
    #[error("`{0}` and `{1}` are two requests for one particle, or for a top and its own W")]
    Requests(String, String),
    #[error("--frame {0} depends on momenta that `{1}` changes; choose a frame that stays put")]
    Frame(String, String),
}

/// What one request found in the event.
pub struct Match {
    pub picks: Range<usize>,
    pub miss: Option<Miss>,
}

/// Who moves a line.
#[derive(Clone, Copy, Default)]
struct Claim {
    /// The pick's index plus one.
    by: u16,
    request: u16,
}

/// A thread's reusable room; it allocates nothing once it has grown.
#[derive(Default)]
pub struct Workbench {
    pub(super) decays: Decays,
    pub(super) picks: Vec<Pick>,
    /// One for each request.
    pub matches: Vec<Match>,
    pub(super) conditional: Conditional,
    selector: Selector,
    invariants: Vec<Invariants>,
    /// The state `sm` of this event.
    qcd: [f64; 16],
    claims: Vec<Claim>,
    changes: Vec<Change>,
    stack: Vec<(usize, FourVector)>,
}

impl Workbench {
    /// Finds the requested decays; false if the event is to be dropped.
    pub fn load(&mut self, recipe: &Recipe, particles: &[Particle]) -> Result<bool> {
        self.decays.find(particles)?;
        self.picks.clear();
        self.matches.clear();
        self.selector.start_event();
        for request in &recipe.requests {
            let start = self.picks.len();
            let miss = self.pick(request, recipe, particles)?;
            if let Some(miss) = miss.filter(|_| recipe.unmatched == Unmatched::Error) {
                return Err(miss.into_error(ADVICE));
            }
            self.matches.push(Match { picks: start..self.picks.len(), miss });
        }
        self.refuse_conflicts(recipe, particles.len())?;
        self.invariants.clear();
        for pick in &self.picks {
            let (resonance, tree) = (&self.decays.resonances[pick.index], &self.decays.tree);
            self.invariants.push(Invariants::new(
                pick,
                resonance,
                particles,
                tree,
                recipe.viewpoint.sin2w,
            )?);
        }
        Ok(recipe.unmatched != Unmatched::Drop
            || self.matches.iter().all(|found| found.miss.is_none()))
    }

    fn pick(
        &mut self,
        request: &Request,
        recipe: &Recipe,
        particles: &[Particle],
    ) -> Result<Option<Miss>> {
        let viewpoint = &recipe.viewpoint;
        let (frame, basis) = match request.choice {
            Choice::InBasis(_) => (&viewpoint.frame, viewpoint.basis),
            Choice::Helicity(_) => (&viewpoint.frame, Basis::Beam),
            Choice::Qcd => (&Frame::Auto, Basis::Helicity),
        };
        let start = self.picks.len();
        let miss = self.selector.pick(
            &request.targets,
            (frame, basis),
            particles,
            &self.decays,
            &mut self.picks,
        )?;
        match request.choice {
            Choice::Helicity(_) => {
                self.picks[start..]
                    .iter_mut()
                    .for_each(|pick| pick.view.axes = Axes::around(pick.view.flight));
            }
            Choice::Qcd if miss.is_none() => {
                self.qcd = LeadingOrder::of(particles, &self.decays, "the state `sm`")?.state();
            }
            _ => {}
        }
        Ok(miss)
    }

    /// No line may be moved twice, nor one that the frame is made of.
    fn refuse_conflicts(&mut self, recipe: &Recipe, line_count: usize) -> Result<()> {
        let (tree, resonances) = (&self.decays.tree, &self.decays.resonances);
        let stands_alone = |(at, pick): (usize, &Pick)| {
            resonances[pick.index].parent.is_none()
                && self.picks[..at].iter().all(|other| other.index != pick.index)
        };
        if self.picks.len() <= MOST_MEMBERS
            && self.selector.frame_members.is_empty()
            && self.picks.iter().enumerate().all(stands_alone)
        {
            return Ok(());
        }
        let (claims, stack) = (&mut self.claims, &mut self.stack);
        let text = |request: usize| recipe.requests[request].text.clone();
        claims.clear();
        claims.resize(line_count, Claim::default());
        for (request, found) in self.matches.iter().enumerate() {
            for (pick, by) in
                self.picks[found.picks.clone()].iter().zip(found.picks.start as u16 + 1..)
            {
                let unmoved = |line| (line, FourVector::default());
                stack.clear();
                match resonances[pick.index].lines {
                    Some((_, last)) => stack.extend(tree.children(last).map(unmoved)),
                    None => stack.extend([pick.decay.analyser, pick.decay.partner].map(unmoved)),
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
                .is_some_and(|pick| self.picks[pick].index != member)
            {
                let frame = recipe.viewpoint.frame.to_string();
                return Err(Error::request(Conflict::Frame(frame, text(claim.request.into()))));
            }
        }
        Ok(())
    }

    /// Draws one copy of the loaded event, and returns a change for each of its lines.
    pub fn draw(
        &mut self,
        recipe: &Recipe,
        particles: &[Particle],
        dice: Dice,
    ) -> Result<&[Change]> {
        self.changes.clear();
        self.changes.resize(particles.len(), Change::default());
        let mut draft = Draft {
            particles,
            tree: &self.decays.tree,
            changes: &mut self.changes,
            stack: &mut self.stack,
        };
        for (request, found) in recipe.requests.iter().zip(&self.matches) {
            let state = request.choice.fixed().map_or(&self.qcd[..], |state| state.parameters());
            let members = request.kinds.iter().enumerate().cycle();
            for (at, (member, &kind)) in found.picks.clone().zip(members) {
                if member == 0 {
                    self.conditional.start(state);
                }
                let (pick, invariants) = (&self.picks[at], &self.invariants[at]);
                let replacement = Replacement {
                    resonance: &self.decays.resonances[pick.index],
                    pick,
                    invariants,
                };
                let mut rng = dice.for_line(pick.decay.analyser);
                let response =
                    replacement.apply(&self.conditional.next_member(kind), &mut draft, &mut rng);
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
