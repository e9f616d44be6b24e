//! `craft`: plan, write, report.

mod report;
mod step;
mod warnings;
mod write;

pub use report::{Report, TargetReport};
pub use warnings::of_request as request_warnings;

use std::sync::Arc;

use super::outcome::side_file;
use super::rewrite::{Plan, Rewriting};
use super::{Host, Outcome, Warning, model_use, rewrite};
use crate::chains::Species;
use crate::craft::Recipe;
use crate::error::{Error, Result};
use crate::io::{BlockWriter, refuse_overwriting};
use crate::jobs::weigh;
use crate::pipeline::{Input, Sink};
use crate::requests::CraftRequest;
use crate::selection::{Unmatched, Viewpoint};
use crate::states::{Partners, Request};

#[derive(Debug, thiserror::Error)]
#[error("arrays keep their rows, so none can be dropped")]
struct DropsRows;

/// A request, with its recipe made for the input.
struct CraftJob<'a> {
    request: &'a CraftRequest,
    recipe: &'a Recipe,
    input: &'a Input<'a>,
}

pub fn run(request: &CraftRequest, host: &Host) -> Result<Outcome<Report>> {
    run_recipe(request.recipe()?, request, host)
}

#[derive(Debug, thiserror::Error)]
#[error(
    "showered events, as HepMC and truth records hold them, cannot be given new angles: craft the LHE file before the shower, or weigh these"
)]
struct Showered;

/// `recipe` is the request's.
pub fn run_recipe(
    mut recipe: Recipe,
    request: &CraftRequest,
    host: &Host,
) -> Result<Outcome<Report>> {
    let state_files = recipe.states().filter_map(Request::state_file);
    let output_path = request.output.as_ref().map(|output| output.path.as_path());
    refuse_overwriting(
        &state_files.chain(request.input.path()).collect::<Vec<_>>(),
        &[output_path, request.report.as_deref()],
    )?;
    let mut input = host.input(&request.input)?.with_beams(request.beam_polarisations);
    let (report_file, output) =
        (side_file(&request.report)?, rewrite::open_output(&request.output)?);
    resolve(&mut recipe, &input)?;

    let rewriting = Rewriting {
        reading: request.reading,
        normalisation: request.normalisation,
        recipe: Some(&recipe),
        copies: request.copies,
    };
    let is_to_stream = output.as_ref().is_some_and(|(output, _)| output.is_stream());
    weigh::refuse_other_production(&recipe, &mut input, request.reading)?;
    let mut plan = Plan::new(&mut input, rewriting, is_to_stream)?;
    let name = output.as_ref().map(|(output, _)| output.name().to_owned()).unwrap_or_default();
    let mut sink = match output {
        Some((output, packing)) => Sink::File(BlockWriter::new(output, &packing)?.into()),
        None => {
            let layout = input.layout();
            let names = layout
                .iter()
                .flat_map(|layout| layout.daughters())
                .map(|(name, role, _)| format!("{name}/{role}"));
            Sink::columns(names, 4, layout.map_or(0, |layout| layout.rows))
        }
    };
    let job = CraftJob { request, recipe: &recipe, input: &input };
    let (counts, ending) = plan.write(
        &input,
        &mut sink,
        |plan| step::of_run(&job, plan),
        |plan, sink| write::write_events(&job, plan, sink),
    )?;

    let report =
        Report::new(&job, &plan, &counts, &ending, name).map_err(|error| input.locate(error))?;
    let mut outcome = Outcome::new(report, warnings::of_run(&job, &plan, &counts, &ending));
    outcome.warnings.extend(request.output.as_ref().and_then(Warning::of_destination));
    rewrite::finish(sink, &input, ending, &mut outcome)?;
    outcome.keep_text(report_file, |outcome| outcome.json(host.dialect))?;
    Ok(outcome)
}

/// Adds what only the input can tell.
fn resolve(recipe: &mut Recipe, input: &Input) -> Result<()> {
    if input.is_showered() {
        return Err(input.locate(Error::data(Showered)));
    } else if input.arrays().is_some() && recipe.unmatched == Unmatched::Drop {
        return Err(Error::request(DropsRows));
    }
    let Input { run, history, first_events, .. } = input;
    recipe.plan.resolve(run, first_events).map_err(|error| input.locate(error))?;
    if recipe.production.is_polarised() {
        recipe.past = Some(Arc::new(input.past(
            input.sin2w_under(recipe.production_state.as_ref()).unwrap_or(recipe.viewpoint().sin2w),
            None,
        )));
        // Other decays say something of the production only while they are the Standard Model's.
        let is_standard =
            history.fault.is_none() && history.states().all(|(_, state)| state.stored.axes == "sm");
        recipe.plan.partners = if is_standard && recipe.production.keeps_by_share() {
            Partners::AsDecayed
        } else {
            Partners::Traced
        };
    }
    recipe.first_position = input.first_position();
    recipe.vertex = recipe.vertex.map(|vertex| vertex.for_run(run));
    let of_z = recipe.requests.iter().find(|request| request.targets.has(Species::Z));
    let sin2w = of_z.map_or(Viewpoint::SIN2W, |request| request.viewpoint.sin2w);
    recipe.decay.iter_mut().for_each(|plan| plan.complete(&run.slha, sin2w));
    recipe
        .states()
        .try_for_each(|request| model_use::refuse_unfit_input(request, input, recipe.pairing))
}
