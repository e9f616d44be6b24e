//! A file's analysers, handed in order to whatever sums them up.

use super::warning::CutEffect;
use super::{Warning, recorded};
use crate::analysis::{Accumulator, Copies, Observations, Observer, Study};
use crate::chains::{
    Conventions, Grid, Pairing, Species, Tally, Targets, Unmatched, VariableRange, Viewpoint,
    WhyUnmatched,
};
use crate::error::{Error, Result};
use crate::lhe::{Chunk, Ending, Event, EventFile, Reading};
use crate::pipeline;

#[derive(Debug, thiserror::Error)]
enum Barren {
    #[error("there are no events to measure")]
    NoEvents,
    #[error("no event lies in the ranges that were asked for")]
    NoneInRange,
    #[error("the target matched in no event. In this one, {0}")]
    NeverMatched(WhyUnmatched),
    #[error(
        "the weights do not sum to a positive number, or an estimate is not finite (as at a sin2w \
         of 0.25, where leptons do not show a Z's spin)"
    )]
    Unusable,
}

/// What the user asks of `measure`, `fit` and `learn` alike.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub targets: Targets,
    pub stated: Conventions,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    /// On charged leptons and b quarks.
    pub min_pt: f64,
    pub ranges: Vec<VariableRange>,
    pub grid: Grid,
    pub reading: Reading,
    pub threads: usize,
}

/// What is known of a file beside its angles.
pub struct Context {
    pub viewpoint: Viewpoint,
    pub tally: Tally,
    pub warnings: Vec<Warning>,
}

impl Context {
    /// The frames that the particles came to have.
    pub fn frames(&self) -> String {
        let names = self.tally.frames(&self.viewpoint.frame).map(|(name, _)| name);
        names.collect::<Vec<_>>().join(" or ")
    }
}

impl Analysis {
    pub(super) fn check(&self) -> Result<()> {
        let binned = self.grid.0.iter().map(|bins| bins.variable());
        let mut variables = binned.chain(self.ranges.iter().map(|range| range.variable));
        variables
            .try_for_each(|variable| variable.check(self.targets.len()))
            .map_err(Error::request)
    }

    /// What is not stated comes from the file's own history.
    pub(super) fn study(&self, file: &EventFile) -> Study {
        Study {
            targets: self.targets.clone(),
            viewpoint: self
                .stated
                .or(&recorded::conventions(&file.history, &self.targets))
                .viewpoint(),
            unmatched: self.unmatched,
            pairing: self.pairing,
            min_pt: self.min_pt,
            has_copies: recorded::copies(&file.history).exist(),
            ranges: self.ranges.clone(),
            grid: self.grid.clone(),
        }
    }

    pub(super) fn observe<A: Accumulator>(
        &self,
        file: &EventFile,
        start: impl FnOnce(Copies) -> A,
    ) -> Result<(A::Total, Context)> {
        let study = self.study(file);
        let (mut accumulator, mut tally) =
            (start(recorded::copies(&file.history)), Tally::default());
        let work = |(event, observer): &mut (Event, Observer),
                    chunk: &Chunk,
                    out: &mut Observations,
                    _: pipeline::Flush<_>| {
            chunk.for_each_event(|position, span| {
                event.parse(chunk.text(), span)?;
                let selected = observer.select(&study, &event.particles, position, &mut out.tally);
                selected.map_err(|error| event.locate(error, span))?;
                observer.observe(&study, &event.particles, event.first_line.weight, out);
                Ok(())
            })
        };
        let ending = pipeline::run(file, self.reading, self.threads, work, |observations| {
            accumulator.add(observations);
            tally.absorb(observations.clear());
            Ok(())
        })?;
        let context = self.conclude(file, study.viewpoint, tally, &ending)?;
        let total = accumulator
            .finish()
            .ok_or_else(|| Error::data(Barren::Unusable).in_file(file.name()))?;
        Ok((total, context))
    }

    /// Fails where a pass over `file` found nothing, and else says what the user must know of it.
    pub(super) fn conclude(
        &self,
        file: &EventFile,
        viewpoint: Viewpoint,
        tally: Tally,
        ending: &Ending,
    ) -> Result<Context> {
        let (target, name) = (self.targets.to_string(), || file.name().to_owned());
        if tally.decays == 0 {
            let error = match tally.why_never_matched().or(tally.first_unmatched) {
                _ if tally.outside > 0 => Error::data(Barren::NoneInRange),
                Some((position, why)) => Error::data(Barren::NeverMatched(why))
                    .at_event(position)
                    .with(why.remedy(&target)),
                None => Error::data(Barren::NoEvents),
            };
            return Err(error.in_file(file.name()));
        }
        let mut warnings = Warning::of_tally(&target, &tally);
        let count = tally.unmatched_events;
        let left_out = |(position, why)| Warning::LeftOut { file: name(), count, position, why };
        warnings.extend(tally.first_unmatched.map(left_out));
        warnings.extend((tally.radiative > 0).then_some(Warning::Radiative(tally.radiative)));
        if !recorded::was_redrawn(&file.history, &self.targets) {
            warnings.extend(Warning::of_cuts(file, tally.kinds(), CutEffect::BiasedEstimates));
        }
        // Any frame or basis can be asked about, but the decays were made with one mixing angle.
        let changes =
            self.stated.disagreements(&recorded::conventions(&file.history, &self.targets));
        let changes = changes.into_iter().filter(|change| change.name == "sin2w");
        warnings.extend(changes.map(|change| Warning::Overridden(name(), change)));
        warnings.extend(Warning::of_pass(file, ending));
        Ok(Context { viewpoint, tally, warnings })
    }

    /// For a generator's own Z decays, where nothing states their mixing angle.
    pub(super) fn unknown_sin2w(&self, file: &EventFile) -> Option<Warning> {
        let known = self.stated.sin2w.or(recorded::conventions(&file.history, &self.targets).sin2w);
        Warning::of_generators_sin2w(file)
            .filter(|_| known.is_none() && self.targets.has(Species::Z))
    }
}
