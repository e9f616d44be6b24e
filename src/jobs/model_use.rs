//! Whether a file is of the process that a model was learnt from.

use super::Warning;
use super::learn::beams;
use crate::chains::{DecayedEvent, Decays, Pairing};
use crate::error::{Error, Result};
use crate::formats::lhe::EventFile;
use crate::record::pdg;
use crate::selection::Tally;
use crate::states::Request;
use crate::states::model::{Beam, inputs};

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

/// Refuses a file whose first events all make other particles than the model's did.
pub fn refuse_other_process(request: &Request, file: &EventFile, pairing: Pairing) -> Result<()> {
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
    doubts.chain(is_many.then(|| Warning::Extrapolated(text(), tally.extrapolated))).collect()
}

pub fn other_beams(request: &Request, file: &EventFile) -> Option<Warning> {
    let (learnt, found) = (request.source.model()?.content.fitted.beams?, beams(&file.header)?);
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
