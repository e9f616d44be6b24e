//! One target with its state, and the frame and axes that the state refers to.

use std::path::Path;

use crate::chains::{Basis, Conventions, Disagreement, Frame, Targets, Viewpoint};
use crate::error::{Error, Result};
use crate::remedy::Remedy;
use crate::spin::state_file::{self, Notes};
use crate::spin::{Choice, Kind, parse_state};

#[derive(Debug, thiserror::Error)]
enum RequestError {
    #[error("`{0}` is not of the form TARGET=STATE, as in t=-k or W+=0")]
    Form(String),
    #[error("in `{0}`: {1}")]
    Part(String, Box<dyn std::error::Error + Send + Sync>),
    #[error("`{0}` gives several particles a state each, and each needs a request of its own")]
    Several(String),
    #[error("sin2w is {0}, but must lie between 0 and 1")]
    MixingAngle(f64),
}

#[derive(Clone, Debug)]
pub struct Request {
    pub text: String,
    pub targets: Targets,
    pub kinds: Vec<Kind>,
    pub choice: Choice,
    pub viewpoint: Viewpoint,
    /// The viewpoint less what the state does not depend on.
    pub(super) needed_view: Viewpoint,
    /// Where the user's conventions won over a state file's.
    pub overridden: Vec<Disagreement>,
    /// A frame or basis that a state file names, and that we do not know.
    pub unknown_note: Option<String>,
}

impl Request {
    /// `stated` is what the user has said of the conventions.
    pub fn parse(text: &str, stated: &Conventions) -> Result<Self> {
        let wrong = |cause| match separate_requests(text) {
            Some(requests) => Error::request(RequestError::Several(text.to_owned()))
                .with(Remedy::SeparateRequests(requests)),
            None => Error::request(RequestError::Part(text.to_owned(), cause)),
        };
        let (targets, state) = text
            .split_once('=')
            .ok_or_else(|| Error::request(RequestError::Form(text.to_owned())))?;
        let targets: Targets = targets.parse().map_err(|cause| wrong(Box::new(cause)))?;
        let kinds = targets.kinds();
        let (choice, notes) = match state.strip_prefix('@') {
            Some(path) => state_file::read(Path::new(path), &kinds)
                .map(|(state, notes)| (Choice::InBasis(state), notes))
                .map_err(|cause| wrong(Box::new(cause)))?,
            None => (
                parse_state(state, &kinds).map_err(|cause| wrong(Box::new(cause)))?,
                Notes::default(),
            ),
        };
        let (of_file, unknown_note) = conventions_in(&notes, &kinds);
        let mut overridden = stated.disagreements(&of_file);
        overridden
            .retain(|change| change.name != "frame" || Some(&change.own) != notes.frame.as_ref());
        let viewpoint = stated.or(&of_file).viewpoint();
        if !(viewpoint.sin2w > 0.0 && viewpoint.sin2w < 1.0) {
            return Err(Error::request(RequestError::MixingAngle(viewpoint.sin2w)));
        }
        let needed_view = match choice {
            Choice::InBasis(_) => viewpoint.clone(),
            Choice::Helicity(_) => Viewpoint { basis: Basis::Beam, ..viewpoint.clone() },
            Choice::Qcd => Viewpoint::default(),
        };
        let text = text.to_owned();
        Ok(Self { text, targets, kinds, choice, viewpoint, needed_view, overridden, unknown_note })
    }

    /// What follows the `=`.
    pub fn state_text(&self) -> &str {
        self.text.split_once('=').unwrap_or_default().1
    }

    pub fn state_file(&self) -> Option<&Path> {
        self.state_text().strip_prefix('@').map(Path::new)
    }
}

fn conventions_in(notes: &Notes, kinds: &[Kind]) -> (Conventions, Option<String>) {
    // Files without `frame_option` give only what the frame came to mean.
    let is_automatic = |resolved: &str| {
        resolved == "parent" || resolved == "t,tbar" && !kinds.contains(&Kind::Boson)
    };
    let frame = notes.frame_option.as_ref().or(notes.frame.as_ref()).map(|name| match name {
        _ if notes.frame_option.is_none() && is_automatic(name) => Ok(Frame::Auto),
        _ => name.parse().map_err(|_| format!("frame `{name}`")),
    });
    let basis =
        notes.basis.as_ref().map(|name| Basis::named(name).ok_or(format!("basis `{name}`")));
    let unknown = frame.clone().and_then(Result::err).or(basis.clone().and_then(Result::err));
    let conventions = Conventions {
        frame: frame.and_then(Result::ok),
        basis: basis.and_then(Result::ok),
        sin2w: notes.sin2w,
        cp_mirror: notes.cp_mirror,
    };
    (conventions, unknown)
}

/// The requests that `t=L,tbar=R` or `W+,Z=0T` was meant to be.
fn separate_requests(text: &str) -> Option<Vec<String>> {
    let (targets, state) = text.split_once('=')?;
    let requests: Vec<String> = if state.contains('=') {
        let pieces = text.split([',', ' ', ';']).filter(|piece| !piece.is_empty());
        pieces.fold(Vec::new(), |mut requests, piece| {
            match requests.last_mut().filter(|_| !piece.contains('=')) {
                Some(last) => *last += &format!(",{piece}"),
                None => requests.push(piece.to_owned()),
            }
            requests
        })
    } else {
        let mut states = state.split_inclusive(|letter| !matches!(letter, '+' | '-' | ','));
        let members = targets
            .split(',')
            .map(|target| Some(format!("{target}={}", states.next()?.trim_start_matches(','))));
        let requests = members.collect::<Option<_>>()?;
        states.next().is_none().then_some(requests)?
    };
    let is_valid = |request: &String| {
        request.split_once('=').is_some_and(|(targets, state)| {
            targets
                .parse()
                .is_ok_and(|targets: Targets| parse_state(state, &targets.kinds()).is_ok())
        })
    };
    (requests.len() > 1 && requests.iter().all(is_valid)).then_some(requests)
}
