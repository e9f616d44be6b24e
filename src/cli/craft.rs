use std::path::{Path, PathBuf};

use super::console::{Console, json};
use super::options::{OutputFlags, RangeFlags, SideFile, ViewpointFlags};
use crate::chains::Unmatched;
use crate::craft::{Production, Recipe, Request};
use crate::error::Result;
use crate::jobs::craft::CraftJob;
use crate::jobs::report::{Report, TargetReport};
use crate::lhe::{Output, refuse_overwriting};

const EXAMPLES: &str = "\
Targets:
  t  tbar  top  W+  W-  W  Z      every such particle
  Z.1  t.2                        by falling mass
  Z.e  Z.mu  W.lep  top.had       by decay
  t,tbar  Z.1,Z.2  t,W-           one joint state, of up to four particles

States:
  L  R  0  T  U                   helicity -, +, zero, transverse; unpolarised
  +k  -k  0k  +r  -r  +n ...      spin along, against or zero on an axis
  P1:0.3,P3:-0.5                  a top's polarisation vector
  S3:0.2,T0:-0.4                  a boson's parameters: S1 S2 S3 T0 A1 A2 B1 B2
  F0:0.7,FL:0.3,FR:0              a boson's helicity fractions
  a.P3:0.1,C11:-0.3  singlet  sm  two tops; singlet also for two bosons
  @FILE                           a density matrix in JSON

Examples:
  polcraft craft in.lhe.gz -o out.lhe.gz --spin t=-k --spin tbar=+k
  polcraft craft in.lhe -o out.lhe --spin W+=0 --spin Z=T
  polcraft craft in.lhe -o out.lhe --spin t,tbar=singlet --seed 7
  polcraft craft in.lhe -o LL.lhe --spin t=-k --spin tbar=-k --production lo --copies 20";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An LHE file, plain or gzip; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputFlags,

    /// A particle and its state; repeat the flag for more
    #[arg(long, value_name = "TARGET=STATE", required = true)]
    spin: Vec<String>,

    /// What to do with an event in which a --spin does not match
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    unmatched: Unmatched,

    /// The seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Write N independent decays of each event
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        value_parser = clap::value_parser!(u64).range(1..=1_000_000_000)
    )]
    copies: u64,

    /// Polarise the production kinematics too
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    production: Production,

    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    viewpoint: ViewpointFlags,

    #[command(flatten)]
    range: RangeFlags,
}

pub fn run(arguments: Arguments, threads: usize, console: &Console) -> Result<()> {
    let Arguments {
        input,
        output,
        spin,
        unmatched,
        seed,
        copies,
        production,
        report,
        viewpoint,
        range,
    } = arguments;
    let requests = spin.iter().map(|text| Request::parse(text)).collect::<Result<_>>()?;
    let recipe =
        Recipe { requests, viewpoint: viewpoint.into(), seed, unmatched, production }.checked()?;
    let inputs: Vec<&Path> =
        recipe.requests.iter().filter_map(Request::state_file).chain([input.as_path()]).collect();
    refuse_overwriting(&inputs, &[Some(output.path.as_path()), report.as_deref()])?;

    let mut source = console.open(&input)?;
    let mut report_file = SideFile::create(report.as_deref())?;
    let job = CraftJob { recipe, copies, reading: range.into(), threads, level: output.level() };
    let (events, report) = job.run(&mut source, Output::create(&output.path)?)?;
    report_file.fill(|| Ok(json(&report)))?;
    let summary = summary(&report, events.name());
    events.publish()?;
    report_file.publish()?;
    console.summary(&summary);
    console.warn(&report.warnings);
    Ok(())
}

fn summary(report: &Report, output: &str) -> String {
    let Report { events_read, events_written, basis, seed, .. } = report;
    let mut text = format!(
        "read {events_read} events, wrote {events_written} to {output} ({basis} basis, seed \
         {seed})\n"
    );
    text.extend(report.targets.iter().map(target_line));
    if let Some(production) = &report.production {
        text += &format!(
            "  production {}: share {:.4} +- {:.4} of the cross section, that is {:.5e} pb\n  \
             effective events: {:.0} ({:.1}% of those written), \
             from {:.0} effective production events\n",
            production.method,
            production.share.value,
            production.share.error,
            production.cross_section,
            production.effective_events,
            100.0 * production.effective_events / *events_written as f64,
            production.effective_production_events,
        );
    }
    text
}

fn target_line(target: &TargetReport) -> String {
    let TargetReport {
        request,
        rewritten,
        inferred,
        implied_w,
        rotated_rigidly,
        unmatched,
        frames,
        ..
    } = target;
    let implied =
        if *implied_w > 0 { format!(", {implied_w} with an implied W") } else { String::new() };
    let frames: Vec<&str> = frames.keys().map(String::as_str).collect();
    format!(
        "  {request}: {rewritten} rewritten, {inferred} inferred{implied}, {rotated_rigidly} \
         rotated rigidly, {unmatched} unmatched; frame {}\n",
        frames.join(" or ")
    )
}
