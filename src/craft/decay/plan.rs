//! Which undecayed particles are to be decayed, and to what.

use super::channels::{Branching, ChannelSet, LONGEST_LIST, Modes};
use super::masses::ParticleData;
use crate::chains::Species;
use crate::error::{Error, Result};
use crate::record::{Particle, Slha, pdg};
use crate::selection::Targets;

#[derive(Debug, thiserror::Error)]
enum PlanError {
    #[error("in `{0}`: {1}")]
    Part(String, Box<dyn std::error::Error + Send + Sync>),
    #[error("a particle that is not decayed has no decay to be selected by")]
    SelectsByDecay,
    #[error("only a Z decays to neutrinos alone")]
    NeutrinosWithoutZ,
    #[error("a list has at most {LONGEST_LIST} entries")]
    LongList,
    #[error("`{0}` and `{1}` decay one particle twice")]
    Overlap(String, String),
}

#[derive(Clone, Debug)]
pub struct DecayRequest {
    pub text: String,
    pub targets: Targets,
    /// One entry for all particles, or one for each in any order.
    pub(super) list: Vec<ChannelSet>,
}

impl DecayRequest {
    pub fn parse(text: &str) -> Result<Self> {
        let (targets, list) = text.split_once('=').unwrap_or((text, "all"));
        let parse = || -> Result<Self, Box<dyn std::error::Error + Send + Sync>> {
            let (targets, list): (Targets, Vec<_>) = (
                targets.parse()?,
                list.split(',').map(ChannelSet::parse).collect::<Result<_, _>>()?,
            );
            match () {
                () if targets.names_a_decay() => Err(PlanError::SelectsByDecay.into()),
                () if list.iter().any(|set| set.needs_a_z()) && !targets.has(Species::Z) => {
                    Err(PlanError::NeutrinosWithoutZ.into())
                }
                () if list.len() > LONGEST_LIST => Err(PlanError::LongList.into()),
                () => Ok(Self { text: text.to_owned(), targets, list }),
            }
        };
        parse().map_err(|cause| Error::request(PlanError::Part(text.to_owned(), cause)))
    }
}

#[derive(Clone, Debug)]
pub struct DecayPlan {
    pub requests: Vec<DecayRequest>,
    pub branching: Branching,
    /// Whether the decayed particles get Breit-Wigner masses.
    pub line_shape: bool,
    pub(super) data: ParticleData,
    /// Of the W and of the Z.
    pub(super) modes: [Modes; 2],
}

impl DecayPlan {
    pub fn new(texts: &[String], branching: Branching, line_shape: bool) -> Result<Self> {
        let mut requests: Vec<DecayRequest> =
            texts.iter().map(|text| DecayRequest::parse(text)).collect::<Result<_>>()?;
        // The order in which they were typed must not change the result.
        requests.sort_by_key(|request| request.targets.to_string());
        for (at, request) in requests.iter().enumerate() {
            if let Some(other) =
                requests[..at].iter().find(|other| other.targets.always_overlap(&request.targets))
            {
                return Err(Error::request(PlanError::Overlap(
                    other.text.clone(),
                    request.text.clone(),
                )));
            }
        }
        Ok(Self {
            requests,
            branching,
            line_shape,
            data: ParticleData::new(&Slha::default()),
            modes: Default::default(),
        })
    }

    /// The line shapes that some of `particles` get, and for which the card has no width; each with the one
    /// that is used.
    pub fn replaced_widths<'a>(
        &self,
        slha: &Slha,
        particles: impl Iterator<Item = &'a Particle> + Clone,
    ) -> Vec<(&'static str, f64)> {
        let is_decayed = |id: i32| {
            let undecayed =
                particles.clone().filter(|line| line.id.abs() == id && line.status == 1);
            undecayed
                .filter_map(|line| Species::of(line.id))
                .any(|species| self.requests.iter().any(|request| request.targets.has(species)))
        };
        let has_shape =
            |id: i32| self.line_shape && is_decayed(id) || id == pdg::W && is_decayed(pdg::TOP);
        [(pdg::TOP, "top"), (pdg::W, "W"), (pdg::Z, "Z")]
            .into_iter()
            .filter(|&(id, _)| {
                slha.width(id).is_some_and(|width| width != self.data.width(id)) && has_shape(id)
            })
            .map(|(id, name)| (name, self.data.width(id)))
            .collect()
    }

    /// Once the input's header and the Z decays' mixing angle are known.
    pub fn complete(&mut self, slha: &Slha, sin2w: f64) {
        self.data = ParticleData::new(slha);
        self.modes = [Modes::of_w(self.branching), Modes::of_z(self.branching, sin2w)];
    }
}
