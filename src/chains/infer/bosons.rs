//! Fermions that must be a W or a Z.

use super::{MOST_SIBLINGS, Orphan, Pairing, Record};
use crate::chains::{Obstacle, Resonance, Species};
use crate::record::{Particle, pdg};

/// Adds the bosons of one family. Returns whether that took a look at the momenta.
pub(super) fn add(record: &Record, family: &mut [Orphan], found: &mut Vec<Resonance>) -> bool {
    if !may_be_bosons(record, &family[0]) {
        return false;
    }
    if let [a, b] = family {
        let boson = record.boson_of(a.line, b.line).filter(|boson| is_certain(record, a, boson));
        (a.taken, b.taken) = (boson.is_some(), boson.is_some());
        found.extend(boson);
        return false;
    }
    let is_of_higgs = family[0].parent.is_some_and(|parent| pdg::is_higgs(record.id(parent)));
    if family[0].generation.is_none() && !is_of_higgs {
        return false;
    }
    if record.pairing == Pairing::ByMass && family.len() <= MOST_SIBLINGS {
        while let Some(boson) = take_nearest_pair(record, family) {
            found.push(Resonance { paired_by_mass: true, ..boson });
        }
        return true;
    }
    add_ambiguous(record, family, found);
    false
}

fn may_be_bosons(record: &Record, first: &Orphan) -> bool {
    let Some(parent) = first.parent.map(|parent| record.id(parent)) else {
        let incoming = || {
            let mothers = first.mothers.into_iter().flatten();
            mothers.map(|mother| record.particles[mother]).filter(|mother| mother.status < 0)
        };
        // An outgoing lepton may be an incoming one of its generation, scattered.
        let is_scattered = |Particle { id, .. }: Particle| {
            pdg::is_lepton(id) && Some(pdg::generation(id)) == first.generation
        };
        let is_colourless = |Particle { id, .. }: Particle| pdg::is_lepton(id) || id == pdg::PHOTON;
        return record.tree.is_from_production(first.line)
            && match first.generation {
                Some(_) => !incoming().any(is_scattered),
                // With coloured beams a quark pair may as well be two jets.
                None => incoming().next().is_some() && incoming().all(is_colourless),
            };
    };
    match first.generation {
        Some(_) => !pdg::is_quark(parent) && parent != pdg::PHOTON,
        None => pdg::is_higgs(parent) || parent == pdg::Z,
    }
}

/// For the only two fermions of their family, of which `first` is one.
fn is_certain(record: &Record, first: &Orphan, boson: &Resonance) -> bool {
    let parent = first.parent.map(|parent| record.id(parent));
    let is_of_higgs = parent.is_some_and(pdg::is_higgs);
    if record.is_whole_decay(first.parent, 2) {
        // H > tau tau and H > b b radiate; lighter fermions beside a photon come from a Z.
        return is_of_higgs
            && boson.species == Species::Z
            && !matches!(record.id(first.line).abs(), 4 | 5 | 15)
            && record.radiates(first.parent, pdg::PHOTON)
            && !record.radiates(first.parent, pdg::GLUON);
    }
    match first.generation {
        Some(_) => parent != Some(boson.species.id()),
        // No gluon makes a charged pair.
        None => {
            is_of_higgs || boson.species != Species::Z && !record.radiates(first.parent, pdg::GLUON)
        }
    }
}

fn take_nearest_pair(record: &Record, family: &mut [Orphan]) -> Option<Resonance> {
    let free = || (0..family.len()).filter(|&at| !family[at].taken);
    let pairs = free().flat_map(|a| free().filter(move |&b| b > a).map(move |b| (a, b)));
    let distance = |(a, b): (usize, usize)| {
        let [first, second] = [a, b].map(|at| family[at].line);
        let boson = record.boson_of(first, second)?;
        let sum = record.particles[first].momentum + record.particles[second].momentum;
        let pole = if boson.species == Species::Z { pdg::Z_MASS } else { pdg::W_MASS };
        Some(((sum.mass_squared().max(0.0).sqrt() - pole).abs(), [a, b], boson))
    };
    let (_, pair, boson) = pairs.filter_map(distance).min_by(|a, b| a.0.total_cmp(&b.0))?;
    pair.into_iter().for_each(|at| family[at].taken = true);
    Some(boson)
}

/// Lists what the family could make, as unmatched. Each kind of fermion once is enough for that.
fn add_ambiguous(record: &Record, family: &mut [Orphan], found: &mut Vec<Resonance>) {
    let start = found.len();
    let mut kinds = [None; 2 * 17];
    for orphan in family.iter() {
        let id = record.id(orphan.line);
        kinds[2 * id.unsigned_abs() as usize + usize::from(id < 0)].get_or_insert(orphan.line);
    }
    for &particle in kinds.iter().step_by(2).flatten() {
        let partners = kinds.iter().skip(1).step_by(2).flatten();
        let bosons = partners.filter_map(|&antiparticle| record.boson_of(particle, antiparticle));
        found.extend(bosons.map(|boson| Resonance { decay: Err(Obstacle::Ambiguous), ..boson }));
    }
    family.iter_mut().for_each(|orphan| orphan.taken = found.len() > start);
}
