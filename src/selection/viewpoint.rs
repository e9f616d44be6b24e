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
    /// ATLAS's: z along that quark too, and x towards the incoming light quark.
    SingleTop,
}

impl Basis {
    pub(crate) const ALL: [Self; 5] =
        [Self::Helicity, Self::Beam, Self::CollinsSoper, Self::Spectator, Self::SingleTop];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|basis| basis.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn name(self) -> &'static str {
        ["helicity", "beam", "collins-soper", "spectator", "single-top"][self as usize]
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
pub enum FrameError {
    #[error("a frame is auto, partonic, lab or a list of targets.{0} As a list of targets: {1}")]
    Unknown(String, TargetError),
    #[error("write `auto`, which is the parent's rest frame for every particle that has a parent")]
    Parent,
}

impl FromStr for Frame {
    type Err = FrameError;

    fn from_str(text: &str) -> Result<Self, FrameError> {
        match text.to_ascii_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "partonic" => Ok(Self::Partonic),
            "lab" => Ok(Self::Lab),
            "parent" => Err(FrameError::Parent),
            _ => text.parse().map(Self::RestOf).map_err(|error| {
                FrameError::Unknown(did_you_mean(text, ["auto", "partonic", "lab"]), error)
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
#[derive(Clone, Debug, PartialEq)]
pub struct Viewpoint {
    pub frame: Frame,
    pub basis: Basis,
    pub sin2w: f64,
    /// States and results are the particle's, and an antiparticle has their CP mirror image.
    pub cp_mirror: bool,
}

impl Viewpoint {
    pub const SIN2W: f64 = 0.23153;

    /// A model has axes of its own, and tells the charges apart by itself.
    pub fn for_model(&self) -> Self {
        Self { basis: Basis::Beam, cp_mirror: false, ..self.clone() }
    }
}

impl Default for Viewpoint {
    fn default() -> Self {
        Conventions::default().viewpoint()
    }
}

/// As much of a viewpoint as the user, a state file or a header has stated.
#[derive(Clone, Debug, Default)]
pub struct Conventions {
    pub frame: Option<Frame>,
    pub basis: Option<Basis>,
    pub sin2w: Option<f64>,
    pub cp_mirror: Option<bool>,
}

impl Conventions {
    /// These, and `others` for what these leave open.
    pub fn or(&self, others: &Self) -> Self {
        Self {
            frame: self.frame.clone().or_else(|| others.frame.clone()),
            basis: self.basis.or(others.basis),
            sin2w: self.sin2w.or(others.sin2w),
            cp_mirror: self.cp_mirror.or(others.cp_mirror),
        }
    }

    /// With the defaults for what is left open.
    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint {
            frame: self.frame.clone().unwrap_or_default(),
            basis: self.basis.unwrap_or_default(),
            sin2w: self.sin2w.unwrap_or(Viewpoint::SIN2W),
            cp_mirror: self.cp_mirror.unwrap_or(false),
        }
    }

    /// Where both state something and disagree.
    pub fn disagreements(&self, others: &Self) -> Vec<Disagreement> {
        let spelt = |stated: &Self| {
            [
                stated.frame.as_ref().map(Frame::to_string),
                stated.basis.map(|basis| basis.name().to_owned()),
                stated.sin2w.map(|sin2w| sin2w.to_string()),
                stated.cp_mirror.map(|mirror| mirror.to_string()),
            ]
        };
        let values = spelt(self).into_iter().zip(spelt(others));
        (["frame", "basis", "sin2w", "cp-mirror"].into_iter().zip(values))
            .filter_map(|(name, (own, other))| {
                Some(Disagreement { name, own: own?, other: other? })
            })
            .filter(|disagreement| disagreement.own != disagreement.other)
            .collect()
    }
}

#[derive(Clone, Debug)]
pub struct Disagreement {
    pub name: &'static str,
    pub own: String,
    pub other: String,
}

impl From<Viewpoint> for Conventions {
    fn from(Viewpoint { frame, basis, sin2w, cp_mirror }: Viewpoint) -> Self {
        Self {
            frame: Some(frame),
            basis: Some(basis),
            sin2w: Some(sin2w),
            cp_mirror: Some(cp_mirror),
        }
    }
}
