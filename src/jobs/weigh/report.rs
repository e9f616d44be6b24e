//! What a run of `weigh` did. The names of the fields are the keys of its JSON.

use serde::Serialize;

use super::hypotheses::Weights;
use super::pass::{Counts, WeighingPass};
use crate::error::Result;
use crate::formats::text::Ending;
use crate::history::WeightKind;
use crate::jobs::rewrite::Plan;
use crate::jobs::{Outcome, Warning, model_use};
use crate::normalisation;
use crate::record::WeightSums;
use crate::requests::WeighRequest;

#[derive(Serialize)]
pub struct WeighReport {
    pub events: u64,
    pub target: String,
    pub from: String,
    pub frame: String,
    pub basis: &'static str,
    pub unmatched: u64,
    /// Decays outside the ranges asked for.
    pub outside: u64,
    /// Taus whose mode shows no spin.
    pub other_modes: u64,
    /// In pb, where the file says.
    pub cross_section: Option<f64>,
    #[serde(serialize_with = "by_id")]
    pub weights: Vec<WeightReport>,
    #[serde(skip)]
    pub output: String,
}

#[derive(Serialize)]
pub struct WeightReport {
    #[serde(skip)]
    pub id: String,
    pub meaning: String,
    /// Of the nominal cross section.
    pub share: f64,
    pub cross_section: Option<f64>,
    pub effective_events: f64,
    pub largest: f64,
    /// To an event's nominal weight.
    pub largest_ratio: f64,
}

fn by_id<S: serde::Serializer>(weights: &[WeightReport], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(weights.iter().map(|weight| (&weight.id, weight)))
}

/// Fails for a run that weighed nothing.
pub(super) fn conclude(
    request: &WeighRequest,
    pass: &WeighingPass,
    plan: &Plan,
    weights: &Weights,
    counts: &Counts,
    ending: &Ending,
) -> Result<Outcome<WeighReport>> {
    let (&WeighingPass { input, recipe, .. }, Counts { tally, nominal, .. }) = (pass, counts);
    let mut context = request.analysis.conclude(
        input,
        recipe.viewpoint.clone(),
        &recipe.past,
        tally.clone(),
        ending,
    )?;
    warn_of_weights(&mut context.warnings, pass, weights, counts);
    let cross_section = input
        .file()
        .and_then(|file| {
            let verdict = plan.verdict.unwrap_or_else(|| {
                normalisation::decide(file, &input.history.steps, None, nominal)
            });
            context.warnings.extend(Warning::of_verdict(file.name(), &verdict));
            let written = plan.rescaling.normalisation.unwrap_or(verdict.normalisation);
            normalisation::cross_section(&written, file.header.cross_section(), nominal)
        })
        .or(ending.cross_section);
    let weight =
        |((id, meaning), &(sums, largest_ratio)): ((&String, &String), &(WeightSums, f64))| {
            let share = sums.sum / nominal.sum;
            WeightReport {
                id: id.clone(),
                meaning: meaning.clone(),
                share,
                cross_section: cross_section.map(|sigma| share * sigma),
                effective_events: sums.effective_count(),
                largest: sums.largest,
                largest_ratio,
            }
        };
    let report = WeighReport {
        events: nominal.count,
        target: request.analysis.targets.to_string(),
        from: String::new(),
        frame: context.frames(),
        basis: context.viewpoint.basis.name(),
        unmatched: tally.unmatched_events,
        outside: tally.outside,
        other_modes: tally.other_modes,
        cross_section,
        weights: weights
            .ids
            .iter()
            .zip(&weights.descriptions)
            .zip(&counts.weights)
            .map(weight)
            .collect(),
        output: String::new(),
    };
    Ok(Outcome::new(report, context.warnings))
}

fn warn_of_weights(
    warnings: &mut Vec<Warning>,
    &WeighingPass { input, recipe, .. }: &WeighingPass,
    weights: &Weights,
    counts: &Counts,
) {
    for warning in warnings.iter_mut() {
        if let Warning::LeftOut { count, position, why, .. } = *warning {
            *warning = Warning::NotWeighed { count, position, why };
        }
    }
    let of_z = counts.tally.z_with_decayed_taus;
    warnings.extend((of_z > 0).then_some(Warning::SpinsOfTaus(of_z)));
    let settings = recipe.state_requests().filter_map(|request| request.source.settings());
    warnings.extend(
        settings.take(1).flat_map(|settings| settings.doubts(&input.run)).map(Warning::NotStandard),
    );
    for (request, tally) in recipe.state_requests().zip(&counts.of_states) {
        let text = &request.text;
        warnings.extend(Warning::of_assumptions(text, tally));
        warnings.extend(model_use::warnings(request, tally));
        warnings.extend(model_use::of_input(request, input));
        let overridden = request.overridden.iter().cloned();
        warnings.extend(overridden.map(|change| Warning::Overridden(format!("`{text}`"), change)));
    }
    for ((id, stored), (sums, largest_ratio)) in
        weights.ids.iter().zip(&weights.kinds).zip(&counts.weights)
    {
        // An interference has no cross section to speak of, and follows its parts.
        let is_negligible = *largest_ratio < 0.01;
        if stored.kind != WeightKind::Interference
            && !is_negligible
            && is_carried_by_few(sums, &counts.nominal)
        {
            warnings.push(Warning::FewCarry(id.clone(), sums.effective_count(), *largest_ratio));
        }
    }
}

/// Where one event is a fifth of the variance, the variance is not known; or next to none of the
/// sample's power is left.
fn is_carried_by_few(sums: &WeightSums, nominal: &WeightSums) -> bool {
    let dominance = |sums: &WeightSums| sums.largest * sums.largest / sums.sum_of_squares;
    dominance(sums) > (10.0 * dominance(nominal)).max(0.2)
        || sums.sum_of_squares > 0.0 && sums.effective_count() < 0.02 * nominal.effective_count()
}
