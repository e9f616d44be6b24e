//! A resonance and what it decays to.

use crate::chains::{Obstacle, Resonance, Species};
use crate::decays::tau::Mode;
use crate::record::{Particle, pdg};

/// A resonance and what it decays to, as ids.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Chain {
    pub species: Species,
    /// The analyser, its partner and a top's b.
    pub products: Result<(i32, i32, Option<i32>), Obstacle>,
    mode: Option<Mode>,
    parent: Option<i32>,
    inferred: bool,
    radiates: bool,
}

impl Chain {
    pub fn of(resonance: &Resonance, particles: &[Particle]) -> Self {
        let id = |line: usize| particles[line].id;
        let implied_w = resonance.decay.is_ok_and(|decay| decay.has_implied_w());
        Self {
            species: resonance.species,
            products: resonance.decay.map(|decay| match resonance.tau {
                Some(_) => (0, 0, None),
                None => (id(decay.analyser), id(decay.partner), decay.bottom.map(id)),
            }),
            mode: resonance.tau.map(|tau| tau.mode),
            parent: resonance.parent.map(id),
            inferred: resonance.lines.is_none() || implied_w,
            radiates: resonance.decay.is_ok_and(|decay| decay.radiates),
        }
    }

    pub fn describe(&self) -> String {
        let name = pdg::name(self.species.id());
        let from =
            self.parent.map_or(String::new(), |parent| format!(", from {}", pdg::name(parent)));
        let (analyser, partner, bottom) = match (self.products, self.mode) {
            (Ok(_), Some(mode)) => return format!("{name} in the mode {}{from}", mode.name()),
            (Ok(products), None) => products,
            (Err(obstacle), _) => return format!("{name}{from}: {obstacle}"),
        };
        let pair = format!("{} {}", pdg::name(analyser), pdg::name(partner));
        let (decay, missing) = match bottom {
            Some(bottom) => (
                format!(
                    "{} {}, W > {pair}",
                    pdg::name(pdg::W * bottom.signum()),
                    pdg::name(bottom)
                ),
                ", W implied",
            ),
            None => (pair, ", inferred"),
        };
        let (missing, radiation) = (
            if self.inferred { missing } else { "" },
            if self.radiates { ", with radiation" } else { "" },
        );
        format!("{name} > {decay}{from}{missing}{radiation}")
    }
}
