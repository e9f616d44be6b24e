//! The states that one run gives, checked once.

use super::{AskedState, Partners, Production, Request, Settings, StateSource};
use crate::chains::Pairing;
use crate::error::{Error, Result};
use crate::record::{Particle, Run};
use crate::selection::{Conventions, Region, Unmatched, Viewpoint};
use crate::spin::Projector;

#[derive(Debug, thiserror::Error)]
pub(super) enum PlanError {
    #[error("`{0}` and `{1}` are two requests for one particle")]
    Overlap(String, String),
    #[error(
        "`{0}` and `{1}` would be drawn apart, and lose their correlation; name the particles in one \
         request, as in t,tbar=sm or all=sm"
    )]
    Apart(String, String),
}

#[derive(Clone, Debug, Default)]
pub struct StatePlan {
    pub requests: Vec<Request>,
    /// What the user has said of the conventions.
    pub stated: Conventions,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    /// Only decays within it get a state.
    pub region: Region,
    pub production: Production,
    /// Where each event's production density matrix comes from, if that is needed and known.
    pub production_state: Option<StateSource>,
    /// One for each request, where production is polarised.
    pub projectors: Vec<Projector>,
    /// For the particles that the production's state is joint with, and that no request names.
    pub partners: Partners,
    /// Whether the ranges count the members in another order than they were typed in.
    pub has_reordered_members: bool,
}

impl StatePlan {
    /// A state for whichever of its particles an event has.
    pub fn of(request: Request) -> Self {
        Self { requests: vec![request], unmatched: Unmatched::Keep, ..Self::default() }
    }

    /// Adds the requests, and checks them beside each other.
    pub fn add(&mut self, asked: &[AskedState]) -> Result<()> {
        if let Production::File(file) = &self.production {
            self.stated = self.stated.or(&file.viewpoint.clone().into());
        }
        for state in asked {
            let request = Request::parse(state, &self.stated)?;
            let is_akin = |other: &&Request| {
                request.source.varies()
                    && !matches!(request.source, StateSource::SpinColumn { .. })
                    && other.state_text().eq_ignore_ascii_case(request.state_text())
                    && (other.kinds[0] == request.kinds[0] || request.state_file().is_some())
            };
            if let Some(other) = self.requests.iter().find(is_akin) {
                return Err(Error::request(PlanError::Apart(other.text.clone(), request.text)));
            }
            let overlaps = |other: &&Request| other.targets.always_overlap(&request.targets);
            if let Some(other) = self.requests.iter().find(overlaps) {
                return Err(Error::request(PlanError::Overlap(other.text.clone(), request.text)));
            }
            self.requests.push(request);
        }
        // The order in which the requests were typed must not change what a range means.
        let order = |request: &Request| request.as_typed.sort_key();
        self.has_reordered_members =
            self.region.tells_members_apart() && !self.requests.is_sorted_by_key(order);
        if self.has_reordered_members {
            self.requests.sort_by_key(order);
        }
        Ok(())
    }

    /// Once all requests are there.
    pub fn complete(&mut self) -> Result<()> {
        self.projectors = self.production.projectors(self)?;
        if self.draws_jointly() {
            // The order in which the requests were typed must not change the angles.
            self.requests.sort_by_key(|request| request.targets.to_string());
            self.projectors = self.production.projectors(self)?;
        }
        self.production_state = match &self.production {
            &Production::StandardModel { orders, .. } => {
                Some(StateSource::standard_model(Settings { orders, ..Settings::default() }))
            }
            Production::File(file) => Some(file.source.clone()),
            Production::Keep | Production::Decays => None,
        };
        self.region.check(self.requests.iter().map(|request| request.targets.len()).sum())
    }

    /// Adds what only the input can tell.
    pub fn resolve(&mut self, run: &Run, first_events: &[Vec<Particle>]) -> Result<()> {
        self.production_state.iter_mut().for_each(|source| source.resolve(run, first_events));
        self.requests.iter_mut().try_for_each(|request| request.resolve(run, first_events))
    }

    /// Of each source that is the Standard Model.
    pub fn settings(&self) -> impl Iterator<Item = &Settings> {
        self.requests
            .iter()
            .map(|request| &request.source)
            .chain(&self.production_state)
            .filter_map(StateSource::settings)
    }

    #[inline]
    pub fn needs_strong_coupling(&self) -> bool {
        self.settings().any(Settings::needs_strong_coupling)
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
