//! The warnings that several commands give, each decided in one place.

use std::path::Path;

use super::Warning;
use crate::formats::lhe::{EventFile, Header};
use crate::formats::text::Ending;
use crate::history::History;
use crate::normalisation::Verdict;
use crate::pipeline::Input;
use crate::record::DecayKind;
use crate::requests::Destination;
use crate::selection::{Basis, Occurrences, Tally, Viewpoint};
use crate::showered::Caveat;

/// What a generator's cuts do to a command's result.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum CutEffect {
    #[error("so the production kinematics remember the old decays")]
    OldProduction,
    #[error("which biases each event's share in the state, and the cross section")]
    BiasedShares,
    #[error("which biases every estimate")]
    BiasedEstimates,
}

type OfOccurrences = fn(String, Occurrences) -> Warning;

impl Warning {
    /// What the header alone says of new decay angles.
    pub fn of_header(Header { init, card, .. }: &Header, history: &History) -> Vec<Self> {
        let all = [
            (init.is_none(), Self::NoInit),
            (card.weights.has_matrix_elements, Self::StaleWeights("matrix-element reweighting")),
            (
                card.weights.has_polarisations || !history.weights.is_empty(),
                Self::StaleWeights("polarisation"),
            ),
        ];
        all.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect()
    }

    /// For every command, once it has read its input.
    pub fn of_pass(input: &Input, ending: &Ending) -> Vec<Self> {
        let mut warnings = match input.file() {
            Some(file) => return Self::of_text(file, &input.history, ending),
            None => Self::of_any_file(input.name(), &input.history, ending),
        };
        let unnamed =
            input.hepmc().map(|file| &file.header).filter(|header| header.nominal().is_none());
        warnings.extend(
            unnamed.map(|header| Self::NoNominal(input.name().to_owned(), header.names[0].clone())),
        );
        // The experiments' records are all rounded.
        let caveats = ending
            .reductions
            .caveats()
            .filter(|(caveat, ..)| *caveat != Caveat::Rounded || input.arrays().is_none());
        warnings.extend(
            caveats.map(|(caveat, count, first)| {
                Self::Reduction(caveat, Occurrences { count, first })
            }),
        );
        warnings
    }

    pub fn of_text(file: &EventFile, history: &History, ending: &Ending) -> Vec<Self> {
        let untrue = file
            .header
            .card
            .event_count()
            .filter(|&claimed| ending.trailer.is_some() && claimed != ending.events);
        let mut warnings = Self::of_any_file(file.name(), history, ending);
        warnings.extend(untrue.map(|claimed| Self::EventCount {
            file: file.name().to_owned(),
            claimed,
            counted: ending.events,
        }));
        warnings
    }

    fn of_any_file(name: &str, history: &History, ending: &Ending) -> Vec<Self> {
        let fault = history.fault.clone().map(|fault| Self::Provenance(name.to_owned(), fault));
        fault
            .into_iter()
            .chain(ending.salvaged.then(|| Self::Salvaged(name.to_owned(), ending.events)))
            .collect()
    }

    /// Where an output's name ends in one of `others`, which it is not.
    pub fn of_name(path: &Path, others: &[&str], format: &'static str) -> Option<Self> {
        let name = path.display().to_string();
        let is_other =
            others.iter().any(|other| name.to_lowercase().ends_with(&format!(".{other}")));
        is_other.then_some(Self::MisleadingName(name, format))
    }

    pub fn of_showered_destination(output: &Destination) -> Option<Self> {
        const OTHERS: [&str; 12] = [
            "lzma", "zst", "zstd", "bz2", "lz4", "zip", "root", "lhe", "lhe.gz", "h5", "csv",
            "parquet",
        ];
        Self::of_name(&output.path, &OTHERS, "HepMC text")
    }

    pub fn of_destination(output: &Destination) -> Option<Self> {
        const OTHERS: [&str; 13] = [
            "lzma", "zst", "zstd", "bz2", "lz4", "zip", "root", "hepmc", "hepmc3", "h5", "hdf5",
            "csv", "parquet",
        ];
        Self::of_name(&output.path, &OTHERS, "plain LHE text")
    }

    /// Where arrays had the partonic frame, and their particles do not make it up.
    pub fn of_frame(input: &Input, viewpoint: &Viewpoint, tally: &Tally) -> Option<Self> {
        let needs_frame = !matches!(viewpoint.basis, Basis::CollinsSoper | Basis::SingleTop);
        let is_partonic = tally.frames(&viewpoint.frame).any(|(name, _)| name == "partonic");
        let layout = input.layout().filter(|_| needs_frame && is_partonic)?;
        (!layout.has_incoming && layout.first_unbalanced().is_some()).then_some(Self::NoPartons)
    }

    pub fn of_cuts(
        file: &EventFile,
        decays: impl Iterator<Item = DecayKind>,
        effect: CutEffect,
    ) -> Option<Self> {
        let surest = decays.filter_map(|decay| file.header.card.cuts.reach(decay)).max()?;
        Some(Self::Cuts(file.name().to_owned(), surest, effect))
    }

    /// What the states of `request` rest on.
    pub fn of_assumptions(request: &str, tally: &Tally) -> Vec<Self> {
        Self::of_occurrences(
            request,
            [
                (tally.assumed_higgs, Self::AssumedHiggs),
                (tally.assumed_unpolarised, Self::AssumedUnpolarised),
                (tally.assumed_photons, Self::AssumedPhotons),
            ],
        )
    }

    /// That, and whether `request` found the particles that were meant.
    pub fn of_tally(request: &str, tally: &Tally) -> Vec<Self> {
        let mut warnings = Self::of_assumptions(request, tally);
        warnings.extend(Self::of_occurrences(
            request,
            [(tally.doubtful, Self::PossiblyMissed), (tally.unlike_parents, Self::UnlikeParents)],
        ));
        warnings
    }

    fn of_occurrences<const N: usize>(
        request: &str,
        all: [(Occurrences, OfOccurrences); N],
    ) -> Vec<Self> {
        all.into_iter()
            .filter(|(found, _)| found.count > 0)
            .map(|(found, warning)| warning(request.to_owned(), found))
            .collect()
    }

    pub fn of_verdict(file: &str, verdict: &Verdict) -> Option<Self> {
        let convention = verdict.normalisation.convention;
        verdict.conflict.map(|conflict| Self::Normalisation(file.to_owned(), conflict, convention))
    }

    pub fn of_effective_events(what: &str, effective: f64) -> Option<Self> {
        /// Below this an error is itself uncertain by more than a sixth.
        const HANDFUL: f64 = 19.5;
        (effective < HANDFUL).then(|| Self::FewEvents(what.to_owned(), effective))
    }
}
