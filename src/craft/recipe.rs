//! What the user asks for, checked once.

use std::sync::Arc;

use super::DecayPlan;
use crate::decays::wtb::Vertex;
use crate::error::{Error, Result};
use crate::history::Past;
use crate::selection::Frame;
use crate::states::{AskedState, Request, StatePlan};

#[derive(Debug, thiserror::Error)]
enum RecipeError {
    #[error("no spin state is requested")]
    Empty,
    #[error(
        "a particle that is decayed needs a spin state; U leaves it unpolarised, and so without spin correlations"
    )]
    DecayWithoutState,
    #[error(
        "craft does not decay a tau, and gives a decayed one no new angles; weigh it instead, with the target tau or tau-,tau+"
    )]
    Taus,
    #[error("the Wtb vertex is that of a top's decay, and no request names a top")]
    VertexWithoutTop,
    #[error(
        "new decays cannot be left as they are outside a range; a table gives each range its own state"
    )]
    DecayWithRanges,
    #[error("production from the decays needs the input's own, and these are new")]
    DecayWithoutAngles,
}

#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub plan: StatePlan,
    pub seed: u64,
    /// That of the input's first event, where the input is a part of a larger sample.
    pub first_position: u64,
    /// How the input's own decays were made, where polarised production looks at them.
    pub past: Option<Arc<Past>>,
    /// Of the tops' new decays, where it is not the paper's.
    pub vertex: Option<Vertex>,
    /// For particles that the input leaves undecayed.
    pub decay: Option<DecayPlan>,
}

impl std::ops::Deref for Recipe {
    type Target = StatePlan;

    fn deref(&self) -> &StatePlan {
        &self.plan
    }
}

impl Recipe {
    /// Adds the requests, and checks the whole.
    pub fn with_requests(mut self, asked: &[AskedState]) -> Result<Self> {
        self.plan.add(asked)?;
        self.check().map_err(Error::request)?;
        self.plan.complete()?;
        Ok(self)
    }

    fn check(&self) -> Result<(), RecipeError> {
        let has_top = self.requests.iter().any(|request| request.targets.has_tops());
        let has_taus = |request: &Request| {
            request.targets.has_taus()
                || matches!(&request.viewpoint.frame, Frame::RestOf(members) if members.has_taus())
        };
        let decays_taus = self
            .decay
            .iter()
            .flat_map(|plan| &plan.requests)
            .any(|request| request.targets.has_taus());
        match &self.decay {
            _ if decays_taus || self.requests.iter().any(has_taus) => Err(RecipeError::Taus),
            Some(_) if self.requests.is_empty() => Err(RecipeError::DecayWithoutState),
            None if self.requests.is_empty() => Err(RecipeError::Empty),
            _ if self.vertex.is_some() && !has_top => Err(RecipeError::VertexWithoutTop),
            Some(_) if !self.region.is_everything() => Err(RecipeError::DecayWithRanges),
            Some(_) if self.production.varies_weights() => Err(RecipeError::DecayWithoutAngles),
            _ => Ok(()),
        }
    }
}
