//! Where a state comes from.

use std::sync::Arc;

use super::fixed::TypedState;
use super::model::Model;
use super::table::Table;
use super::{Settings, StandardModel};
use crate::record::{Particle, Run};
use crate::selection::{Targets, Viewpoint};
use crate::spin::FixedState;

#[derive(Clone, Debug)]
pub enum StateSource {
    Typed(TypedState),
    /// Of `all`, whose particles are of either spin.
    Unpolarised,
    /// Each event's own state at leading order.
    StandardModel(Arc<StandardModel>),
    /// The helicity in each particle's SPINUP column, in the frame that it holds in.
    SpinColumn {
        /// For a run that is over: a particle without one has had new angles since.
        allows_unknown: bool,
    },
    Table(Arc<Stored<Table>>),
    Model(Arc<Stored<Model>>),
    /// That of an earlier run, which cannot be had again; with the reason.
    Lost(String),
}

/// What a file holds, with the particles and the conventions that it is for.
#[derive(Debug)]
pub struct Stored<T> {
    pub content: T,
    pub targets: Targets,
    pub viewpoint: Viewpoint,
    /// Tells contents apart, whatever the file's name and spacing.
    pub digest: String,
}

impl StateSource {
    /// Where the state is one matrix for all events.
    pub fn fixed(&self) -> Option<&FixedState> {
        match self {
            Self::Typed(TypedState::Spin(fixed)) => Some(fixed),
            _ => None,
        }
    }

    /// Whether the state depends on the event's production.
    pub fn varies(&self) -> bool {
        !matches!(self, Self::Typed(_) | Self::Unpolarised)
    }

    pub fn standard_model(settings: Settings) -> Self {
        Self::StandardModel(Arc::new(StandardModel::new(settings)))
    }

    /// Where it is the Standard Model.
    pub fn settings(&self) -> Option<&Settings> {
        if let Self::StandardModel(model) = self { Some(&model.settings) } else { None }
    }

    /// Gives the Standard Model a run's parameters.
    pub fn resolve(&mut self, run: &Run, first_events: &[Vec<Particle>]) {
        if let Some(asked) = self.settings() {
            *self = Self::standard_model(Settings::of_run(asked.orders, run, first_events));
        }
    }

    pub fn model(&self) -> Option<&Stored<Model>> {
        if let Self::Model(model) = self { Some(model) } else { None }
    }

    /// Of a table or a model: its targets, its viewpoint and its digest.
    pub fn stored(&self) -> Option<Stored<()>> {
        let (targets, viewpoint, digest) = match self {
            Self::Table(table) => (&table.targets, &table.viewpoint, &table.digest),
            Self::Model(model) => (&model.targets, &model.viewpoint, &model.digest),
            _ => return None,
        };
        Some(Stored {
            content: (),
            targets: targets.clone(),
            viewpoint: viewpoint.clone(),
            digest: digest.clone(),
        })
    }

    /// What the state is given on: `basis` or `flight`, for each member where they differ, or `sm`,
    /// `spinup`, `table` or `model`.
    pub fn axes(&self) -> String {
        let of_member = |along: &bool| if *along { "flight" } else { "basis" };
        match self {
            Self::Typed(TypedState::Spin(FixedState { along_flight, .. })) => {
                let mut axes: Vec<&str> = along_flight.iter().map(of_member).collect();
                if axes.iter().all(|other| *other == axes[0]) {
                    axes.truncate(1);
                }
                axes.join(",")
            }
            Self::Typed(_) | Self::Unpolarised => "basis".to_owned(),
            Self::StandardModel(_) => "sm".to_owned(),
            Self::SpinColumn { .. } => "spinup".to_owned(),
            Self::Table(_) => "table".to_owned(),
            Self::Lost(_) => "unknown".to_owned(),
            Self::Model(_) => "model".to_owned(),
        }
    }

    pub fn named_parameters(&self) -> Vec<(String, f64)> {
        if let Self::Typed(typed) = self { typed.named_parameters() } else { Vec::new() }
    }
}
