//! A state that is typed, and does not depend on the production.

use crate::chains::DecayedEvent;
use crate::decays::{boson, drell_yan};
use crate::error::{Error, Result};
use crate::selection::{Basis, Conventions, Frame, SelectedDecay, Targets};
use crate::spin::{
    FixedState, SpinKind, State, StateError, lhc, names_a_scalar, parse_scalar, parse_state,
};

#[derive(Debug, thiserror::Error)]
#[error(
    "these Drell-Yan coefficients are out of reach of a decay with the analysing power {0:.3}: {1}"
)]
struct OutOfReach(f64, String);

#[derive(Clone, Debug)]
pub enum TypedState {
    Spin(FixedState),
    /// Drell-Yan coefficients hold the decay's analysing power, so each power has its own state.
    DrellYan {
        coefficients: [f64; 8],
        states: Vec<(f64, Result<State, String>)>,
    },
}

impl TypedState {
    /// With the frame and axes that the experiments' names and a scalar bring.
    pub fn parse(
        text: &str,
        targets: &Targets,
        sin2w: f64,
    ) -> Result<(Self, Conventions), StateError> {
        let (kinds, mut own) = (targets.kinds(), Conventions::default());
        let state = if lhc::is_named_in(text) || names_a_scalar(text) {
            let is_first = targets.is_particle_first().ok_or(StateError::NoTopPair)?;
            own.frame = Some(Frame::RestOf(targets.clone()));
            (own.basis, own.cp_mirror) = (Some(Basis::Helicity), Some(false));
            let parse = if names_a_scalar(text) { parse_scalar } else { lhc::parse };
            Self::Spin(FixedState::in_basis(parse(text, is_first)?))
        } else if kinds == [SpinKind::One] && drell_yan::is_named_in(text) {
            own.basis = Some(Basis::CollinsSoper);
            Self::of_drell_yan(text, sin2w)?
        } else {
            Self::Spin(parse_state(text, &kinds)?)
        };
        Ok((state, own))
    }

    fn of_drell_yan(text: &str, sin2w: f64) -> Result<Self, StateError> {
        let coefficients = drell_yan::parse(text)?;
        // A W shows its spin best, so what it cannot have, nothing can.
        drell_yan::state(1.0, coefficients)?;
        let of_z = [1.0, 2.0 / 3.0, 1.0 / 3.0].map(|charge| boson::z_eta(charge, sin2w));
        let state = |eta: f64| {
            (eta, drell_yan::state(eta, coefficients).map_err(|error| error.to_string()))
        };
        Ok(Self::DrellYan {
            coefficients,
            states: [1.0, -1.0].into_iter().chain(of_z).map(state).collect(),
        })
    }

    pub fn member_count(&self) -> usize {
        if let Self::Spin(fixed) = self { fixed.along_flight.len() } else { 1 }
    }

    /// Turns the members' views to the axes that the state is given on.
    #[inline]
    pub fn orient(&self, members: &mut [SelectedDecay]) {
        if let Self::Spin(FixedState { along_flight, .. }) = self {
            for (member, _) in
                members.iter_mut().zip(along_flight.iter().cycle()).filter(|(_, along)| **along)
            {
                member.view = member.view.along_flight();
            }
        }
    }

    /// For one set of members.
    pub fn parameters(
        &self,
        event: DecayedEvent,
        first: &SelectedDecay,
        sin2w: f64,
    ) -> Result<&[f64]> {
        let states = match self {
            Self::Spin(fixed) => return Ok(fixed.state.parameters()),
            Self::DrellYan { states, .. } => states,
        };
        let resonance = event.resonance(first);
        let sign = if first.view.is_mirrored { -1.0 } else { 1.0 };
        let eta = sign * resonance.analysing_power(&event.particles[first.decay.analyser], sin2w);
        let nearest = states.iter().min_by(|a, b| (a.0 - eta).abs().total_cmp(&(b.0 - eta).abs()));
        match nearest.map(|(_, state)| state) {
            Some(Ok(state)) => Ok(state.parameters()),
            fault => {
                let cause = fault.and_then(|fault| fault.clone().err()).unwrap_or_default();
                Err(Error::request(OutOfReach(eta, cause)).at_particle(resonance.place))
            }
        }
    }

    /// Those that are not zero, as they can be typed again.
    pub fn named_parameters(&self) -> Vec<(String, f64)> {
        match self {
            Self::Spin(fixed) => fixed.state.named_parameters().collect(),
            // A0 stays, so that the names are known even where all are zero.
            Self::DrellYan { coefficients, .. } => {
                (drell_yan::NAMES.into_iter().zip(*coefficients))
                    .filter(|&(name, value)| value != 0.0 || name == drell_yan::NAMES[0])
                    .map(|(name, value)| (name.to_owned(), value))
                    .collect()
            }
        }
    }
}
