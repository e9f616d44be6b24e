//! What a model knows of its own learning: from which events, and where they were too few.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::chains::DecayedEvent;
use crate::kinematics::digest;
use crate::selection::{SelectedDecay, VariableRange};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Schooling {
    pub samples: Vec<LearntSample>,
    /// Whether an event's fold went by its decays, since the production does not tell events apart.
    pub folds_by_decays: bool,
    pub sparse: Vec<SparseCell>,
    pub tempering: Option<Tempering>,
}

/// One network alone is noisier than the mean of all, which would bias the weights that it gives. So
/// it is mixed with the mean state.
#[derive(Clone, Serialize, Deserialize)]
pub struct Tempering {
    /// The network's part in the mix.
    pub kept: f64,
    pub mean: Vec<f64>,
}

impl Tempering {
    pub fn apply(&self, state: &mut [f64]) {
        for (own, mean) in state.iter_mut().zip(&self.mean).skip(1) {
            *own = mean + self.kept * (*own - mean);
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct LearntSample {
    /// The same for all files that hold these decays, such as its parts.
    pub digest: String,
    pub positions: Range<u64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SparseCell {
    #[serde(rename = "where")]
    pub ranges: Vec<VariableRange>,
    pub effective_events: f64,
}

impl Schooling {
    pub fn is_sparse(&self, event: DecayedEvent, members: &[SelectedDecay]) -> bool {
        let holds = |range: &VariableRange| range.holds(range.variable.value(event, members));
        self.sparse.iter().any(|cell| cell.ranges.iter().all(holds))
    }

    /// What an event's fold can go by: the digest of its `production`, and that of its decays.
    pub fn fold_keys(event: DecayedEvent, production: u64) -> [u32; 2] {
        [production as u32, digest(event.particles.iter().map(|line| line.momentum)) as u32]
    }
}
