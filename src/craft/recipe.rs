//! What the user asks for, checked once.

use std::path::Path;

use super::Production;
use crate::chains::{Targets, Unmatched, Viewpoint};
use crate::error::{Error, Result};
use crate::spin::{Choice, Kind, parse_state};

#[derive(Debug, thiserror::Error)]
enum RecipeError {
    #[error("`{0}` is not of the form TARGET=STATE, as in t=-k or W+=0")]
    Form(String),
    #[error("in `{0}`: {1}")]
    Part(String, Box<dyn std::error::Error + Send + Sync>),
    #[error("no spin state is requested")]
    Empty,
    #[error("`{0}` and `{1}` are two requests for one particle")]
    Overlap(String, String),
    #[error("sin2w is {0}, but must lie between 0 and 1")]
    MixingAngle(f64),
}

/// One `--spin`.
#[derive(Clone, Debug)]
pub struct Request {
    pub text: String,
    pub targets: Targets,
    pub kinds: Vec<Kind>,
    pub choice: Choice,
}

impl Request {
    pub fn parse(text: &str) -> Result<Self> {
        let wrong = |cause| Error::request(RecipeError::Part(text.to_owned(), cause));
        let (targets, state) = text
            .split_once('=')
            .ok_or_else(|| Error::request(RecipeError::Form(text.to_owned())))?;
        let targets: Targets = targets.parse().map_err(|cause| wrong(Box::new(cause)))?;
        let kinds = targets.kinds();
        let choice = parse_state(state, &kinds).map_err(|cause| wrong(Box::new(cause)))?;
        Ok(Self { text: text.to_owned(), targets, kinds, choice })
    }

    pub fn state_file(&self) -> Option<&Path> {
        self.text.split_once('=')?.1.strip_prefix('@').map(Path::new)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub requests: Vec<Request>,
    pub viewpoint: Viewpoint,
    pub seed: u64,
    pub unmatched: Unmatched,
    pub production: Production,
}

impl Recipe {
    pub fn checked(self) -> Result<Self> {
        if self.requests.is_empty() {
            return Err(Error::request(RecipeError::Empty));
        }
        if !(self.viewpoint.sin2w > 0.0 && self.viewpoint.sin2w < 1.0) {
            return Err(Error::request(RecipeError::MixingAngle(self.viewpoint.sin2w)));
        }
        for (index, request) in self.requests.iter().enumerate() {
            let mut earlier = self.requests[..index].iter();
            if let Some(other) =
                earlier.find(|other| other.targets.always_overlap(&request.targets))
            {
                return Err(Error::request(RecipeError::Overlap(
                    other.text.clone(),
                    request.text.clone(),
                )));
            }
        }
        self.production.check(&self)?;
        Ok(self)
    }
}
