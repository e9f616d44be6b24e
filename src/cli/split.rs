use std::path::PathBuf;

use super::console::{Console, json};
use super::options::{NormalisationFlag, OutputFlags, SalvageFlag, SideFile};
use crate::error::Result;
use crate::io::{publish_all, refuse_overwriting};
use crate::jobs::split::{PartSize, SplitJob};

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

pub fn run(arguments: Arguments, threads: usize, console: &Console) -> Result<()> {
    let Arguments { input, output, events, parts, report: report_path, .. } = arguments;
    refuse_overwriting(&[&input], &[report_path.as_deref()])?;
    let (source, mut report_file) =
        (console.open(&input)?, SideFile::create(report_path.as_deref())?);
    let job = SplitJob {
        input,
        pattern: output.path.clone(),
        level: output.level,
        size: events.map_or(PartSize::OneIn(parts.unwrap_or(1)), PartSize::Events),
        reading: arguments.salvage.into(),
        normalisation: arguments.normalisation.normalisation,
        threads,
    };
    let (files, mut report) = job.run(source)?;
    report.warnings.extend(output.misleading_name());
    report_file.fill(|| Ok(json(&report, &report.warnings)))?;
    publish_all(&files)?;
    report_file.publish()?;
    let (count, pattern) = (report.parts.len(), output.path.display());
    let summary = format!(
        "split {} events into {count} parts, {pattern}, numbered from 0 to {}",
        report.events,
        count - 1
    );
    console.conclude(&summary, &report, &report.warnings);
    Ok(())
}
