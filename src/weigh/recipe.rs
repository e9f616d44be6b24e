//! What is to be weighed, from which state and to which.

use crate::chains::Pairing;
use crate::decays::wtb::Vertex;
use std::ops::Range;

use crate::history::{Copies, Past};
use crate::selection::{Query, Region, Targets, Unmatched, Viewpoint};
use crate::spin::Projector;
use crate::states::{Request, StatePlan};

/// One or more weights.
#[derive(Clone, Debug)]
pub enum Hypothesis {
    /// The same production with another state: Tr[rho' G].
    State(StatePlan),
    /// Parts of the cross section on the axes of one request: Tr[P rho P G] for each. All parts of
    /// an axis are followed by their interference.
    Parts { axes: StatePlan, projectors: Vec<Projector>, are_all: bool },
    /// The same state with another decay vertex: Tr[rho G'].
    Vertex(Vertex),
}

impl Hypothesis {
    pub(super) fn plan(&self) -> Option<&StatePlan> {
        match self {
            Self::State(plan) | Self::Parts { axes: plan, .. } => Some(plan),
            Self::Vertex(_) => None,
        }
    }
}

#[derive(Debug)]
pub struct WeightRecipe {
    pub targets: Targets,
    pub viewpoint: Viewpoint,
    pub region: Region,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    pub past: Past,
    /// The state that the user says the target is in.
    pub from: Option<StatePlan>,
    /// Whether that is only for the decays that our own runs did not reach.
    pub past_comes_first: bool,
    /// The positions of the events that the model of `from` has learnt from.
    pub learnt_from: Vec<Range<u64>>,
    pub copies: Copies,
    pub hypotheses: Vec<Hypothesis>,
}

impl WeightRecipe {
    pub fn query(&self) -> Query<'_> {
        Query::new(&self.targets, &self.viewpoint)
    }

    pub fn needs_strong_coupling(&self) -> bool {
        let plans = self.from.iter().chain(self.hypotheses.iter().filter_map(Hypothesis::plan));
        self.past.needs_strong_coupling() || plans.into_iter().any(StatePlan::needs_strong_coupling)
    }

    /// The user's source, and then the hypotheses that are states.
    pub fn state_requests(&self) -> impl Iterator<Item = &Request> {
        let states =
            self.hypotheses.iter().filter(|hypothesis| matches!(hypothesis, Hypothesis::State(_)));
        self.from.iter().chain(states.filter_map(Hypothesis::plan)).flat_map(|plan| &plan.requests)
    }
}
