//! Fermions that could be a W or a Z, and could as well be jets or scattered leptons.

use super::{MOST_SIBLINGS, Orphan, Record};
use crate::chains::Resonance;
use crate::record::pdg;

/// Adds what is left of one parent's fermions. Returns whether that took a look at the colours.
pub(super) fn add(record: &Record, siblings: &[Orphan], possible: &mut Vec<Resonance>) -> bool {
    let parent = siblings[0].parent;
    // In H > tau tau the pair is its parent's whole decay, and no Z.
    if record.is_whole_decay(parent, 2) && !record.radiates(parent, pdg::PHOTON) {
        return false;
    }
    let is_crowd = siblings.len() > MOST_SIBLINGS;
    let (mut lines, mut count) = ([0; 2 * MOST_SIBLINGS], 0);
    for orphan in siblings.iter().filter(|orphan| !orphan.taken) {
        // In a crowd one fermion of each kind stands for the others, whatever its colour.
        if !is_crowd || lines[..count].iter().all(|&line| record.id(line) != record.id(orphan.line))
        {
            (lines[count], count) = (orphan.line, count + 1);
        }
    }
    let mut looked_at_colours = false;
    for (at, &a) in lines[..count].iter().enumerate() {
        for &b in &lines[..at] {
            let Some(boson) = record.boson_of(a, b) else { continue };
            let has_colours = pdg::is_quark(record.id(a)) && !is_crowd;
            looked_at_colours |= has_colours;
            if !has_colours || is_colour_singlet(record, [a, b]) {
                possible.push(boson);
            }
        }
    }
    looked_at_colours
}

/// Whether the quark's colour line ends in the antiquark, directly or through a few gluons. A
/// record without colours leaves it open.
fn is_colour_singlet(record: &Record, pair: [usize; 2]) -> bool {
    const MOST_GLUONS: usize = 4;
    let [a, b] = pair.map(|line| &record.particles[line]);
    let (quark, antiquark) = if a.id > 0 { (a, b) } else { (b, a) };
    let through_gluon = |colour: &i32| {
        let mut gluons = record.particles.iter().filter(|g| g.id == pdg::GLUON && g.status > 0);
        gluons.find(|gluon| gluon.colours[1] == *colour).map(|gluon| gluon.colours[0])
    };
    let mut colours = std::iter::successors(Some(quark.colours[0]), through_gluon);
    quark.colours[0] == 0
        || colours.by_ref().take(1 + MOST_GLUONS).any(|colour| colour == antiquark.colours[1])
}
