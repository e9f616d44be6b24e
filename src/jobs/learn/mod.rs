//! `learn`: the examples of all inputs, and the model that is fitted to them.

mod report;
#[cfg(test)]
mod tests;

pub use report::Learnt;

use std::path::Path;

use super::observe::Context;
use super::outcome::side_file;
use super::{Host, Outcome, Warning, model_use};
use crate::analysis::learning::{Collection, Examples, Scratch};
use crate::analysis::{Observer, Study, learning};
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};
use crate::formats::InputEvent;
use crate::io::{Output, refuse_overwriting};
use crate::pipeline::{Flush, Input, Visitor};
use crate::plot;
use crate::remedy::Remedy;
use crate::requests::{Analysis, Events, LearnRequest};
use crate::selection::Tally;
use crate::spin::parameter_count;
use crate::states::model::LearntSample;

/// Below this many effective events not even the folds can be filled.
const FEWEST_EVENTS: f64 = 100.0;
/// With fewer for each parameter, a model knows little more than the mean state.
const ADVISED_PER_PARAMETER: f64 = 500.0;

#[derive(Debug, thiserror::Error)]
enum Unlearnable {
    #[error("{0}, and a model would learn the cuts for a spin state")]
    Cuts(Warning),
    #[error("the weights do not sum to a positive number")]
    NotPositive,
    #[error(
        "{0:.0} effective events are too few to learn from; it takes {FEWEST_EVENTS} at the very least"
    )]
    TooFew(f64),
    #[error("its beams are not those of {0}, and a model is of one process")]
    OtherBeams(String),
}

struct Collecting {
    study: Study,
    /// On every weight.
    scale: f64,
}

impl Visitor for Collecting {
    type Workspace = (Observer, Scratch);
    type Batch = (Examples, Tally);

    fn visit(
        &self,
        (observer, room): &mut Self::Workspace,
        event: &InputEvent,
        (examples, tally): &mut Self::Batch,
        _: Flush<Self::Batch>,
    ) -> Result<()> {
        let &InputEvent { position, particles, weights, .. } = event;
        observer.select(&self.study, particles, position, tally)?;
        let decayed = DecayedEvent { particles, decays: &observer.decays };
        for members in observer.found.decays.chunks_mut(self.study.targets.len()) {
            examples.push(decayed, members, self.scale * weights[0], self.study.copies, room);
        }
        Ok(())
    }
}

pub fn run(request: &LearnRequest, host: &Host) -> Result<Outcome<Learnt>> {
    let paths: Vec<&Path> = request.inputs.iter().filter_map(Events::path).collect();
    refuse_overwriting(&paths, &[Some(&request.output), request.plot.as_deref()])?;
    let (model_file, plot_file) = (Output::create(&request.output)?, side_file(&request.plot)?);
    let mut learnt = request.learn(host)?;
    let warnings = std::mem::take(&mut learnt.context.warnings);
    let mut outcome = Outcome::new(learnt, warnings);
    outcome.keep_text(Some(model_file), |outcome| outcome.report.model_text())?;
    outcome.keep_plot(plot_file, |learnt| {
        plot::checked(&learnt.title(), &learnt.targets, &learnt.check)
    })?;
    Ok(outcome)
}

impl LearnRequest {
    fn learn(&self, host: &Host) -> Result<Learnt> {
        self.analysis.check()?;
        let kinds = self.analysis.targets.kinds();
        let mut collection = Collection::new(&kinds, self.seed);
        let first = host.input(&self.inputs[0])?;
        let mut context = self.collect(&self.analysis, &first, &mut collection)?;
        let sample = |input: &Input| {
            let [start, end] = [self.analysis.reading.skip, self.analysis.reading.end()]
                .map(|at| at.saturating_add(input.first_position()));
            LearntSample { digest: input.digest_of_decays(), positions: start..end }
        };
        let mut samples = vec![sample(&first)];
        // All files are read in the first one's frame, and each with its own mixing angle.
        let mut analysis = self.analysis.clone();
        analysis.stated.frame = Some(context.viewpoint.frame.clone());
        for events in &self.inputs[1..] {
            let file = host.input(events)?;
            if file.run.beams != first.run.beams {
                return Err(Error::data(Unlearnable::OtherBeams(first.name().to_owned()))
                    .in_file(file.name()));
            }
            samples.push(sample(&file));
            let run = |input: &Input| (input.digest(), input.history.steps.clone());
            context.warnings.extend(
                (run(&file) == run(&first))
                    .then(|| Warning::SharedSeed(first.name().into(), file.name().into())),
            );
            context.warnings.extend(self.collect(&analysis, &file, &mut collection)?.warnings);
        }
        let (events, (weight, effective_events)) =
            (collection.seen, collection.weight_and_effective_count());
        if weight <= 0.0 {
            return Err(Error::data(Unlearnable::NotPositive));
        } else if effective_events < FEWEST_EVENTS {
            return Err(Error::data(Unlearnable::TooFew(effective_events)));
        }
        let (mut model, check) =
            learning::learn(collection, first.run.beams, self.seed, host.threads);

        let advised = ADVISED_PER_PARAMETER * (parameter_count(&kinds) - 1) as f64;
        let warnings = &mut context.warnings;
        warnings.extend(
            (effective_events < advised)
                .then_some(Warning::FewToLearnFrom(effective_events, advised)),
        );
        let disagreeing = check.variables.iter().filter(|checked| checked.disagrees());
        let names: Vec<String> = disagreeing.map(|checked| checked.name()).collect();
        warnings.extend((!names.is_empty()).then(|| Warning::ModelDisagrees(names.join(", "))));
        let lasts = |warning: &&Warning| {
            matches!(
                warning,
                Warning::FewToLearnFrom(..) | Warning::ModelDisagrees(_) | Warning::Cuts(..)
            )
        };
        // A file's name would make the model differ with where its input lies.
        let without_name = |warning: &Warning| match warning {
            Warning::Cuts(_, reach, effect) => {
                Warning::Cuts("its input".to_owned(), *reach, *effect).to_string()
            }
            other => other.to_string(),
        };
        model.fitted.doubts = warnings.iter().filter(lasts).map(without_name).collect();
        model.fitted.doubts.dedup();
        model.fitted.schooling.samples = samples;
        Ok(Learnt {
            targets: analysis.targets,
            seed: self.seed,
            model,
            check,
            events,
            effective_events,
            context,
        })
    }

    fn collect(
        &self,
        analysis: &Analysis,
        input: &Input,
        collection: &mut Collection,
    ) -> Result<Context> {
        let layout = input.layout();
        if layout.is_some_and(|layout| !layout.has_incoming) {
            return Err(Error::request(model_use::WithoutPartons("learn".to_owned())));
        }
        let mut study = analysis.study(input);
        let viewpoint = study.viewpoint.clone();
        study.viewpoint = viewpoint.for_model();
        // The state at given kinematics does not depend on how a file is normalised.
        let scale = input
            .first_weights()
            .map(|first| (first.count as f64 / first.sum_of_squares).sqrt())
            .filter(|scale| scale.is_finite())
            .unwrap_or(1.0);
        let (copies, mut tally) = (input.history.copies(), Tally::default());
        let collecting = Collecting { study, scale };
        let ending = input.visit(&analysis.pass(&[]), &collecting, |(examples, later)| {
            collection.absorb(examples, copies);
            tally.absorb(std::mem::take(later));
            Ok(())
        })?;
        let mut context =
            analysis.conclude(input, viewpoint, &collecting.study.past, tally, &ending)?;
        if let Some(at) = context
            .warnings
            .iter()
            .position(|warning| matches!(warning, Warning::Cuts(..)) && !self.allows_cuts)
        {
            return Err(
                Error::data(Unlearnable::Cuts(context.warnings.remove(at))).with(Remedy::AllowCuts)
            );
        }
        context.warnings.extend(analysis.other_vertex(input, &context));
        let unbalanced = layout.and_then(|layout| layout.first_unbalanced());
        context
            .warnings
            .extend(unbalanced.map(|row| Warning::MissingRecoil("learn".to_owned(), row)));
        Ok(context)
    }
}
