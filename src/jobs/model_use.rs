//! Whether an input has what a state needs, and is of the process that a model was learnt from.

use super::Warning;
use crate::chains::{DecayedEvent, Decays, Pairing};
use crate::error::{Error, Result};
use crate::pipeline::Input;
use crate::record::{Beam, Particle, pdg};
use crate::selection::Tally;
use crate::states::Request;
use crate::states::model::inputs;

#[derive(Debug, thiserror::Error)]
#[error(
    "the model of `{request}` was learnt from another process: its events made {learnt}, and these make {found}"
)]
struct OtherProcess {
    request: String,
    learnt: String,
    found: String,
}

fn spelt(content: &[u32]) -> String {
    let names =
        content.iter().map(|&id| pdg::name(id as i32).trim_end_matches(['+', '-']).to_owned());
    names.collect::<Vec<_>>().join(" ")
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}` depends on the incoming partons; give them as parton1 and parton2")]
pub struct WithoutPartons(pub String);

pub fn refuse_unfit_input(request: &Request, input: &Input, pairing: Pairing) -> Result<()> {
    // The bosons of a top or a Higgs have a state without them.
    let has_parent = |particles: &Vec<Particle>| {
        particles.iter().any(|line| matches!(line.id.abs(), pdg::TOP | pdg::HIGGS))
    };
    let is_of_production = request.targets.has_tops() && !request.targets.is_all()
        || !input.first_events.iter().all(has_parent);
    let lacks_partons = input.layout().is_some_and(|layout| !layout.has_incoming);
    if lacks_partons
        && (is_of_production && request.source.settings().is_some()
            || request.source.model().is_some())
    {
        return Err(Error::request(WithoutPartons(request.text.clone())));
    }
    refuse_other_process(request, input, pairing)
}

/// Refuses a file whose first events all make other particles than the model's did.
fn refuse_other_process(request: &Request, file: &Input, pairing: Pairing) -> Result<()> {
    let Some(model) = request.source.model() else { return Ok(()) };
    let (known, mut decays, mut content) =
        (&model.content.fitted.contents, Decays::default(), Vec::new());
    let mut found = None;
    for particles in &file.first_events {
        if decays.find(particles, pairing).is_ok() {
            inputs::content(DecayedEvent { particles, decays: &decays }, &mut content);
            if known.contains(&content) {
                return Ok(());
            }
            found.get_or_insert_with(|| spelt(&content));
        }
    }
    let learnt =
        known.iter().take(5).map(|content| spelt(content)).collect::<Vec<_>>().join(" or ");
    let refusal = found.map(|found| OtherProcess { request: request.text.clone(), learnt, found });
    refusal.map_or(Ok(()), |cause| Err(Error::data(cause).in_file(file.name())))
}

/// What the model says of itself, and of how far `tally`'s events were from its own.
pub fn warnings(request: &Request, tally: &Tally) -> Vec<Warning> {
    let Some(model) = request.source.model() else { return Vec::new() };
    let text = || request.text.clone();
    let doubts = model
        .content
        .fitted
        .doubts
        .iter()
        .map(|doubt| Warning::ModelInDoubt(text(), doubt.clone()));
    // Any sample has a few events beyond all of another's.
    let is_many = tally.extrapolated.count * 100 > tally.matched_events + 200;
    let is_sparse =
        2 * tally.barely_learnt > tally.events_within && model.content.fitted.doubts.is_empty();
    doubts
        .chain(is_sparse.then(|| Warning::BarelyLearnt(format!("`{}`", request.text))))
        .chain(is_many.then(|| Warning::Extrapolated(text(), tally.extrapolated)))
        .collect()
}

/// Where a model takes the recoil for its input, and arrays have none.
fn missing_recoil(request: &Request, input: &Input) -> Option<Warning> {
    let row = request.source.model().and(input.layout())?.first_unbalanced()?;
    Some(Warning::MissingRecoil(request.text.clone(), row))
}

/// All that the input as a whole gives cause for.
pub fn of_input(request: &Request, input: &Input) -> Option<Warning> {
    other_beams(request, input).or_else(|| missing_recoil(request, input))
}

fn other_beams(request: &Request, input: &Input) -> Option<Warning> {
    let (learnt, found) = (request.source.model()?.content.fitted.beams?, input.run.beams?);
    let is_alike = |(a, b): (&Beam, &Beam)| {
        a.id == b.id && (a.energy - b.energy).abs() <= 1e-3 * a.energy.abs()
    };
    let spelt = |pair: [Beam; 2]| {
        pair.map(|beam| format!("{} at {} GeV", pdg::name(beam.id), beam.energy)).join(" on ")
    };
    (!learnt.iter().zip(&found).all(is_alike)).then(|| Warning::OtherBeams {
        request: request.text.clone(),
        learnt: spelt(learnt),
        found: spelt(found),
    })
}
