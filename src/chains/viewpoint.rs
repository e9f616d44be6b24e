//! The user's choice of frame and axes.

use std::fmt;
use std::str::FromStr;

use super::Targets;
use super::target::TargetError;
use crate::suggest::did_you_mean;

/// The axes on which a state is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// (r, n, k), with k the particle's flight in the frame.
    #[default]
    Helicity,
    /// The lab's x, y and z, carried along by the boosts.
    Beam,
    /// z bisects the beams in the particle's rest frame, signed by its p_z in the lab.
    CollinsSoper,
    /// z along the hardest light quark that comes from no decay.
    Spectator,
}

impl Basis {
    pub(crate) fn name(self) -> &'static str {
        ["helicity", "beam", "collins-soper", "spectator"][self as usize]
    }
}

/// The paper's c.m. frame.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Frame {
    #[default]
    Auto,
    Partonic,
    Lab,
    RestOf(Targets),
}

#[derive(Debug, thiserror::Error)]
#[error("a frame is auto, partonic, lab or a list of targets.{0} As a list of targets: {1}")]
pub struct FrameError(String, TargetError);

impl FromStr for Frame {
    type Err = FrameError;

    fn from_str(text: &str) -> Result<Self, FrameError> {
        match text.to_ascii_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "partonic" => Ok(Self::Partonic),
            "lab" => Ok(Self::Lab),
            _ => text.parse().map(Self::RestOf).map_err(|error| {
                FrameError(did_you_mean(text, ["auto", "partonic", "lab"]), error)
            }),
        }
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Partonic => f.write_str("partonic"),
            Self::Lab => f.write_str("lab"),
            Self::RestOf(targets) => targets.fmt(f),
        }
    }
}

/// All that turns a decay into angles, and angles into a spin.
#[derive(Clone, Debug)]
pub struct Viewpoint {
    pub frame: Frame,
    pub basis: Basis,
    pub sin2w: f64,
}

impl Viewpoint {
    pub const SIN2W: f64 = 0.23153;
}

impl Default for Viewpoint {
    fn default() -> Self {
        Self { frame: Frame::Auto, basis: Basis::Helicity, sin2w: Self::SIN2W }
    }
}
