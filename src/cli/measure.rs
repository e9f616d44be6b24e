use std::path::PathBuf;

use super::console;
use super::console::Console;
use super::options::{
    AnalysisFlags, BeamFlag, PairingFlag, RangeFlags, ViewpointFlags, WeightFlag, WhereFlag,
};
use crate::analysis::{Measurement, Observable, Quoted};
use crate::error::Result;
use crate::jobs::measure::{Measured, in_reading_order};
use crate::jobs::{Host, measure};
use crate::requests::{Analysis, Events, MeasureRequest};
use crate::selection::{Bins, Grid, Targets, VariableRange};
use crate::states::AskedState;

const EXAMPLES: &str = "\
Examples:
  polcraft measure events.lhe.gz --target t --plot top.svg
  polcraft measure events.lhe.gz --target W+ --json
  polcraft measure events.lhe.gz --target t,tbar --state-out rho.json
  polcraft measure events.lhe.gz --target t,tbar --by mass:0,400,600,inf --show D,Dn --of sm --plot mass.svg
  polcraft measure undecayed.lhe.gz --target t,tbar --of sm

Cuts on decay products bias every estimate; `polcraft fit` allows for them.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An LHE or HepMC file, plain, gzip, xz or tar; - is standard input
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

    /// The parameters and observables to print and draw, as in D,Dn,concurrence,lhc.Ckk
    #[arg(long, value_name = "NAME,...")]
    show: Vec<String>,

    /// Draw the analysers' angles as SVG or PNG; or with --by, --show or --of, the parameters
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
        shown: arguments.show,
        of: arguments.of.as_deref().map(AskedState::from),
    };
    console.show(&measure::run(&request, host)?, arguments.analysis.json, as_text)
}

fn as_text(measured: &Measured) -> String {
    let overall = &measured.measurements.overall;
    let body = match (measured.analysis.grid.0.is_empty(), measured.shown.is_empty()) {
        (false, _) => bin_tables(measured),
        (true, false) => as_table(overall, measured.shown.iter().map(String::as_str)),
        (true, true) => {
            let parameters = in_reading_order(overall);
            let (quoted, own): (Vec<&str>, Vec<&str>) = parameters
                .iter()
                .map(|(name, _)| &name[..])
                .partition(|name| Quoted::includes(name));
            let heading = if quoted.is_empty() { "" } else { "  on the experiments' own axes:\n" };
            let own = own.into_iter().chain(overall.observables.iter().map(|own| own.name));
            as_table(overall, own) + heading + &as_table(overall, quoted.into_iter())
        }
    };
    format!("{}\n{}{body}", measured.title(), legend(&measured.analysis.targets))
}

/// A row for each bin, and as many tables as the columns need to fit a screen.
fn bin_tables(measured: &Measured) -> String {
    const COLUMNS: usize = 4;
    let name = |ranges: &[VariableRange]| {
        ranges.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
    };
    let mut rows: Vec<_> =
        measured.bins().into_iter().map(|(ranges, found)| (name(&ranges), found)).collect();
    rows.push(("all".to_owned(), Some(&measured.measurements.overall)));
    let table = |names: &[String]| {
        let cells = |first: [String; 2], of: &dyn Fn(&String) -> String| -> [String; 2 + COLUMNS] {
            let mut all = first.into_iter().chain(names.iter().map(of));
            std::array::from_fn(|_| all.next().unwrap_or_default())
        };
        let row = |(bin, found): &(String, Option<&Measurement>)| {
            let value = |name: &String| {
                found
                    .and_then(|found| found.get(name))
                    .map_or("none".to_owned(), |own| own.to_string())
            };
            cells([bin.clone(), found.map_or(0, |found| found.events).to_string()], &value)
        };
        console::table(
            [cells(["bin".into(), "events".into()], &String::clone)]
                .into_iter()
                .chain(rows.iter().map(row)),
        )
    };
    let names = measured.names_to_show();
    names
        .chunks(names.len().div_ceil(names.len().div_ceil(COLUMNS)))
        .map(table)
        .collect::<Vec<_>>()
        .join("\n")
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

fn as_table<'a>(measured: &Measurement, names: impl Iterator<Item = &'a str>) -> String {
    let remark = |name: &str| match measured.observables.iter().find(|own| own.name == name) {
        Some(own @ Observable { interval: [low, high], .. }) => {
            let bias = own.is_biased().then(|| format!("; noise can add {:+.4}", own.bias));
            format!("{low:.4} to {high:.4} at 95%{}", bias.unwrap_or_default())
        }
        None if name.ends_with("F0") && !name.contains('_') => {
            "FL, F0 and FR are along the boson's own flight".to_owned()
        }
        None => String::new(),
    };
    console::table(names.map(|name| {
        [
            name.to_owned(),
            measured.get(name).map_or("none".to_owned(), |own| own.to_string()),
            remark(name),
        ]
    }))
}
