use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::console::{self, Console, table};
use super::options::{AnalysisFlags, RangeFlags, SideFile, ViewpointFlags};
use crate::analysis::{Estimate, Measurement, Study, plot};
use crate::chains::Targets;
use crate::error::Result;
use crate::jobs::measure::measure;
use crate::lhe::refuse_overwriting;
use crate::spin::state_file;

const EXAMPLES: &str = "\
Examples:
  polcraft measure events.lhe.gz --target t --plot top.svg
  polcraft measure events.lhe.gz --target W+ --json
  polcraft measure events.lhe.gz --target t,tbar --state-out rho.json

Cuts on decay products bias every estimate; `polcraft fit` allows for them.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An LHE file, plain or gzip; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A particle, or up to four for their joint state: t, W+, Z.mu, t,tbar
    #[arg(long)]
    target: Targets,

    #[command(flatten)]
    analysis: AnalysisFlags,

    /// Draw each analyser's cos(theta) and its (cos(theta), phi) map
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Write the nearest physical state, in the form that @FILE reads
    #[arg(long, value_name = "FILE")]
    state_out: Option<PathBuf>,

    #[command(flatten)]
    viewpoint: ViewpointFlags,

    #[command(flatten)]
    range: RangeFlags,
}

pub fn run(arguments: Arguments, threads: usize, console: &Console) -> Result<()> {
    let Arguments {
        input,
        target,
        analysis: AnalysisFlags { unmatched, json },
        plot,
        state_out,
        viewpoint,
        range,
    } = arguments;
    refuse_overwriting(&[&input], &[plot.as_deref(), state_out.as_deref()])?;
    let mut source = console.open(&input)?;
    let (mut plot_file, mut state_file) =
        (SideFile::create(plot.as_deref())?, SideFile::create(state_out.as_deref())?);
    let study = Study { targets: target, viewpoint: viewpoint.into(), unmatched, min_pt: 0.0 };
    let (measured, context) =
        measure(&mut source, &study, (range.into(), threads), plot.is_some())?;

    let basis = study.viewpoint.basis.name();
    let notes = [
        ("target", study.targets.to_string()),
        ("frame", context.frame.clone()),
        ("basis", basis.to_owned()),
    ];
    let title = format!(
        "{} in {} events; frame {}, {basis} basis",
        study.targets, measured.events, context.frame
    );
    plot_file.fill(|| plot::measurement(&title, &study.targets.names(), &measured.shapes))?;
    state_file.fill(|| Ok(state_file::to_json(&measured.nearest_state, &notes)))?;
    if json {
        let mut result = as_json(&measured);
        result.extend(notes.map(|(key, note)| (key.to_owned(), json!(note))));
        result.extend([
            ("unmatched".into(), json!(context.unmatched)),
            ("warnings".into(), json!(context.warnings)),
        ]);
        console.result(console::json(&result))?;
    } else {
        console.result(format!("{title}\n{}", as_table(&measured, &study.targets)))?;
    }
    plot_file.publish()?;
    state_file.publish()?;
    console.warn(&context.warnings);
    Ok(())
}

fn derived(measured: &Measurement) -> impl Iterator<Item = (String, Estimate)> {
    ["D", "concurrence"]
        .map(str::to_owned)
        .into_iter()
        .zip(measured.entanglement.into_iter().flatten())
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
    result.extend(derived(measured).map(entry));
    result.insert("effective_events".into(), json!(measured.effective_events));
    result
}

fn as_table(measured: &Measurement, targets: &Targets) -> String {
    let members: Vec<String> = targets
        .names()
        .iter()
        .zip('a'..)
        .map(|(name, letter)| format!("{letter} = {name}"))
        .collect();
    let legend =
        if members.len() > 1 { format!("  {}\n", members.join(", ")) } else { String::new() };
    let rows = in_reading_order(measured).into_iter().chain(derived(measured));
    legend + &table(rows.map(|(name, estimate)| [name, estimate.to_string()]))
}
