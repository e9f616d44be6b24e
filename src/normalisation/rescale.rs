//! The weights and header of a file that is written anew with more or fewer events, with new
//! decays, or with polarised production.

use std::collections::BTreeMap;

use super::{add_up_to, cross_section, summed_events};
use crate::analysis::Estimate;
use crate::formats::lhe::{Header, HeaderEdits, Init, Process};
use crate::record::{Normalisation, Weight, WeightMeaning, WeightSums};

/// Keeps a largest weight above all others, to however many digits each is written.
const ABOVE_ROUNDING: f64 = 1.0 + 2e-10;

/// Sums over one process's matched events.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProcessTotals {
    pub weight: f64,
    /// Of the weight times the event's share.
    pub shared: f64,
    /// Of the weights written, before they are normalised.
    pub largest: f64,
}

/// Sums over a whole input, whatever range of it is written.
#[derive(Debug, Default)]
pub struct Totals {
    pub input: WeightSums,
    /// Without the events that are dropped.
    pub matched: WeightSums,
    /// The sum of the matched weights, each times the branching fraction of its new decays.
    pub decayed: f64,
    pub branchings: WeightSums,
    /// Of all copies, before they are normalised.
    pub written: WeightSums,
    pub processes: BTreeMap<i32, ProcessTotals>,
    pub salvaged: bool,
}

impl Totals {
    /// Where of `all` events only a `part` is written, unchanged.
    pub fn of_part(all: WeightSums, part: WeightSums) -> Self {
        let mut totals =
            Self { input: all, matched: all, decayed: all.sum, written: part, ..Self::default() };
        totals.branchings.add(Weight { value: 1.0, trials: 1.0 }, 1);
        totals
    }
}

/// Production in one spin state.
#[derive(Clone, Copy, Debug)]
pub struct Polarised {
    /// Of the cross section.
    pub share: Estimate,
    /// Whether each event's own share goes into its weight.
    pub varies_weights: bool,
}

#[derive(Debug)]
pub struct Rescaling {
    /// On every weight, beside the event's own share.
    pub factor: f64,
    pub single_trial: bool,
    pub edits: HeaderEdits,
    /// Of the output.
    pub normalisation: Option<Normalisation>,
    /// In pb, where it differs from the input's and that is known.
    pub cross_section: Option<f64>,
    /// The mean of the new decays' branching fractions.
    pub branching: f64,
}

impl Rescaling {
    /// On the weights of an event that has `own` by itself.
    pub fn factor_with(&self, own: f64) -> f64 {
        // Where the two cancel, the weights must keep their spelling.
        Some(self.factor * own).filter(|factor| (factor - 1.0).abs() > 1e-12).unwrap_or(1.0)
    }

    pub fn none(normalisation: Option<Normalisation>) -> Self {
        let edits = HeaderEdits::default();
        Self {
            factor: 1.0,
            single_trial: false,
            edits,
            normalisation,
            cross_section: None,
            branching: 1.0,
        }
    }

    /// The events that are left after dropping or salvaging stand for the input's cross section.
    pub fn new(
        header: &Header,
        before: &Normalisation,
        totals: &Totals,
        polarised: Option<Polarised>,
    ) -> Self {
        let Totals { input, matched, written, .. } = totals;
        let branching_varies = totals.branchings.vary_in_size();
        let branching =
            if branching_varies { totals.decayed / matched.sum } else { totals.branchings.largest };
        let share = branching * polarised.map_or(1.0, |polarised| polarised.share.value);
        let varies =
            branching_varies || polarised.is_some_and(|polarised| polarised.varies_weights);
        let is_scaled = polarised.is_some() || varies || branching != 1.0;
        let init = header.init.as_ref();
        let by_xsecup = init.is_some_and(Init::gives_cross_section);
        // Readers ignore the weights under IDWTUP 2 and 3, and take their mean under the others.
        let convention = match before.convention {
            WeightMeaning::Sum if !by_xsecup => WeightMeaning::Sum,
            _ if varies => WeightMeaning::Mean,
            unchanged => unchanged,
        };
        let summed_before = summed_events(before, input);
        let part = if totals.salvaged { 1.0 } else { input.count as f64 / summed_before };
        let summed_after = written.count as f64 / part;
        let sigma =
            cross_section(before, header.cross_section(), matched).map(|sigma| share * sigma);
        let were_in_pb = !matched.all_of_unit_size()
            && header.cross_section().is_some_and(|total| add_up_to(matched, 1.0, total));
        // Branching fractions are in the weights already, and keep most conventions true by themselves.
        let is_renormalised = polarised.is_some() || convention != before.convention;
        let factor = match (convention, sigma.filter(|_| is_renormalised)) {
            (WeightMeaning::Sum, None) => summed_before / summed_after,
            (WeightMeaning::Sum, Some(sigma)) => sigma / (written.mean() * summed_after),
            (WeightMeaning::Mean, Some(sigma)) => sigma / written.mean(),
            (WeightMeaning::Trials, Some(sigma)) => sigma * written.trials / written.sum,
            (WeightMeaning::Xsecup, _) => (if were_in_pb { share } else { 1.0 }) / branching,
            _ => 1.0,
        };
        let factor = if (factor - 1.0).abs() < 1e-12 { 1.0 } else { factor };
        let summed_events = (convention == WeightMeaning::Sum).then_some(summed_after);
        let mut rescaling = Self {
            factor,
            single_trial: before.convention == WeightMeaning::Trials && varies,
            cross_section: sigma.filter(|_| is_scaled),
            branching,
            ..Self::none(Some(Normalisation { convention, summed_events, settled: before.settled }))
        };
        let edits = &mut rescaling.edits;
        if varies {
            edits.strategy = init.map(|init| if init.strategy.abs() == 1 { -1 } else { -4 });
            edits.becomes_mean = convention == WeightMeaning::Mean;
            (edits.has_negative_weights, edits.has_varying_weights) =
                (written.negative > 0, written.vary_in_size());
        }
        if (factor * branching - 1.0).abs() > 1e-12 || varies {
            let largest = factor * written.largest * ABOVE_ROUNDING;
            edits.weights = Some((factor * written.mean() / input.mean(), largest));
        }
        // Sherpa's XSECUP is a placeholder, which gives way to the real value.
        let is_placeholder = before.convention == WeightMeaning::Trials;
        let replaced =
            rescaling.cross_section.zip(header.cross_section()).filter(|_| is_placeholder);
        let overall = replaced.map_or(share, |(sigma, placeholder)| sigma / placeholder);
        edits.cross_section_factor = is_scaled.then_some(overall);
        let relative_error =
            polarised.map_or(0.0, |polarised| polarised.share.error / polarised.share.value);
        let scaling =
            ProcessScaling { overall, relative_error, is_placeholder: replaced.is_some() };
        let on_largest = edits.weights.map(|_| factor * ABOVE_ROUNDING);
        edits.processes = init.map(|init| scaling.apply(init, totals, on_largest));
        rescaling
    }
}

struct ProcessScaling {
    /// On the sum of XSECUP.
    overall: f64,
    relative_error: f64,
    is_placeholder: bool,
}

impl ProcessScaling {
    /// Each process gets its own share, and together they get the overall one. `on_largest` is the
    /// factor on the largest weights, where these change.
    fn apply(&self, init: &Init, totals: &Totals, on_largest: Option<f64>) -> Vec<Process> {
        let own_share = |process: &Process| {
            let own = totals.processes.get(&process.id).map(|sums| sums.shared / sums.weight);
            own.filter(|own| own.is_finite() && *own > 0.0).unwrap_or(self.overall)
        };
        let total: f64 =
            init.processes.iter().map(|process| process.cross_section * own_share(process)).sum();
        let correction =
            init.cross_section().filter(|_| total > 0.0).map(|old| self.overall * old / total);
        let scaled = |process: &Process| {
            let largest = totals.processes.get(&process.id).map(|sums| sums.largest);
            let largest_weight = on_largest.map_or(process.largest_weight, |factor| {
                factor * largest.unwrap_or(totals.written.largest)
            });
            if !process.is_known() {
                return Process { largest_weight, ..*process };
            }
            let scale = own_share(process) * correction.unwrap_or(1.0);
            let cross_section = process.cross_section * scale;
            let own_error = match self.is_placeholder {
                true => cross_section * totals.input.effective_count().sqrt().recip(),
                false => process.error * scale,
            };
            let error = match self.relative_error * cross_section {
                0.0 => own_error,
                share_error => (own_error * own_error + share_error * share_error).sqrt(),
            };
            Process { id: process.id, cross_section, error, largest_weight }
        };
        init.processes.iter().map(scaled).collect()
    }
}
