use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::console;
use super::console::Console;
use super::options::{
    AnalysisFlags, PairingFlag, RangeFlags, SideFile, ViewpointFlags, WeightFlag, WhereFlag,
    misleading_plot_name,
};
use crate::analysis::{Cut, Entanglement, Estimate, Measurement, Measurements, Quoted};
use crate::error::Result;
use crate::io::refuse_overwriting;
use crate::jobs::Analysis;
use crate::jobs::arrays::Arrays;
use crate::jobs::measure::measure;
use crate::plot;
use crate::selection::{Basis, Bins, Grid, Targets, VariableRange, Viewpoint};
use crate::states::file::{Notes, matrix_to_json};
use crate::states::table;
use crate::states::table::MeasuredBin;

const EXAMPLES: &str = "\
Examples:
  polcraft measure events.lhe.gz --target t --plot top.svg
  polcraft measure events.lhe.gz --target W+ --json
  polcraft measure events.lhe.gz --target t,tbar --state-out rho.json
  polcraft measure events.lhe.gz --target t,tbar --by mass:0,400,600,inf --plot mass.svg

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
    pairing: PairingFlag,
}

pub fn run(
    arguments: Arguments,
    arrays: Option<&Arrays>,
    threads: usize,
    console: &Console,
) -> Result<()> {
    let Arguments { input, plot, state_out, .. } = arguments;
    refuse_overwriting(&[&input], &[plot.as_deref(), state_out.as_deref()])?;
    let (mut plot_file, mut state_file) =
        (SideFile::create(plot.as_deref())?, SideFile::create(state_out.as_deref())?);
    let analysis = Analysis {
        targets: arguments.target,
        stated: arguments.viewpoint.into(),
        unmatched: arguments.analysis.unmatched,
        pairing: arguments.pairing.into(),
        cut: Cut::default(),
        weight: arguments.weight.weight,
        ranges: arguments.within.ranges,
        grid: Grid(arguments.by),
        reading: arguments.range.into(),
        threads,
    };
    let (measured, mut context) =
        console.with_events(&input, arrays, |events| measure(events, &analysis, plot.is_some()))?;
    context.warnings.extend(misleading_plot_name(plot.as_deref()));

    let (targets, viewpoint, frames) = (&analysis.targets, &context.viewpoint, context.frames());
    let (notes, grid) = (Notes::new(targets, viewpoint, frames.clone()), &analysis.grid);
    let (Measurements { overall, cells }, basis) = (&measured, viewpoint.basis.name());
    let mut title =
        format!("{targets} in {} events; frame {frames}, {basis} basis", overall.events);
    title.extend(
        (viewpoint.sin2w != Viewpoint::SIN2W).then(|| format!(", sin2w {}", viewpoint.sin2w)),
    );
    title.extend(viewpoint.cp_mirror.then_some(", CP mirror"));
    title.extend(analysis.weight.iter().map(|id| format!("; weight {id}")));
    title.extend(analysis.ranges.iter().map(|range| format!("; {range}")));
    let bins: Vec<_> = cells
        .iter()
        .enumerate()
        .map(|(cell, found)| (grid.ranges_of(cell), found.as_ref()))
        .collect();
    let is_drell_yan = viewpoint.basis == Basis::CollinsSoper;
    plot_file.draw(|| match cells.is_empty() {
        true => plot::measurement(&title, targets, overall),
        false => plot::binned(&title, targets, grid, cells, is_drell_yan),
    })?;
    state_file.fill(|| Ok(state_text(overall, &bins, &notes)))?;
    if arguments.analysis.json {
        let mut result = as_json(overall);
        let about = [
            ("target", json!(notes.target)),
            ("frame", json!(frames)),
            ("basis", json!(basis)),
            ("sin2w", json!(viewpoint.sin2w)),
            ("cp_mirror", json!(viewpoint.cp_mirror)),
            ("unmatched", json!(context.tally.unmatched_events)),
            ("paired_by_mass", json!(context.tally.paired_by_mass)),
        ];
        result.extend(about.map(|(key, value)| (key.to_owned(), value)));
        result.extend(
            (!bins.is_empty()).then(|| ("bins".to_owned(), bins.iter().map(bin_as_json).collect())),
        );
        console.result(console::json(&result, &context.warnings))?;
    } else {
        let of_bins: String = bins.iter().map(|bin| bin_as_text(bin, is_drell_yan)).collect();
        let (own, quoted) = (as_table(overall), quoted_table(overall));
        console.result(format!("{title}\n{}{own}{quoted}{of_bins}", legend(targets)))?;
    }
    plot_file.publish()?;
    state_file.publish()?;
    console.warn(&context.warnings);
    Ok(())
}

/// A cell of the grid, and its result if it has one.
type Bin<'a> = (Vec<VariableRange>, Option<&'a Measurement>);

/// A matrix, or a table of the bins that have events.
fn state_text(overall: &Measurement, bins: &[Bin], notes: &Notes) -> String {
    let filled = bins.iter().filter_map(|(ranges, found)| {
        found.map(|found| MeasuredBin { ranges, events: found.events, state: &found.nearest_state })
    });
    if bins.is_empty() {
        matrix_to_json(&overall.nearest_state, notes)
    } else {
        table::to_json(filled, notes)
    }
}

fn bin_as_json((ranges, found): &Bin) -> Value {
    let empty = || Map::from_iter([("events".into(), json!(0)), ("parameters".into(), json!({}))]);
    let mut bin = Map::from_iter([("range".into(), table::ranges_to_json(ranges))]);
    bin.extend(found.map_or_else(empty, as_json));
    bin.into()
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

/// Each member's own parameters first, and then the correlations.
fn in_reading_order(measured: &Measurement) -> Vec<(String, Estimate)> {
    let mut parameters = measured.parameters.clone();
    parameters.sort_by_key(|(name, _)| match name.as_bytes() {
        [member, b'.', ..] if !name.contains('_') => *member,
        _ => u8::MAX,
    });
    parameters
}

fn as_json(measured: &Measurement) -> Map<String, Value> {
    let entry = |(name, estimate): (String, Estimate)| (name, json!(estimate));
    let parameters: Map<_, _> = in_reading_order(measured).into_iter().map(entry).collect();
    let mut result = Map::from_iter([
        ("events".into(), json!(measured.events)),
        ("parameters".into(), json!(parameters)),
    ]);
    result.extend(measured.derived().into_iter().map(entry));
    if let Some([low, high]) =
        measured.entanglement.as_ref().map(|found| found.concurrence_interval)
    {
        result["concurrence"]["interval"] = json!([low, high]);
    }
    result.insert("effective_events".into(), json!(measured.effective_events));
    result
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
