//! Flags that several commands share.

use std::path::Path;

use clap::builder::PossibleValue;

use crate::chains::{Basis, Frame, Unmatched, Viewpoint};
use crate::error::Result;
use crate::jobs::{DEFAULT_LEVEL, level_for};
use crate::lhe::{Output, Reading};

impl clap::ValueEnum for BasisFlag {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Self(Basis::Helicity),
            Self(Basis::Beam),
            Self(Basis::CollinsSoper),
            Self(Basis::Spectator),
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.0.name()))
    }
}

/// Keeps clap out of the library's public types.
#[derive(Clone, Copy)]
struct BasisFlag(Basis);

#[derive(clap::Args)]
#[command(next_help_heading = "Conventions")]
pub struct ViewpointFlags {
    /// The c.m. frame: auto, partonic, lab, or the rest frame of TARGET,TARGET...
    ///
    /// auto is the parent's rest frame where the record has a parent; else the pair's, for one top
    /// and one antitop; else that of the incoming partons.
    #[arg(long, default_value = "auto")]
    frame: Frame,

    /// The axes
    #[arg(long, value_enum, default_value = "helicity", ignore_case = true)]
    basis: BasisFlag,

    /// The squared sine of the weak mixing angle, for Z decays
    #[arg(long, value_name = "X", default_value_t = Viewpoint::SIN2W, value_parser = mixing_angle)]
    sin2w: f64,
}

fn mixing_angle(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&value| value > 0.0 && value < 1.0)
        .ok_or("expected a number between 0 and 1")
}

impl From<ViewpointFlags> for Viewpoint {
    fn from(flags: ViewpointFlags) -> Self {
        Self { frame: flags.frame, basis: flags.basis.0, sin2w: flags.sin2w }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct RangeFlags {
    /// Pass over the first N events
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: u64,

    /// Stop after N events
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    take: Option<u64>,

    /// Use the whole events of a file that is cut short
    #[arg(long)]
    salvage: bool,
}

impl From<RangeFlags> for Reading {
    fn from(RangeFlags { skip, take, salvage }: RangeFlags) -> Self {
        Self { skip, take, salvage, ..Self::default() }
    }
}

#[derive(clap::Args)]
pub struct AnalysisFlags {
    /// What to do with an event in which the target does not match
    #[arg(long, value_enum, default_value = "keep", ignore_case = true)]
    pub unmatched: Unmatched,

    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct OutputFlags {
    /// The output: gzip if its name ends in .gz; - is standard output
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub path: std::path::PathBuf,

    /// The gzip level, 0 to 9
    #[arg(
        long,
        value_name = "N",
        default_value_t = DEFAULT_LEVEL,
        value_parser = clap::value_parser!(u32).range(0..=9)
    )]
    level: u32,
}

impl OutputFlags {
    pub fn level(&self) -> Option<u32> {
        level_for(&self.path, self.level)
    }
}

/// A file beside the main result. It is opened before the work, so that a wrong path fails at once.
pub struct SideFile(Option<Output>);

impl SideFile {
    pub fn create(path: Option<&Path>) -> Result<Self> {
        path.map(Output::create).transpose().map(Self)
    }

    pub fn fill(&mut self, content: impl FnOnce() -> Result<String>) -> Result<()> {
        self.0.as_mut().map_or(Ok(()), |output| output.write(content()?.as_bytes()))
    }

    pub fn publish(self) -> Result<()> {
        self.0.map_or(Ok(()), Output::publish)
    }
}
