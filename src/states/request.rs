//! One target with its state, and the frame and axes that the state refers to.

use std::path::Path;
use std::sync::Arc;

use super::file::{Content, StateFile};
use super::file_error::StateFileError;
use super::fixed::TypedState;
use super::model::Model;
use super::table::Table;
use super::{AskedOrders, AskedState, Settings, StateSource, Stored, spin_column};
use crate::error::{Error, Result};
use crate::kinematics::absorb;
use crate::record::{Particle, Run};
use crate::remedy::Remedy;
use crate::selection::{
    Basis, Conventions, Disagreement, Frame, Query, SelectedDecay, Targets, Viewpoint,
};
use crate::spin::{FixedState, SpinKind, parse_state};

type Cause = Box<dyn std::error::Error + Send + Sync>;

#[derive(Debug, thiserror::Error)]
enum RequestError {
    #[error("`{0}` is not of the form TARGET=STATE, as in t=-k or W+=0")]
    Form(String),
    #[error("in `{0}`: {1}")]
    Part(String, Cause),
    #[error("`{0}` gives several particles a state each, and each needs a request of its own")]
    Several(String),
    #[error("sin2w is {0}, but must lie between 0 and 1")]
    MixingAngle(f64),
    #[error("it holds only with the {name} {other}, and {own} was asked for", name = .0.name, other = .0.other, own = .0.own)]
    Bound(Disagreement),
    #[error("it is for `{0}`, which names other particles")]
    OtherTarget(Targets),
    #[error("it does not say which \"target\" it is for")]
    NoTarget,
    #[error("it is one matrix for all events, and production needs a table or a model")]
    NoProduction,
    #[error("the Standard Model's states are sm, sm:qcd, sm:ew and sm:all")]
    Orders,
    #[error("`all` names particles of any kind and number, so it takes only sm, U and spinup")]
    NotForAll,
}

#[derive(Clone, Debug)]
pub struct Request {
    pub text: String,
    /// In the state's order, which a state file can have otherwise than the user.
    pub targets: Targets,
    pub as_typed: Targets,
    pub kinds: Vec<SpinKind>,
    pub source: StateSource,
    pub viewpoint: Viewpoint,
    /// The viewpoint less what the state does not depend on.
    needed_view: Viewpoint,
    /// Where the user's conventions won over a state file's.
    pub overridden: Vec<Disagreement>,
    /// A frame or basis that a state file names, and that we do not know.
    pub unknown_note: Option<String>,
}

impl Request {
    /// From `TARGET=STATE`. `stated` is what the user has said of the conventions.
    pub fn parse(AskedState { text, matrix }: &AskedState, stated: &Conventions) -> Result<Self> {
        let wrong = |cause| match separate_requests(text) {
            Some(requests) => Error::request(RequestError::Several(text.to_owned()))
                .with(Remedy::SeparateRequests(requests)),
            None => Error::request(RequestError::Part(text.to_owned(), cause)),
        };
        let (targets, state) = text
            .split_once('=')
            .ok_or_else(|| Error::request(RequestError::Form(text.to_owned())))?;
        let targets = targets.parse().map_err(|cause| wrong(Box::new(cause)))?;
        let request = match matrix {
            Some(rho) => Self::from_file(targets, &StateFile::of_matrix(rho), stated),
            None => Self::new(targets, state, stated),
        };
        request.map(|request| Self { text: text.to_owned(), ..request }).map_err(wrong)
    }

    /// The table or model of a file, for the targets that it names.
    pub fn of_file(path: &Path, stated: &Conventions) -> Result<Self> {
        let read = || -> Result<Self, Cause> {
            let file = StateFile::read(path)?;
            if file.content() == Content::Matrix {
                return Err(RequestError::NoProduction.into());
            }
            let targets = file.notes.target.as_ref().ok_or(RequestError::NoTarget)?.parse()?;
            Self::from_file(targets, &file, stated)
        };
        let text = format!("@{}", path.display());
        let request =
            read().map_err(|cause| Error::request(RequestError::Part(text.clone(), cause)))?;
        Ok(Self { text: format!("{}={text}", request.targets), ..request })
    }

    fn new(targets: Targets, state: &str, stated: &Conventions) -> Result<Self, Cause> {
        if let Some(path) = state.strip_prefix('@') {
            return Self::from_file(targets, &StateFile::read(Path::new(path))?, stated);
        }
        if let Some(orders) = AskedOrders::named(state) {
            let source = StateSource::standard_model(Settings { orders, ..Settings::default() });
            return Self::checked(targets, source, stated.viewpoint());
        } else if state.trim().to_ascii_lowercase().starts_with("sm:") {
            return Err(RequestError::Orders.into());
        }
        if state.trim().eq_ignore_ascii_case("spinup") {
            let viewpoint = Viewpoint { frame: Frame::Partonic, ..stated.viewpoint() };
            return Self::checked(
                targets,
                StateSource::SpinColumn { allows_unknown: false },
                viewpoint,
            );
        }
        if targets.is_all() {
            let is_unpolarised = state.trim().eq_ignore_ascii_case("u");
            return if is_unpolarised {
                Self::checked(targets, StateSource::Unpolarised, stated.viewpoint())
            } else {
                Err(RequestError::NotForAll.into())
            };
        }
        let (typed, own) = TypedState::parse(state, &targets, stated.viewpoint().sin2w)?;
        Self::checked(targets, StateSource::Typed(typed), own.or(stated).viewpoint())
    }

    /// Puts each member of a fixed state along its own flight, or on the basis.
    pub fn with_axes(self, along_flight: Vec<bool>) -> Self {
        let Some(fixed) =
            self.source.fixed().filter(|fixed| fixed.along_flight.len() == along_flight.len())
        else {
            return self;
        };
        let source = StateSource::Typed(TypedState::Spin(FixedState {
            state: fixed.state.clone(),
            along_flight,
        }));
        Self { needed_view: needed_view(&source, &self.viewpoint), source, ..self }
    }

    /// Each member gets the state that the file has for that particle.
    pub fn from_file(
        as_typed: Targets,
        file: &StateFile,
        stated: &Conventions,
    ) -> Result<Self, Cause> {
        if as_typed.is_all() {
            return Err(RequestError::NotForAll.into());
        }
        let noted = file.notes.target.as_ref().and_then(|name| name.parse().ok());
        let targets = noted.map_or_else(|| as_typed.clone(), |noted| as_typed.in_order_of(&noted));
        Ok(Self { as_typed, ..Self::in_order_of_file(targets, file, stated)? })
    }

    fn in_order_of_file(
        targets: Targets,
        file: &StateFile,
        stated: &Conventions,
    ) -> Result<Self, Cause> {
        let kinds = targets.kinds();
        let (mut of_file, unknown_note) = file.notes.conventions(&kinds);
        let mut overridden = stated.disagreements(&of_file);
        overridden.retain(|change| {
            change.name != "frame" || Some(&change.own) != file.notes.frame.as_ref()
        });
        if file.content() == Content::Matrix {
            let source =
                StateSource::Typed(TypedState::Spin(FixedState::in_basis(file.matrix(&kinds)?)));
            let request = Self::checked(targets, source, stated.or(&of_file).viewpoint())?;
            return Ok(Self { overridden, unknown_note, ..request });
        }
        if let Some(unknown) = unknown_note {
            return Err(StateFileError::at(unknown, "it is unknown").into());
        }
        if let Some(change) = overridden.pop() {
            return Err(RequestError::Bound(change).into());
        }
        let named = file.notes.target.as_ref().map(|name| name.parse::<Targets>()).transpose()?;
        let (digest, sin2w) = (file.digest(), of_file.or(stated).viewpoint().sin2w);
        let source = if file.content() == Content::Model {
            let own = named.ok_or(RequestError::NoTarget)?;
            if !own.may_overlap(&targets) {
                return Err(RequestError::OtherTarget(own).into());
            }
            let viewpoint = of_file.viewpoint().for_model();
            let content = Model::parse(file, &own.kinds())?;
            StateSource::Model(Arc::new(Stored { content, targets: own, viewpoint, digest }))
        } else {
            // Like a matrix, a table can be given to other particles of the same kinds.
            let own = named.filter(|own| {
                own.may_overlap(&targets) && !targets.is_wider_than(own) || own.kinds() != kinds
            });
            let own = own.unwrap_or_else(|| targets.clone());
            let content = Table::parse(file, &own, sin2w)?;
            if let Some(change) = content.own.disagreements(&of_file.or(stated)).pop() {
                let cause =
                    format!("the table's names need `{}`, not `{}`", change.own, change.other);
                return Err(StateFileError::at(change.name, cause).into());
            }
            of_file = content.own.or(&of_file);
            let viewpoint = of_file.or(stated).viewpoint();
            StateSource::Table(Arc::new(Stored { content, targets: own, viewpoint, digest }))
        };
        Self::checked(targets, source, of_file.or(stated).viewpoint())
    }

    fn checked(targets: Targets, source: StateSource, viewpoint: Viewpoint) -> Result<Self, Cause> {
        if !(viewpoint.sin2w > 0.0 && viewpoint.sin2w < 1.0) {
            return Err(RequestError::MixingAngle(viewpoint.sin2w).into());
        }
        Ok(Self::with(targets, source, viewpoint))
    }

    /// For a state that an earlier run gave, and that cannot be had again.
    pub fn lost(text: &str, targets: &Targets, viewpoint: &Viewpoint, why: String) -> Self {
        Self {
            text: text.to_owned(),
            ..Self::with(targets.clone(), StateSource::Lost(why), viewpoint.clone())
        }
    }

    pub fn with(targets: Targets, source: StateSource, viewpoint: Viewpoint) -> Self {
        let needed_view = needed_view(&source, &viewpoint);
        let (text, kinds) = (String::new(), targets.kinds());
        Self {
            text,
            as_typed: targets.clone(),
            targets,
            kinds,
            source,
            viewpoint,
            needed_view,
            overridden: Vec::new(),
            unknown_note: None,
        }
    }

    /// How its decays are selected, on the axes that the state needs.
    pub fn query(&self) -> Query<'_> {
        Query {
            targets: &self.targets,
            as_typed: &self.as_typed,
            viewpoint: &self.needed_view,
            takes_undecayed: false,
        }
    }

    /// Turns its decays' views to the axes that a typed state is given on.
    #[inline]
    pub fn orient(&self, decays: &mut [SelectedDecay]) {
        if let StateSource::Typed(typed) = &self.source {
            typed.orient(decays);
        }
    }

    /// Adds what only the input can tell.
    pub fn resolve(&mut self, run: &Run, first_events: &[Vec<Particle>]) -> Result<()> {
        self.source.resolve(run, first_events);
        if matches!(self.source, StateSource::SpinColumn { .. }) {
            self.viewpoint.frame = spin_column::helicity_frame(run, first_events)?;
            self.needed_view = needed_view(&self.source, &self.viewpoint);
        }
        Ok(())
    }

    /// Tells states apart by what they mean, however they were given.
    pub fn digest(&self) -> String {
        let parameters = self
            .source
            .named_parameters()
            .into_iter()
            .map(|(name, value)| format!("{name}:{}", value as f32));
        let settings = self.source.settings().map(|settings| {
            format!("{:?}", (settings.orders, &settings.bounds, settings.beam_polarisations))
        });
        let stored = self.source.stored().map(|stored| stored.digest).or(settings);
        let text: String = [self.targets.to_string(), self.source.axes()]
            .into_iter()
            .chain(parameters)
            .chain(stored)
            .collect();
        format!("{:016x}", text.bytes().map(u64::from).fold(0, absorb))
    }

    /// What follows the `=`.
    pub fn state_text(&self) -> &str {
        self.text.split_once('=').unwrap_or_default().1
    }

    pub fn state_file(&self) -> Option<&Path> {
        self.state_text().strip_prefix('@').map(Path::new)
    }
}

fn needed_view(source: &StateSource, viewpoint: &Viewpoint) -> Viewpoint {
    match source {
        StateSource::StandardModel(_) => {
            Viewpoint { sin2w: viewpoint.sin2w, ..Viewpoint::default() }
        }
        StateSource::SpinColumn { .. } | StateSource::Unpolarised => viewpoint.for_model(),
        StateSource::Model(model) => model.viewpoint.clone(),
        _ if source.fixed().is_some_and(|fixed| !fixed.uses_basis()) => {
            Viewpoint { basis: Basis::Beam, ..viewpoint.clone() }
        }
        _ => viewpoint.clone(),
    }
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
