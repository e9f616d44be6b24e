use std::path::PathBuf;

use super::console::Console;
use super::options::{PairingFlag, RangeFlags, ViewpointFlags, WhereFlag, misleading_name};
use super::values;
use crate::analysis::Cut;
use crate::error::Result;
use crate::formats::lhe::EventFile;
use crate::io::{DEFAULT_LEVEL, Output, Packing, refuse_overwriting};
use crate::jobs::arrays::Arrays;
use crate::jobs::export::{ExportJob, Exported};
use crate::jobs::{Analysis, Columns, Events};
use crate::selection::{Grid, Targets, Unmatched};

const EXAMPLES: &str = "\
Columns:
  event  weight                       the event's position, from 0, and its nominal weight
  mass pt y absy cos abscos channel   the variables of all members together
  a_id  a_analyser_id                 for each member a, b, ...: PDG codes
  a_mass a_pt a_rapidity a_absy       its variables
  a_x a_y a_z  a_cos a_phi            its analyser's direction on the axes
  a_w_theta a_w_phi                   for a top: its W in its rest frame,
  a_theta_star a_phi_star             and the analyser in the W's

Examples:
  polcraft export events.lhe.gz --target t,tbar -o angles.parquet
  polcraft export weighed.lhe.gz --target Z --basis collins-soper --weight off -o angles.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An LHE file, plain, gzip, xz or tar; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A particle, or up to four for a row of all together: t, W+, t,tbar
    #[arg(long)]
    target: Targets,

    /// The table: .parquet, or else CSV, which can be .csv.gz; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// Add a column for this weight of the file; repeat the flag for more
    #[arg(long, value_name = "ID")]
    weight: Vec<String>,

    /// What to do with an event in which the target does not match
    #[arg(long, value_parser = values::unmatched(), default_value = "keep", ignore_case = true)]
    unmatched: Unmatched,

    #[command(flatten)]
    viewpoint: ViewpointFlags,

    #[command(flatten)]
    range: RangeFlags,

    #[command(flatten)]
    within: WhereFlag,

    #[command(flatten)]
    pairing: PairingFlag,
}

impl Arguments {
    fn into_job(self, threads: usize) -> Result<ExportJob> {
        let analysis = Analysis {
            targets: self.target,
            stated: self.viewpoint.into(),
            unmatched: self.unmatched,
            pairing: self.pairing.into(),
            cut: Cut::default(),
            weight: None,
            ranges: self.within.ranges,
            grid: Grid::default(),
            reading: self.range.into(),
            threads,
        };
        ExportJob::new(analysis, self.weight)
    }
}

pub fn run(arguments: Arguments, threads: usize, console: &Console) -> Result<()> {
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
    let (input, path) = (arguments.input.clone(), arguments.output.clone());
    refuse_overwriting(&[&input], &[Some(&path)])?;
    let job = arguments.into_job(threads)?;
    let (file, output) = (EventFile::new(console.open(&input)?)?, Output::create(&path)?);
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    let (table, mut exported) = if ending == "parquet" || ending == "pq" {
        job.to_parquet(Events::File(&file), output)?
    } else {
        let mut packing = Packing::for_name(&path, DEFAULT_LEVEL);
        packing.member = packing.member.map(|name| name.replace(".events", ".csv"));
        job.to_csv(Events::File(&file), output, &packing)?
    };
    exported.warnings.extend(misleading_name(&path, &OTHERS, "CSV"));
    let Exported { rows, target, frame, basis, .. } = &exported;
    let summary =
        format!("wrote {rows} rows of {target} to {}; frame {frame}, {basis} basis", table.name());
    table.publish()?;
    console.conclude(&summary, &exported, &exported.warnings);
    Ok(())
}

/// The table in memory, from the arrays where there are any.
pub fn to_columns(
    arguments: Arguments,
    arrays: Option<&Arrays>,
    threads: usize,
    console: &Console,
) -> Result<Columns> {
    let input = arguments.input.clone();
    let job = arguments.into_job(threads)?;
    console.with_events(&input, arrays, |events| job.to_columns(events))
}
