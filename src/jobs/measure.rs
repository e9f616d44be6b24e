//! `measure` on a whole file.

use super::observe::{Analysis, Context};
use super::{Warning, recorded};
use crate::analysis::{Measurement, Tomography};
use crate::chains::Species;
use crate::error::Result;
use crate::io::Source;
use crate::lhe::EventFile;
use crate::spin::Kind;

pub fn measure(
    source: Source,
    analysis: &Analysis,
    with_shapes: bool,
) -> Result<(Measurement, Context)> {
    let (file, targets) = (EventFile::new(source)?, &analysis.targets);
    let kinds = targets.kinds();
    let (measured, mut context) =
        analysis.observe(&file, |copies| Tomography::new(&kinds, copies, with_shapes))?;

    let Context { tally, warnings, .. } = &mut context;
    let known = analysis.stated.or(&recorded::conventions(&file.history, targets));
    // A boson's helicity fractions are along its own flight, on any axes.
    let would_turn =
        tally.has_turnable_axes || tally.has_antiparticles && kinds.contains(&Kind::Boson);
    if known.cp_mirror.is_none() && targets.has_both_charges() && tally.has_particles && would_turn
    {
        warnings.push(Warning::BothCharges(targets.to_string()));
    }
    if known.sin2w.is_none() && targets.has(Species::Z) {
        warnings.extend(Warning::of_generators_sin2w(&file));
    }
    let unphysical = measured.unphysical.clone();
    warnings.extend(unphysical.map(|excess| Warning::Unphysical(file.name().to_owned(), excess)));
    warnings.extend(Warning::of_effective_events(file.name(), measured.effective_events));
    Ok((measured, context))
}
