//! What `craft` is asked.

use std::path::PathBuf;

use super::{Destination, Events};
use crate::chains::Pairing;
use crate::craft::{Branching, DecayPlan, Recipe};
use crate::decays::wtb::Vertex;
use crate::error::Result;
use crate::formats::text::Reading;
use crate::record::{BeamPolarisations, WeightMeaning};
use crate::selection::{Conventions, Region, Unmatched, VariableRange};
use crate::states::{AskedState, Production, Request, StatePlan};

/// A method, or a table or model.
#[derive(Clone, Debug)]
pub enum AskedProduction {
    Method(Production),
    File(PathBuf),
}

#[derive(Clone, Debug)]
pub struct CraftRequest {
    pub input: Events,
    /// Arrays have none, and come back as arrays.
    pub output: Option<Destination>,
    /// Each as `TARGET=STATE`.
    pub spins: Vec<AskedState>,
    /// Each as `TARGET=CHANNELS`.
    pub decays: Vec<String>,
    pub branching: Branching,
    pub line_shape: bool,
    pub vertex: Option<Vertex>,
    pub production: AskedProduction,
    pub stated: Conventions,
    /// In place of the run card's.
    pub beam_polarisations: Option<BeamPolarisations>,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    pub ranges: Vec<VariableRange>,
    pub seed: u64,
    pub copies: u64,
    pub reading: Reading,
    /// What the user says the input's weights mean.
    pub normalisation: Option<WeightMeaning>,
    pub report: Option<PathBuf>,
}

impl Default for CraftRequest {
    fn default() -> Self {
        Self {
            input: Events::Rows(0),
            output: None,
            spins: Vec::new(),
            decays: Vec::new(),
            branching: Branching::default(),
            line_shape: false,
            vertex: None,
            production: AskedProduction::Method(Production::Keep),
            stated: Conventions::default(),
            beam_polarisations: None,
            unmatched: Unmatched::default(),
            pairing: Pairing::default(),
            ranges: Vec::new(),
            seed: 0,
            copies: 1,
            reading: Reading::default(),
            normalisation: None,
            report: None,
        }
    }
}

impl CraftRequest {
    pub const MOST_COPIES: u64 = 1_000_000_000;

    /// Reads the state files, and checks all that needs no event.
    pub fn recipe(&self) -> Result<Recipe> {
        let production = match &self.production {
            AskedProduction::Method(method) => method.clone(),
            AskedProduction::File(path) => {
                Production::File(Request::of_file(path, &self.stated)?.into())
            }
        };
        let plan = || DecayPlan::new(&self.decays, self.branching, self.line_shape);
        let recipe = Recipe {
            plan: StatePlan {
                stated: self.stated.clone(),
                unmatched: self.unmatched,
                pairing: self.pairing,
                production,
                region: Region::new(&self.ranges, self.stated.frame.clone()),
                ..StatePlan::default()
            },
            seed: self.seed,
            vertex: self.vertex,
            decay: (!self.decays.is_empty()).then(plan).transpose()?,
            ..Recipe::default()
        };
        recipe.with_requests(&self.spins)
    }
}
