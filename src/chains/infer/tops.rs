//! A W and a quark of one parent, which may be a top without a line.

use super::{MOST_SIBLINGS, Orphan, Record};
use crate::chains::{Obstacle, Resonance, Species};
use crate::record::pdg;

/// Such a top is unmatched where it is needed to balance the others, and else only possible.
pub(super) fn add(
    record: &Record,
    orphans: &[Orphan],
    found: &mut Vec<Resonance>,
    possible: &mut Vec<Resonance>,
) {
    let sides = [(Species::Top, Species::WPlus), (Species::Antitop, Species::WMinus)];
    for (side, (top, w)) in sides.into_iter().enumerate() {
        let (own, others) = (record.tops[side], record.tops[1 - side]);
        let mut is_needed = own < others || own + others == 0;
        let (certain, doubtful) = (found.len(), possible.len());
        for at in 0..certain + doubtful {
            let boson = if at < certain { &mut found[at] } else { &mut possible[at - certain] };
            let Some(quark) =
                (boson.species == w).then(|| quark_beside(record, orphans, boson)).flatten()
            else {
                continue;
            };
            let is_bottom = quark == pdg::BOTTOM;
            let obstacle = match boson.decay {
                Err(Obstacle::Undecayed) => Obstacle::MissingUndecayedTop,
                _ => Obstacle::MissingTop,
            };
            let missing = Resonance { species: top, lines: None, decay: Err(obstacle), ..*boson };
            boson.may_be_from_top = is_bottom || own < others;
            if is_bottom && at < certain && std::mem::take(&mut is_needed) {
                found.push(missing);
            } else {
                possible.push(missing);
            }
        }
    }
}

/// The size of the id of the heaviest quark that could make a top with this W.
fn quark_beside(record: &Record, orphans: &[Orphan], w: &Resonance) -> Option<i32> {
    // In T > W b the two are their parent's whole decay.
    if record.is_whole_decay(w.parent, if w.lines.is_some() { 2 } else { 3 }) {
        return None;
    }
    let siblings = orphans[orphans.partition_point(|orphan| orphan.parent < w.parent)..].iter();
    let is_its_own = |line| w.decay.is_ok_and(|decay| decay.fermions().any(|own| own == line));
    (siblings.take_while(|orphan| orphan.parent == w.parent).take(4 * MOST_SIBLINGS))
        .filter(|orphan| !is_its_own(orphan.line))
        .map(|orphan| record.id(orphan.line) * w.species.id().signum())
        .filter(|id| matches!(id, 1 | 3 | 5))
        .max()
}
