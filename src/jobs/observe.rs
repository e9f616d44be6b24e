//! A file's analysers, handed in order to whatever sums them up.

use super::warning::CutEffect;
use super::{Warning, recorded};
use crate::analysis::{Accumulator, Copies, Observations, Observer, Study};
use crate::chains::{Conventions, Pairing, Tally, Targets, Unmatched, Viewpoint, WhyUnmatched};
use crate::error::{Error, Result};
use crate::lhe::{Chunk, Event, EventFile, Reading};
use crate::pipeline;

#[derive(Debug, thiserror::Error)]
enum Barren {
    #[error("there are no events to measure")]
    NoEvents,
    #[error("the target matched in no event. In this one, {0}")]
    NeverMatched(WhyUnmatched),
    #[error(
        "the weights do not sum to a positive number, or an estimate is not finite (as at a sin2w \
         of 0.25, where leptons do not show a Z's spin)"
    )]
    Unusable,
}

/// What the user asks of `measure` and `fit` alike.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub targets: Targets,
    pub stated: Conventions,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    /// On charged leptons and b quarks.
    pub min_pt: f64,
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
    /// What is not stated comes from the file's own history.
    pub(super) fn observe<A: Accumulator>(
        &self,
        file: &EventFile,
        start: impl FnOnce(Copies) -> A,
    ) -> Result<(A::Total, Context)> {
        let (name, copies) = (file.name(), recorded::copies(&file.history));
        let recorded = recorded::conventions(&file.history, &self.targets);
        let study = Study {
            targets: self.targets.clone(),
            viewpoint: self.stated.or(&recorded).viewpoint(),
            unmatched: self.unmatched,
            pairing: self.pairing,
            min_pt: self.min_pt,
            has_copies: copies.exist(),
        };
        let (mut accumulator, mut tally) = (start(copies), Tally::default());
        let work = |(event, observer): &mut (Event, Observer),
                    chunk: &Chunk,
                    out: &mut Observations,
                    _: pipeline::Flush<_>| {
            chunk.for_each_event(|position, span| {
                event.parse(chunk.text(), span)?;
                let weight = event.first_line.weight;
                let observed = observer.observe(&study, &event.particles, weight, position, out);
                observed.map_err(|error| event.locate(error, span))
            })
        };
        let ending = pipeline::run(file, self.reading, self.threads, work, |observations| {
            accumulator.add(observations);
            tally.absorb(observations.clear());
            Ok(())
        })?;
        let (target, barren) = (self.targets.to_string(), |cause| Error::data(cause).in_file(name));
        if let Some((position, why)) =
            tally.why_never_matched().or(tally.first_unmatched.filter(|_| tally.decays == 0))
        {
            return Err(barren(Barren::NeverMatched(why))
                .at_event(position)
                .with(why.remedy(&target)));
        }
        if tally.decays == 0 {
            return Err(barren(Barren::NoEvents));
        }
        let total = accumulator.finish().ok_or_else(|| barren(Barren::Unusable))?;

        let mut warnings = Warning::of_tally(&target, &tally);
        let (count, file_name) = (tally.unmatched_events, || name.to_owned());
        let left_out =
            |(position, why)| Warning::LeftOut { file: file_name(), count, position, why };
        warnings.extend(tally.first_unmatched.map(left_out));
        warnings.extend((tally.radiative > 0).then_some(Warning::Radiative(tally.radiative)));
        if !recorded::was_redrawn(&file.history, &self.targets) {
            warnings.extend(Warning::of_cuts(file, tally.kinds(), CutEffect::BiasedEstimates));
        }
        // Any frame or basis can be asked about, but the decays were made with one mixing angle.
        let changes = self.stated.disagreements(&recorded).into_iter();
        let changes = changes.filter(|change| change.name == "sin2w");
        warnings.extend(changes.map(|change| Warning::Overridden(file_name(), change)));
        warnings.extend(Warning::of_pass(file, &ending));
        Ok((total, Context { viewpoint: study.viewpoint, tally, warnings }))
    }
}
