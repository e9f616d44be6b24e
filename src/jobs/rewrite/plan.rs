//! All that is settled before the first event is written.

use super::count::{CountingPass, Scope};
use crate::analysis::{Estimate, training_error};
use crate::craft::{Recipe, Unweighting};
use crate::error::{Error, Result};
use crate::figures::four_digits;
use crate::formats::text::{Ending, Reading};
use crate::normalisation;
use crate::normalisation::{Polarised, Rescaling, Verdict};
use crate::pipeline::Input;
use crate::record::WeightMeaning;
use crate::remedy::Remedy;
use crate::selection::Unmatched;
use crate::states::Production;

#[derive(Debug, thiserror::Error)]
enum NoShare {
    #[error(
        "too few events for polarised production: the state's share comes out as {0:.4}, in {1} \
         events kept"
    )]
    TooFewEvents(f64, u64),
    #[error(
        "polarised production takes a share of the cross section, but this file's is not positive \
         ({0} pb), as for an interference term"
    )]
    NotPositive(String),
    #[error(
        "the file's production has been polarised already, so the share \
         would be taken twice"
    )]
    AlreadyPolarised,
}

/// How many events are written for those that are read.
#[derive(Clone, Copy)]
pub struct Rewriting<'a> {
    pub reading: Reading,
    /// What the user says the input's weights mean.
    pub normalisation: Option<WeightMeaning>,
    /// Where the events are crafted.
    pub recipe: Option<&'a Recipe>,
    pub copies: u64,
}

/// That of polarised production.
#[derive(Clone, Copy)]
pub struct Share {
    /// Of the events within the ranges of variables, which are `part` of the cross section.
    pub within: Estimate,
    pub part: f64,
    /// What its error has from a model.
    pub training_error: f64,
}

pub struct Plan {
    /// Of the input; `None` where nothing depends on it, and only the end of the file will tell.
    pub verdict: Option<Verdict>,
    pub rescaling: Rescaling,
    pub unweighting: Unweighting,
    pub counted: Option<CountingPass>,
    pub polarised: Option<Polarised>,
    pub share: Option<Share>,
    /// Whether the input goes on after a range that has an end, where that is known.
    pub continues: Option<bool>,
    /// Whether the header must wait until the events are written.
    pub is_incomplete: bool,
    range: Reading,
}

impl Plan {
    /// Reads ahead as far as is needed, which for most jobs is not at all.
    pub fn new(input: &mut Input, job: Rewriting, is_to_stream: bool) -> Result<Self> {
        let (range, steps) = (job.reading, &input.history.steps);
        let production = job.recipe.map_or(&Production::Keep, |recipe| &recipe.production);
        // A model can have been learnt from the polarised file itself, but is far more often not.
        if production.keeps_by_share()
            && input.history.runs.iter().any(|run| run.stored.production != Production::Keep.name())
        {
            return Err(
                input.locate(Error::data(NoShare::AlreadyPolarised).with(Remedy::CraftTheOriginal))
            );
        }
        let verdict = input
            .file()
            .and_then(|file| normalisation::decide_from_start(file, steps, job.normalisation));
        let mut plan = Self {
            verdict,
            rescaling: Rescaling::none(verdict.map(|verdict| verdict.normalisation)),
            unweighting: job
                .recipe
                .map(|recipe| Unweighting::new(recipe, &input.first_events))
                .unwrap_or_default(),
            counted: None,
            polarised: None,
            share: None,
            continues: None,
            is_incomplete: false,
            range,
        };
        let Some(file) = input.file() else { return Ok(plan) };
        let resizes = job.copies > 1 || range.is_range();
        let loses_events =
            job.recipe.is_some_and(|recipe| recipe.unmatched == Unmatched::Drop) || range.salvage;
        let may_be_sum =
            verdict.is_none_or(|known| known.normalisation.convention == WeightMeaning::Sum);
        let must_be_recorded =
            verdict.is_none() && (job.normalisation.is_some() || !steps.is_empty());
        let claimed = file.header.card.event_count();
        let scope = if production.is_polarised()
            || job.recipe.is_some_and(|recipe| recipe.decay.is_some())
            || may_be_sum && (resizes || loses_events)
            || must_be_recorded
        {
            Scope::Whole
        } else if claimed.is_some() && loses_events
            || file.source.can_reread() && (range.is_range() || resizes && claimed.is_some())
        {
            Scope::Range
        } else {
            // A pipe is not copied for a count alone: the header's word is taken, and checked at
            // the end.
            let in_range = |claimed: u64| claimed.min(range.end()).saturating_sub(range.skip);
            plan.rescaling.edits.event_count = claimed
                .filter(|_| resizes)
                .map(|claimed| in_range(claimed).saturating_mul(job.copies));
            return Ok(plan);
        };
        // To reach a late range a second time costs more than to copy what is written of it.
        if scope == Scope::Range && range.skip > 0 && !is_to_stream {
            return Ok(Self { is_incomplete: true, ..plan });
        }
        input.make_rereadable()?;
        let counted = CountingPass::run(input, job, plan.unweighting, scope)?;
        // With no event matched, the real pass says why.
        if scope == Scope::Whole && counted.totals.matched.count > 0 {
            plan.rescale(input, job, &counted).map_err(|error| input.locate(error))?;
        }
        plan.rescaling.edits.event_count = Some(counted.written_in_range);
        Ok(Self {
            continues: range.take.and(Some(counted.continues)),
            counted: Some(counted),
            ..plan
        })
    }

    pub(super) fn complete(&mut self, written: u64, ending: &Ending) {
        self.rescaling.edits.event_count = Some(written);
        (self.continues, self.is_incomplete) = (self.range.take.and(Some(ending.continues)), false);
    }

    fn rescale(&mut self, input: &Input, job: Rewriting, counted: &CountingPass) -> Result<()> {
        let (totals, Some(file)) = (&counted.totals, input.file()) else { return Ok(()) };
        let production = job.recipe.map_or(&Production::Keep, |recipe| &recipe.production);
        let verdict =
            normalisation::decide(file, &input.history.steps, job.normalisation, &totals.input);
        if production.is_polarised() {
            let xsecup = file.header.cross_section();
            let sigma =
                normalisation::cross_section(&verdict.normalisation, xsecup, &totals.matched);
            if let Some(sigma) =
                [sigma, Some(totals.matched.mean())].into_iter().flatten().find(|&x| x <= 0.0)
            {
                return Err(Error::data(NoShare::NotPositive(four_digits(sigma))));
            }
            let (mut share, mut within) =
                (counted.shares.estimate(1), counted.shares_within.estimate(1));
            let part = counted.shares_within.total_weight() / counted.shares.total_weight();
            let trained = job.recipe.zip(production.file()).filter(|_| part > 0.0).map_or(
                0.0,
                |(recipe, model)| {
                    training_error::of_share(&recipe.requests, model, within.value, part).sqrt()
                },
            );
            (share.error, within.error) =
                (share.error.hypot(trained * part), within.error.hypot(trained));
            self.share = Some(Share {
                within: if part > 0.0 { within } else { share },
                part,
                training_error: trained,
            });
            if !(share.value > 0.0 && totals.written.sum > 0.0) {
                let cause = NoShare::TooFewEvents(share.value, totals.written.count);
                return Err(Error::data(cause).with(Remedy::MoreEventsOrCopies));
            }
            self.polarised = Some(Polarised { share, varies_weights: production.varies_weights() });
        }
        self.rescaling =
            Rescaling::new(&file.header, &verdict.normalisation, totals, self.polarised);
        self.verdict = Some(verdict);
        Ok(())
    }
}
