//! Inputs and outputs, and the commands that look at whole files.

use std::path::{Path, PathBuf};

use crate::chains::Pairing;
use crate::formats::text::Reading;
use crate::io::Packing;
use crate::record::WeightMeaning;

#[derive(Clone, Debug, PartialEq)]
pub enum Events {
    File(PathBuf),
    /// By their place among the caller's.
    Rows(usize),
}

impl Events {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Rows(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Destination {
    pub path: PathBuf,
    /// Of the compression that its name asks for.
    pub level: u32,
}

impl Destination {
    pub fn packing(&self) -> Packing {
        Packing::for_name(&self.path, self.level)
    }
}

pub struct InspectRequest {
    pub input: PathBuf,
    pub reading: Reading,
    pub pairing: Pairing,
    /// What the user says the weights mean.
    pub normalisation: Option<WeightMeaning>,
}

#[derive(Clone, Copy)]
pub enum PartSize {
    Events(u64),
    OneIn(u64),
}

pub struct SplitRequest {
    pub input: PathBuf,
    /// With `{}` for a part's number.
    pub output: Destination,
    pub size: PartSize,
    pub reading: Reading,
    pub normalisation: Option<WeightMeaning>,
    pub report: Option<PathBuf>,
}

pub struct MergeRequest {
    pub inputs: Vec<PathBuf>,
    pub output: Destination,
    pub reading: Reading,
    pub normalisation: Option<WeightMeaning>,
}
