//! Whether the templates are what the fit takes them for.

use std::collections::BTreeSet;

use crate::analysis::fit::Template;
use crate::analysis::{Axis, Binning, Estimate, Sample};
use crate::chains::{Decays, Species};
use crate::decays::wtb::Vertex;
use crate::error::{Error, Result};
use crate::history::CraftedState;
use crate::jobs::Warning;
use crate::jobs::observe::Context;
use crate::pipeline::Input;
use crate::remedy::Remedy;
use crate::requests::Analysis;
use crate::selection::{Basis, Disagreement, Selector, Targets, Viewpoint};
use crate::spin::SpinKind;
use crate::states::DecayModel;

#[derive(Debug, thiserror::Error)]
#[error("this template was crafted in the {what} `{made}`, but the fit uses `{used}`")]
struct Mismatch {
    what: &'static str,
    made: String,
    used: String,
}

/// A template's state means something else in another frame or basis.
pub fn refuse_other_viewpoint(file: &Input, targets: &Targets, context: &Context) -> Result<()> {
    let (Some(last), viewpoint) = (file.history.runs.first(), &context.viewpoint) else {
        return Ok(());
    };
    let concerns_fit = |state: &&CraftedState| {
        !state.stored.state.is_empty() && targets.may_overlap(&state.targets)
    };
    for CraftedState { viewpoint: made, stored: spin, .. } in
        last.states.iter().filter(concerns_fit)
    {
        let basis = if spin.needs_basis() { made.basis } else { Basis::Helicity };
        let resolves_alike = spin.resolved_frame == Some(context.frames());
        let (what, made, used) = if made.frame != viewpoint.frame && !resolves_alike {
            ("frame", made.frame.to_string(), viewpoint.frame.to_string())
        } else if basis != viewpoint.basis {
            ("basis", basis.name().to_owned(), viewpoint.basis.name().to_owned())
        } else {
            continue;
        };
        let remedy = Remedy::Convention(what, made.clone());
        return Err(Error::data(Mismatch { what, made, used }).with(remedy).in_file(file.name()));
    }
    Ok(())
}

/// The same for templates that are weights of ours.
pub fn refuse_other_weights(
    file: &Input,
    ids: &[String],
    targets: &Targets,
    used: &Viewpoint,
) -> Result<()> {
    let made = ids.iter().filter_map(|id| file.history.conventions_of_weight(id, targets));
    match made.flat_map(|made| made.disagreements(&used.clone().into())).next() {
        Some(Disagreement { name, own, other }) => {
            let remedy = Remedy::Convention(name, own.clone());
            Err(Error::data(Mismatch { what: name, made: own, used: other })
                .with(remedy)
                .in_file(file.name()))
        }
        None => Ok(()),
    }
}

/// A template has the shape of its state only for decays that were made as the data's were.
pub fn unlike_decays(
    targets: &Targets,
    template: &str,
    theirs: &[DecayModel],
    own: &[DecayModel],
) -> Option<Warning> {
    let describe = |models: &[DecayModel]| {
        let angles = models
            .iter()
            .filter(|_| targets.has(Species::Z))
            .map(|model| format!("sin2w {:.4}", model.sin2w));
        let vertices = models
            .iter()
            .filter(|_| targets.has_tops())
            .map(|model| format!("the vertex {}", model.vertex.unwrap_or(Vertex::STANDARD)));
        angles
            .chain(vertices)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect::<Vec<_>>()
            .join(" and ")
    };
    let (theirs, own) = (describe(theirs), describe(own));
    (theirs != own).then(|| Warning::UnlikeDecays { template: template.to_owned(), theirs, own })
}

pub fn misnamed(binning: &Binning, name: &str, sample: &Sample) -> Option<Warning> {
    let Estimate { value, error } = sample.fraction_of(&binning.states_named(name)?);
    (value + 4.0 * error < 0.75)
        .then(|| Warning::Misnamed { name: name.to_owned(), fraction: value })
}

/// Under a cut, a template must differ from the data in the fit's target alone.
pub fn others_crafted(template: &Input, data: &Input, analysis: &Analysis) -> Option<Warning> {
    let (mut decays, mut selector) = (Decays::default(), Selector::default());
    let mut reaches_further = |crafted: &Targets| {
        template.first_events.iter().any(|particles| {
            let mut chosen = |targets, decays: &Decays| {
                selector.choose(targets, particles, decays);
                selector.chosen().to_vec()
            };
            decays.find(particles, analysis.pairing).is_ok() && {
                let fitted = chosen(&analysis.targets, &decays);
                !fitted.is_empty()
                    && chosen(crafted, &decays).iter().any(|one| !fitted.contains(one))
            }
        })
    };
    let (_, CraftedState { stored: spin, .. }) = template.history.states().find(
        |(_, CraftedState { stored: spin, targets: crafted, .. })| {
            let is_like_data =
                data.history.states().any(|(_, CraftedState { stored: theirs, .. })| {
                    (&theirs.target, &theirs.state) == (&spin.target, &spin.state)
                });
            analysis.cut.is_set()
                && (!is_like_data || crafted.may_overlap(&analysis.targets))
                && reaches_further(crafted)
        },
    )?;
    Some(Warning::OthersCrafted(template.name().to_owned(), spin.request.clone()))
}

/// Whether a boson has more of one transverse spin than of the other.
pub fn is_uneven(binning: &Binning, sample: &Sample, member: usize) -> bool {
    let spin =
        sample.fraction_of(&binning.per_state(member, |lowest_first| lowest_first as f64 - 1.0));
    spin.value.abs() > 4.0 * spin.error
}

/// For each member, whether it is a boson whose L and R no template tells apart. Such templates
/// say nothing of the sign of its cosine, which the data can depend on.
pub fn evenly_mixed(binning: &Binning, templates: &[Template]) -> Vec<bool> {
    if binning.axes.len() > 1 {
        return vec![false; binning.cosines()];
    }
    let is_mixed = |(member, &kind): (usize, &SpinKind)| {
        let of_one_hand = |template: &Template| {
            let sign = binning.per_state(member, |lowest_first| lowest_first as f64 - 1.0);
            binning.states_named(&template.name).is_some_and(|named| named.dot(&sign) != 0.0)
                || is_uneven(binning, &template.sample, member)
        };
        kind == SpinKind::One && binning.per_cosine > 2 && !templates.iter().any(of_one_hand)
    };
    binning.kinds.iter().enumerate().map(is_mixed).collect()
}

/// For one top and templates along and against each of several axes: each template's axis and sign.
pub fn opposite_pairs(binning: &Binning, templates: &[Template]) -> Option<Vec<(Axis, f64)>> {
    let direction = |template: &Template| {
        let along = |axis: &Axis| template.sample.spin[*axis as usize];
        let axis = *binning
            .axes
            .iter()
            .max_by(|a, b| along(a).value.abs().total_cmp(&along(b).value.abs()))?;
        let Estimate { value, error } = along(&axis);
        (value.abs() + 5.0 * error > 0.98).then_some((axis, value.signum()))
    };
    let directions: Vec<_> = templates.iter().map(direction).collect::<Option<_>>()?;
    let has_both =
        |&axis: &Axis| [1.0, -1.0].iter().all(|&sign| directions.contains(&(axis, sign)));
    let is_complete =
        directions.len() == 2 * binning.axes.len() && binning.axes.iter().all(has_both);
    (binning.kinds == [SpinKind::Half] && is_complete).then_some(directions)
}

/// A template that was crafted or weighed within a range is none outside it.
pub fn beyond_its_range(template: &Input, ids: &[String], analysis: &Analysis) -> Option<Warning> {
    let last = template
        .history
        .runs
        .iter()
        .find(|run| run.may_reach(&analysis.targets))
        .filter(|_| ids.is_empty());
    let weights = ids.iter().filter_map(|id| template.history.weight(id));
    let mut ranges = last
        .into_iter()
        .flat_map(|run| &run.region.ranges)
        .chain(weights.flat_map(|weight| &weight.ranges));
    let beyond = ranges.find(|range| {
        !analysis.ranges.iter().any(|own| {
            own.variable == range.variable && own.low >= range.low && own.high <= range.high
        })
    })?;
    Some(Warning::BeyondRange(template.name().to_owned(), beyond.to_string()))
}
