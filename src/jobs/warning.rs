//! What a user should know of a result that is not wrong.

use crate::chains::Miss;
use crate::lhe::Header;

#[derive(Debug, thiserror::Error)]
pub enum Warning {
    #[error(
        "the file has no <init> block, so its beams and cross section are unknown and most readers \
         will refuse it"
    )]
    NoInit,
    #[error(
        "the generator cut on decay products (cut_decays), so the production kinematics remember \
         the old decays"
    )]
    CutDecays,
    #[error(
        "the generator cut on the leptons of inferred bosons, so the production kinematics \
         remember the old decays"
    )]
    LeptonCuts,
    #[error(
        "the file has matrix-element reweighting weights, which go stale with new decay angles"
    )]
    StaleWeights,
    #[error(
        "{0} decays have a tau whose own decay is in the record; it moves with the tau, and loses \
         its correlation with the new angles"
    )]
    DecayedTaus(u64),
    #[error("{0} decays with radiation were rotated rigidly, which is an approximation")]
    Rigid(u64),
    #[error(
        "{0} decays have radiation, for which the leading-order estimators are an approximation"
    )]
    Radiative(u64),
    #[error(
        "{count} events were kept with decays that `{request}` did not rewrite; the first is \
         event {}, where {miss}",
        position + 1
    )]
    KeptUnmatched { request: String, count: u64, position: u64, miss: Miss },
    #[error(
        "{count} unmatched events were dropped, with {:.2}% of the weight; the cross section is \
         not corrected for them",
        100.0 * share
    )]
    Dropped { count: u64, share: f64 },
    #[error(
        "{file}: {count} events do not match in full; the first is event {}, where {miss}",
        position + 1
    )]
    LeftOut { file: String, count: u64, position: u64, miss: Miss },
    #[error(
        "the input was crafted before, so --production decays takes the crafted state for that of \
         the production"
    )]
    CraftedBefore,
    #[error("{0}: the generator cut on decay products (cut_decays), which biases every estimate")]
    BiasedByCuts(String),
    #[error("{0} is cut short; its first {1} events are whole and were salvaged")]
    Salvaged(String, u64),
    #[error("the header gives {claimed} as the number of events, but there are {counted}")]
    EventCount { claimed: u64, counted: u64 },
    #[error("{0}: {1}")]
    Provenance(String, crate::lhe::provenance::ProvenanceError),
    #[error(
        "there is a gap: {events} of the input that {file} was made from are in none of the files"
    )]
    Gap { file: String, events: String },
    #[error(
        "the cross sections differ widely, from {0:.5e} to {1:.5e} pb; merging averages them, as \
         for runs of one process"
    )]
    CrossSections(f64, f64),
    #[error(
        "the template {name} has only {fraction:.2} of its events in the state {name}; L is \
         against and R along the common axis, for the antitop too"
    )]
    Misnamed { name: String, fraction: f64 },
    #[error(
        "{0} and {1} are one file, or were crafted from one input with one seed, so they are \
         correlated and the errors are off"
    )]
    SharedSeed(String, String),
}

impl Warning {
    /// What the header alone shows.
    pub fn of_header(header: &Header, has_inferred_bosons: bool) -> Vec<Self> {
        let card = &header.card;
        let all = [
            (header.init.is_none(), Self::NoInit),
            (card.cuts_decays, Self::CutDecays),
            (card.cuts_leptons && has_inferred_bosons, Self::LeptonCuts),
            (card.matrix_element_weights, Self::StaleWeights),
        ];
        all.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect()
    }
}

impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
