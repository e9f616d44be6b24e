//! The steps of a history, as files store them.
//!
//! Files written by any release must stay readable. Add fields with defaults; for any other change
//! raise [`FORMAT`] and migrate in [`Step::parse`].

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::record::Normalisation;
use crate::selection::Viewpoint;
use crate::states::Settings;

/// Format 1 had no `normalisation`; see `normalisation/evidence.rs` for what stands in for it.
///
/// Before format 3, `sm` took a W's top for unpolarised, `spinup` left no helicity in the events,
/// ranges were in a state's own frame, and weights had no `kinds`.
const FORMAT: u32 = 3;

#[derive(Clone, Debug, thiserror::Error)]
pub enum ProvenanceError {
    #[error("its <polcraft> element is of format {0}, which needs a newer polcraft")]
    Newer(u32),
    #[error("its <polcraft> element is damaged: {0}")]
    Damaged(String),
    #[error("its <polcraft> element has `{0}`, which this polcraft cannot read")]
    Unreadable(String),
}

impl From<serde_json::Error> for ProvenanceError {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// One run of polcraft.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub format: u32,
    pub version: String,
    #[serde(flatten)]
    pub action: Action,
    /// Of the file that this step wrote; absent where nothing depended on it and it was not known
    /// in time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub normalisation: Option<Normalisation>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "lowercase")]
pub enum Action {
    Craft(Box<Crafting>),
    Merge { inputs: Vec<MergedFile> },
    Weigh(Box<Weighing>),
    Split(Splitting),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crafting {
    pub spins: Vec<StoredState>,
    pub frame: String,
    pub basis: String,
    pub sin2w: f64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub cp_mirror: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pair_by_mass: bool,
    pub production: String,
    /// Of the table or model that production came from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub production_digest: Option<String>,
    /// Where production came from the Standard Model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub production_model: Option<Settings>,
    /// Only decays within all of these were crafted.
    #[serde(default, rename = "where", skip_serializing_if = "Vec::is_empty")]
    pub ranges: Vec<String>,
    /// The frame that the user named for them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub where_frame: Option<String>,
    /// Whether polarised production went by the decays of the particles that no request named.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub conditioned: bool,
    /// The requests to decay particles, as typed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub decay: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branching: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub line_shape: bool,
    /// The couplings of the tops' decay vertex, where they were given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wtb: Option<String>,
    pub unmatched: String,
    pub copies: u64,
    pub seed: u64,
    pub skip: u64,
    pub take: Option<u64>,
    /// A digest of the input's first event, which tells inputs apart whatever their names.
    pub source: String,
    /// Whether the input has events after the range, where that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub continues: Option<bool>,
    /// Where weights sum to the cross section: the range's events, and all of the input's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part_of_sum: Option<[u64; 2]>,
    /// Where the production of a part of a split file was polarised.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_share: Option<OwnShare>,
}

/// How a part's weights were scaled to the share that its own events gave, so that `merge` can put
/// the share of all parts in its place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct OwnShare {
    pub events_read: u64,
    pub weight_factor: f64,
}

/// One part of a file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Splitting {
    pub part: u64,
    /// The position of its first event in the whole file.
    pub skip: u64,
    pub take: u64,
    pub source: String,
    pub continues: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredState {
    /// As typed.
    pub request: String,
    pub target: String,
    /// `basis` or `flight`, for each member where they differ; or `sm`, `table` or `model`.
    pub axes: String,
    /// The frame that `frame` came to mean in the first event that matched.
    pub resolved_frame: Option<String>,
    /// The parameters that are not zero.
    pub state: BTreeMap<String, f64>,
    /// Of a table or a model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digest: Option<String>,
    /// Where the state is the Standard Model's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standard_model: Option<Settings>,
    /// Where a state file brought conventions other than the run's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own: Option<StoredViewpoint>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredViewpoint {
    pub frame: String,
    pub basis: String,
    pub sin2w: f64,
    pub cp_mirror: bool,
}

impl StoredState {
    /// Whether the state means something else in another frame.
    pub fn needs_frame(&self) -> bool {
        !self.state.is_empty() || self.digest.is_some()
    }

    pub fn needs_basis(&self) -> bool {
        self.needs_frame() && self.axes.split(',').any(|axes| axes != "flight")
    }
}

impl Crafting {
    /// Those that `spin` was crafted with.
    pub fn conventions_of(&self, spin: &StoredState) -> StoredViewpoint {
        spin.own.clone().unwrap_or_else(|| StoredViewpoint {
            frame: self.frame.clone(),
            basis: self.basis.clone(),
            sin2w: self.sin2w,
            cp_mirror: self.cp_mirror,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weighing {
    pub target: String,
    /// As typed; absent where the history gave it.
    pub from: Option<String>,
    /// Each id, with what it stands for.
    pub weights: Vec<(String, String)>,
    /// For each of those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kinds: Vec<StoredWeight>,
    /// Of the state that `from` names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from_digest: Option<String>,
    #[serde(flatten)]
    pub conventions: StoredViewpoint,
    #[serde(rename = "where")]
    pub ranges: Vec<String>,
    pub skip: u64,
    pub take: Option<u64>,
    pub source: String,
    pub continues: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MergedFile {
    pub file: String,
    pub events: u64,
    pub source: String,
    pub history: Vec<Step>,
    /// Its history starts with the same merge as that of this earlier input, and leaves it out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub starts_as: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WeightKind {
    State,
    Part,
    /// What a set of parts leaves of the nominal weight.
    Interference,
    Vertex,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredWeight {
    pub kind: WeightKind,
    /// Of its state.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digest: Option<String>,
}

impl From<&Viewpoint> for StoredViewpoint {
    fn from(viewpoint: &Viewpoint) -> Self {
        let Viewpoint { frame, basis, sin2w, cp_mirror } = viewpoint;
        Self {
            frame: frame.to_string(),
            basis: basis.name().to_owned(),
            sin2w: *sin2w,
            cp_mirror: *cp_mirror,
        }
    }
}

impl Step {
    pub fn parse(json: &str) -> Result<Self, ProvenanceError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        match serde_json::from_str::<Version>(json)?.format {
            ..=FORMAT => Ok(serde_json::from_str(json)?),
            newer => Err(ProvenanceError::Newer(newer)),
        }
    }

    pub fn to_json(&self) -> String {
        format!("{:#}", serde_json::json!(self))
    }

    pub fn to_line(&self) -> String {
        serde_json::json!(self).to_string()
    }

    pub fn new(action: Action, normalisation: Option<Normalisation>) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            action,
            normalisation,
        }
    }
}
