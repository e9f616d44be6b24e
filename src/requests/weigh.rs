//! What `weigh` is asked.

use std::path::{Path, PathBuf};

use super::{Analysis, Destination, Events};
use crate::decays::wtb::Vertex;
use crate::record::WeightMeaning;
use crate::states::AskedState;

/// One or more weights.
#[derive(Clone, Debug)]
pub enum AskedWeight {
    State {
        id: String,
        state: AskedState,
    },
    Part {
        id: String,
        state: AskedState,
    },
    /// `helicity`, or an axis of the basis.
    Parts(&'static str),
    Vertex {
        id: String,
        vertex: Vertex,
    },
}

pub struct WeighRequest {
    pub input: Events,
    /// Arrays have none, and get each weight's ratio to the nominal one.
    pub output: Option<Destination>,
    pub analysis: Analysis,
    /// The state that the events are in, where their history is not to say.
    pub from: Option<AskedState>,
    /// Rows that have passed cuts on the decay products no longer show their state.
    pub tests_source: bool,
    pub weights: Vec<AskedWeight>,
    /// The name of their group in an LHE header.
    pub group: Option<String>,
    /// What the user says the input's weights mean.
    pub normalisation: Option<WeightMeaning>,
    pub report: Option<PathBuf>,
}

impl WeighRequest {
    /// The axes of [`AskedWeight::Parts`], each with its other name.
    pub const AXES: [(&str, &str); 4] =
        [("helicity", "helicity"), ("k", "z"), ("r", "x"), ("n", "y")];

    pub fn state_files(&self) -> impl Iterator<Item = &Path> {
        let states = self.weights.iter().filter_map(|asked| match asked {
            AskedWeight::State { state, .. } | AskedWeight::Part { state, .. } => Some(state),
            AskedWeight::Parts(_) | AskedWeight::Vertex { .. } => None,
        });
        states.chain(&self.from).filter_map(AskedState::file)
    }
}
