use std::path::PathBuf;

use super::console::Console;
use super::options::{NormalisationFlag, OutputFlags, SalvageFlag};
use crate::error::Result;
use crate::jobs::merge::Merged;
use crate::jobs::{Host, merge};
use crate::requests::MergeRequest;

const EXAMPLES: &str = "\
Examples:
  polcraft craft in.lhe -o part0.lhe.gz --spin top=L --take 1000
  polcraft craft in.lhe -o part1.lhe.gz --spin top=L --skip 1000
  polcraft merge part0.lhe.gz part1.lhe.gz -o all.lhe.gz

The files must be of one process: their cross sections are averaged, not added.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// LHE files, plain, gzip, xz or tar
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    salvage: SalvageFlag,

    #[command(flatten)]
    normalisation: NormalisationFlag,
}

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let request = MergeRequest {
        inputs: arguments.inputs,
        output: arguments.output.into(),
        reading: arguments.salvage.into(),
        normalisation: arguments.normalisation.normalisation,
    };
    console.conclude(&merge::run(&request, host)?, |Merged { events, output }| {
        format!("merged {events} events from {} files into {output}", request.inputs.len())
    })
}
