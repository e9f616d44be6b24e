//! Which of a top's or a boson's daughters has which role.

use super::{Decay, Obstacle, Species, Tree};
use crate::record::{Particle, pdg};

pub(super) fn pair_decay([a, b]: [usize; 2], particles: &[Particle]) -> Option<(Species, Decay)> {
    let (first, second) = (particles[a].id, particles[b].id);
    if (first < 0) == (second < 0) || pdg::is_lepton(first) != pdg::is_lepton(second) {
        return None;
    }
    let (species, first_analyses) = if first == -second {
        (Species::Z, first > 0)
    } else if pdg::is_down_type(first) != pdg::is_down_type(second) {
        let negative = pdg::is_down_type(first) == (first > 0);
        (if negative { Species::WMinus } else { Species::WPlus }, pdg::is_down_type(first))
    } else {
        return None;
    };
    let (analyser, partner) = if first_analyses { (a, b) } else { (b, a) };
    Some((species, Decay { analyser, partner, bottom: None, w_line: None, radiates: false }))
}

/// A line's daughters by role.
#[derive(Default)]
struct Daughters {
    fermions: [usize; 3],
    fermion_count: usize,
    w: Option<usize>,
    radiation: bool,
}

impl Daughters {
    #[inline]
    fn of(line: usize, particles: &[Particle], tree: &Tree) -> Result<Self, Obstacle> {
        if !tree.has_children(line) {
            return Err(Obstacle::Undecayed);
        }
        let mut found = Self::default();
        for child in tree.children(line) {
            match particles[child].id {
                id if pdg::is_fermion(id) && found.fermion_count < 3 => {
                    found.fermions[found.fermion_count] = child;
                    found.fermion_count += 1;
                }
                24 | -24 if found.w.is_none() => found.w = Some(child),
                pdg::GLUON | pdg::PHOTON => found.radiation = true,
                pdg::MISSING => return Err(Obstacle::Incomplete),
                _ => return Err(Obstacle::OtherDecay),
            }
        }
        Ok(found)
    }
}

pub(super) fn boson_decay(
    species: Species,
    line: usize,
    particles: &[Particle],
    tree: &Tree,
) -> Result<Decay, Obstacle> {
    let Daughters { fermions: [a, b, _], fermion_count: 2, w: None, radiation } =
        Daughters::of(line, particles, tree)?
    else {
        return Err(Obstacle::OtherDecay);
    };
    match pair_decay([a, b], particles) {
        Some((made, decay)) if made == species => Ok(Decay { radiates: radiation, ..decay }),
        _ => Err(Obstacle::OtherDecay),
    }
}

pub(super) fn top_decay(
    species: Species,
    line: usize,
    particles: &[Particle],
    tree: &Tree,
) -> Result<Decay, Obstacle> {
    let daughters = Daughters::of(line, particles, tree)?;
    let (w_species, sign) =
        if species == Species::Top { (Species::WPlus, 1) } else { (Species::WMinus, -1) };
    let is_bottom = |line: usize| matches!(sign * particles[line].id, 1 | 3 | 5);
    let [a, b, c] = daughters.fermions;
    let (bottom, w_decay) = match (daughters.w, daughters.fermion_count) {
        (Some(w), 1) if is_bottom(a) => {
            let mut decay = match boson_decay(w_species, tree.last_copy(w), particles, tree) {
                Err(Obstacle::Undecayed) => Err(Obstacle::UndecayedW),
                other => other,
            }?;
            decay.radiates |= tree.copies(w).skip(1).any(|copy| {
                tree.parent(copy).is_some_and(|before| tree.children(before).count() > 1)
            });
            (a, decay)
        }
        (None, 3) => [(a, [b, c]), (b, [a, c]), (c, [a, b])]
            .into_iter()
            .filter(|&(bottom, _)| is_bottom(bottom))
            .find_map(|(bottom, pair)| {
                pair_decay(pair, particles)
                    .filter(|(made, _)| *made == w_species)
                    .map(|(_, decay)| (bottom, decay))
            })
            .ok_or(Obstacle::OtherDecay)?,
        _ => return Err(Obstacle::OtherDecay),
    };
    let radiates = w_decay.radiates || daughters.radiation;
    Ok(Decay { bottom: Some(bottom), w_line: daughters.w, radiates, ..w_decay })
}
