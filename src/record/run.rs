//! What is known of a run of a generator, beside its events.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{ProcessCard, Slha};
use crate::suggest::with_plain_minus;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Beam {
    pub id: i32,
    pub energy: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub beams: Option<[Beam; 2]>,
    pub slha: Slha,
    pub processes: ProcessCard,
    /// The mean helicities of lepton beams, from -1 to 1.
    pub beam_polarisations: [f64; 2],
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

/// As the user gives them: `P1,P2`.
#[derive(Clone, Copy, Debug)]
pub struct BeamPolarisations(pub [f64; 2]);

impl FromStr for BeamPolarisations {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, &'static str> {
        let number = |text: &str| {
            with_plain_minus(text.trim()).parse().ok().filter(|value: &f64| value.abs() <= 1.0)
        };
        let pair = text.split_once(',').and_then(|(a, b)| Some([number(a)?, number(b)?]));
        pair.map(Self).ok_or("expected two numbers from -1 to 1, as in 0.3,-0.8")
    }
}
