//! Polarised production: an event's share in a part of the cross section.

use super::{RandomStreams, Recipe};
use crate::chains::{DecayedEvent, Decays};
use crate::error::{Error, Result};
use crate::record::Particle;
use crate::remedy::Remedy;
use crate::selection::Unmatched;
use crate::spin::{Projector, SpinKind, concurrence};
use crate::states::{Request, StateSource, is_top_pair};

#[derive(Clone, Debug, Default)]
pub enum Production {
    /// The production kinematics stay as they are.
    #[default]
    Keep,
    /// Copies are kept by their share in the Standard Model's state.
    LeadingOrder,
    /// Copies are kept by their share in the state of a table or a model.
    File(Box<Request>),
    /// Events are weighted by what their original decay angles show.
    Decays,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum ProductionError {
    #[error(
        "polarised production needs a pure state, T, U or a product of those, and `{0}` is not one"
    )]
    Mixed(String),
    #[error("production from the decays needs a pure state, and `{0}` is not one")]
    NotPure(String),
    #[error("polarised production cannot keep unmatched events, which have no share in the state")]
    KeepsUnmatched,
    #[error(
        "polarised production takes one share of the whole cross section, so it cannot leave the \
         events outside a range as they are"
    )]
    WithRanges,
    #[error(
        "leading-order production needs a state for both the top and the antitop; U leaves one \
         unpolarised"
    )]
    NotBothTops,
    #[error("the production state is joint for at most four particles, and the requests name {0}")]
    TooMany(usize),
    #[error(
        "the first events are top pairs, and this is not; leading-order production takes one \
         process at a time"
    )]
    MixedProcesses,
}

impl Production {
    pub const NAMED: [(Self, &str); 3] =
        [(Self::Keep, "keep"), (Self::LeadingOrder, "lo"), (Self::Decays, "decays")];

    /// As it is typed.
    pub fn name(&self) -> &str {
        match self {
            Self::Keep => "keep",
            Self::LeadingOrder => "lo",
            Self::File(file) => file.state_text(),
            Self::Decays => "decays",
        }
    }

    pub fn is_polarised(&self) -> bool {
        !matches!(self, Self::Keep)
    }

    pub fn varies_weights(&self) -> bool {
        matches!(self, Self::Decays)
    }

    pub fn file(&self) -> Option<&Request> {
        if let Self::File(file) = self { Some(file) } else { None }
    }

    /// Where each event's production density matrix comes from, if it is known.
    pub fn source(&self) -> Option<&StateSource> {
        match self {
            Self::LeadingOrder => Some(&StateSource::StandardModel),
            Self::File(file) => Some(&file.source),
            _ => None,
        }
    }

    /// One for each request; none where production is kept.
    pub(super) fn projectors(&self, recipe: &Recipe) -> Result<Vec<Projector>> {
        if !self.is_polarised() {
            return Ok(Vec::new());
        }
        let projector = |request: &Request| match request
            .source
            .fixed()
            .and_then(|fixed| Projector::of(&fixed.state))
        {
            Some(projector) if projector.is_pure() || !self.varies_weights() => Ok(projector),
            Some(_) => Err(Error::request(ProductionError::NotPure(request.text.clone()))
                .with(Remedy::LearnTheState)),
            None => Err(Error::request(ProductionError::Mixed(request.text.clone()))),
        };
        let projectors = recipe.requests.iter().map(projector).collect::<Result<_>>()?;
        if recipe.unmatched == Unmatched::Keep {
            return Err(Error::request(ProductionError::KeepsUnmatched).with(Remedy::DropUnmatched));
        }
        if recipe.ranges.is_empty() {
            Ok(projectors)
        } else {
            Err(Error::request(ProductionError::WithRanges))
        }
    }
}

/// Turns an event's share into kept copies, or into a weight.
#[derive(Clone, Copy, Default)]
pub struct Unweighting {
    /// The largest share that an event can have, where copies are kept by theirs.
    bound: Option<f64>,
    varies_weights: bool,
}

impl Unweighting {
    /// A bound that depends on nothing but the file's first events keeps each event's fate its own.
    pub fn new(recipe: &Recipe, first_events: &[Vec<Particle>]) -> Self {
        let mut decays = Decays::default();
        let is_pair = |particles: &Vec<Particle>| {
            decays.find(particles, recipe.pairing).is_ok()
                && is_top_pair(DecayedEvent { particles, decays: &decays })
        };
        let is_qcd = matches!(recipe.production, Production::LeadingOrder)
            && first_events.iter().any(is_pair)
            && recipe.requests.iter().all(|request| !request.kinds.contains(&SpinKind::One));
        let states =
            || recipe.requests.iter().filter_map(|request| Some(&request.source.fixed()?.state));
        // Tops that are each unpolarised have at most 1/2 in a product state, and up to 1 in an
        // entangled one.
        let bound = match states().find(|state| state.kinds().len() == 2 && state.purity() > 0.9) {
            _ if !is_qcd || states().all(|state| state.named_parameters().next().is_none()) => 1.0,
            pair => pair.map_or(0.5, |state| (1.0 + concurrence(state)) / 2.0),
        };
        Self {
            bound: recipe.production.source().map(|_| bound),
            varies_weights: recipe.production.varies_weights(),
        }
    }

    pub fn check(&self, share: f64) -> Result<()> {
        match self.bound {
            Some(bound) if share > bound + 1e-3 => {
                Err(Error::data(ProductionError::MixedProcesses))
            }
            _ => Ok(()),
        }
    }

    pub fn keeps(&self, share: f64, copy: RandomStreams) -> bool {
        self.bound.is_none_or(|bound| copy.unweighting_draw() * bound < share)
    }

    pub fn count_kept(&self, share: f64, event: RandomStreams, copies: u64) -> u64 {
        match self.bound {
            Some(_) => {
                (0..copies).filter(|&copy| self.keeps(share, event.for_copy(copy))).count() as u64
            }
            None => copies,
        }
    }

    pub fn weight_factor(&self, share: f64) -> f64 {
        if self.varies_weights { share } else { 1.0 }
    }
}
