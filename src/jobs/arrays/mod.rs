//! Events as arrays of four-vectors, as analysts have them once a sample is simulated.
//!
//! `layout` makes each row a short event record, which then takes the same way as a file's.

mod craft;
mod layout;

pub use craft::craft;
pub use layout::Group;

use self::layout::Layout;
use super::Warning;
use super::events::{InputEvent, Visitor};
use crate::error::{Error, Result};
use crate::pipeline;
use crate::record::Particle;
use crate::selection::{Basis, Tally, Viewpoint};
use crate::spin::SpinKind;
use crate::states::{Request, StateSource};

/// Small enough for a batch to stay in the cache.
const BATCH_ROWS: usize = 1024;

#[derive(Debug, thiserror::Error)]
enum ArrayError {
    #[error("the weights have {0} rows, and the momenta {1}")]
    WeightRows(usize, usize),
    #[error("the weight is not finite")]
    Weight,
    #[error("`{0}` depends on the incoming partons; give them as parton1 and parton2")]
    WithoutPartons(String),
}

pub struct Arrays<'a> {
    layout: Layout<'a>,
    weights: Option<&'a [f64]>,
    /// The position of the first row in the whole sample.
    pub first_position: u64,
}

impl<'a> Arrays<'a> {
    pub fn new(
        groups: &[Group<'a>],
        weights: Option<&'a [f64]>,
        first_position: u64,
    ) -> Result<Self> {
        let layout = Layout::new(groups)?;
        match weights.map(<[f64]>::len).filter(|&rows| rows != layout.rows) {
            Some(rows) => Err(Error::request(ArrayError::WeightRows(rows, layout.rows))),
            None => Ok(Self { layout, weights, first_position }),
        }
    }

    pub fn rows(&self) -> usize {
        self.layout.rows
    }

    pub(super) fn visit<V: Visitor>(
        &self,
        threads: usize,
        visitor: &V,
        commit: impl FnMut(&mut V::Batch) -> Result<()> + Send,
    ) -> Result<()> {
        let work = |(particles, room): &mut (Vec<Particle>, V::Workspace),
                    rows,
                    batch: &mut V::Batch| {
            for row in rows {
                let weight: f64 = self.weights.map_or(1.0, |weights| weights[row]);
                let position = row as u64;
                (weight.is_finite().then_some(()).ok_or_else(|| Error::data(ArrayError::Weight)))
                    .and_then(|()| self.layout.fill(row, particles))
                    .and_then(|()| {
                        visitor.visit(
                            room,
                            InputEvent { position, particles, weights: &[weight] },
                            batch,
                        )
                    })
                    .map_err(|error| error.at_event(position))?;
            }
            visitor.seal(batch)
        };
        pipeline::run_on_rows(self.rows(), BATCH_ROWS, threads, work, commit)
    }

    /// Gives an error's place as a row and a particle's name.
    pub fn locate(&self, error: Error) -> Error {
        let Some(row) = error.event().map(|event| event - 1) else { return error };
        let name = error.particle().and_then(|line| self.layout.name_of(row as usize, line));
        error.at_place(format!(
            "row {row}{}",
            name.map_or(String::new(), |name| format!(", {name}"))
        ))
    }

    pub(super) fn refuse_missing_partons(&self, request: &Request) -> Result<()> {
        let is_of_tops = matches!(request.source, StateSource::StandardModel)
            && request.kinds.contains(&SpinKind::Half);
        match (is_of_tops || request.source.model().is_some()) && !self.layout.has_incoming {
            true => Err(Error::request(ArrayError::WithoutPartons(request.text.clone()))),
            false => Ok(()),
        }
    }

    /// Where the partonic frame was used, and the particles that were given do not make it up.
    pub(super) fn unknown_frame(&self, viewpoint: &Viewpoint, tally: &Tally) -> Option<Warning> {
        let needs_frame = !matches!(viewpoint.basis, Basis::CollinsSoper | Basis::SingleTop);
        let is_partonic = tally.frames(&viewpoint.frame).any(|(name, _)| name == "partonic");
        (needs_frame && is_partonic && self.layout.lacks_recoil()).then_some(Warning::NoPartons)
    }
}
