//! `export`: a row of variables and angles for each decay, or each joint target.

mod columns;
mod csv;
mod parquet;

use serde::Serialize;

use self::columns::{Column, columns, push_row};
use self::parquet::ParquetWriter;
use super::{Host, Outcome, Warning};
use crate::analysis::{Observer, Study};
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};
use crate::formats::InputEvent;
use crate::io::{BlockWriter, DEFAULT_LEVEL, Output, OutputBlock, Packing, refuse_overwriting};
use crate::pipeline::{Columns, Flush, Input, Visitor};
use crate::requests::ExportRequest;
use crate::selection::Tally;

#[derive(Debug, thiserror::Error)]
#[error("the weight `{0}` would be a second column of that name")]
struct ColumnTwice(String);

struct ExportJob<'a> {
    request: &'a ExportRequest,
    input: &'a Input<'a>,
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
    /// Taus whose mode shows no spin.
    pub other_modes: u64,
    #[serde(skip)]
    pub output: String,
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

    fn visit(
        &self,
        observer: &mut Observer,
        event: &InputEvent,
        rows: &mut Rows,
        _: Flush<Rows>,
    ) -> Result<()> {
        let &InputEvent { position, particles, weights, .. } = event;
        observer.select(&self.study, particles, position, &mut rows.tally)?;
        let decayed = DecayedEvent { particles, decays: &observer.decays };
        for members in observer.found.sets(0) {
            let position = self.first_position.wrapping_add(position);
            push_row(&mut rows.values, position, weights, decayed, members);
        }
        Ok(())
    }

    fn seal(&self, rows: &mut Rows) -> Result<()> {
        let Some(packing) = self.packing else { return Ok(()) };
        csv::push_rows(&mut rows.csv.text, self.columns, &rows.values);
        rows.csv.seal(packing)
    }
}

pub fn run(request: &ExportRequest, host: &Host) -> Result<Outcome<Exported>> {
    const OTHERS: [&str; 13] = [
        "root",
        "h5",
        "hdf5",
        "npz",
        "npy",
        "json",
        "tsv",
        "xlsx",
        "feather",
        "zst",
        "zip",
        "parquet.gz",
        "parquet.xz",
    ];
    refuse_overwriting(request.input.path().as_slice(), &[request.output.as_deref()])?;
    request.analysis.check()?;
    let columns = columns(&request.analysis.targets, &request.weights);
    let is_twice = |id: &&String| columns.iter().filter(|column| column.name == **id).count() > 1;
    if let Some(id) = request.weights.iter().find(is_twice) {
        return Err(Error::request(ColumnTwice(id.clone())));
    }
    let job = ExportJob { request, input: &host.input(&request.input)?, columns };
    let Some(path) = &request.output else { return job.to_columns() };
    let (output, ending) =
        (Output::create(path)?, path.extension().unwrap_or_default().to_ascii_lowercase());
    let (output, mut outcome) = if ending == "parquet" || ending == "pq" {
        job.to_parquet(output)?
    } else {
        let mut packing = Packing::for_name(path, DEFAULT_LEVEL);
        packing.member = packing.member.map(|name| name.replace(".events", ".csv"));
        job.to_csv(output, &packing)?
    };
    outcome.warnings.extend(Warning::of_name(path, &OTHERS, "CSV"));
    outcome.report.output = output.name().to_owned();
    outcome.keep(output.close()?);
    Ok(outcome)
}

impl ExportJob<'_> {
    fn to_csv(&self, output: Output, packing: &Packing) -> Result<(Output, Outcome<Exported>)> {
        let mut writer = BlockWriter::new(output, packing)?;
        writer.write_text(csv::heading(&self.columns))?;
        let outcome = self.tabulate(Some(packing), |rows| writer.write(&mut rows.csv))?;
        Ok((writer.finish()?, outcome))
    }

    fn to_parquet(&self, output: Output) -> Result<(Output, Outcome<Exported>)> {
        let failed = |error| Error::io("write", output.name(), std::io::Error::other(error));
        let mut writer = ParquetWriter::new(output.as_file(), &self.columns).map_err(failed)?;
        let outcome = self.tabulate(None, |rows| writer.push_rows(&rows.values).map_err(failed))?;
        writer.finish(serde_json::json!(outcome.report).to_string()).map_err(failed)?;
        Ok((output, outcome))
    }

    /// A label is its place in its list.
    fn to_columns(&self) -> Result<Outcome<Exported>> {
        let mut all: Columns =
            self.columns.iter().map(|column| (column.name.clone(), Vec::new())).collect();
        let mut outcome = self.tabulate(None, |rows| {
            for (at, (_, column)) in all.iter_mut().enumerate() {
                column.extend(rows.values.iter().skip(at).step_by(self.columns.len()));
            }
            Ok(())
        })?;
        outcome.columns = all;
        Ok(outcome)
    }

    fn tabulate(
        &self,
        packing: Option<&Packing>,
        mut write: impl FnMut(&mut Rows) -> Result<()> + Send,
    ) -> Result<Outcome<Exported>> {
        let Self { request: ExportRequest { analysis, weights, .. }, input, columns } = self;
        let tabulating = Tabulating {
            study: Study { keeps_other_modes: true, ..analysis.study(input) },
            first_position: input.first_position(),
            columns,
            packing,
        };
        let (mut count, mut tally) = (0, Tally::default());
        let ending = input.visit(&analysis.pass(weights), &tabulating, |rows| {
            write(rows)?;
            count += rows.values.drain(..).len() / columns.len();
            tally.absorb(std::mem::take(&mut rows.tally));
            Ok(())
        })?;
        let context = analysis.conclude(
            input,
            tabulating.study.viewpoint,
            &tabulating.study.past,
            tally,
            &ending,
        )?;
        let exported = Exported {
            rows: count as u64,
            target: analysis.targets.to_string(),
            frame: context.frames(),
            basis: context.viewpoint.basis.name(),
            cp_mirror: context.viewpoint.cp_mirror,
            unmatched: context.tally.unmatched_events,
            other_modes: context.tally.other_modes,
            output: String::new(),
        };
        Ok(Outcome::new(exported, context.warnings))
    }
}
