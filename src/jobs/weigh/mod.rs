//! `weigh`: the state that the events are in, the weights asked for, and the test of that state.

mod hypotheses;
mod pass;
mod production_test;
mod report;
mod source;

pub use production_test::refuse_other_production;
pub use report::{WeighReport, WeightReport};

use self::hypotheses::Weights;
use self::pass::WeighingPass;
use self::source::Origins;
use super::outcome::side_file;
use super::rewrite::{Plan, Rewriting};
use super::{Host, Outcome, Warning, model_use, rewrite};
use crate::chains::Species;
use crate::error::{Error, Result};
use crate::formats::lhe::{NewDeclarations, USUAL_GROUP};
use crate::history::{Action, Step, Weighing};
use crate::io::{BlockWriter, refuse_overwriting};
use crate::pipeline::{Input, Sink};
use crate::remedy::Remedy;
use crate::requests::{Analysis, WeighRequest};
use crate::selection::{Conventions, Region, Unmatched, Viewpoint};
use crate::states::{Request, StatePlan};
use crate::weigh::WeightRecipe;

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("weighing changes nothing but the added weights, so it drops no event")]
    Drops,
    #[error("HepMC has no groups of weights")]
    GroupInHepMc,
}

pub fn run(request: &WeighRequest, host: &Host) -> Result<Outcome<WeighReport>> {
    let output_path = request.output.as_ref().map(|output| output.path.as_path());
    refuse_overwriting(
        &request.state_files().chain(request.input.path()).collect::<Vec<_>>(),
        &[output_path, request.report.as_deref()],
    )?;
    let mut input = host.input(&request.input)?.with_beams(request.analysis.beam_polarisations);
    let (report_file, output) =
        (side_file(&request.report)?, rewrite::open_output(&request.output)?);
    let (recipe, weights) = recipe(request, &input).map_err(|error| input.locate(error))?;
    let source = Origins::of(&recipe, &input);

    let reading = request.analysis.reading;
    let rewriting =
        Rewriting { reading, normalisation: request.normalisation, recipe: None, copies: 1 };
    // A stream cannot be taken back, so the state is tested before any of it is written.
    let is_to_stream = output.as_ref().is_some_and(|(output, _)| output.is_stream());
    // Each event then has a cross section for each new weight.
    let needs_shares = input.hepmc().is_some_and(|file| file.start.has_cross_sections_by_weight);
    let mut plan = Plan::new(&mut input, rewriting, is_to_stream)?;
    if is_to_stream || needs_shares {
        input.make_rereadable()?;
    }
    plan.rescaling.edits.new_weights = NewDeclarations {
        group: request.group.as_deref().unwrap_or(USUAL_GROUP).to_owned(),
        weights: weights.ids.iter().cloned().zip(weights.descriptions.iter().cloned()).collect(),
    };
    // Pythia reads no weights by name in the first version.
    plan.rescaling.edits.version = input.is_of_first_version().then_some(3);
    let mut pass = WeighingPass {
        shares: Vec::new(),
        recipe: &recipe,
        ids: &weights.ids,
        input: &input,
        reading,
        weight_factor: plan.rescaling.factor,
        packing: output.as_ref().map(|(_, packing)| packing.clone()),
    };
    let tested = |test, tally: &_| match request.tests_source && !input.is_empty_partition() {
        true => source
            .refuse_if_wrong(test, tally)
            .map_err(|error| {
                error.with(
                    request
                        .analysis
                        .has_default_sin2w(&input)
                        .then_some(Remedy::Sin2wIsDefault(recipe.past.models[0].sin2w)),
                )
            })
            .map_err(|error| input.locate(error.with(input.arrays().map(|_| Remedy::SkipTheTest)))),
        false => Ok(true),
    };
    if is_to_stream || needs_shares {
        let (counts, test, _) = pass.run(None)?;
        tested(test, &counts.tally)?;
        pass.shares =
            counts.weights.iter().map(|(sums, _)| sums.sum / counts.nominal.sum).collect();
    }
    let name = output.as_ref().map(|(output, _)| output.name().to_owned()).unwrap_or_default();
    let mut sink = match output {
        Some((output, packing)) => Sink::File(BlockWriter::new(output, &packing)?.into()),
        None => Sink::columns(
            weights.ids.iter().cloned(),
            1,
            input.arrays().map_or(0, |arrays| arrays.count),
        ),
    };
    let step = |plan: &Plan| step(request, &input, plan, &recipe, &weights);
    let ((counts, was_tested), ending) = plan.write(&input, &mut sink, step, |_, sink| {
        let (counts, test, ending) = pass.run(Some(sink))?;
        let (written, was_tested) = (counts.nominal.count, tested(test, &counts.tally)?);
        Ok(((counts, was_tested), written, ending))
    })?;

    let mut outcome = report::conclude(request, &pass, &plan, &weights, &counts, &ending)?;
    (outcome.report.output, outcome.report.from) = (name, source.text);
    let is_in_doubt = !was_tested && request.from.is_some();
    outcome
        .warnings
        .extend(is_in_doubt.then(|| Warning::SourceUntested(outcome.report.from.clone())));
    let of_name = if input.is_showered() {
        Warning::of_showered_destination
    } else {
        Warning::of_destination
    };
    outcome.warnings.extend(request.output.as_ref().and_then(of_name));
    rewrite::finish(sink, &input, ending, &mut outcome)?;
    outcome.keep_text(report_file, |outcome| outcome.json(host.dialect))?;
    Ok(outcome)
}

/// This run, as our header element tells it.
fn step(
    request: &WeighRequest,
    input: &Input,
    plan: &Plan,
    recipe: &WeightRecipe,
    weights: &Weights,
) -> Step {
    let Analysis { targets, ranges, reading, .. } = &request.analysis;
    let weighing = Weighing {
        target: targets.to_string(),
        from: request.from.as_ref().map(|state| state.text.clone()),
        weights: plan.rescaling.edits.new_weights.weights.clone(),
        kinds: weights.kinds.clone(),
        from_digest: recipe.from.as_ref().map(|plan| plan.requests[0].digest()),
        conventions: (&recipe.viewpoint).into(),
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
    } else if request.group.is_some() && input.hepmc().is_some() {
        return Err(Error::request(Refusal::GroupInHepMc));
    }
    input.refuse_normalisation(request.normalisation)?;
    let mut conventions = stated.or(&input.history.conventions(&input.run, targets));
    let mut from = request
        .from
        .as_ref()
        .map(|state| {
            Request::parse(
                &state.given_to(targets),
                if state.file().is_some() { stated } else { &conventions },
            )
        })
        .transpose()?;
    let mut sin2w = stated.sin2w;
    if let Some(from) = &mut from {
        from.resolve(&input.run, &input.first_events)?;
        if from.state_file().is_some() {
            conventions = stated.or(&Conventions::from(from.viewpoint.clone()));
            sin2w = sin2w.or(conventions
                .sin2w
                .filter(|_| targets.has(Species::Z) && input.history.runs.is_empty()));
        }
    }
    let (mut weights, region) =
        (Weights::new(request, input, &conventions)?, Region::new(ranges, None));
    region.check(targets.len())?;
    let past = input.past(
        input.sin2w_under(from.as_ref().map(|from| &from.source)).unwrap_or(Viewpoint::SIN2W),
        sin2w,
    );
    let recipe = WeightRecipe {
        targets: targets.clone(),
        viewpoint: conventions.viewpoint(),
        region,
        unmatched: *unmatched,
        pairing: *pairing,
        past_comes_first: source::past_comes_first(&past, input, targets, from.is_some())?,
        past,
        learnt_from: source::learnt_positions(from.as_ref(), input),
        copies: input.history.copies(),
        from: from.map(StatePlan::of),
        hypotheses: std::mem::take(&mut weights.hypotheses),
    };
    recipe
        .state_requests()
        .try_for_each(|state| model_use::refuse_unfit_input(state, input, *pairing))?;
    Ok((recipe, weights))
}
