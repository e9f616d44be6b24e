//! What a run of `craft` did. The names of the fields are the keys of `--report`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::craft::CraftJob;
use super::normalise::Normalisation;
use super::{Warning, flag_value};
use crate::analysis::Estimate;
use crate::chains::{Miss, ResolvedFrame, Unmatched};
use crate::craft::{Production, Request, Tally};
use crate::error::{Error, Result};
use crate::lhe::{Header, Reader, WeightSums};

#[derive(Debug, thiserror::Error)]
enum Fruitless {
    #[error("the file has no events")]
    NoEvents,
    #[error("the range is empty: --skip is {0}, and the file has {1} events")]
    EmptyRange(u64, u64),
    #[error("`{0}` matched in no event. In this one, {1}")]
    NeverMatched(String, Miss),
    #[error("no event is left to write: none matched every --spin, or --production kept none")]
    NothingLeft,
}

/// Running totals; a chunk's are added to the run's in order.
#[derive(Default)]
pub(super) struct Counts {
    pub tallies: Vec<Tally>,
    read: WeightSums,
    dropped: WeightSums,
    written: WeightSums,
    /// With all copies of an event as one.
    productions: WeightSums,
}

impl Counts {
    /// `factor` is on the weights written, and `None` for a dropped event.
    pub fn add(&mut self, weight: f64, factor: Option<f64>, copies: u64) {
        self.read.add(weight, 1);
        match factor {
            Some(factor) => {
                self.written.add(weight * factor, copies);
                self.productions.add(weight * factor * copies as f64, 1);
            }
            None => self.dropped.add(weight, 1),
        }
    }

    /// Takes over the counts of `later`, and zeroes them.
    pub fn absorb(&mut self, later: &mut Self) {
        self.tallies.resize_with(later.tallies.len(), Tally::default);
        for (total, tally) in self.tallies.iter_mut().zip(&mut later.tallies) {
            total.absorb(std::mem::take(tally));
        }
        self.read.absorb(&mut later.read);
        self.dropped.absorb(&mut later.dropped);
        self.written.absorb(&mut later.written);
        self.productions.absorb(&mut later.productions);
    }
}

#[derive(Debug, Serialize)]
pub struct Report {
    pub events_read: u64,
    pub events_written: u64,
    pub events_dropped: u64,
    pub copies: u64,
    pub seed: u64,
    pub basis: &'static str,
    pub salvaged: bool,
    #[serde(serialize_with = "by_target")]
    pub targets: Vec<TargetReport>,
    pub production: Option<ProductionReport>,
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Serialize)]
pub struct TargetReport {
    #[serde(skip)]
    target: String,
    pub request: String,
    pub rewritten: u64,
    pub inferred: u64,
    pub implied_w: u64,
    pub rotated_rigidly: u64,
    pub unmatched: u64,
    /// The decays rewritten in each frame.
    pub frames: BTreeMap<String, u64>,
}

#[derive(Debug, Serialize)]
pub struct ProductionReport {
    pub method: String,
    pub share: Estimate,
    pub cross_section: f64,
    pub effective_events: f64,
    pub effective_production_events: f64,
}

fn by_target<S: serde::Serializer>(
    targets: &[TargetReport],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(targets.iter().map(|report| (&report.target, report)))
}

impl Report {
    /// Fails for a run that has not done what was asked.
    pub(super) fn new(
        job: &CraftJob,
        counts: &Counts,
        reader: &Reader,
        header: &Header,
        normalisation: &Normalisation,
    ) -> Result<Self> {
        refuse_fruitless(job, counts, reader.position)?;
        let viewpoint = &job.recipe.viewpoint;
        let target = |(request, tally): (&Request, &Tally)| TargetReport {
            target: request.targets.to_string(),
            request: request.text.clone(),
            rewritten: tally.rewritten,
            inferred: tally.inferred,
            implied_w: tally.implied_w,
            rotated_rigidly: tally.rotated_rigidly,
            unmatched: tally.unmatched_events,
            frames: (ResolvedFrame::ALL.iter().zip(tally.frames))
                .filter(|(_, count)| *count > 0)
                .map(|(frame, count)| (frame.name(&viewpoint.frame), count))
                .collect(),
        };
        let mut warnings = warnings(job, counts, header);
        if reader.salvaged {
            warnings.push(Warning::Salvaged(reader.name.clone(), reader.position));
        }
        if let Some(claimed) =
            normalisation.edits.event_count.filter(|&claimed| claimed != counts.written.count)
        {
            warnings.push(Warning::EventCount { claimed, counted: counts.written.count });
        }
        Ok(Self {
            events_read: counts.read.count,
            events_written: counts.written.count,
            events_dropped: counts.dropped.count,
            copies: job.copies,
            seed: job.recipe.seed,
            basis: viewpoint.basis.name(),
            salvaged: reader.salvaged,
            targets: job.recipe.requests.iter().zip(&counts.tallies).map(target).collect(),
            production: normalisation.polarised.map(|(share, cross_section)| ProductionReport {
                method: flag_value(&job.recipe.production),
                share,
                cross_section,
                effective_events: counts.written.effective_count(),
                effective_production_events: counts.productions.effective_count(),
            }),
            warnings,
        })
    }
}

fn refuse_fruitless(job: &CraftJob, counts: &Counts, events_seen: u64) -> Result<()> {
    if counts.read.count == 0 {
        let empty = if events_seen == 0 {
            Fruitless::NoEvents
        } else {
            Fruitless::EmptyRange(job.reading.skip, events_seen)
        };
        return Err(Error::data(empty));
    }
    for (request, tally) in job.recipe.requests.iter().zip(&counts.tallies) {
        if let (0, Some((position, miss))) =
            (tally.matched_events, tally.first_obstacle.or(tally.first_miss))
        {
            return Err(
                Error::data(Fruitless::NeverMatched(request.text.clone(), miss)).at_event(position)
            );
        }
    }
    if counts.written.count == 0 { Err(Error::data(Fruitless::NothingLeft)) } else { Ok(()) }
}

fn warnings(job: &CraftJob, counts: &Counts, header: &Header) -> Vec<Warning> {
    let total = |count: fn(&Tally) -> u64| {
        Some(counts.tallies.iter().map(count).sum()).filter(|&total| total > 0)
    };
    let mut warnings =
        Warning::of_header(header, total(|tally| tally.inferred_in_production).is_some());
    warnings.extend(total(|tally| tally.with_decayed_taus).map(Warning::DecayedTaus));
    warnings.extend(total(|tally| tally.rotated_rigidly).map(Warning::Rigid));
    for (request, tally) in job.recipe.requests.iter().zip(&counts.tallies) {
        if let (Unmatched::Keep, Some((position, miss))) = (job.recipe.unmatched, tally.first_miss)
        {
            warnings.push(Warning::KeptUnmatched {
                request: request.text.clone(),
                count: tally.unmatched_events,
                position,
                miss,
            });
        }
    }
    if counts.dropped.count > 0 {
        warnings.push(Warning::Dropped {
            count: counts.dropped.count,
            share: counts.dropped.sum / counts.read.sum,
        });
    }
    if job.recipe.production == Production::Decays
        && header.history().is_ok_and(|history| !history.is_empty())
    {
        warnings.push(Warning::CraftedBefore);
    }
    warnings
}
