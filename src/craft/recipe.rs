//! What the user asks for, checked once.

use super::{DecayPlan, Production};
use crate::chains::Pairing;
use crate::decays::wtb::Vertex;
use crate::error::{Error, Result};
use crate::selection::{Conventions, Unmatched, VariableRange, Viewpoint};
use crate::spin::{Projector, SpinKind};
use crate::states::{AskedState, Request, StateSource};

#[derive(Debug, thiserror::Error)]
enum RecipeError {
    #[error("no spin state is requested")]
    Empty,
    #[error(
        "a particle that is decayed needs a spin state; U leaves it unpolarised, and so without spin correlations"
    )]
    DecayWithoutState,
    #[error("the Wtb vertex is that of a top's decay, and no request names a top")]
    VertexWithoutTop,
    #[error(
        "new decays cannot be left as they are outside a range; a table gives each range its own state"
    )]
    DecayWithRanges,
    #[error("production from the decays needs the input's own, and these are new")]
    DecayWithoutAngles,
    #[error("`{0}` and `{1}` are two requests for one particle")]
    Overlap(String, String),
    #[error(
        "`{0}` and `{1}` would be drawn apart, and lose their correlation; name the particles in one \
         request, as in t,tbar=sm"
    )]
    Apart(String, String),
}

#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub requests: Vec<Request>,
    /// What the user has said of the conventions.
    pub stated: Conventions,
    pub seed: u64,
    /// That of the input's first event, where the input is a part of a larger sample.
    pub first_position: u64,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    pub production: Production,
    /// One for each request, where production is polarised.
    pub projectors: Vec<Projector>,
    /// Only decays within all of these are crafted.
    pub ranges: Vec<VariableRange>,
    /// That of the input's own Z decays, where it is not the requests'.
    pub input_sin2w: Option<f64>,
    /// Of the input's own top and antitop decays, over the Standard Model's.
    pub input_top_powers: Option<[f64; 2]>,
    /// Of the tops' new decays, where it is not the paper's.
    pub vertex: Option<Vertex>,
    /// For particles that the input leaves undecayed.
    pub decay: Option<DecayPlan>,
}

impl Recipe {
    /// Adds the requests, and checks the whole.
    pub fn with_requests(mut self, asked: &[AskedState]) -> Result<Self> {
        if let Production::File(file) = &self.production {
            self.stated = self.stated.or(&file.viewpoint.clone().into());
        }
        for state in asked {
            let request = Request::parse(state, &self.stated)?;
            let is_akin = |other: &&Request| {
                request.source.varies()
                    && !matches!(request.source, StateSource::SpinColumn)
                    && other.state_text().eq_ignore_ascii_case(request.state_text())
                    && (other.kinds[0] == request.kinds[0] || request.state_file().is_some())
            };
            if let Some(other) = self.requests.iter().find(is_akin) {
                return Err(Error::request(RecipeError::Apart(other.text.clone(), request.text)));
            }
            let overlaps = |other: &&Request| other.targets.always_overlap(&request.targets);
            if let Some(other) = self.requests.iter().find(overlaps) {
                return Err(Error::request(RecipeError::Overlap(other.text.clone(), request.text)));
            }
            self.requests.push(request);
        }
        self.check().map_err(Error::request)?;
        self.projectors = self.production.projectors(&self)?;
        if self.draws_jointly() {
            // The order in which the requests were typed must not change the angles.
            self.requests.sort_by_key(|request| request.targets.to_string());
            self.projectors = self.production.projectors(&self)?;
        }
        let members = self.requests.iter().map(|request| request.kinds.len()).sum();
        self.ranges
            .iter()
            .try_for_each(|range| range.variable.check(members))
            .map_err(Error::request)?;
        Ok(self)
    }

    fn check(&self) -> Result<(), RecipeError> {
        let has_top = self.requests.iter().any(|request| request.kinds.contains(&SpinKind::Half));
        match &self.decay {
            Some(_) if self.requests.is_empty() => Err(RecipeError::DecayWithoutState),
            None if self.requests.is_empty() => Err(RecipeError::Empty),
            _ if self.vertex.is_some() && !has_top => Err(RecipeError::VertexWithoutTop),
            Some(_) if !self.ranges.is_empty() => Err(RecipeError::DecayWithRanges),
            Some(_) if self.production.varies_weights() => Err(RecipeError::DecayWithoutAngles),
            _ => Ok(()),
        }
    }

    /// The requests, and then that of a table or a model for the production.
    pub fn states(&self) -> impl Iterator<Item = &Request> {
        self.requests.iter().chain(self.production.file())
    }

    /// Whether a T or a U leaves the decays some of the production's own state, which can then
    /// correlate all of them.
    pub fn draws_jointly(&self) -> bool {
        !self.projectors.iter().all(Projector::is_pure)
    }

    /// The one that all requests share, or else the user's.
    pub fn viewpoint(&self) -> Viewpoint {
        let mut viewpoints = self.requests.iter().map(|request| &request.viewpoint);
        let shared = viewpoints.next().filter(|&first| viewpoints.all(|other| other == first));
        shared.cloned().unwrap_or_else(|| self.stated.viewpoint())
    }
}
