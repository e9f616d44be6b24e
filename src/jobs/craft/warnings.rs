//! What the user must be told of a run of `craft` that went through.

use super::CraftJob;
use super::write::Counts;
use crate::analysis::Excess;
use crate::chains::Species;
use crate::craft::Recipe;
use crate::formats::text::Ending;
use crate::jobs::rewrite::{Plan, Share};
use crate::jobs::warning::CutEffect;
use crate::jobs::{Warning, model_use};
use crate::normalisation;
use crate::pipeline::Input;
use crate::record::{Particle, pdg};
use crate::selection::{Basis, Tally, Targets, Unmatched};
use crate::states::{Production, Request, StateSource};

pub(super) fn of_run(
    job: &CraftJob,
    plan: &Plan,
    counts: &Counts,
    ending: &Ending,
) -> Vec<Warning> {
    let CraftJob { recipe, input, .. } = *job;
    let mut warnings =
        input.file().map_or(Vec::new(), |file| Warning::of_header(&file.header, &input.history));
    let effect = match recipe.production {
        Production::Decays => CutEffect::BiasedShares,
        _ => CutEffect::OldProduction,
    };
    // The generator cannot have cut on decays that it did not make.
    let decayed: Vec<_> = recipe
        .decay
        .iter()
        .flat_map(|plan| &plan.requests)
        .map(|request| &request.targets)
        .chain(input.history.runs.iter().flat_map(|run| &run.decayed))
        .collect();
    let old = recipe
        .requests
        .iter()
        .zip(&counts.tallies)
        .filter(|(request, _)| !decayed.iter().any(|new| new.may_overlap(&request.targets)));
    let has_new_tops = decayed.iter().any(|new| new.has(Species::Top) || new.has(Species::Antitop));
    let old = old
        .flat_map(|(_, tally)| tally.kinds())
        .filter(|kind| !has_new_tops || i32::from(kind.head) != pdg::TOP);
    warnings.extend(input.file().and_then(|file| Warning::of_cuts(file, old, effect)));
    warnings.extend(of_first_events(recipe, input));
    let replaced = recipe.decay.iter().flat_map(|plan| {
        plan.replaced_widths(&input.run.slha, input.first_events.iter().flatten())
    });
    warnings.extend(replaced.map(|(name, width)| Warning::DefaultWidth(name, width)));
    for (request, tally) in recipe.requests.iter().zip(&counts.tallies) {
        warnings.extend(of_request(request, tally, recipe.unmatched));
    }
    if let Some(request) = recipe.production.file() {
        warnings.extend(model_use::warnings(request, &counts.tallies[0]));
    }
    warnings.extend(
        recipe
            .settings()
            .take(1)
            .flat_map(|settings| settings.doubts(&input.run))
            .map(Warning::NotStandard),
    );
    warnings.extend(recipe.states().filter_map(|request| model_use::of_input(request, input)));
    warnings.extend(recipe.requests.iter().zip(&counts.tallies).find_map(|(request, tally)| {
        let is_unpolarised =
            !request.source.varies() && request.source.named_parameters().is_empty();
        Warning::of_frame(input, &request.viewpoint, tally).filter(|_| !is_unpolarised)
    }));
    let members = || {
        recipe
            .requests
            .iter()
            .map(|request| request.as_typed.to_string())
            .collect::<Vec<_>>()
            .join(",")
    };
    warnings.extend(recipe.has_reordered_members.then(|| Warning::ReorderedMembers(members())));
    warnings.extend(counts.leaves_out_a_member.then_some(Warning::MemberLeftOut));
    if counts.dropped.count > 0 {
        let share = counts.dropped.sum / counts.read.sum;
        warnings.push(Warning::Dropped { count: counts.dropped.count, share });
    }
    let Some(file) = input.file() else { return warnings };
    let verdict = plan
        .verdict
        .unwrap_or_else(|| normalisation::decide(file, &input.history.steps, None, &counts.read));
    warnings.extend(Warning::of_verdict(file.name(), &verdict));
    warnings.extend(of_production(recipe, input, plan));
    warnings.extend(Warning::of_text(file, &input.history, ending));
    let (claimed, counted) = (plan.rescaling.edits.event_count, counts.written.count);
    let untrue = claimed.filter(|&claimed| claimed != counted);
    warnings.extend(untrue.map(|claimed| Warning::EventCount {
        file: "the output".into(),
        claimed,
        counted,
    }));
    warnings
}

/// All that one request and the events that it has met give cause for.
pub fn of_request(request: &Request, tally: &Tally, unmatched: Unmatched) -> Vec<Warning> {
    let text = || request.text.clone();
    let mut warnings = Warning::of_tally(&request.text, tally);
    warnings.extend(model_use::warnings(request, tally));
    let some = |count: u64| Some(count).filter(|&count| count > 0);
    warnings.extend(some(tally.with_decayed_taus).map(Warning::DecayedTaus));
    warnings.extend(some(tally.radiative).map(Warning::Rigid));
    if let (Unmatched::Keep, Some((position, why))) = (unmatched, tally.first_unmatched) {
        let count = tally.unmatched_events;
        warnings.push(Warning::KeptUnmatched { request: text(), count, position, why });
    }
    let overridden = request.overridden.iter().cloned();
    warnings.extend(
        overridden.map(|change| Warning::Overridden(format!("`{}`", request.text), change)),
    );
    warnings.extend(request.unknown_note.clone().map(|note| Warning::UnknownNote(text(), note)));

    let (viewpoint, state) = (&request.viewpoint, request.state_text().to_ascii_uppercase());
    if request.source.fixed().is_some_and(|fixed| fixed.along_flight.contains(&true))
        && viewpoint.basis != Basis::Helicity
    {
        warnings.push(Warning::BasisIgnored(text(), viewpoint.basis.name()));
    }
    let names_an_a =
        state.split([',', '.', '_']).any(|entry| matches!(entry.as_bytes(), [b'A', _, b':', ..]));
    if viewpoint.basis == Basis::CollinsSoper && names_an_a && request.source.fixed().is_some() {
        warnings.push(Warning::NotDrellYan(text()));
    }
    // `W=L` says which hand each charge gets; numbers are usually quoted for the particle alone.
    let is_quoted = state.contains([':', '@']) && request.kinds.len() == 1;
    if is_quoted
        && request.source.fixed().is_some_and(|fixed| fixed.state.differs_from_its_mirror())
        && !viewpoint.cp_mirror
        && tally.has_particles
        && tally.has_turnable_axes
    {
        warnings.push(Warning::BothCharges(text()));
    }
    warnings
}

/// What the lines of the requested particles show, before anything is done to them.
fn of_first_events(recipe: &Recipe, input: &Input) -> Vec<Warning> {
    /// Fewer can all have one helicity by chance.
    const ENOUGH: usize = 25;
    let lines_of = |targets: &Targets| -> Vec<_> {
        let is_named =
            |line: &&Particle| Species::of(line.id).is_some_and(|species| targets.has(species));
        input.first_events.iter().flatten().filter(is_named).collect()
    };
    let of_column = recipe
        .requests
        .iter()
        .filter(|request| matches!(request.source, StateSource::SpinColumn { .. }));
    let uniform = of_column.filter_map(|request| {
        let lines = lines_of(&request.targets);
        let is_uniform = lines.len() >= ENOUGH
            && lines.iter().all(|line| line.spin == lines[0].spin && line.spin >= 0.0);
        is_uniform.then(|| Warning::UniformSpinColumn(request.text.clone(), lines[0].spin))
    });
    let shaped = recipe.decay.iter().filter(|plan| plan.line_shape).flat_map(|plan| &plan.requests);
    let smeared = shaped.filter_map(|request| {
        let lines = lines_of(&request.targets);
        let differs = |a: &&Particle| {
            lines.iter().any(|b| {
                a.id.abs() == b.id.abs()
                    && a.status == 1
                    && b.status == 1
                    && (a.mass - b.mass).abs() > 0.1
            })
        };
        lines.iter().any(differs).then(|| Warning::SmearedTwice(request.text.clone()))
    });
    uniform.chain(smeared).collect()
}

fn of_production(recipe: &Recipe, input: &Input, plan: &Plan) -> Vec<Warning> {
    let Some((polarised, counted)) = plan.polarised.zip(plan.counted.as_ref()) else {
        return Vec::new();
    };
    let name = || input.name().to_owned();
    let unphysical = Excess::of("the state's share", polarised.share, [0.0, 1.0], 4.0);
    let mut warnings: Vec<_> =
        unphysical.map(|excess| Warning::Unphysical(name(), excess)).into_iter().collect();
    warnings.extend(Warning::of_effective_events(
        "polarised production",
        counted.productions.effective_count(),
    ));
    warnings.extend(
        plan.rescaling.cross_section.is_none().then(|| Warning::UnknownCrossSection(name())),
    );
    let is_vague = |share: &Share| share.training_error > 0.05 * share.within.value;
    warnings.extend(
        plan.share.filter(is_vague).map(|share| Warning::ShareOfModel(share.training_error)),
    );
    if recipe.production.varies_weights() {
        warnings.extend(input.history.runs.first().map(|_| Warning::CraftedBefore));
    }
    warnings
}
