//! What is known of a run of a generator, beside its events.

use serde::{Deserialize, Serialize};

use super::Slha;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Beam {
    pub id: i32,
    pub energy: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub beams: Option<[Beam; 2]>,
    pub slha: Slha,
    pub is_from_madgraph: bool,
    /// The particles of the process, counted from 1, in whose rest frame its helicities hold.
    pub helicity_frame: Vec<usize>,
    /// Whether the decays are no part of the generator's process.
    pub was_decayed_later: bool,
}

impl Run {
    /// Of the generator's Z decays, where that is known.
    pub fn sin2w(&self) -> Option<f64> {
        self.slha.sin2w().filter(|_| self.is_from_madgraph)
    }
}
