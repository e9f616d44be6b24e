use std::path::PathBuf;

use super::console::Console;
use super::options::{NormalisationFlag, OutputFlags, SalvageFlag};
use crate::error::Result;
use crate::jobs::split::SplitReport;
use crate::jobs::{Host, split};
use crate::requests::{PartSize, SplitRequest};

const EXAMPLES: &str = "\
Examples:
  polcraft split in.lhe.gz -o part_{}.lhe.gz --events 10000
  polcraft craft part_0.lhe.gz -o crafted_0.lhe.gz --spin top=L      (and so on, one in each job)
  polcraft merge crafted_*.lhe.gz -o all.lhe.gz

The parts are numbered from 0, where OUT has {}. Crafted and merged, they equal a single run.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("size").args(["events", "parts"]).required(true))]
pub struct Arguments {
    /// An LHE file, plain, gzip, xz or tar; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputFlags,

    /// Put N events in each part, and the rest in the last
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    events: Option<u64>,

    /// Make N parts of equal size
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    parts: Option<u64>,

    /// Write the list of parts as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    salvage: SalvageFlag,

    #[command(flatten)]
    normalisation: NormalisationFlag,
}

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let request = SplitRequest {
        input: arguments.input,
        output: arguments.output.into(),
        size: arguments
            .events
            .map_or(PartSize::OneIn(arguments.parts.unwrap_or(1)), PartSize::Events),
        reading: arguments.salvage.into(),
        normalisation: arguments.normalisation.normalisation,
        report: arguments.report,
    };
    console.conclude(&split::run(&request, host)?, |SplitReport { events, parts }| {
        let (count, pattern) = (parts.len(), request.output.path.display());
        format!(
            "split {events} events into {count} parts, {pattern}, numbered from 0 to {}",
            count - 1
        )
    })
}
