//! Keeps the cross section that a reader derives right, under copies, ranges and polarised
//! production.

use super::craft::CraftJob;
use super::survey::{Scope, Survey};
use crate::analysis::Estimate;
use crate::chains::Unmatched;
use crate::craft::Production;
use crate::error::{Error, Result};
use crate::lhe::{Convention, Header, HeaderEdits, Init, Opening, Process, Source};

#[derive(Debug, thiserror::Error)]
#[error(
    "too few events for polarised production: the state's share comes out as {0:.4}, in {1} events \
     kept; use a larger input, or more --copies with --production lo"
)]
struct NoShare(f64, u64);

/// Keeps a largest weight above all others, to however many digits each is written.
const ABOVE_ROUNDING: f64 = 1.0 + 2e-10;

#[derive(Debug)]
pub struct Normalisation {
    /// On every weight, beside the event's own share.
    pub factor: f64,
    pub edits: HeaderEdits,
    pub continues: Option<bool>,
    pub part_of_sum: Option<[u64; 2]>,
    /// For polarised production: the state's share, and its cross section.
    pub polarised: Option<(Estimate, f64)>,
}

impl Normalisation {
    /// Reads ahead as far as is needed, which for most jobs is not at all.
    pub fn plan(source: &mut Source, opening: &Opening, job: &CraftJob) -> Result<Self> {
        let (header, range) = (&opening.header, job.reading);
        let mut plan = Self {
            factor: 1.0,
            edits: HeaderEdits::default(),
            continues: None,
            part_of_sum: None,
            polarised: None,
        };
        let resizes = job.copies > 1 || range.is_range();
        let loses_events = job.recipe.unmatched == Unmatched::Drop || range.salvage;
        let is_part = Convention::marked_as_sum(header);
        let claimed = header.card.event_count();
        let scope = if job.recipe.production != Production::Keep
            || is_part
            || resizes && Convention::may_be_sum(header, &opening.weights)
        {
            Scope::Whole
        } else if claimed.is_some() && loses_events
            || source.can_reread() && (range.is_range() || resizes && claimed.is_some())
        {
            Scope::Range
        } else {
            // A pipe is not held up for a count alone: the header's word is taken, and checked at
            // the end.
            let in_range = |claimed: u64| claimed.min(range.end()).saturating_sub(range.skip);
            plan.edits.event_count = claimed
                .filter(|_| resizes)
                .map(|claimed| in_range(claimed).saturating_mul(job.copies));
            return Ok(plan);
        };
        source.make_rereadable()?;
        let survey = Survey::take(source, job, scope)?;
        plan.edits.event_count = Some(survey.written_in_range);
        plan.continues = range.take.map(|_| survey.continues);
        // With no event matched, the real pass says why.
        if scope == Scope::Whole && survey.matched.count > 0 {
            plan.scale(header, &survey, job)?;
        }
        Ok(plan)
    }

    fn scale(&mut self, header: &Header, survey: &Survey, job: &CraftJob) -> Result<()> {
        let (production, written) = (job.recipe.production, &survey.written);
        let before = Convention::of(header, &survey.input);
        let mut after = before;
        let mut share = 1.0;
        if production == Production::Keep {
            self.factor = if before == Convention::Sum { (job.copies as f64).recip() } else { 1.0 };
        } else {
            share = survey.share().value;
            if !(share > 0.0 && written.sum > 0.0) {
                return Err(Error::data(NoShare(share, written.count)));
            }
            let cross_section = share * before.cross_section(header, &survey.matched);
            if production == Production::Decays {
                self.edits.strategy =
                    header.init.as_ref().map(|init| if init.strategy.abs() == 1 { -1 } else { -4 });
                // Under the new IDWTUP a reader takes the mean weight, unless the header says
                // `sum`.
                let was_unweighted =
                    header.init.as_ref().is_some_and(|init| matches!(init.strategy.abs(), 2 | 3));
                if before == Convention::Header
                    || was_unweighted && header.card.convention != Some(Convention::Sum)
                {
                    (after, self.edits.becomes_mean) = (Convention::Mean, true);
                }
            }
            self.factor = match after {
                Convention::Mean if cross_section > 0.0 => cross_section / written.mean(),
                Convention::Sum => cross_section / written.sum,
                _ => 1.0,
            };
            self.polarised = Some((survey.share(), cross_section));
        }
        if after == Convention::Sum {
            self.part_of_sum = Some([survey.read_in_range, survey.input.count]);
        }
        let weights_change = self.factor != 1.0 || production == Production::Decays;
        if weights_change {
            self.edits.weights = Some((
                self.factor * written.mean() / survey.matched.mean(),
                self.factor * written.largest * ABOVE_ROUNDING,
            ));
        }
        self.edits.processes =
            header.init.as_ref().map(|init| self.processes(init, survey, share, weights_change));
        Ok(())
    }

    /// Each process gets its own share, and together they get the overall one.
    fn processes(
        &self,
        init: &Init,
        survey: &Survey,
        share: f64,
        weights_change: bool,
    ) -> Vec<Process> {
        let own_share = |process: &Process| {
            let own = survey.processes.get(&process.id).map(|sums| sums.polarised / sums.weight);
            own.filter(|own| own.is_finite() && *own > 0.0).unwrap_or(share)
        };
        let total: f64 =
            init.processes.iter().map(|process| process.cross_section * own_share(process)).sum();
        let correction = if total > 0.0 { share * init.cross_section() / total } else { 1.0 };
        let scaled = |process: &Process| {
            let scale = own_share(process) * correction;
            let largest = survey
                .processes
                .get(&process.id)
                .map_or(survey.written.largest, |sums| sums.largest);
            let share_error =
                self.polarised.map_or(0.0, |(share, _)| share.error * process.cross_section);
            Process {
                id: process.id,
                cross_section: process.cross_section * scale,
                error: if share_error == 0.0 {
                    process.error * scale
                } else {
                    ((process.error * scale).powi(2) + share_error.powi(2)).sqrt()
                },
                largest_weight: if weights_change {
                    self.factor * largest * ABOVE_ROUNDING
                } else {
                    process.largest_weight
                },
            }
        };
        init.processes.iter().map(scaled).collect()
    }
}
