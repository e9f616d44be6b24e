//! What the user asks for, checked once.

use super::{Production, Request};
use crate::chains::{Conventions, Pairing, Unmatched, Viewpoint};
use crate::error::{Error, Result};

#[derive(Debug, thiserror::Error)]
enum RecipeError {
    #[error("no spin state is requested")]
    Empty,
    #[error("`{0}` and `{1}` are two requests for one particle")]
    Overlap(String, String),
}

#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub requests: Vec<Request>,
    /// What the user has said of the conventions.
    pub stated: Conventions,
    pub seed: u64,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    pub production: Production,
    /// That of the input's own Z decays, where it is not the requests'.
    pub input_sin2w: Option<f64>,
}

impl Recipe {
    /// Adds the requests, and checks the whole.
    pub fn with_requests(mut self, texts: &[String]) -> Result<Self> {
        for text in texts {
            let request = Request::parse(text, &self.stated)?;
            let overlaps = |other: &&Request| other.targets.always_overlap(&request.targets);
            if let Some(other) = self.requests.iter().find(overlaps) {
                return Err(Error::request(RecipeError::Overlap(other.text.clone(), request.text)));
            }
            self.requests.push(request);
        }
        if self.requests.is_empty() {
            return Err(Error::request(RecipeError::Empty));
        }
        self.production.check(&self)?;
        Ok(self)
    }

    /// The one that all requests share, or else the user's.
    pub fn viewpoint(&self) -> Viewpoint {
        let mut viewpoints = self.requests.iter().map(|request| &request.viewpoint);
        let shared = viewpoints.next().filter(|&first| viewpoints.all(|other| other == first));
        shared.cloned().unwrap_or_else(|| self.stated.viewpoint())
    }
}
