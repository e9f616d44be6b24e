//! `learn` on whole files.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use super::events::{Events, InputEvent, Visitor};
use super::observe::{Analysis, Context};
use super::{Warning, recorded};
use crate::analysis::learning::{Check, Collection, Examples, Scratch};
use crate::analysis::{Observer, Study, learning};
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};
use crate::formats::lhe::{EventFile, Header};
use crate::io::Source;
use crate::remedy::Remedy;
use crate::selection::Tally;
use crate::spin::parameter_count;
use crate::states::model::{Beam, Model};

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

pub struct LearnJob {
    pub inputs: Vec<PathBuf>,
    pub analysis: Analysis,
    pub seed: u64,
    pub allows_cuts: bool,
}

pub struct Learnt {
    pub model: Model,
    pub check: Check,
    /// Sets of the target's members that the inputs hold.
    pub events: u64,
    /// Of those that were kept to learn from.
    pub effective_events: f64,
    /// The first file's, with the warnings of all.
    pub context: Context,
}

pub(super) fn beams(header: &Header) -> Option<[Beam; 2]> {
    let init = header.init.as_ref()?;
    Some([0, 1].map(|side| Beam { id: init.beams[side], energy: init.energies[side] }))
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
        event: InputEvent,
        (examples, tally): &mut Self::Batch,
    ) -> Result<()> {
        let InputEvent { position, particles, weights } = event;
        observer.select(&self.study, particles, position, tally)?;
        let decayed = DecayedEvent { particles, decays: &observer.decays };
        for members in observer.selected.chunks_mut(self.study.targets.len()) {
            examples.push(decayed, members, self.scale * weights[0], self.study.powers, room);
        }
        Ok(())
    }
}

impl LearnJob {
    pub fn run(&self, open: impl Fn(&Path) -> Result<Source>) -> Result<Learnt> {
        self.analysis.check()?;
        let kinds = self.analysis.targets.kinds();
        let mut collection = Collection::new(&kinds, self.seed);
        let first = EventFile::new(open(&self.inputs[0])?)?;
        let mut context = self.collect(&self.analysis, &first, &mut collection)?;
        // All files are read in the first one's frame, and each with its own mixing angle.
        let mut analysis = self.analysis.clone();
        analysis.stated.frame = Some(context.viewpoint.frame.clone());
        for path in &self.inputs[1..] {
            let file = EventFile::new(open(path)?)?;
            if beams(&file.header) != beams(&first.header) {
                return Err(Error::data(Unlearnable::OtherBeams(first.name().to_owned()))
                    .in_file(file.name()));
            }
            let run = |file: &EventFile| (file.digest(), file.history.clone());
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
            learning::learn(collection, beams(&first.header), self.seed, analysis.threads);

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
        Ok(Learnt { model, check, events, effective_events, context })
    }

    fn collect(
        &self,
        analysis: &Analysis,
        file: &EventFile,
        collection: &mut Collection,
    ) -> Result<Context> {
        let mut study = analysis.study(Events::File(file));
        let viewpoint = study.viewpoint.clone();
        study.viewpoint = viewpoint.for_model();
        // The state at given kinematics does not depend on how a file is normalised.
        let first = &file.first_weights;
        let scale = Some((first.count as f64 / first.sum_of_squares).sqrt())
            .filter(|scale| scale.is_finite())
            .unwrap_or(1.0);
        let (copies, mut tally) = (recorded::copies(&file.history), Tally::default());
        let ending = Events::File(file).visit(
            &analysis.pass(&[]),
            &Collecting { study, scale },
            |(examples, later)| {
                collection.absorb(examples, copies);
                tally.absorb(std::mem::take(later));
                Ok(())
            },
        )?;
        let mut context = analysis.conclude(Events::File(file), viewpoint, tally, &ending)?;
        if let Some(at) = context
            .warnings
            .iter()
            .position(|warning| matches!(warning, Warning::Cuts(..)) && !self.allows_cuts)
        {
            return Err(
                Error::data(Unlearnable::Cuts(context.warnings.remove(at))).with(Remedy::AllowCuts)
            );
        }
        context.warnings.extend(analysis.other_vertex(file));
        Ok(context)
    }
}
