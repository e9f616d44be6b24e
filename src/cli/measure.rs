use std::path::PathBuf;

use super::console;
use super::console::Console;
use super::options::{
    AnalysisFlags, BeamFlag, PairingFlag, RangeFlags, ViewpointFlags, WeightFlag, WhereFlag,
};
use crate::analysis::{Entanglement, Measurement, Quoted};
use crate::error::Result;
use crate::jobs::measure::{Bin, Measured, in_reading_order};
use crate::jobs::{Host, measure};
use crate::requests::{Analysis, Events, MeasureRequest};
use crate::selection::{Bins, Grid, Targets};
use crate::states::AskedState;

const EXAMPLES: &str = "\
Examples:
  polcraft measure events.lhe.gz --target t --plot top.svg
  polcraft measure events.lhe.gz --target W+ --json
  polcraft measure events.lhe.gz --target t,tbar --state-out rho.json
  polcraft measure events.lhe.gz --target t,tbar --by mass:0,400,600,inf --plot mass.svg
  polcraft measure undecayed.lhe.gz --target t,tbar --of sm

Cuts on decay products bias every estimate; `polcraft fit` allows for them.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An LHE file, plain, gzip, xz or tar; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A particle, or up to four for their joint state: t, W+, Z.mu, t,tbar
    #[arg(long)]
    target: Targets,

    #[command(flatten)]
    analysis: AnalysisFlags,

    /// The mean of the events' own states, in place of what their decays show; it needs no decays
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    of: Option<String>,

    /// A result for each bin of a variable, as in mass:0,400,inf or channel; repeat for a grid
    #[arg(long, value_name = "VAR:EDGE,EDGE,...")]
    by: Vec<Bins>,

    /// Draw the analysers' angles, or with --by the parameters against the first variable, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// Write the nearest physical state, or with --by a table of them, as @FILE reads it
    #[arg(long, value_name = "FILE")]
    state_out: Option<PathBuf>,

    #[command(flatten)]
    viewpoint: ViewpointFlags,

    #[command(flatten)]
    range: RangeFlags,

    #[command(flatten)]
    within: WhereFlag,

    #[command(flatten)]
    weight: WeightFlag,

    #[command(flatten)]
    beams: BeamFlag,

    #[command(flatten)]
    pairing: PairingFlag,
}

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let analysis = Analysis {
        stated: arguments.viewpoint.into(),
        beam_polarisations: arguments.beams.beam_pol,
        unmatched: arguments.analysis.unmatched,
        pairing: arguments.pairing.into(),
        weight: arguments.weight.weight,
        ranges: arguments.within.ranges,
        grid: Grid(arguments.by),
        reading: arguments.range.into(),
        ..Analysis::of(arguments.target)
    };
    let request = MeasureRequest {
        input: Events::File(arguments.input),
        analysis,
        plot: arguments.plot,
        state_out: arguments.state_out,
        of: arguments.of.as_deref().map(AskedState::from),
    };
    console.show(&measure::run(&request, host)?, arguments.analysis.json, as_text)
}

fn as_text(measured: &Measured) -> String {
    let overall = &measured.measurements.overall;
    let of_bins: String =
        measured.bins().iter().map(|bin| bin_as_text(bin, measured.is_drell_yan())).collect();
    let (own, quoted) = (as_table(overall), quoted_table(overall));
    format!("{}\n{}{own}{quoted}{of_bins}", measured.title(), legend(&measured.analysis.targets))
}

fn bin_as_text((ranges, found): &Bin, with_quoted: bool) -> String {
    let ranges = ranges.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
    match found {
        Some(found) => {
            let quoted = if with_quoted { quoted_table(found) } else { String::new() };
            format!("{ranges} in {} events\n{}{quoted}", found.events, as_table(found))
        }
        None => format!("{ranges} has no events, or no positive weight\n"),
    }
}

fn legend(targets: &Targets) -> String {
    let members: Vec<String> = targets
        .names()
        .iter()
        .zip('a'..)
        .map(|(name, letter)| format!("{letter} = {name}"))
        .collect();
    if members.len() > 1 { format!("  {}\n", members.join(", ")) } else { String::new() }
}

fn as_table(measured: &Measurement) -> String {
    let own = in_reading_order(measured).into_iter().filter(|(name, _)| !Quoted::includes(name));
    let rows = own.chain(measured.derived());
    let remark = |name: &str| match (name, &measured.entanglement) {
        ("concurrence", Some(Entanglement { concurrence_interval: [low, high], .. })) => {
            format!("{low:.4} to {high:.4} at 95%")
        }
        _ if name.ends_with("F0") && !name.contains('_') => {
            "FL, F0 and FR are along the boson's own flight".to_owned()
        }
        _ => String::new(),
    };
    console::table(rows.map(|(name, estimate)| [name.clone(), estimate.to_string(), remark(&name)]))
}

fn quoted_table(measured: &Measurement) -> String {
    let quoted = measured.parameters.iter().filter(|(name, _)| Quoted::includes(name));
    let rows = console::table(quoted.map(|(name, estimate)| [name.clone(), estimate.to_string()]));
    if rows.is_empty() { rows } else { format!("  on the experiments' own axes:\n{rows}") }
}
