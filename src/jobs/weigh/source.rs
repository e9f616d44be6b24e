//! Where the state that the events are in is known from, and the test of it.

use std::ops::Range;

use crate::analysis::{Discrepancy, StateTest};
use crate::error::{Error, Result};
use crate::history::{CraftRun, Past};
use crate::pipeline::Input;
use crate::remedy::Remedy;
use crate::selection::{Tally, Targets};
use crate::states::{Request, StateSource};
use crate::weigh::WeightRecipe;

#[derive(Debug, thiserror::Error)]
enum SourceError {
    #[error("arrays do not say which state they are in; give it as the source")]
    Arrays,
    #[error("the file's history does not say which state `{0}` is in")]
    NotCrafted(Targets),
    #[error("{0}")]
    Lost(String),
    #[error("the events' own decays are not in the state `{0}`: {1}")]
    Wrong(String, Discrepancy),
    #[error(
        "the history does not say which state the tops of {0} events are in, since their W was crafted \
         within a range; that range has chosen the other tops by their decays, so they are no fair sample"
    )]
    Biased(u64),
}

/// Whether our own runs say which state some of the target's decays are in, so that a state that the
/// user names is for the others alone. Without one, fails where they cannot say it of any.
pub fn past_comes_first(
    past: &Past,
    input: &Input,
    targets: &Targets,
    is_stated: bool,
) -> Result<bool> {
    let history = &input.history;
    let lost = past.requests_for(history, targets).find_map(|request| match &request.source {
        StateSource::Lost(why) => Some(why.clone()),
        _ => None,
    });
    if is_stated {
        let is_partial = |run: &CraftRun| run.is_partial && run.may_reach(targets);
        return Ok(lost.is_none()
            && !history.covers(targets)
            && history.runs.iter().any(is_partial));
    }
    let is_crafted = |member: Targets| past.requests_for(history, &member).next().is_some();
    let error = match (&history.fault, lost) {
        _ if input.arrays().is_some() => return Err(Error::request(SourceError::Arrays)),
        (Some(fault), _) => Error::data(fault.clone()),
        (None, Some(why)) => Error::data(SourceError::Lost(why)),
        (None, None) if targets.members().all(is_crafted) => return Ok(true),
        (None, None) => Error::request(SourceError::NotCrafted(targets.clone())),
    };
    Err(error.with(Remedy::StateTheSource))
}

/// Among the input's events. A model that has seen an event's decays would make them look likelier.
pub fn learnt_positions(from: Option<&Request>, input: &Input) -> Vec<Range<u64>> {
    let Some(model) = from.and_then(|from| from.source.model()) else { return Vec::new() };
    let (digest, own) =
        (input.digest_of_decays(), |position: u64| position.saturating_sub(input.first_position()));
    let samples =
        model.content.fitted.schooling.samples.iter().filter(|sample| sample.digest == digest);
    samples.map(|sample| own(sample.positions.start)..own(sample.positions.end)).collect()
}

/// Millions of events would show what narrow widths and a model's own errors leave out.
pub fn tolerance(source: &StateSource) -> f64 {
    match source {
        StateSource::Model(_) | StateSource::Table(_) => 0.03,
        StateSource::StandardModel(_) => 0.01,
        _ => 0.003,
    }
}

/// The requests that the events have their state from.
pub struct Origins {
    pub text: String,
    tolerance: f64,
    /// Whether the W of one of the target's tops was crafted within a range.
    has_range_of_w: bool,
}

impl Origins {
    pub fn of(recipe: &WeightRecipe, input: &Input) -> Self {
        let crafted = recipe
            .past
            .requests_for(&input.history, &recipe.targets)
            .filter(|_| recipe.past_comes_first);
        let requests: Vec<&Request> =
            crafted.chain(recipe.from.iter().flat_map(|plan| &plan.requests)).collect();
        Self {
            text: requests
                .iter()
                .map(|request| request.text.as_str())
                .collect::<Vec<_>>()
                .join(" "),
            tolerance: requests
                .iter()
                .map(|request| tolerance(&request.source))
                .fold(0.0, f64::max),
            has_range_of_w: input.history.states().any(|(run, state)| {
                !run.region.is_everything() && state.targets.may_come_from(&recipe.targets)
            }),
        }
    }

    /// Returns whether there were events enough for the test to mean much.
    pub fn refuse_if_wrong(&self, test: StateTest, tally: &Tally) -> Result<bool> {
        let verdict = match tally.without_source {
            count @ 1.. if self.has_range_of_w => Err(SourceError::Biased(count)),
            _ => test
                .finish(self.tolerance)
                .map_err(|found| SourceError::Wrong(self.text.clone(), found)),
        };
        verdict.map_err(|cause| Error::data(cause).with(Remedy::StateTheSource))
    }
}
