//! Flags that several commands share.

use super::values;
use crate::chains::Pairing;
use crate::error::Result;
use crate::formats::text::Reading;
use crate::io::DEFAULT_LEVEL;
use crate::record::{BeamPolarisations, WeightMeaning};
use crate::requests::Destination;
use crate::selection::{Basis, Conventions, Frame, Unmatched, VariableRange};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Conventions")]
pub struct ViewpointFlags {
    /// The c.m. frame: auto, partonic, lab, or the rest frame of TARGET,TARGET... [default: what a
    /// file records, or auto]
    ///
    /// auto is the parent's rest frame where the record has a parent; else the pair's, for one top
    /// and one antitop; else that of the incoming partons.
    #[arg(long)]
    frame: Option<Frame>,

    /// The axes [default: what a file records, or helicity]
    #[arg(long, value_parser = values::basis(), ignore_case = true)]
    basis: Option<Basis>,

    /// The squared sine of the weak mixing angle, for Z decays [default: what a file records, or
    /// 0.23153]
    #[arg(long, value_name = "X", value_parser = mixing_angle)]
    sin2w: Option<f64>,

    /// States and results are the particle's; an antitop or W- has their CP mirror image
    #[arg(long)]
    cp_mirror: bool,

    /// Treat both charges alike, whatever a file records
    #[arg(long, conflicts_with = "cp_mirror")]
    no_cp_mirror: bool,
}

fn mixing_angle(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&value| value > 0.0 && value < 1.0)
        .ok_or("expected a number between 0 and 1")
}

impl From<ViewpointFlags> for Conventions {
    fn from(
        ViewpointFlags { frame, basis, sin2w, cp_mirror, no_cp_mirror }: ViewpointFlags,
    ) -> Self {
        Self { frame, basis, sin2w, cp_mirror: (cp_mirror || no_cp_mirror).then_some(cp_mirror) }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct SalvageFlag {
    /// Use the whole events of a file that is cut short
    #[arg(long)]
    salvage: bool,
}

impl From<SalvageFlag> for Reading {
    fn from(SalvageFlag { salvage }: SalvageFlag) -> Self {
        Self { salvage, ..Self::default() }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct NormalisationFlag {
    /// What the weights mean, where the file leaves it in doubt: their mean, XSECUP, their sum, or
    /// their sum for each trial is the cross section
    #[arg(long, alias = "normalization", value_name = "KIND", ignore_case = true)]
    #[arg(value_parser = values::convention())]
    pub normalisation: Option<WeightMeaning>,
}

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Input")]
pub struct PairingFlag {
    /// Where fermions without a boson's line can be paired in several ways, take the pair whose
    /// mass is nearest the Z's or W's
    #[arg(long)]
    pair_by_mass: bool,
}

impl From<PairingFlag> for Pairing {
    fn from(flag: PairingFlag) -> Self {
        if flag.pair_by_mass { Self::ByMass } else { Self::Unique }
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

    #[command(flatten)]
    salvage: SalvageFlag,
}

impl From<RangeFlags> for Reading {
    fn from(RangeFlags { skip, take, salvage }: RangeFlags) -> Self {
        Self { skip, take, ..salvage.into() }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct WhereFlag {
    /// Only decays whose production lies in this range; repeat the flag for more
    ///
    /// Variables: mass, pt, y and absy of the target's members together; a_mass, b_pt and so on of
    /// one; cos and abscos of the first member's flight in the frame; and channel, as in
    /// channel:gg.
    #[arg(long = "where", value_name = "VAR:LOW:HIGH")]
    pub ranges: Vec<VariableRange>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct WeightFlag {
    /// Count each event with this weight of the file, in place of the nominal one
    #[arg(long, value_name = "ID")]
    pub weight: Option<String>,
}

#[derive(clap::Args)]
pub struct AnalysisFlags {
    /// What to do with an event in which the target does not match
    #[arg(long, value_parser = values::unmatched(), default_value = "keep", ignore_case = true)]
    pub unmatched: Unmatched,

    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args, Clone)]
pub struct OutputFlags {
    /// The output, packed as its name says: .gz, .xz or .tar.gz; - is standard output
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub path: std::path::PathBuf,

    /// The level of compression, 0 to 9
    #[arg(
        long,
        value_name = "N",
        default_value_t = DEFAULT_LEVEL,
        value_parser = clap::value_parser!(u32).range(0..=9)
    )]
    pub level: u32,
}

impl From<OutputFlags> for Destination {
    fn from(OutputFlags { path, level }: OutputFlags) -> Self {
        Self { path, level }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct BeamFlag {
    /// The helicity polarisations of lepton beams for the state sm, from -1 to 1 [default: the run
    /// card's]
    #[arg(long, value_name = "P1,P2", allow_hyphen_values = true)]
    pub beam_pol: Option<BeamPolarisations>,
}
