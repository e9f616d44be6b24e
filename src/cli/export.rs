use std::path::PathBuf;

use super::console::Console;
use super::options::{PairingFlag, RangeFlags, ViewpointFlags, WhereFlag};
use super::values;
use crate::error::Result;
use crate::jobs::export::Exported;
use crate::jobs::{Host, describe_other_modes, export};
use crate::requests::{Analysis, Events, ExportRequest};
use crate::selection::{Targets, Unmatched};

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
    /// An LHE or HepMC file, plain, gzip, xz or tar; - is standard input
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

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let analysis = Analysis {
        stated: arguments.viewpoint.into(),
        unmatched: arguments.unmatched,
        pairing: arguments.pairing.into(),
        ranges: arguments.within.ranges,
        reading: arguments.range.into(),
        ..Analysis::of(arguments.target)
    };
    let request = ExportRequest {
        input: Events::File(arguments.input),
        output: Some(arguments.output),
        analysis,
        weights: arguments.weight,
    };
    console.conclude(
        &export::run(&request, host)?,
        |Exported { rows, target, frame, basis, output, other_modes, .. }| {
            format!(
                "wrote {rows} rows of {target} to {output}; frame {frame}, {basis} basis{}",
                describe_other_modes(*other_modes)
            )
        },
    )
}
