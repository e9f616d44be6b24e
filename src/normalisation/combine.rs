//! The weights and header of a merged file. Every input estimates one and the same cross section,
//! and counts in proportion to its events.

use std::collections::BTreeMap;

use super::{Rescaling, cross_section, summed_events};
use crate::formats::lhe::{HeaderEdits, Init, Process};
use crate::history::OwnShare;
use crate::record::{Normalisation, WeightMeaning, WeightSums};

/// One input of a merge.
pub struct Contribution<'a> {
    pub init: Option<&'a Init>,
    pub normalisation: Normalisation,
    pub weights: WeightSums,
    /// The same for files that were made from one input.
    pub origin: &'a str,
    pub own_share: Option<OwnShare>,
    /// Whether its weights and cross section hold the branching fractions of its own events.
    pub has_branchings: bool,
}

impl Contribution<'_> {
    /// What its cross section counts for in the mean.
    fn events(&self, all: &[Self]) -> f64 {
        let own = self.own_share.filter(|_| all.iter().all(|part| part.own_share.is_some()));
        own.map_or(self.weights.count, |own| own.events_read) as f64
    }
}

/// For parts whose production was polarised apart: the factors that give their weights the share of
/// all events in the place of each part's own, as in a single run.
fn with_pooled_share(parts: &[Contribution], convention: WeightMeaning) -> Option<Vec<f64>> {
    let (mut read, mut weighted, mut unscaled) = (0.0, 0.0, WeightSums::default());
    for Contribution { normalisation, weights, own_share, init, .. } in parts {
        let OwnShare { events_read, weight_factor } = (*own_share)?;
        read += events_read as f64;
        let xsecup =
            init.and_then(Init::cross_section).filter(|_| convention != normalisation.convention);
        weighted += events_read as f64
            * cross_section(normalisation, xsecup.or(Some(weights.mean())), weights)?;
        unscaled.absorb(&mut WeightSums { sum: weights.sum / weight_factor, ..*weights });
    }
    let whole = Normalisation { convention, summed_events: None, ..parts[0].normalisation };
    let pooled = weighted / read / cross_section(&whole, Some(unscaled.mean()), &unscaled)?;
    let factor = |part: &Contribution| {
        Some(pooled / part.own_share?.weight_factor).filter(|factor| factor.is_normal())
    };
    parts.iter().map(factor).collect()
}

/// Whether these are parts of one input that were decayed apart, and differ in their branching
/// fractions. A single run would have made the mean weight the cross section.
fn differ_in_branchings(parts: &[Contribution]) -> bool {
    let first = &parts[0];
    let sigma = |part: &Contribution| part.init.and_then(Init::cross_section);
    let differs = |part: &Contribution| {
        part.normalisation.convention != first.normalisation.convention
            || part.own_share.is_none()
                && sigma(part).zip(sigma(first)).is_some_and(|(a, b)| (a / b - 1.0).abs() > 1e-5)
    };
    parts.iter().all(|part| part.has_branchings && part.origin == first.origin)
        && parts.iter().any(differs)
}

/// The factor on each part's weights, and the edits to the first part's header.
pub fn combine(parts: &[Contribution]) -> (Vec<f64>, Rescaling) {
    let events = parts.iter().map(|part| part.weights.count).sum::<u64>();
    let first = &parts[0];
    let ignores_weights = |part: &Contribution| {
        part.init.is_some_and(Init::gives_cross_section)
            || part.normalisation.convention == WeightMeaning::Trials
    };
    let becomes_mean = differ_in_branchings(parts) && parts.iter().any(ignores_weights);
    let convention =
        if becomes_mean { WeightMeaning::Mean } else { first.normalisation.convention };
    let is_sum = convention == WeightMeaning::Sum;
    let factor = |part: &Contribution| match is_sum {
        true => summed_events(&part.normalisation, &part.weights) / events as f64,
        false if becomes_mean => {
            let sigma = cross_section(
                &part.normalisation,
                part.init.and_then(Init::cross_section),
                &part.weights,
            );
            sigma
                .map(|sigma| sigma / part.weights.mean())
                .filter(|factor| factor.is_normal())
                .unwrap_or(1.0)
        }
        false => 1.0,
    };
    let mut factors =
        with_pooled_share(parts, convention).unwrap_or_else(|| parts.iter().map(factor).collect());
    factors
        .iter_mut()
        .filter(|factor| (**factor - 1.0).abs() <= 1e-11)
        .for_each(|factor| *factor = 1.0);
    let mut merged = WeightSums::default();
    for (part, factor) in parts.iter().zip(&factors) {
        merged.absorb(&mut WeightSums {
            sum: part.weights.sum * factor,
            sum_of_squares: part.weights.sum_of_squares * factor * factor,
            largest: part.weights.largest * factor,
            ..part.weights
        });
    }
    let mut rescaling = Rescaling::none(Some(Normalisation {
        summed_events: is_sum.then_some(events as f64),
        settled: parts.iter().all(|part| part.normalisation.settled),
        convention,
    }));
    rescaling.single_trial = becomes_mean;
    let inits = || parts.iter().filter_map(|part| part.init);
    rescaling.edits = HeaderEdits {
        event_count: Some(events),
        replaces_history: true,
        strategy: inits()
            .map(|init| if becomes_mean && init.strategy.abs() != 1 { -4 } else { init.strategy })
            .min(),
        becomes_mean,
        has_negative_weights: merged.negative > 0,
        has_varying_weights: merged.vary_in_size(),
        ..HeaderEdits::default()
    };
    if let Some(init) = first.init
        && (factors.iter().any(|&factor| factor != 1.0)
            || inits().any(|other| other.processes != init.processes))
    {
        let combined = |at: usize| combine_process(init, at, parts, &factors);
        let processes: Vec<Process> = (0..init.processes.len()).map(combined).collect();
        let total: f64 = processes.iter().map(|process| process.cross_section).sum();
        rescaling.edits.weights = Some((merged.mean() / first.weights.mean(), merged.largest));
        rescaling.edits.cross_section_factor = init.cross_section().map(|old| total / old);
        rescaling.edits.processes = Some(processes);
    }
    (factors, rescaling)
}

/// The lowest and the highest, where they differ widely: by XSECUP, or else by the weights of the longest file of each origin.
pub fn unlike_cross_sections(parts: &[Contribution]) -> Option<(f64, f64)> {
    const WIDELY: f64 = 1.2;
    /// Fewer weights do not show their own scatter.
    const FEWEST: u64 = 10;
    if differ_in_branchings(parts) {
        return None;
    }
    let stated = parts.iter().filter_map(|part| {
        // A small part's own share scatters, and its error says by how much.
        let errors = part.own_share.and(part.init).into_iter().flat_map(|init| &init.processes);
        Some((part.init?.cross_section()?, 4.0 * errors.map(|process| process.error).sum::<f64>()))
    });
    let mut origins: BTreeMap<&str, &Contribution> = BTreeMap::new();
    for part in parts.iter().filter(|part| part.weights.count >= FEWEST) {
        let longest = origins.entry(part.origin).or_insert(part);
        *longest = if part.weights.count > longest.weights.count { part } else { longest };
    }
    let weighed = origins.values().filter_map(|Contribution { normalisation, weights, .. }| {
        // Where XSECUP is the cross section, a reader still weighs the events by their weights.
        let sigma = cross_section(normalisation, Some(weights.mean()), weights)?;
        let from_trials =
            f64::from(normalisation.convention == WeightMeaning::Trials) / weights.count as f64;
        Some((sigma, 4.0 * sigma.abs() * (weights.relative_error().powi(2) + from_trials).sqrt()))
    });
    [stated.collect::<Vec<_>>(), weighed.collect()].into_iter().find_map(|estimates| {
        let (low, low_margin) =
            *estimates.iter().min_by(|a, b| (a.0 + a.1).total_cmp(&(b.0 + b.1)))?;
        let (high, high_margin) =
            *estimates.iter().max_by(|a, b| (a.0 - a.1).total_cmp(&(b.0 - b.1)))?;
        let gap = high - high_margin - (low + low_margin);
        (gap > 0.0 && high - low > (WIDELY - 1.0) * low.abs()).then_some((low, high))
    })
}

fn combine_process(first: &Init, at: usize, parts: &[Contribution], factors: &[f64]) -> Process {
    let own = first.processes[at];
    // Some generators give several lines one id.
    let occurrence = first.processes[..at].iter().filter(|process| process.id == own.id).count();
    let (mut events, mut weighted, mut largest_weight, mut all_equal) = (0.0, 0.0, 0f64, true);
    // Files made from one input share its error; those of different inputs are independent.
    let mut errors: BTreeMap<&str, f64> = BTreeMap::new();
    for (part, factor) in parts.iter().zip(factors) {
        let Some(init) = part.init else { continue };
        let mut lines = init.processes.iter().filter(|process| process.id == own.id);
        let Some(process) = lines.nth(occurrence) else { continue };
        largest_weight = largest_weight.max(factor * process.largest_weight.abs());
        if init.cross_section().is_some() {
            let count = part.events(parts);
            (events, weighted) = (events + count, weighted + count * process.cross_section);
            *errors.entry(part.origin).or_default() += count * process.error;
            all_equal &= process.cross_section == own.cross_section;
        }
    }
    if events == 0.0 {
        return Process { largest_weight, ..own };
    }
    let cross_section = if all_equal { own.cross_section } else { weighted / events };
    let error = errors.values().map(|error| error * error).sum::<f64>().sqrt() / events;
    Process { id: own.id, cross_section, error, largest_weight }
}
