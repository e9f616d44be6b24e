//! The earlier runs, made again so that they can be asked about each event.

use std::path::Path;
use std::sync::Arc;

use super::{CraftRun, CraftedState, History};
use crate::decays::top::Amplitudes;
use crate::decays::wtb::{Masses, Vertex};
use crate::error::{Error, Result};
use crate::record::{Particle, Run, pdg};
use crate::selection::{Conventions, Targets, Unmatched};
use crate::states::{
    AskedState, DecayModel, Partners, Production, Request, Settings, StandardModel, StatePlan,
    StateSource,
};

#[derive(Debug, thiserror::Error)]
enum Loss {
    #[error("`{0}` was crafted from a file that is not there now, or has changed since: {1}")]
    File(String, String),
    #[error("`{0}` was crafted by a release that did not keep the helicities in the events")]
    Helicities(String),
}

#[derive(Debug)]
pub(super) struct PastRun {
    pub plan: StatePlan,
    /// The place of its first request among the models.
    pub first_model: usize,
    /// Whether it can have left a decay that it selected as it was.
    pub keeps_unmatched: bool,
}

#[derive(Debug)]
pub struct Past {
    /// The latest first.
    pub(super) runs: Vec<PastRun>,
    /// The generator's, and then one for each request of each run.
    pub models: Vec<DecayModel>,
}

impl Past {
    /// `generator` is the mixing angle of the decays that no run reached, and `stated` overrides all.
    pub fn new(
        history: &History,
        run: &Run,
        first_events: &[Vec<Particle>],
        generator: f64,
        stated: Option<f64>,
    ) -> Self {
        let mut past = Self {
            runs: Vec::new(),
            models: vec![DecayModel::standard(stated.unwrap_or(generator))],
        };
        for crafted in &history.runs {
            let (plan, vertex) =
                (plan_of(crafted), crafted.vertex.map(|vertex| vertex.for_run(run)));
            let top_power = vertex.map_or(1.0, |vertex| power_at_poles(&vertex, first_events));
            let first = past.models.len();
            past.models.extend(plan.requests.iter().map(|request| DecayModel {
                sin2w: stated.unwrap_or(request.viewpoint.sin2w),
                vertex,
                top_power,
            }));
            past.runs.push(PastRun {
                plan,
                first_model: first,
                keeps_unmatched: crafted.stored.unmatched == Unmatched::Keep.name(),
            });
        }
        past
    }

    /// The requests that can have given `targets` the state that they are in, the latest first.
    pub fn requests_for<'a>(
        &'a self,
        history: &'a History,
        targets: &'a Targets,
    ) -> impl Iterator<Item = &'a Request> {
        let is_last = |run: &CraftRun| {
            !run.is_partial
                && targets.is_within(
                    &run.states.iter().map(|state| state.targets.clone()).collect::<Vec<_>>(),
                )
        };
        let count = history.runs.iter().position(is_last).map_or(usize::MAX, |at| at + 1);
        let requests = self.runs.iter().take(count).flat_map(|run| &run.plan.requests);
        requests.filter(|request| {
            request.targets.may_overlap(targets) || targets.may_come_from(&request.targets)
        })
    }

    pub fn needs_strong_coupling(&self) -> bool {
        self.runs.iter().any(|run| run.plan.needs_strong_coupling())
    }

    /// The place of the model of all decays of `targets`, where no event needs to be asked.
    pub fn sole_model(&self, history: &History, targets: &Targets) -> Option<usize> {
        let Some(at) = history.runs.iter().position(|run| run.may_reach(targets)) else {
            return Some(0);
        };
        let PastRun { plan, first_model: first, .. } = &self.runs[at];
        let crafted: Vec<Targets> =
            plan.requests.iter().map(|request| request.targets.clone()).collect();
        let are_alike = self.models[*first..][..crafted.len()]
            .iter()
            .all(|model| *model == self.models[*first]);
        (!history.runs[at].is_partial && are_alike && targets.is_within(&crafted)).then_some(*first)
    }
}

/// Of a top's analyser, over the Standard Model's.
fn power_at_poles(vertex: &Vertex, first_events: &[Vec<Particle>]) -> f64 {
    let lines = || first_events.iter().flatten();
    let mut tops: Vec<f64> = lines()
        .filter(|line| line.id.abs() == pdg::TOP)
        .map(|top| top.momentum.mass_squared().sqrt())
        .collect();
    tops.sort_by(f64::total_cmp);
    let bottom = lines()
        .find(|line| line.id.abs() == pdg::BOTTOM && line.status > 0)
        .map_or(0.0, |b| b.mass);
    let top = tops.get(tops.len() / 2).copied().filter(|&mass| mass > vertex.w_mass + 2.0 * bottom);
    let masses =
        Masses { top: top.unwrap_or(172.5), w: vertex.w_mass, bottom_squared: bottom * bottom };
    Amplitudes::of_vertex(vertex, 1.0, masses).analysing_power(masses)
}

/// A state that cannot be had again still says which decays its run reached.
fn plan_of(run: &CraftRun) -> StatePlan {
    let lost = |state: &CraftedState, cause: &Error| {
        Request::lost(&state.stored.request, &state.targets, &state.viewpoint, cause.to_string())
    };
    let request = |state: &CraftedState| {
        let mut request = request_of(run, state).unwrap_or_else(|cause| lost(state, &cause));
        request.text.clone_from(&state.stored.request);
        let typed = request.text.split('=').next().and_then(|targets| targets.parse().ok());
        request.as_typed = typed.unwrap_or(request.as_typed);
        request
    };
    let partners = if run.stored.conditioned { Partners::AsDecayed } else { Partners::Traced };
    let mut plan = StatePlan {
        requests: run.states.iter().map(request).collect(),
        pairing: run.pairing,
        region: run.region.clone(),
        partners,
        ..StatePlan::default()
    };
    if let Err(cause) = add_production(run, &mut plan) {
        let requests = run.states.iter().map(|state| lost(state, &cause)).collect();
        plan = StatePlan { requests, region: plan.region, ..StatePlan::default() };
    }
    StatePlan { unmatched: Unmatched::Keep, ..plan }
}

/// A T or a U in polarised production has a state that only the production's own tells.
fn add_production(run: &CraftRun, plan: &mut StatePlan) -> Result<()> {
    let (stored, is_pure) = (&run.stored, |request: &Request| {
        request.source.fixed().is_none_or(|fixed| fixed.state.purity() > 0.999)
    });
    plan.production = match stored.production.strip_prefix('@') {
        _ if plan.requests.iter().all(is_pure) => Production::Keep,
        Some(path) => {
            let model = Request::of_file(Path::new(path), &Conventions::default());
            Production::File(
                unchanged(model, &stored.production, &stored.production_digest)?.into(),
            )
        }
        None => Production::NAMED
            .into_iter()
            .find(|(method, name)| *name == stored.production && method.keeps_by_share())
            .map_or(Production::Keep, |(method, _)| method),
    };
    plan.complete()?;
    if matches!(plan.production, Production::StandardModel { .. }) {
        plan.production_state = Some(standard_model_of(&stored.production_model));
    }
    Ok(())
}

fn standard_model_of(stored: &Option<Settings>) -> StateSource {
    StateSource::StandardModel(Arc::new(
        stored.clone().map_or_else(StandardModel::before_amplitudes, StandardModel::new),
    ))
}

fn request_of(
    run: &CraftRun,
    CraftedState { targets, viewpoint, stored }: &CraftedState,
) -> Result<Request> {
    let conventions = viewpoint.clone().into();
    let source = match stored.axes.as_str() {
        _ if stored.digest.is_some() => {
            return unchanged(
                Request::parse(&stored.request.as_str().into(), &conventions),
                &stored.request,
                &stored.digest,
            );
        }
        "sm" => standard_model_of(&stored.standard_model),
        "spinup" if run.format < 3 => {
            return Err(Error::data(Loss::Helicities(stored.request.clone())));
        }
        "spinup" => StateSource::SpinColumn { allows_unknown: true },
        axes => {
            let entries: Vec<String> =
                stored.state.iter().map(|(name, value)| format!("{name}:{value}")).collect();
            let state = if entries.is_empty() { "U".to_owned() } else { entries.join(",") };
            let request =
                Request::parse(&AskedState::from(state.as_str()).given_to(targets), &conventions)?;
            let along_flight =
                axes.split(',').cycle().take(targets.len()).map(|axes| axes == "flight");
            return Ok(request.with_axes(along_flight.collect()));
        }
    };
    Ok(Request::with(targets.clone(), source, viewpoint.clone()))
}

fn unchanged(request: Result<Request>, text: &str, digest: &Option<String>) -> Result<Request> {
    let lost = |cause: String| Error::data(Loss::File(text.to_owned(), cause));
    let request = request.map_err(|error| lost(error.to_string()))?;
    let is_same = request.source.stored().map(|stored| stored.digest) == *digest;
    if is_same { Ok(request) } else { Err(lost("its digest differs".to_owned())) }
}
