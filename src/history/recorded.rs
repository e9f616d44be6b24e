//! What a file's history says of how to read its decays.

use super::{
    Copies, Crafting, History, Spin, SpinConventions, Step, craftings, has_scattered_copies,
    most_copies, weighing_of,
};
use crate::chains::Species;
use crate::decays::top::Amplitudes;
use crate::decays::wtb::{Masses, Vertex};
use crate::record::{Particle, Run, pdg};
use crate::selection::{Basis, Conventions, Targets, Viewpoint};

/// The start of the description of a weight for a decay vertex.
pub const OF_VERTEX: &str = "the decay vertex";

pub fn copies(history: &[Step]) -> Copies {
    Copies { most: most_copies(history), scattered: has_scattered_copies(history) }
}

/// Every request that the file has been through, with its run and its targets; the latest first.
pub fn spins(history: &[Step]) -> impl Iterator<Item = (&Crafting, &Spin, Targets)> {
    craftings(history).into_iter().rev().flat_map(|crafting| {
        crafting
            .spins
            .iter()
            .filter_map(move |spin| Some((crafting, spin, spin.target.parse().ok()?)))
    })
}

/// Those that the decays of `targets` were made with: by us, or else by the generator.
pub fn conventions(history: &History, run: &Run, targets: &Targets) -> Conventions {
    let sin2w = run.slha.sin2w().filter(|_| targets.has(Species::Z) && run.is_from_madgraph);
    crafted_conventions(&history.steps, targets)
        .or(&Conventions { sin2w, ..Conventions::default() })
}

/// Those in which the particles of `targets` were last given a state.
pub fn crafted_conventions(history: &[Step], targets: &Targets) -> Conventions {
    let mut done: Vec<Targets> = Vec::new();
    let mut found = Conventions::default();
    for (crafting, spin, crafted) in spins(history).filter(|(.., own)| own.may_overlap(targets)) {
        if crafted.is_within(&done) {
            continue;
        }
        let used = crafting.conventions_of(spin);
        found = found.or(&Conventions {
            frame: used.frame.parse().ok().filter(|_| spin.needs_frame()),
            basis: Basis::named(&used.basis).filter(|_| spin.needs_basis()),
            sin2w: Some(used.sin2w).filter(|_| crafted.has(Species::Z) && targets.has(Species::Z)),
            // A target of one charge is asked about as it is.
            cp_mirror: Some(used.cp_mirror).filter(|_| targets.has_both_charges()),
        });
        done.push(crafted);
    }
    found
}

/// Whether every decay of `targets` was drawn anew, with no regard to the old one.
pub fn was_redrawn(history: &[Step], targets: &Targets) -> bool {
    let all_matched = spins(history)
        .filter(|(crafting, ..)| crafting.unmatched != "keep" && crafting.ranges.is_empty());
    let crafted: Vec<Targets> = all_matched.map(|(.., crafted)| crafted).collect();
    targets.is_within(&crafted) && craftings(history).iter().all(|run| run.production != "decays")
}

/// As our header element has it.
pub fn spelt(viewpoint: &Viewpoint) -> SpinConventions {
    SpinConventions {
        frame: viewpoint.frame.to_string(),
        basis: viewpoint.basis.name().to_owned(),
        sin2w: viewpoint.sin2w,
        cp_mirror: viewpoint.cp_mirror,
    }
}

impl From<SpinConventions> for Conventions {
    fn from(SpinConventions { frame, basis, sin2w, cp_mirror }: SpinConventions) -> Self {
        Self {
            frame: frame.parse().ok(),
            basis: Basis::named(&basis),
            sin2w: Some(sin2w),
            cp_mirror: Some(cp_mirror),
        }
    }
}

/// With the MW of the file's own header.
pub fn for_file(mut vertex: Vertex, run: &Run) -> Vertex {
    vertex.w_mass = run.slha.mass(pdg::W).filter(|&mass| mass > 1.0).unwrap_or(vertex.w_mass);
    vertex
}

/// Those that the file's tops and its antitops were last decayed with, where they were given.
pub fn vertices(history: &History, run: &Run) -> [Option<Vertex>; 2] {
    [Species::Top, Species::Antitop].map(|species| {
        let (crafting, ..) = spins(&history.steps).find(|(.., crafted)| crafted.has(species))?;
        Some(for_file(crafting.wtb.as_ref()?.parse().ok()?, run))
    })
}

/// Of the file's top and antitop decays, over the Standard Model's, at the masses' poles.
pub fn top_powers(history: &History, run: &Run, first_events: &[Vec<Particle>]) -> [f64; 2] {
    let mut tops: Vec<f64> = first_events
        .iter()
        .flatten()
        .filter(|line| line.id.abs() == pdg::TOP)
        .map(|top| top.momentum.mass_squared().sqrt())
        .collect();
    tops.sort_by(f64::total_cmp);
    let bottom = first_events
        .iter()
        .flatten()
        .find(|line| line.id.abs() == pdg::BOTTOM && line.status > 0)
        .map_or(0.0, |b| b.mass);
    vertices(history, run).map(|vertex| {
        vertex.map_or(1.0, |vertex| {
            let top = tops
                .get(tops.len() / 2)
                .copied()
                .filter(|&mass| mass > vertex.w_mass + 2.0 * bottom)
                .unwrap_or(172.5);
            let masses = Masses { top, w: vertex.w_mass, bottom_squared: bottom * bottom };
            Amplitudes::of_vertex(&vertex, 1.0, masses).analysing_power(masses)
        })
    })
}

/// Those that a weight for `targets` was made in, if we made it.
pub fn of_weight(history: &History, id: &str, targets: &Targets) -> Option<Conventions> {
    let weighing = weighing_of(&history.steps, id)
        .filter(|run| run.target.parse().is_ok_and(|own| targets.may_overlap(&own)))?;
    let used = Conventions::from(weighing.conventions.clone());
    Some(Conventions {
        sin2w: None,
        cp_mirror: used.cp_mirror.filter(|&mirror| mirror && targets.has_both_charges()),
        ..used
    })
}
