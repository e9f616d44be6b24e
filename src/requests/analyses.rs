//! The commands that read decays as they are.

use std::path::PathBuf;

use super::Events;
use crate::analysis::{Axis, Cut};
use crate::chains::Pairing;
use crate::formats::text::Reading;
use crate::record::BeamPolarisations;
use crate::selection::{Conventions, Grid, Targets, Unmatched, VariableRange};
use crate::states::AskedState;

/// What the user asks of every command that reads decays as they are.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub targets: Targets,
    pub stated: Conventions,
    /// In place of the run card's.
    pub beam_polarisations: Option<BeamPolarisations>,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    pub cut: Cut,
    /// The id of a weight to use in place of the nominal one.
    pub weight: Option<String>,
    pub ranges: Vec<VariableRange>,
    pub grid: Grid,
    pub reading: Reading,
}

impl Analysis {
    /// Of all events, with their nominal weights and no cut.
    pub fn of(targets: Targets) -> Self {
        Self {
            targets,
            stated: Conventions::default(),
            beam_polarisations: None,
            unmatched: Unmatched::Keep,
            pairing: Pairing::default(),
            cut: Cut::default(),
            weight: None,
            ranges: Vec::new(),
            grid: Grid::default(),
            reading: Reading::default(),
        }
    }
}

pub struct MeasureRequest {
    pub input: Events,
    pub analysis: Analysis,
    pub plot: Option<PathBuf>,
    pub state_out: Option<PathBuf>,
    /// A state whose mean is wanted, in place of what the decays show.
    pub of: Option<AskedState>,
    /// The parameters and observables to print and draw; none for the usual ones.
    pub shown: Vec<String>,
}

pub struct LearnRequest {
    pub inputs: Vec<Events>,
    pub output: PathBuf,
    pub analysis: Analysis,
    pub seed: u64,
    pub allows_cuts: bool,
    pub plot: Option<PathBuf>,
}

pub struct ExportRequest {
    pub input: Events,
    /// Without one, the columns stay in memory.
    pub output: Option<PathBuf>,
    pub analysis: Analysis,
    /// The ids of the weights that get a column each.
    pub weights: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct NamedEvents {
    pub name: String,
    pub events: Events,
}

pub struct FitRequest {
    pub data: Events,
    pub analysis: Analysis,
    pub axes: Vec<Axis>,
    /// For each cosine.
    pub bins: Option<usize>,
    pub templates: Vec<NamedEvents>,
    /// Events, and the ids of those of their weights that are templates too.
    pub weighed: Option<(Events, Vec<String>)>,
    pub sm: Option<Events>,
    pub sm_templates: Vec<NamedEvents>,
    pub plot: Option<PathBuf>,
}
