use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::console::{self, Console, table};
use super::options::{
    AnalysisFlags, PairingFlag, RangeFlags, SideFile, ViewpointFlags, misleading_plot_name,
};
use crate::analysis::{Entanglement, Estimate, Measurement};
use crate::chains::{Targets, Viewpoint};
use crate::error::Result;
use crate::io::refuse_overwriting;
use crate::jobs::Analysis;
use crate::jobs::measure::measure;
use crate::plot;
use crate::spin::state_file::{self, Notes};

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

    #[command(flatten)]
    pairing: PairingFlag,
}

pub fn run(arguments: Arguments, threads: usize, console: &Console) -> Result<()> {
    let Arguments { input, plot, state_out, .. } = arguments;
    refuse_overwriting(&[&input], &[plot.as_deref(), state_out.as_deref()])?;
    let source = console.open(&input)?;
    let (mut plot_file, mut state_file) =
        (SideFile::create(plot.as_deref())?, SideFile::create(state_out.as_deref())?);
    let analysis = Analysis {
        targets: arguments.target,
        stated: arguments.viewpoint.into(),
        unmatched: arguments.analysis.unmatched,
        pairing: arguments.pairing.into(),
        min_pt: 0.0,
        reading: arguments.range.into(),
        threads,
    };
    let (measured, mut context) = measure(source, &analysis, plot.is_some())?;
    context.warnings.extend(misleading_plot_name(plot.as_deref()));

    let (targets, viewpoint, frames) = (&analysis.targets, &context.viewpoint, context.frames());
    let notes = Notes {
        target: Some(targets.to_string()),
        frame: Some(frames.clone()),
        frame_option: Some(viewpoint.frame.to_string()),
        basis: Some(viewpoint.basis.name().to_owned()),
        sin2w: Some(viewpoint.sin2w),
        cp_mirror: viewpoint.cp_mirror.then_some(true),
    };
    let mut title = format!(
        "{targets} in {} events; frame {frames}, {} basis",
        measured.events,
        viewpoint.basis.name()
    );
    title.extend(
        (viewpoint.sin2w != Viewpoint::SIN2W).then(|| format!(", sin2w {}", viewpoint.sin2w)),
    );
    title.extend(viewpoint.cp_mirror.then_some(", CP mirror"));
    plot_file.fill(|| plot::measurement(&title, &targets.names(), &measured.shapes))?;
    state_file.fill(|| Ok(state_file::to_json(&measured.nearest_state, &notes)))?;
    if arguments.analysis.json {
        let mut result = as_json(&measured);
        let about = [
            ("target", json!(notes.target)),
            ("frame", json!(frames)),
            ("basis", json!(notes.basis)),
            ("sin2w", json!(viewpoint.sin2w)),
            ("cp_mirror", json!(viewpoint.cp_mirror)),
            ("unmatched", json!(context.tally.unmatched_events)),
            ("paired_by_mass", json!(context.tally.paired_by_mass)),
        ];
        result.extend(about.map(|(key, value)| (key.to_owned(), value)));
        console.result(console::json(&result, &context.warnings))?;
    } else {
        console.result(format!("{title}\n{}", as_table(&measured, targets)))?;
    }
    plot_file.publish()?;
    state_file.publish()?;
    console.warn(&context.warnings);
    Ok(())
}

fn derived(measured: &Measurement) -> impl Iterator<Item = (String, Estimate)> {
    let named = |found: &Entanglement| [("D", found.d), ("concurrence", found.concurrence)];
    measured.entanglement.iter().flat_map(named).map(|(name, estimate)| (name.to_owned(), estimate))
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
    if let Some([low, high]) =
        measured.entanglement.as_ref().map(|found| found.concurrence_interval)
    {
        result["concurrence"]["interval"] = json!([low, high]);
    }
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
    let remark = |name: &str| match (name, &measured.entanglement) {
        ("concurrence", Some(Entanglement { concurrence_interval: [low, high], .. })) => {
            format!("{low:.4} to {high:.4} at 95%")
        }
        _ if name.ends_with("F0") => "FL, F0 and FR are along the boson's own flight".to_owned(),
        _ => String::new(),
    };
    legend
        + &table(rows.map(|(name, estimate)| [name.clone(), estimate.to_string(), remark(&name)]))
}
