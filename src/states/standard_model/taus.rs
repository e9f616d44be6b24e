//! The Standard Model's state of taus.

use super::{StandardModel, TreeLevel};
use crate::chains::{DecayedEvent, Origin, Species};
use crate::error::Result;
use crate::record::pdg;
use crate::selection::{NoState, View};
use crate::spin::scalar_pair;
use crate::states::Factors;

impl StandardModel {
    /// `sin2w` sets the couplings of the Z.
    pub(super) fn add_tau(
        &self,
        event: DecayedEvent,
        index: usize,
        sin2w: f64,
        tree_level: &mut TreeLevel,
        factors: &mut Factors,
    ) -> Result<Option<NoState>> {
        let tau = &event.decays.resonances[index];
        let other = event
            .decays
            .sibling_tau(tau)
            .filter(|&other| event.decays.resonances[other].species != tau.species);
        let pair = other.map(|other| {
            if tau.species == Species::TauMinus { [index, other] } else { [other, index] }
        });
        let is_of_scalar =
            tau.parent.is_some_and(|line| matches!(event.particles[line].id, pdg::HIGGS | 35));
        match (tau.origin, pair) {
            // Terms of the order of the tau's mass over the W's are left out.
            (Origin::W, _) if tau.tau.is_some_and(|tau| tau.sibling.is_some()) => {
                let helicity = if tau.species == Species::TauMinus { -1.0 } else { 1.0 };
                factors.push(event, [(index, View::of_tau(tau, event)?.along_flight())], [1.0, 0.0, 0.0, helicity]);
            }
            (Origin::Higgs, Some(pair)) if is_of_scalar => {
                factors.push(event, pair.into_iter().zip(View::of_pair(pair, event.decays)?), scalar_pair(0.0));
            }
            (Origin::Z, Some(pair)) => return tree_level.add_tau_pair(self, event, pair, sin2w, factors),
            _ => return Ok(Some("the state `sm` knows the taus of a W, a Z or photon, and a scalar Higgs, and this is none of those".into())),
        }
        Ok(None)
    }
}
