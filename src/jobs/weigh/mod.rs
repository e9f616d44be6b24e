//! `weigh`: the state that the events are in, the weights asked for, and the test of that state.

mod hypotheses;
mod pass;
mod report;
mod source;

pub use report::{WeighReport, WeightReport};

use self::hypotheses::Weights;
use self::pass::WeighingPass;
use super::outcome::side_file;
use super::rewrite::{Plan, Rewriting};
use super::{Host, Outcome, Warning, model_use, rewrite};
use crate::analysis::{Discrepancy, StateTest};
use crate::craft::Recipe;
use crate::decays::AnalysingPowers;
use crate::error::{Error, Result};
use crate::history::{Action, Step, Weighing, recorded};
use crate::io::{BlockWriter, refuse_overwriting};
use crate::pipeline::{Input, Sink};
use crate::remedy::Remedy;
use crate::requests::{Analysis, WeighRequest};
use crate::selection::{Conventions, Unmatched, Viewpoint};
use crate::states::{AskedState, Request, StateSource};
use crate::weigh::WeightRecipe;

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("the events' own decays are not in the state `{0}`: {1}")]
    WrongSource(String, Discrepancy),
    #[error("weighing changes nothing but the added weights, so it drops no event")]
    Drops,
    #[error("arrays do not say which state they are in; give it as the source")]
    NoSource,
}

/// Whether this is the id of what a set of parts leaves of the nominal weight.
pub fn is_interference(id: &str) -> bool {
    id.ends_with("_interference")
}

pub fn run(request: &WeighRequest, host: &Host) -> Result<Outcome<WeighReport>> {
    let output_path = request.output.as_ref().map(|output| output.path.as_path());
    refuse_overwriting(
        &request.state_files().chain(request.input.path()).collect::<Vec<_>>(),
        &[output_path, request.report.as_deref()],
    )?;
    let mut input = host.input(&request.input)?;
    let (report_file, output) =
        (side_file(&request.report)?, rewrite::open_output(&request.output)?);
    let (recipe, weights) = recipe(request, &input)?;

    let reading = request.analysis.reading;
    let rewriting =
        Rewriting { reading, normalisation: request.normalisation, recipe: None, copies: 1 };
    // A stream cannot be taken back, so the state is tested before any of it is written.
    let is_to_stream = output.as_ref().is_some_and(|(output, _)| output.is_stream());
    let mut plan = Plan::new(&mut input, rewriting, is_to_stream)?;
    if is_to_stream {
        input.make_rereadable()?;
    }
    plan.rescaling.edits.new_weights =
        weights.ids.iter().cloned().zip(weights.descriptions.iter().cloned()).collect();
    let viewpoint = &recipe.target.requests[0].viewpoint;
    let pass = WeighingPass {
        recipe: &recipe,
        powers: AnalysingPowers {
            sin2w: viewpoint.sin2w,
            tops: recorded::top_powers(&input.history, &input.run, &input.first_events),
        },
        ids: &weights.ids,
        input: &input,
        reading,
        weight_factor: plan.rescaling.factor,
        packing: output.as_ref().map(|(_, packing)| packing.clone()),
    };
    let tested = |test| match request.tests_source && !input.is_empty_partition() {
        true => refuse_wrong_source(&recipe, test)
            .map_err(|error| input.locate(error.with(input.arrays().map(|_| Remedy::SkipTheTest)))),
        false => Ok(true),
    };
    if is_to_stream {
        tested(pass.run(None)?.1)?;
    }
    let name = output.as_ref().map(|(output, _)| output.name().to_owned()).unwrap_or_default();
    let mut sink = match output {
        Some((output, packing)) => Sink::File(BlockWriter::new(output, &packing)?.into()),
        None => Sink::columns(
            weights.ids.iter().cloned(),
            1,
            input.arrays().map_or(0, |arrays| arrays.layout.rows),
        ),
    };
    let step = |plan: &Plan| step(request, &input, plan, viewpoint);
    let ((counts, was_tested), ending) = plan.write(&input, &mut sink, step, |_, sink| {
        let (counts, test, ending) = pass.run(Some(sink))?;
        let written = counts.nominal.count;
        Ok(((counts, tested(test)?), written, ending))
    })?;

    let mut outcome = report::conclude(request, &pass, &plan, &weights, &counts, &ending)?;
    outcome.report.output = name;
    let is_in_doubt = !was_tested && request.from.is_some();
    outcome
        .warnings
        .extend(is_in_doubt.then(|| Warning::SourceUntested(outcome.report.from.clone())));
    outcome.warnings.extend(request.output.as_ref().and_then(Warning::of_destination));
    rewrite::finish(sink, &input, ending, &mut outcome)?;
    outcome.keep_text(report_file, |outcome| outcome.json(host.dialect))?;
    Ok(outcome)
}

/// This run, as our header element tells it.
fn step(request: &WeighRequest, input: &Input, plan: &Plan, viewpoint: &Viewpoint) -> Step {
    let Analysis { targets, ranges, reading, .. } = &request.analysis;
    let weighing = Weighing {
        target: targets.to_string(),
        from: request.from.as_ref().map(|state| state.text.clone()),
        weights: plan.rescaling.edits.new_weights.clone(),
        conventions: recorded::spelt(viewpoint),
        ranges: ranges.iter().map(ToString::to_string).collect(),
        skip: reading.skip,
        take: reading.take,
        source: input.digest(),
        continues: plan.continues,
    };
    Step::new(Action::Weigh(weighing.into()), plan.rescaling.normalisation)
}

fn recipe(request: &WeighRequest, input: &Input) -> Result<(WeightRecipe, Weights)> {
    let Analysis { targets, stated, unmatched, pairing, ranges, .. } = &request.analysis;
    if *unmatched == Unmatched::Drop {
        return Err(Error::request(Refusal::Drops).with(Remedy::KeepUnmatched));
    }
    let mut conventions = stated.or(&recorded::conventions(&input.history, &input.run, targets));
    let sources = match &request.from {
        Some(state) => {
            let source = Request::parse(
                &state.given_to(targets),
                if state.file().is_some() { stated } else { &conventions },
            )?;
            if source.state_file().is_some() {
                conventions = stated.or(&Conventions::from(source.viewpoint.clone()));
            }
            vec![source::stated(source)]
        }
        None if input.arrays().is_some() => return Err(Error::request(Refusal::NoSource)),
        None => source::from_history(input, targets)?,
    };
    let mut weights = Weights::new(request, input, &conventions)?;
    let target = Recipe {
        stated: conventions,
        unmatched: *unmatched,
        pairing: *pairing,
        ranges: ranges.clone(),
        ..Recipe::default()
    };
    let recipe = WeightRecipe {
        target: target.with_requests(&[AskedState::from("U").given_to(targets)])?,
        sources,
        input_vertices: recorded::vertices(&input.history, &input.run),
        hypotheses: std::mem::take(&mut weights.hypotheses),
    };
    recipe
        .state_requests()
        .try_for_each(|state| model_use::refuse_unfit_input(state, input, *pairing))?;
    Ok((recipe, weights))
}

/// Returns whether the file had events enough for the test to mean much.
fn refuse_wrong_source(recipe: &WeightRecipe, test: StateTest) -> Result<bool> {
    // Millions of events would show what narrow widths and a model's own errors leave out.
    let tolerance = |request: &Request| match request.source {
        StateSource::Model(_) | StateSource::Table(_) => 0.03,
        StateSource::StandardModel => 0.01,
        _ => 0.003,
    };
    let requests = recipe.sources.iter().flat_map(|source| &source.requests);
    test.finish(requests.map(tolerance).fold(0.0, f64::max)).map_err(|found| {
        Error::data(Refusal::WrongSource(report::source_text(recipe), found))
            .with(Remedy::StateTheSource)
    })
}
