//! Whether rows can be the particles that they are called.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Layout;
use crate::error::{Error, Result};
use crate::record::{Particle, pdg};

/// In GeV. No collider makes a heavier particle, and a W in MeV is heavier.
const HEAVIEST_BOSON: f64 = 14_000.0;
const TOP_MASSES: Range<f64> = 10.0..2000.0;
/// Enough rows to tell a wrong column from an odd event.
const FIRST_ROWS: usize = 1000;

#[derive(Debug, thiserror::Error)]
enum Implausible {
    #[error("the momentum is not finite")]
    NotFinite,
    #[error("the momentum is zero, as padding leaves it; leave such rows out")]
    Padding,
    #[error("its mass is {0:.4} GeV, so the momenta seem to be in MeV, which units=\"MeV\" reads")]
    TooHeavy(f64),
    #[error("its mass is {0:.4} GeV, so the momenta are not in the units that were given")]
    TooLight(f64),
    #[error("the columns must be px, py, pz, E, but its last is no energy")]
    NoEnergy,
    #[error(
        "the columns must be px, py, pz, E, but these give it a mass of {0:.1} GeV, as pt, eta, phi, \
         E would"
    )]
    OtherColumns(f64),
}

#[inline]
fn of_parent(line: &Particle) -> Option<Implausible> {
    match line.id.abs() {
        _ if line.status != 2 => None,
        pdg::TOP if line.mass >= TOP_MASSES.end => Some(Implausible::TooHeavy(line.mass)),
        pdg::TOP if line.mass > 0.0 && line.mass < TOP_MASSES.start => {
            Some(Implausible::TooLight(line.mass))
        }
        _ => (line.mass > HEAVIEST_BOSON).then_some(Implausible::TooHeavy(line.mass)),
    }
}

/// For a showered record, whose particles say what they are.
pub(super) fn check_masses(record: &[Particle]) -> Result<()> {
    let fault = record
        .iter()
        .enumerate()
        .find_map(|(at, line)| Some(Error::data(of_parent(line)?).at_particle(at)));
    fault.map_or(Ok(()), Err)
}

/// What no row may have.
#[inline]
pub(super) fn check_row(record: &[Particle]) -> Result<()> {
    let of_daughter = |line: &Particle| match line.momentum {
        _ if line.status == 2 => None,
        momentum if !momentum.is_finite() => Some(Implausible::NotFinite),
        momentum => (momentum.e == 0.0).then_some(Implausible::Padding),
    };
    let first = |fault_of: &dyn Fn(&Particle) -> Option<Implausible>| {
        record
            .iter()
            .enumerate()
            .find_map(|(at, line)| Some(Error::data(fault_of(line)?).at_particle(at)))
    };
    let is_usual = |line: &Particle| of_daughter(line).is_none() && of_parent(line).is_none();
    if record.iter().all(is_usual) {
        return Ok(());
    }
    first(&of_daughter).or_else(|| first(&of_parent)).map_or(Ok(()), Err)
}

/// What one row may have by chance, and a third of them not.
pub(super) fn check_columns(layout: &Layout) -> Result<()> {
    let fault_of = |line: &Particle| match line.momentum {
        _ if line.status == 2 => {
            (line.mass > 0.0 && line.mass < 0.3).then_some(Implausible::TooLight(line.mass))
        }
        momentum if momentum.e < 0.9 * momentum.spatial().norm() => Some(Implausible::NoEnergy),
        // Heavier than a jet of that energy is.
        momentum => (line.mothers[0] > 0 && line.mass > (0.35 * momentum.e).max(12.0))
            .then_some(Implausible::OtherColumns(line.mass)),
    };
    let (rows, mut record) = (layout.rows.min(FIRST_ROWS), Vec::new());
    let mut faults: BTreeMap<String, (usize, Error)> = BTreeMap::new();
    for row in 0..rows {
        if layout.lines(row, &mut record).is_err() {
            continue;
        }
        for (at, line) in record.iter().enumerate() {
            let Some((fault, name)) =
                fault_of(line).and_then(|fault| Some((fault, layout.name_of(row, at)?)))
            else {
                continue;
            };
            faults
                .entry(name)
                .or_insert_with(|| (0, Error::data(fault).at_particle(at).at_event(row as u64)))
                .0 += 1;
        }
    }
    // The daughters' names sort last, and a wrong column shows best in them.
    faults
        .into_values()
        .rev()
        .find(|(count, _)| 3 * count > rows)
        .map_or(Ok(()), |(_, error)| Err(error))
}
