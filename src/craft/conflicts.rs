//! No line may be moved twice, nor one that a frame is made of.

use super::Recipe;
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};
use crate::selection::Selected;
use crate::spin::MOST_MEMBERS;
use crate::states::Matching;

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

#[derive(Default)]
pub struct ConflictCheck {
    claims: Vec<Claim>,
    stack: Vec<usize>,
}

impl ConflictCheck {
    #[inline]
    pub fn run(
        &mut self,
        recipe: &Recipe,
        matching: &Matching,
        DecayedEvent { particles, decays }: DecayedEvent,
    ) -> Result<()> {
        let Matching { found: Selected { decays: selected, selections }, selector, .. } = matching;
        let (tree, resonances) = (&decays.tree, &decays.resonances);
        let stands_alone = |at: usize| {
            resonances[selected[at].index].parent.is_none()
                && selected[..at].iter().all(|other| other.index != selected[at].index)
        };
        if selected.len() <= MOST_MEMBERS
            && selector.frame_members.is_empty()
            && (0..selected.len()).all(stands_alone)
        {
            return Ok(());
        }
        let Self { claims, stack } = self;
        let text = |request: u16| recipe.requests[usize::from(request)].text.clone();
        claims.clear();
        claims.resize(particles.len(), Claim::default());
        for (request, found) in (0..).zip(selections) {
            for (member, by) in
                selected[found.selected.clone()].iter().zip(found.selected.start as u16 + 1..)
            {
                stack.clear();
                match resonances[member.index].lines {
                    Some((_, last)) => stack.extend(tree.children(last)),
                    None => stack.extend(member.decay.fermions()),
                }
                while let Some(line) = stack.pop() {
                    let earlier = std::mem::replace(&mut claims[line], Claim { by, request });
                    if earlier.by != 0 {
                        return Err(Error::request(Conflict::Requests(
                            text(earlier.request),
                            text(request),
                        )));
                    }
                    stack.extend(tree.children(line));
                }
            }
        }
        for &member in &selector.frame_members {
            let claim = claims[resonances[member].place];
            if usize::from(claim.by).checked_sub(1).is_some_and(|at| selected[at].index != member) {
                return Err(Error::request(Conflict::Frame(text(claim.request))));
            }
        }
        Ok(())
    }
}
