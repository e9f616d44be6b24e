//! From an event's share in polarised production to kept copies, or to a weight.

use super::{RandomStreams, Recipe};
use crate::chains::{DecayedEvent, Decays};
use crate::error::{Error, Result};
use crate::record::Particle;
use crate::spin::{PairState, SpinKind};
use crate::states::{AskedOrders, ProductionError, StateSource, is_top_pair};

/// Turns an event's share into kept copies, or into a weight.
#[derive(Clone, Copy, Default)]
pub struct Unweighting {
    /// The largest share that an event can have, where copies are kept by theirs.
    bound: Option<f64>,
    varies_weights: bool,
}

impl Unweighting {
    /// A bound that depends on nothing but the file's first events keeps each event's fate its own.
    pub fn new(recipe: &Recipe, first_events: &[Vec<Particle>]) -> Self {
        let mut decays = Decays::default();
        let is_pair = |particles: &Vec<Particle>| {
            decays.find(particles, recipe.pairing).is_ok()
                && is_top_pair(DecayedEvent { particles, decays: &decays })
        };
        let is_qcd = recipe.production_state.as_ref().and_then(StateSource::settings).is_some_and(
            |settings| {
                settings.orders == AskedOrders::Qcd
                    || settings.orders == AskedOrders::Process
                        && settings.bounds.iter().all(|[coloured, low, _]| low >= coloured)
            },
        ) && first_events.iter().any(is_pair)
            && recipe.region.is_everything()
            && recipe.requests.iter().all(|request| !request.kinds.contains(&SpinKind::One));
        let states =
            || recipe.requests.iter().filter_map(|request| Some(&request.source.fixed()?.state));
        // Tops that are each unpolarised have at most 1/2 in a product state, and up to 1 in an
        // entangled one.
        let bound = match states().find(|state| state.kinds().len() == 2 && state.purity() > 0.9) {
            _ if !is_qcd || states().all(|state| state.named_parameters().next().is_none()) => 1.0,
            pair => pair.map_or(0.5, |state| (1.0 + PairState::of(state).concurrence()) / 2.0),
        };
        Self {
            bound: recipe.production.keeps_by_share().then_some(bound),
            varies_weights: recipe.production.varies_weights(),
        }
    }

    /// A top far from its mass shell is slightly polarised, so a rare top pair is just above the bound,
    /// and always kept.
    pub fn check(&self, share: f64, event: DecayedEvent) -> Result<()> {
        match self.bound {
            Some(bound) if share > bound + 1e-9 && !is_top_pair(event) => {
                Err(Error::data(ProductionError::MixedProcesses))
            }
            _ => Ok(()),
        }
    }

    pub fn keeps(&self, share: f64, copy: RandomStreams) -> bool {
        self.bound.is_none_or(|bound| copy.unweighting_draw() * bound < share)
    }

    pub fn count_kept(&self, share: f64, event: RandomStreams, copies: u64) -> u64 {
        match self.bound {
            Some(_) => {
                (0..copies).filter(|&copy| self.keeps(share, event.for_copy(copy))).count() as u64
            }
            None => copies,
        }
    }

    pub fn weight_factor(&self, share: f64) -> f64 {
        if self.varies_weights { share } else { 1.0 }
    }
}
