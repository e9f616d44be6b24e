//! `measure` on a whole file.

use super::observe::{Accumulator, Context, observe};
use crate::analysis::{Measurement, Observations, Study, Tomography};
use crate::error::Result;
use crate::lhe::{Reading, Source};

impl Accumulator for Tomography {
    type Total = Measurement;

    fn add(&mut self, observations: &Observations) {
        Self::add(self, observations);
    }

    fn total(self) -> Option<Measurement> {
        self.finish()
    }
}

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
