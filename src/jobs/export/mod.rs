//! `export`: a row of variables and angles for each decay, or each joint target.

mod columns;
mod csv;
mod parquet;

use serde::Serialize;

use self::columns::{Column, columns, push_row};
use self::parquet::ParquetWriter;
use super::events::{Events, InputEvent, Visitor};
use super::{Analysis, Columns, Warning};
use crate::analysis::{Observer, Study};
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};
use crate::io::{BlockWriter, Output, OutputBlock, Packing};
use crate::selection::Tally;

#[derive(Debug, thiserror::Error)]
#[error("the weight `{0}` would be a second column of that name")]
struct ColumnTwice(String);

pub struct ExportJob {
    analysis: Analysis,
    /// The ids of the weights that get a column each.
    weights: Vec<String>,
    columns: Vec<Column>,
}

/// The names of the fields are the keys of its JSON.
#[derive(Serialize)]
pub struct Exported {
    pub rows: u64,
    pub target: String,
    pub frame: String,
    pub basis: &'static str,
    pub cp_mirror: bool,
    pub unmatched: u64,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
}

#[derive(Default)]
struct Rows {
    /// Row by row.
    values: Vec<f64>,
    tally: Tally,
    csv: OutputBlock,
}

struct Tabulating<'a> {
    study: Study,
    first_position: u64,
    columns: &'a [Column],
    /// Where the rows are wanted as CSV.
    packing: Option<&'a Packing>,
}

impl Visitor for Tabulating<'_> {
    type Workspace = Observer;
    type Batch = Rows;

    fn visit(&self, observer: &mut Observer, event: InputEvent, rows: &mut Rows) -> Result<()> {
        let InputEvent { position, particles, weights } = event;
        observer.select(&self.study, particles, position, &mut rows.tally)?;
        let decayed = DecayedEvent { particles, decays: &observer.decays };
        for members in observer.selected.chunks(self.study.targets.len()) {
            let position = self.first_position.wrapping_add(position);
            push_row(&mut rows.values, position, weights, decayed, members, self.study.powers);
        }
        Ok(())
    }

    fn seal(&self, rows: &mut Rows) -> Result<()> {
        let Some(packing) = self.packing else { return Ok(()) };
        csv::push_rows(&mut rows.csv.text, self.columns, &rows.values);
        rows.csv.seal(packing)
    }
}

impl ExportJob {
    pub fn new(analysis: Analysis, weights: Vec<String>) -> Result<Self> {
        analysis.check()?;
        let columns = columns(&analysis.targets.kinds(), &weights);
        let is_twice =
            |id: &&String| columns.iter().filter(|column| column.name == **id).count() > 1;
        match weights.iter().find(is_twice) {
            Some(id) => Err(Error::request(ColumnTwice(id.clone()))),
            None => Ok(Self { analysis, weights, columns }),
        }
    }

    /// Writes all of `output`; it is for the caller to publish.
    pub fn to_csv(
        &self,
        events: Events,
        output: Output,
        packing: &Packing,
    ) -> Result<(Output, Exported)> {
        let mut writer = BlockWriter::new(output, packing)?;
        writer.write_text(csv::heading(&self.columns))?;
        let exported = self.run(events, Some(packing), |rows| writer.write(&mut rows.csv))?;
        Ok((writer.finish()?, exported))
    }

    /// The same, as Parquet.
    pub fn to_parquet(&self, events: Events, output: Output) -> Result<(Output, Exported)> {
        let failed = |error| Error::io("write", output.name(), std::io::Error::other(error));
        let mut writer = ParquetWriter::new(output.as_file(), &self.columns).map_err(failed)?;
        let exported =
            self.run(events, None, |rows| writer.push_rows(&rows.values).map_err(failed))?;
        writer.finish(serde_json::json!(exported).to_string()).map_err(failed)?;
        Ok((output, exported))
    }

    /// Each column with its name; a channel is its place in the list of channels.
    pub fn to_columns(&self, events: Events) -> Result<Columns> {
        let mut all: Vec<_> =
            self.columns.iter().map(|column| (column.name.clone(), Vec::new())).collect();
        if matches!(events, Events::Arrays(arrays) if arrays.rows() == 0) {
            return Ok(Columns { named: all, warnings: Vec::new() });
        }
        let exported = self.run(events, None, |rows| {
            for (at, (_, column)) in all.iter_mut().enumerate() {
                column.extend(rows.values.iter().skip(at).step_by(self.columns.len()));
            }
            Ok(())
        })?;
        Ok(Columns { named: all, warnings: exported.warnings })
    }

    fn run(
        &self,
        events: Events,
        packing: Option<&Packing>,
        mut write: impl FnMut(&mut Rows) -> Result<()> + Send,
    ) -> Result<Exported> {
        let Self { analysis, weights, columns } = self;
        let tabulating = Tabulating {
            study: analysis.study(events),
            first_position: events.first_position(),
            columns,
            packing,
        };
        let (mut count, mut tally) = (0, Tally::default());
        let ending = events.visit(&analysis.pass(weights), &tabulating, |rows| {
            write(rows)?;
            count += rows.values.drain(..).len() / columns.len();
            tally.absorb(std::mem::take(&mut rows.tally));
            Ok(())
        })?;
        let context = analysis.conclude(events, tabulating.study.viewpoint, tally, &ending)?;
        Ok(Exported {
            rows: count as u64,
            target: analysis.targets.to_string(),
            frame: context.frames(),
            basis: context.viewpoint.basis.name(),
            cp_mirror: context.viewpoint.cp_mirror,
            unmatched: context.tally.unmatched_events,
            warnings: context.warnings,
        })
    }
}
