//! Our element in the header: JSON, XML-escaped, between tags on lines of their own.
//!
//! Files written by any release must stay readable. Add fields with defaults; for any other change
//! raise [`FORMAT`] and migrate in [`parse`].

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

pub(super) const TAG: &str = "polcraft";
const FORMAT: u32 = 1;

#[derive(Debug, thiserror::Error)]
pub enum ProvenanceError {
    #[error("its <polcraft> element is of format {0}, which needs a newer polcraft")]
    Newer(u32),
    #[error("its <polcraft> element is damaged: {0}")]
    Damaged(#[from] serde_json::Error),
}

/// One run of polcraft.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub format: u32,
    pub version: String,
    #[serde(flatten)]
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "lowercase")]
pub enum Action {
    Craft(Crafting),
    Merge { inputs: Vec<MergedFile> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crafting {
    pub spins: Vec<Spin>,
    pub frame: String,
    pub basis: String,
    pub sin2w: f64,
    pub production: String,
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
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spin {
    /// As typed.
    pub request: String,
    pub target: String,
    /// `basis`, `flight` or `sm`.
    pub axes: String,
    /// The frame that `frame` came to mean in the first event that matched.
    pub resolved_frame: Option<String>,
    /// The parameters that are not zero.
    pub state: BTreeMap<String, f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MergedFile {
    pub file: String,
    pub events: u64,
    pub source: String,
    pub history: Vec<Step>,
}

impl Step {
    pub fn new(action: Action) -> Self {
        Self { format: FORMAT, version: env!("CARGO_PKG_VERSION").to_owned(), action }
    }
}

/// The craftings that every event of a file has been through, oldest first.
pub fn craftings(history: &[Step]) -> Vec<&Crafting> {
    history
        .iter()
        .flat_map(|step| match &step.action {
            Action::Craft(crafting) => vec![crafting],
            // `merge` joins only files that were crafted alike.
            Action::Merge { inputs } => {
                inputs.first().map_or(vec![], |input| craftings(&input.history))
            }
        })
        .collect()
}

/// Where weights sum to the cross section and the last crafting said so: the part that they hold.
pub fn part_of_sum(history: &[Step]) -> Option<f64> {
    let since_merging = history.iter().rev().map_while(|step| match &step.action {
        Action::Craft(crafting) => Some(crafting.part_of_sum),
        Action::Merge { .. } => None,
    });
    let mut parts = since_merging.map(|part| part.map(|[held, all]| held as f64 / all as f64));
    let last = parts.next()??;
    Some(parts.flatten().fold(last, |product, part| product * part))
}

/// The most events of a file that can share one production event.
pub fn most_copies(history: &[Step]) -> u64 {
    let of_step = |step: &Step| match &step.action {
        Action::Craft(crafting) => crafting.copies,
        Action::Merge { inputs } => {
            inputs.iter().map(|input| most_copies(&input.history)).max().unwrap_or(1)
        }
    };
    history.iter().map(of_step).fold(1, u64::saturating_mul).max(1)
}

pub(super) fn element(step: &Step) -> String {
    let mut element = format!("<{TAG}>\n");
    for character in format!("{:#}", serde_json::json!(step)).chars() {
        match character {
            '<' => element.push_str("&lt;"),
            '>' => element.push_str("&gt;"),
            '&' => element.push_str("&amp;"),
            // ASCII is right in whatever encoding the rest of the header has.
            '\n' | ' '..='~' => element.push(character),
            other => other.encode_utf16(&mut [0; 2]).iter().for_each(|unit| {
                let _ = write!(element, "\\u{unit:04x}");
            }),
        }
    }
    // ATLAS counts a file's events by the lines that hold this, as a file's path can.
    element.replace("/event", "\\u002fevent") + &format!("\n</{TAG}>\n")
}

pub(super) fn parse(body: &[u8]) -> Result<Step, ProvenanceError> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let escapes = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];
    let json = String::from_utf8_lossy(body).into_owned();
    let json = escapes.iter().fold(json, |json, (escape, plain)| json.replace(escape, plain));
    match serde_json::from_str::<Version>(&json)?.format {
        ..=FORMAT => Ok(serde_json::from_str(&json)?),
        newer => Err(ProvenanceError::Newer(newer)),
    }
}
