//! What a file's history says of how to read its decays.

use crate::analysis::Copies;
use crate::chains::{Basis, Conventions, Species, Targets};
use crate::lhe::provenance::{Crafting, Spin, Step, craftings, has_scattered_copies, most_copies};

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

/// Those in which the particles of `targets` were last given a state.
pub fn conventions(history: &[Step], targets: &Targets) -> Conventions {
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
