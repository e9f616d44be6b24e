//! A HepMC file's events as flat columns, for a program to keep in memory.

use std::path::Path;

use super::{Host, Outcome, Warning};
use crate::error::{Error, Result};
use crate::formats::text::Reading;
use crate::formats::{InputEvent, Original};
use crate::pipeline::{Flush, Input, Pass, Visitor};

const NAMES: [&str; 7] = ["counts", "weight", "momentum", "pdg_id", "status", "start", "end"];

#[derive(Debug, thiserror::Error)]
#[error("this is no HepMC file")]
struct NoHepMc;

#[derive(serde::Serialize)]
pub struct Loaded {
    events: u64,
}

struct Loading;

impl Visitor for Loading {
    type Workspace = ();
    type Batch = [Vec<f64>; NAMES.len()];

    fn visit(
        &self,
        (): &mut (),
        read: &InputEvent,
        [counts, weights, momenta, integers @ ..]: &mut Self::Batch,
        _: Flush<Self::Batch>,
    ) -> Result<()> {
        let Original::HepMc { event, .. } = read.original else { return Ok(()) };
        let shower = &event.shower;
        counts.push(shower.ids.len() as f64);
        weights.push(read.weights[0]);
        momenta.extend(shower.momenta.as_flattened());
        for (column, values) in
            integers.iter_mut().zip([&shower.ids, &shower.statuses, &shower.starts, &shower.ends])
        {
            column.extend(values.iter().copied().map(f64::from));
        }
        Ok(())
    }
}

pub fn run(path: &Path, reading: Reading, host: &Host) -> Result<Outcome<Loaded>> {
    let input = Input::of_file((host.open)(path)?, host.threads)?;
    input.hepmc().ok_or_else(|| input.locate(Error::data(NoHepMc)))?;
    let mut columns = NAMES.map(|name| (name.to_owned(), Vec::new()));
    let ending = input.visit(&Pass { reading, ..Pass::default() }, &Loading, |batch| {
        columns.iter_mut().zip(batch).for_each(|((_, column), more)| column.append(more));
        Ok(())
    })?;
    let mut outcome =
        Outcome::new(Loaded { events: ending.events }, Warning::of_pass(&input, &ending));
    // Whatever uses the records says those.
    outcome.warnings.retain(|warning| !matches!(warning, Warning::Reduction(..)));
    outcome.columns = columns.into();
    Ok(outcome)
}
