//! `measure` on a whole file.

use super::observe::{Context, observe};
use crate::analysis::{Measurement, Study, Tomography};
use crate::error::Result;
use crate::lhe::{Reading, Source};

pub fn measure(
    source: &mut Source,
    study: &Study,
    (reading, threads): (Reading, usize),
    with_shapes: bool,
) -> Result<(Measurement, Context)> {
    observe(source, study, (reading, threads), |copies| {
        Tomography::new(&study.targets.kinds(), copies, with_shapes)
    })
}
