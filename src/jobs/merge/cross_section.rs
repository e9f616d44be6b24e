//! The weights and header of a merged file. Every input estimates one and the same cross section,
//! and counts in proportion to its events.

use std::collections::BTreeMap;

use super::part::Part;
use crate::jobs::Warning;
use crate::lhe::provenance::part_of_sum;
use crate::lhe::{Convention, HeaderEdits, Init, Process};

/// The factor on each part's weights, and the edits to the first part's header.
pub fn combine(parts: &[Part], warnings: &mut Vec<Warning>) -> (Vec<f64>, HeaderEdits) {
    let events: u64 = parts.iter().map(|part| part.weights.count).sum();
    let shares: Vec<f64> =
        parts.iter().map(|part| part.weights.count as f64 / events.max(1) as f64).collect();
    let is_sum = parts.iter().any(|part| part.convention == Convention::Sum);
    let factors = if is_sum { sum_factors(parts, &shares) } else { vec![1.0; parts.len()] };
    let scaled = || parts.iter().zip(&factors);
    let mut edits =
        HeaderEdits { event_count: Some(events), replaces_history: true, ..HeaderEdits::default() };
    let inits: Vec<&Init> = parts.iter().filter_map(|part| part.init.as_ref()).collect();
    let (Some(first), Some(first_init)) = (parts.first(), inits.first()) else {
        return (factors, edits);
    };

    edits.strategy = inits.iter().map(|init| init.strategy).min();
    let totals = || inits.iter().map(|init| init.cross_section());
    let (lowest, highest) = (totals().fold(f64::INFINITY, f64::min), totals().fold(0.0, f64::max));
    if lowest > 0.0 && highest > 1.2 * lowest {
        warnings.push(Warning::CrossSections(lowest, highest));
    }
    if factors.iter().any(|&factor| factor != 1.0)
        || inits.iter().any(|init| init.processes != first_init.processes)
    {
        let sum: f64 = scaled().map(|(part, factor)| part.weights.sum * factor).sum();
        let largest =
            scaled().map(|(part, factor)| part.weights.largest * factor).fold(0.0, f64::max);
        edits.weights = Some((sum / events as f64 / first.weights.mean(), largest));
        let combined = |at: usize| combine_process(first_init, at, parts, &shares, &factors);
        edits.processes = Some((0..first_init.processes.len()).map(combined).collect());
    }
    (factors, edits)
}

/// Ranges of one run add up as they are; whole runs are averaged.
fn sum_factors(parts: &[Part], shares: &[f64]) -> Vec<f64> {
    let mut runs: BTreeMap<_, (f64, f64)> = BTreeMap::new();
    for (part, share) in parts.iter().zip(shares) {
        let (events, held) = runs.entry(part.run().0).or_default();
        *events += share;
        *held += part_of_sum(&part.record.history).unwrap_or(1.0);
    }
    let factor = |part: &Part| {
        let (events, held) = runs[&part.run().0];
        if (events / held - 1.0).abs() < 1e-11 { 1.0 } else { events / held }
    };
    parts.iter().map(factor).collect()
}

fn combine_process(
    first: &Init,
    at: usize,
    parts: &[Part],
    shares: &[f64],
    factors: &[f64],
) -> Process {
    let id = first.processes[at].id;
    // Some generators give several lines one id.
    let occurrence = first.processes[..at].iter().filter(|process| process.id == id).count();
    let mut combined = Process { id, cross_section: 0.0, error: 0.0, largest_weight: 0.0 };
    // Files made from one input share its error; those of different inputs are independent.
    let mut errors: BTreeMap<String, f64> = BTreeMap::new();
    for ((part, share), factor) in parts.iter().zip(shares).zip(factors) {
        let mut lines =
            part.init.iter().flat_map(|init| &init.processes).filter(|process| process.id == id);
        let Some(process) = lines.nth(occurrence) else { continue };
        combined.cross_section += share * process.cross_section;
        combined.largest_weight =
            combined.largest_weight.max(factor * process.largest_weight.abs());
        *errors.entry(part.run().0.0).or_default() += share * process.error;
    }
    Process { error: errors.values().map(|error| error * error).sum::<f64>().sqrt(), ..combined }
}
