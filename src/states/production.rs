//! Polarised production: an event's share in a part of the cross section.

use super::{AskedOrders, Request, StatePlan};
use crate::error::{Error, Result};
use crate::remedy::Remedy;
use crate::selection::Unmatched;
use crate::spin::{MOST_JOINT, Projector};

#[derive(Clone, Debug, Default)]
pub enum Production {
    /// The production kinematics stay as they are.
    #[default]
    Keep,
    /// Copies are kept by their share in the Standard Model's state.
    StandardModel { orders: AskedOrders, as_typed: &'static str },
    /// Copies are kept by their share in the state of a table or a model.
    File(Box<Request>),
    /// Events are weighted by what their original decay angles show.
    Decays,
}

#[derive(Debug, thiserror::Error)]
pub enum ProductionError {
    #[error(
        "polarised production needs a pure state, T, U or a product of those, and `{0}` is not one"
    )]
    Mixed(String),
    #[error("production from the decays needs a pure state, and `{0}` is not one")]
    NotPure(String),
    #[error("polarised production cannot keep unmatched events, which have no share in the state")]
    KeepsUnmatched,
    #[error(
        "leading-order production needs a state for both the top and the antitop; U leaves one \
         unpolarised"
    )]
    NotBothTops,
    #[error(
        "the production state is joint for at most {MOST_JOINT} particles, and the requests name {0}"
    )]
    TooMany(usize),
    #[error(
        "the first events are top pairs, and this is not; leading-order production takes one \
         process at a time"
    )]
    MixedProcesses,
}

impl Production {
    pub const NAMED: [(Self, &str); 7] = [
        (Self::Keep, "keep"),
        Self::standard(AskedOrders::Process, "sm"),
        Self::standard(AskedOrders::Process, "lo"),
        Self::standard(AskedOrders::Qcd, "sm:qcd"),
        Self::standard(AskedOrders::Ew, "sm:ew"),
        Self::standard(AskedOrders::All, "sm:all"),
        (Self::Decays, "decays"),
    ];

    const fn standard(orders: AskedOrders, as_typed: &'static str) -> (Self, &'static str) {
        (Self::StandardModel { orders, as_typed }, as_typed)
    }

    pub fn as_typed(&self) -> &str {
        if let Self::StandardModel { as_typed, .. } = self { as_typed } else { self.name() }
    }

    /// As our header element has it.
    pub fn name(&self) -> &str {
        match self {
            Self::Keep => "keep",
            Self::StandardModel { orders: AskedOrders::Process, .. } => "lo",
            Self::StandardModel { orders, .. } => orders.name(),
            Self::File(file) => file.state_text(),
            Self::Decays => "decays",
        }
    }

    pub fn is_polarised(&self) -> bool {
        !matches!(self, Self::Keep)
    }

    pub fn varies_weights(&self) -> bool {
        matches!(self, Self::Decays)
    }

    pub fn file(&self) -> Option<&Request> {
        if let Self::File(file) = self { Some(file) } else { None }
    }

    /// Whether each event's production density matrix is known.
    pub fn keeps_by_share(&self) -> bool {
        matches!(self, Self::StandardModel { .. } | Self::File(_))
    }

    /// One for each request; none where production is kept.
    pub(super) fn projectors(&self, plan: &StatePlan) -> Result<Vec<Projector>> {
        if !self.is_polarised() {
            return Ok(Vec::new());
        }
        let projector = |request: &Request| match request
            .source
            .fixed()
            .and_then(|fixed| Projector::of(&fixed.state))
        {
            Some(projector) if projector.is_pure() || !self.varies_weights() => Ok(projector),
            Some(_) => Err(Error::request(ProductionError::NotPure(request.text.clone()))
                .with(Remedy::LearnTheState)),
            None => Err(Error::request(ProductionError::Mixed(request.text.clone()))),
        };
        let projectors = plan.requests.iter().map(projector).collect::<Result<_>>()?;
        if plan.unmatched == Unmatched::Keep {
            return Err(Error::request(ProductionError::KeepsUnmatched).with(Remedy::DropUnmatched));
        }
        Ok(projectors)
    }
}
