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
}
