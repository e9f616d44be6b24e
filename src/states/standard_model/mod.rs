//! The state `sm`: a closed form where an event has one, and else from its tree amplitudes.

mod closed_forms;
mod library;
mod settings;
mod taus;
#[cfg(test)]
mod tests;
mod tree_level;

pub use closed_forms::is_top_pair;
pub use settings::{AskedOrders, Doubt, Settings};
pub use tree_level::TreeLevel;

use self::library::Library;
use super::Factors;
use crate::chains::{DecayedEvent, Family, Origin, Resonance, Species};
use crate::error::Result;
use crate::selection::{NoState, SelectedDecay};

#[derive(Debug, Default)]
pub struct StandardModel {
    pub settings: Settings,
    /// Earlier releases took every W's top for unpolarised, and their files are read so.
    ignores_spin_of_tops: bool,
    library: Library,
}

impl StandardModel {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// As the releases had it that knew closed forms alone.
    pub fn before_amplitudes() -> Self {
        Self { ignores_spin_of_tops: true, ..Self::default() }
    }

    /// Returns why, if a member has no state.
    pub(super) fn add_factors(
        &self,
        event: DecayedEvent,
        members: &[SelectedDecay],
        sin2w: f64,
        tree_level: &mut TreeLevel,
        factors: &mut Factors,
    ) -> Result<Option<NoState>> {
        for member in members {
            let missing = match event.resonance(member) {
                _ if factors.place_for(event, member.index).is_some() => None,
                Resonance { tau: Some(_), .. } => {
                    self.add_tau(event, member.index, sin2w, tree_level, factors)?
                }
                Resonance {
                    species: Species::WPlus | Species::WMinus,
                    origin: Origin::Top,
                    ..
                } => self.add_top_of(event, member, tree_level, factors)?,
                Resonance { species, .. } if species.family() == Family::Top => {
                    self.add_top(event, member.index, members, tree_level, factors)?
                }
                _ if closed_forms::add_higgs_bosons(event, member, factors)? => None,
                _ => tree_level.add_factor(self, event, member.index, factors)?,
            };
            if missing.is_some() {
                return Ok(missing);
            }
        }
        Ok(None)
    }

    fn add_top(
        &self,
        event: DecayedEvent,
        top: usize,
        members: &[SelectedDecay],
        tree_level: &mut TreeLevel,
        factors: &mut Factors,
    ) -> Result<Option<NoState>> {
        let is_closed = closed_forms::add_top_pair(
            event,
            self.settings.makes_pairs_by_qcd(),
            members,
            factors,
        )? || closed_forms::add_single_top(event, top, factors)?;
        if is_closed { Ok(None) } else { tree_level.add_factor(self, event, top, factors) }
    }

    /// A W's state follows from its top's.
    fn add_top_of(
        &self,
        event: DecayedEvent,
        w: &SelectedDecay,
        tree_level: &mut TreeLevel,
        factors: &mut Factors,
    ) -> Result<Option<NoState>> {
        let is_plain =
            |top: &usize| event.decays.resonances[*top].decay.is_ok_and(|decay| !decay.radiates);
        let top =
            event.decays.top_of(w.index).filter(is_plain).filter(|_| !self.ignores_spin_of_tops);
        if let Some(top) = top
            && self.add_top(event, top, &[], tree_level, factors)?.is_none()
        {
            return Ok(None);
        }
        factors.assumptions.unpolarised_top = !self.ignores_spin_of_tops;
        Ok((!closed_forms::add_w_of_top(event, w, factors)?)
            .then(|| "its top has no rest frame".into()))
    }
}
