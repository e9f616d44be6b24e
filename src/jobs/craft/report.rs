//! What a run of `craft` did. The names of the fields are the keys of its JSON.

use std::collections::BTreeMap;

use serde::Serialize;

use super::CraftJob;
use super::write::Counts;
use crate::analysis::Estimate;
use crate::error::{Error, Result};
use crate::formats::text::Ending;
use crate::jobs::rewrite::Plan;
use crate::remedy::Remedy;
use crate::selection::{Basis, Tally, WhyUnmatched};
use crate::states::Request;

#[derive(Debug, thiserror::Error)]
enum Fruitless {
    #[error("the file has no events")]
    NoEvents,
    #[error("the range is empty: it starts after {0} events, and the file has {1} events")]
    EmptyRange(u64, u64),
    #[error("`{0}` matched in no event. In this one, {1}")]
    NeverMatched(String, WhyUnmatched),
    #[error("no event is left to write: none matched every request, or production kept none")]
    NothingLeft,
    #[error("`{0}` found nothing to decay: no event has such a particle that is not decayed")]
    NothingToDecay(String),
    #[error("`{0}` matched in no event: none has a top, W or Z")]
    NoResonance(String),
    #[error("no decay of `{0}` lies in the ranges that were asked for")]
    NoneInRange(String),
}

#[derive(Debug, Serialize)]
pub struct Report {
    pub events_read: u64,
    pub events_written: u64,
    pub events_dropped: u64,
    pub copies: u64,
    pub seed: u64,
    pub basis: &'static str,
    /// The bases that the states were in fact given on.
    #[serde(skip)]
    pub bases_used: Vec<&'static str>,
    pub salvaged: bool,
    #[serde(serialize_with = "by_target")]
    pub targets: Vec<TargetReport>,
    pub production: Option<ProductionReport>,
    pub decay: Option<DecayReport>,
    #[serde(skip)]
    pub output: String,
}

#[derive(Debug, Serialize)]
pub struct TargetReport {
    #[serde(skip)]
    target: String,
    pub request: String,
    pub rewritten: u64,
    pub inferred: u64,
    pub paired_by_mass: u64,
    pub implied_w: u64,
    pub rotated_rigidly: u64,
    pub unmatched: u64,
    pub possibly_missed: u64,
    pub outside: u64,
    /// The decays rewritten in each frame.
    pub frames: BTreeMap<String, u64>,
}

#[derive(Debug, Serialize)]
pub struct ProductionReport {
    pub method: String,
    pub share: Estimate,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cross_section_in_range: Option<f64>,
    pub cross_section: Option<f64>,
    pub effective_events: f64,
    pub effective_production_events: f64,
}

#[derive(Debug, Serialize)]
pub struct DecayReport {
    /// For each request, the particles written with a new decay.
    pub decayed: BTreeMap<String, u64>,
    pub branching_fraction: f64,
    pub cross_section: Option<f64>,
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
        plan: &Plan,
        counts: &Counts,
        ending: &Ending,
        output: String,
    ) -> Result<Self> {
        if !job.input.is_empty_partition() {
            refuse_fruitless(job, counts, ending.events)?;
        }
        let requests = &job.recipe.requests;
        let target = |(request, tally): (&Request, &Tally)| TargetReport {
            target: request.as_typed.to_string(),
            request: request.text.clone(),
            rewritten: tally.decays,
            inferred: tally.inferred,
            paired_by_mass: tally.paired_by_mass,
            implied_w: tally.implied_w,
            rotated_rigidly: tally.radiative,
            unmatched: tally.unmatched_events,
            possibly_missed: tally.doubtful.count,
            outside: tally.outside,
            frames: tally.frames(&request.viewpoint.frame).collect(),
        };
        let is_used = |basis: &Basis| {
            requests.iter().any(|request| match request.source.axes().as_str() {
                "flight" | "sm" | "spinup" => *basis == Basis::Helicity,
                _ => request.viewpoint.basis == *basis,
            })
        };
        let production = plan.polarised.zip(plan.share).zip(plan.counted.as_ref());
        Ok(Self {
            events_read: counts.read.count,
            events_written: counts.written.count,
            events_dropped: counts.dropped.count,
            copies: job.request.copies,
            seed: job.recipe.seed,
            basis: job.recipe.viewpoint().basis.name(),
            bases_used: Basis::ALL.into_iter().filter(is_used).map(Basis::name).collect(),
            salvaged: ending.salvaged,
            targets: requests.iter().zip(&counts.tallies).map(target).collect(),
            production: production.map(|((polarised, share), counted)| ProductionReport {
                method: job.recipe.production.as_typed().to_owned(),
                share: share.within,
                cross_section_in_range: plan
                    .rescaling
                    .cross_section
                    .filter(|_| !job.recipe.region.is_everything())
                    .map(|sigma| sigma * share.part * share.within.value / polarised.share.value),
                cross_section: plan.rescaling.cross_section,
                effective_events: counts.written.effective_count(),
                effective_production_events: counted.productions_in_range.effective_count(),
            }),
            decay: job.recipe.decay.as_ref().map(|decay| DecayReport {
                decayed: decay
                    .requests
                    .iter()
                    .map(|request| request.text.clone())
                    .zip(counts.decayed.iter().copied())
                    .collect(),
                branching_fraction: plan.rescaling.branching,
                cross_section: plan.rescaling.cross_section,
            }),
            output,
        })
    }
}

fn refuse_fruitless(job: &CraftJob, counts: &Counts, events_seen: u64) -> Result<()> {
    if counts.read.count == 0 {
        return Err(match events_seen {
            0 => Error::data(Fruitless::NoEvents),
            _ => Error::data(Fruitless::EmptyRange(job.request.reading.skip, events_seen))
                .with(Remedy::SkipFewer),
        });
    }
    for (request, tally) in job.recipe.requests.iter().zip(&counts.tallies) {
        refuse_idle_request(request, tally, job.input.may_be_part(job.request.reading))?;
    }
    if counts.written.count == 0 {
        return Err(Error::data(Fruitless::NothingLeft));
    }
    let mut decay_requests =
        job.recipe.decay.iter().flat_map(|plan| &plan.requests).zip(&counts.decayed);
    match decay_requests.find(|(_, count)| **count == 0) {
        Some((request, _)) => Err(Error::data(Fruitless::NothingToDecay(request.text.clone()))),
        None => Ok(()),
    }
}

/// A part of a sample is one job of many, and need not have any decay in the ranges asked for.
fn refuse_idle_request(Request { text, .. }: &Request, tally: &Tally, is_part: bool) -> Result<()> {
    if let Some((position, why)) = tally.why_never_matched() {
        let error = Error::data(Fruitless::NeverMatched(text.clone(), why));
        return Err(error.at_event(position).with(why.remedy(text)));
    }
    if tally.matched_events == 0 && !is_part {
        return Err(Error::data(Fruitless::NoResonance(text.clone())));
    }
    match tally.decays == 0 && tally.outside > 0 && !is_part {
        true => Err(Error::data(Fruitless::NoneInRange(text.clone()))),
        false => Ok(()),
    }
}
