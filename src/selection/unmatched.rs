//! Why a target does not match in an event, and what is done about it.

use super::Targets;
use super::target::Target;
use crate::chains::{Obstacle, Species};
use crate::error::Error;
use crate::record::Flavours;
use crate::remedy::Remedy;

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Reason {
    #[error("the event has no such particle")]
    Absent,
    #[error(
        "the event has no such particle for certain: some of its particles could be one whose own \
         line is missing, but could as well be jets or scattered leptons"
    )]
    OnlyPossible,
    #[error("{1}")]
    Blocked(Species, Obstacle),
    #[error(
        "it names {0} particles, but a member of a joint state must name one (add .1, .2, a parent \
         or a decay)"
    )]
    Several(usize),
    #[error(
        "this basis needs a spectator, a light quark that comes from no decay, and there is none"
    )]
    NoSpectator,
    #[error("the history does not say which state it is in, in this event")]
    UnknownSource,
    #[error("{0}")]
    NoState(NoState),
}

/// Why a source has no state for a particle that is there.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum NoState {
    #[error("{0}")]
    NotCovered(&'static str),
    #[error("the state `sm` needs {1}, which {0} does not have")]
    Unknown(Flavours, &'static str),
}

impl From<&'static str> for NoState {
    fn from(why: &'static str) -> Self {
        Self::NotCovered(why)
    }
}

/// Why a target does not match, or matches only in part.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{}`{target}` is unmatched: {reason}", if *.in_frame { "the frame's " } else { "" })]
pub struct WhyUnmatched {
    target: Target,
    reason: Reason,
    pub(super) in_frame: bool,
    particle: Option<usize>,
}

impl WhyUnmatched {
    pub(super) fn new(target: &Target, reason: Reason, particle: Option<usize>) -> Self {
        Self { target: *target, reason, in_frame: false, particle }
    }

    /// For a particle that is there, and that a source has no state for.
    pub fn no_state(targets: &Targets, why: impl Into<NoState>) -> Self {
        Self::new(&targets.0[0], Reason::NoState(why.into()), None)
    }

    pub fn unknown_source(targets: &Targets) -> Self {
        Self::new(&targets.0[0], Reason::UnknownSource, None)
    }

    pub(super) fn lacks_a_source(&self) -> bool {
        matches!(self.reason, Reason::UnknownSource)
    }

    pub fn lacks_a_state(&self) -> bool {
        matches!(self.reason, Reason::NoState(_))
    }

    /// Whether the event merely lacks the particle, which tells least of why a target never
    /// matches.
    pub(super) fn is_absence(&self) -> bool {
        matches!(self.reason, Reason::Absent | Reason::OnlyPossible)
    }

    /// `request` is the text that named the target.
    pub fn remedy(&self, request: &str) -> Option<Remedy> {
        match self.reason {
            Reason::NoState(NoState::Unknown(..)) => Some(Remedy::LearnTheState),
            Reason::UnknownSource => Some(Remedy::StateTheSource),
            Reason::Blocked(_, Obstacle::Ambiguous) => Some(Remedy::PairByMass),
            Reason::Blocked(_, obstacle) if obstacle.is_undecayed() => Some(Remedy::Decay),
            Reason::Blocked(missing, Obstacle::MissingTop) if !self.in_frame => {
                let (targets, state) = request.split_at(request.find('=').unwrap_or(request.len()));
                let narrower = self.target.without(missing).filter(|_| !targets.contains(','))?;
                Some(Remedy::NarrowRequest(format!("{narrower}{state}")))
            }
            _ => None,
        }
    }

    /// The error with which a run stops at an unmatched event.
    pub fn into_error(self, request: &str) -> Error {
        let error = Error::data(self).with(self.remedy(request));
        self.particle.into_iter().fold(error, Error::at_particle)
    }
}

/// What to do with an event in which a target does not match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unmatched {
    /// Stop with an error
    #[default]
    Error,
    /// Keep the event, and use the targets that do match
    Keep,
    /// Leave the event out
    Drop,
}

impl Unmatched {
    pub fn name(self) -> &'static str {
        ["error", "keep", "drop"][self as usize]
    }
}
