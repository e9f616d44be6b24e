use std::path::{Path, PathBuf};

use super::console::Console;
use super::options::{NormalisationFlag, OutputFlags, SalvageFlag};
use crate::error::Result;
use crate::io::{Output, refuse_overwriting};
use crate::jobs::merge::MergeJob;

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

pub fn run(
    Arguments { inputs, output, salvage, normalisation: NormalisationFlag { normalisation } }: Arguments,
    threads: usize,
    console: &Console,
) -> Result<()> {
    refuse_overwriting(
        &inputs.iter().map(PathBuf::as_path).collect::<Vec<&Path>>(),
        &[Some(&output.path)],
    )?;
    let job = MergeJob {
        inputs,
        reading: salvage.into(),
        normalisation,
        threads,
        packing: output.packing(),
    };
    let (events, mut merged) = job.run(|path| console.open(path), Output::create(&output.path)?)?;
    merged.warnings.extend(output.misleading_name());
    let summary = format!(
        "merged {} events from {} files into {}",
        merged.events,
        job.inputs.len(),
        events.name()
    );
    events.publish()?;
    console.conclude(&summary, &merged, &merged.warnings);
    Ok(())
}
