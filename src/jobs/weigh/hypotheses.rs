//! The weights that the user asks for, each with its id.

use crate::error::{Error, Result};
use crate::formats::hepmc;
use crate::history::{StoredWeight, WeightKind};
use crate::pipeline::Input;
use crate::requests::{AskedWeight, WeighRequest};
use crate::selection::Conventions;
use crate::spin::{Projector, SpinKind};
use crate::states::{AskedState, Request, StatePlan};
use crate::weigh::Hypothesis;

#[derive(Debug, thiserror::Error)]
enum SetupError {
    #[error("`{0}` is no name for a weight or its group: use letters, digits and _ + - . alone")]
    Name(String),
    #[error("the name `{0}` is in use already, by {1}")]
    Taken(String, &'static str),
    #[error("a part is a pure state, T, U or a product of those, and `{0}` is not one")]
    NoPart(String),
    #[error("the Wtb vertex is that of a top's decay, and the target has no top")]
    VertexWithoutTop,
    #[error(
        "all parts on an axis need a name for each particle, as in W+,Z, which `all` does not give"
    )]
    PartsOfAll,
}

pub fn taken_in_events(id: &str) -> Error {
    Error::request(SetupError::Taken(id.to_owned(), "a weight in the events"))
}

#[derive(Default)]
pub struct Weights {
    pub hypotheses: Vec<Hypothesis>,
    pub ids: Vec<String>,
    /// What each stands for.
    pub descriptions: Vec<String>,
    pub kinds: Vec<StoredWeight>,
}

impl Weights {
    /// `conventions` are for the states that do not bring their own.
    pub fn new(job: &WeighRequest, input: &Input, conventions: &Conventions) -> Result<Self> {
        let (mut weights, targets) = (Self::default(), &job.analysis.targets);
        let stated = |state: &AskedState| {
            if state.file().is_some() { &job.analysis.stated } else { conventions }
        };
        let request = |state: &AskedState| {
            let mut request = Request::parse(&state.given_to(targets), stated(state))?;
            request.resolve(&input.run, &input.first_events).map(|()| request)
        };
        let projector = |request: &Request| {
            let projector = request.source.fixed().and_then(|fixed| Projector::of(&fixed.state));
            projector.ok_or_else(|| Error::request(SetupError::NoPart(request.text.clone())))
        };
        for asked in &job.weights {
            let hypothesis = match asked {
                AskedWeight::State { id, state } => {
                    let state = request(state)?;
                    weights.name_state(id, WeightKind::State, &state);
                    Hypothesis::State(StatePlan::of(state))
                }
                AskedWeight::Part { id, state } => {
                    let part = request(state)?;
                    weights.name_state(id, WeightKind::Part, &part);
                    Hypothesis::Parts {
                        projectors: vec![projector(&part)?],
                        axes: StatePlan::of(part),
                        are_all: false,
                    }
                }
                AskedWeight::Parts(_) if targets.is_all() => {
                    return Err(Error::request(SetupError::PartsOfAll));
                }
                AskedWeight::Parts(axis) => {
                    let mut parts = Vec::new();
                    for (letters, state) in all_parts(&targets.kinds(), axis) {
                        parts.push(request(&state.as_str().into())?);
                        weights.name_state(
                            &format!("{axis}_{letters}"),
                            WeightKind::Part,
                            &parts[parts.len() - 1],
                        );
                    }
                    weights.name(
                        &format!("{axis}_interference"),
                        format!("the nominal weight less all {axis} parts of {targets}"),
                        WeightKind::Interference,
                        None,
                    );
                    let projectors = parts.iter().map(projector).collect::<Result<_>>()?;
                    Hypothesis::Parts {
                        projectors,
                        axes: StatePlan::of(parts.swap_remove(0)),
                        are_all: true,
                    }
                }
                AskedWeight::Vertex { id, vertex } => {
                    if !targets.has_tops() {
                        return Err(Error::request(SetupError::VertexWithoutTop));
                    }
                    weights.name(
                        id,
                        format!("the decay vertex {vertex} for {targets}"),
                        WeightKind::Vertex,
                        None,
                    );
                    Hypothesis::Vertex(vertex.for_run(&input.run))
                }
            };
            weights.hypotheses.push(hypothesis);
        }
        if let Some(group) = job.group.clone().filter(|group| !is_name(group)) {
            return Err(Error::request(SetupError::Name(group)));
        }
        weights.check_names(input).map_err(Error::request)?;
        // Files that were weighed in different ranges must not pass for alike.
        for range in &job.analysis.ranges {
            weights
                .descriptions
                .iter_mut()
                .for_each(|description| *description += &format!(", where {range}"));
        }
        Ok(weights)
    }

    fn name_state(&mut self, id: &str, kind: WeightKind, state: &Request) {
        let what = if kind == WeightKind::Part { "part" } else { "state" };
        self.name(id, format!("the {what} {}", describe(state)), kind, Some(state.digest()));
    }

    fn name(&mut self, id: &str, description: String, kind: WeightKind, digest: Option<String>) {
        self.kinds.push(StoredWeight { kind, digest });
        self.ids.push(id.to_owned());
        self.descriptions.push(description);
    }

    fn check_names(&self, input: &Input) -> Result<(), SetupError> {
        for (at, id) in self.ids.iter().enumerate() {
            if !is_name(id) {
                return Err(SetupError::Name(id.clone()));
            } else if self.ids[..at].contains(id) {
                return Err(SetupError::Taken(id.clone(), "another of the new weights"));
            } else if input.weight_ids().contains(id) {
                return Err(SetupError::Taken(id.clone(), "a weight of the file"));
            } else if input.hepmc().is_some() && hepmc::Header::is_nominal_name(id) {
                return Err(SetupError::Taken(
                    id.clone(),
                    "HepMC's readers, for the nominal weight",
                ));
            }
        }
        Ok(())
    }
}

fn is_name(text: &str) -> bool {
    !text.is_empty()
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_+-.".contains(&byte))
}

fn describe(request: &Request) -> String {
    let (frame, basis) = (&request.viewpoint.frame, request.viewpoint.basis.name());
    let digest = request
        .source
        .stored()
        .map_or(String::new(), |stored| format!(", digest {}", stored.digest));
    let mirror = if request.viewpoint.cp_mirror { ", CP mirror" } else { "" };
    format!("{} (frame {frame}, {basis} basis{mirror}{digest})", request.text)
}

/// Each product of definite spins on an axis, as its letters and as a state.
fn all_parts(kinds: &[SpinKind], axis: &str) -> Vec<(String, String)> {
    kinds.iter().fold(vec![(String::new(), String::new())], |before, kind| {
        let spins = [('L', '-'), ('0', '0'), ('R', '+')]
            .into_iter()
            .filter(|(letter, _)| *letter != '0' || *kind == SpinKind::One);
        let extend = |(letters, state): &(String, String), (letter, sign): (char, char)| {
            let own = if axis == "helicity" { letter.to_string() } else { format!("{sign}{axis}") };
            (
                format!("{letters}{letter}"),
                format!("{state}{}{own}", if state.is_empty() { "" } else { "," }),
            )
        };
        before.iter().flat_map(|part| spins.clone().map(move |spin| extend(part, spin))).collect()
    })
}
