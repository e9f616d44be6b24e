//! A run of `craft`, as our header element tells it.

use super::CraftJob;
use crate::chains::Pairing;
use crate::craft::{Copier, Recipe};
use crate::history::{Action, Crafting, OwnShare, Placement, Step, StoredState, StoredViewpoint};
use crate::jobs::rewrite::Plan;
use crate::record::WeightMeaning;
use crate::selection::Frame;
use crate::states::{Partners, Request, StatePlan, StateSource};

pub(super) fn of_run(job: &CraftJob, plan: &Plan) -> Step {
    let input = job.input;
    let Recipe { seed, decay, vertex, .. } = job.recipe;
    let StatePlan { requests, unmatched, pairing, production, region, partners, .. } =
        &job.recipe.plan;
    let shared = job.recipe.viewpoint();
    let mut copier = Copier::default();
    let spin = |(index, request): (usize, &Request)| {
        let resolved = input.first_events.iter().find_map(|first| {
            let streams = copier.start(job.recipe, first, 0, || None).ok()?;
            copier.start_copy(job.recipe, streams).ok()?;
            copier.crafter.matching.resolved_frame(index)
        });
        StoredState {
            request: request.text.clone(),
            target: request.targets.to_string(),
            axes: request.source.axes(),
            resolved_frame: resolved.map(|frame| frame.name(&request.viewpoint.frame)),
            state: request.source.named_parameters().into_iter().collect(),
            digest: request.source.stored().map(|stored| stored.digest),
            standard_model: request.source.settings().cloned(),
            own: (request.viewpoint != shared).then(|| (&request.viewpoint).into()),
        }
    };
    let StoredViewpoint { frame, basis, sin2w, cp_mirror } = (&shared).into();
    let (counted, normalisation) = (plan.counted.as_ref(), plan.rescaling.normalisation);
    let is_sum = normalisation.is_some_and(|output| output.convention == WeightMeaning::Sum);
    let is_polarised_part =
        plan.polarised.is_some() && Placement::of(&input.history.steps).is_some();
    let crafting = Crafting {
        spins: requests.iter().enumerate().map(spin).collect(),
        frame,
        basis,
        sin2w,
        cp_mirror,
        pair_by_mass: *pairing == Pairing::ByMass,
        production: production.name().to_owned(),
        production_digest: production
            .file()
            .and_then(|file| file.source.stored())
            .map(|stored| stored.digest),
        ranges: region.ranges.iter().map(ToString::to_string).collect(),
        production_model: job
            .recipe
            .production_state
            .as_ref()
            .and_then(StateSource::settings)
            .cloned(),
        where_frame: region
            .frame
            .as_ref()
            .filter(|_| !region.is_everything())
            .map(Frame::to_string),
        conditioned: *partners == Partners::AsDecayed,
        decay: decay
            .iter()
            .flat_map(|plan| &plan.requests)
            .map(|request| request.text.clone())
            .collect(),
        branching: decay.as_ref().map(|plan| plan.branching.name().to_owned()),
        line_shape: decay.as_ref().is_some_and(|plan| plan.line_shape),
        wtb: vertex.map(|vertex| vertex.to_string()),
        unmatched: unmatched.name().to_owned(),
        copies: job.request.copies,
        seed: *seed,
        skip: job.request.reading.skip,
        take: job.request.reading.take,
        source: input.digest(),
        continues: plan.continues,
        part_of_sum: (counted.filter(|_| is_sum))
            .map(|counted| [counted.read_in_range, counted.totals.input.count]),
        own_share: counted.filter(|_| is_polarised_part).map(|counted| OwnShare {
            events_read: counted.read_in_range,
            // Weights that sum to the cross section were scaled up to the part's size before.
            weight_factor: plan.rescaling.factor
                / if is_sum { counted.totals.input.count as f64 } else { 1.0 },
        }),
    };
    Step::new(Action::Craft(crafting.into()), normalisation)
}
