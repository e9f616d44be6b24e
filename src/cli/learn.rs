use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::console;
use super::console::{Console, table};
use super::options::{
    AnalysisFlags, PairingFlag, RangeFlags, SideFile, ViewpointFlags, WeightFlag, WhereFlag,
    misleading_plot_name,
};
use crate::analysis::Cut;
use crate::analysis::learning::{Check, Comparison};
use crate::error::Result;
use crate::io::{Output, refuse_overwriting};
use crate::jobs::Analysis;
use crate::jobs::learn::{LearnJob, Learnt};
use crate::plot;
use crate::selection::{Grid, Targets};
use crate::states::file::Notes;
use crate::states::table::ranges_to_json;

const EXAMPLES: &str = "\
Examples:
  polcraft learn nlo.lhe.gz --target t,tbar -o ttbar.json --plot check.svg
  polcraft craft nlo.lhe.gz -o more.lhe.gz --spin t,tbar=@ttbar.json --copies 10
  polcraft craft nlo.lhe.gz -o LL.lhe.gz --spin t,tbar=-k,-k --production @ttbar.json --copies 10";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// LHE files of one process, plain, gzip, xz or tar; - is standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    /// A particle, or up to four for their joint state: t, t,tbar, W+,Z
    #[arg(long)]
    target: Targets,

    /// The model, as JSON; - is standard output
    #[arg(short, long, value_name = "MODEL.json")]
    output: PathBuf,

    /// The seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Learn from decays that the generator cut on, although that biases the model
    #[arg(long)]
    allow_cuts: bool,

    #[command(flatten)]
    analysis: AnalysisFlags,

    /// Draw the model beside the moments, in bins of each variable, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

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

pub fn run(arguments: Arguments, threads: usize, console: &Console) -> Result<()> {
    let Arguments { inputs, output, plot, seed, .. } = arguments;
    let paths: Vec<&Path> = inputs.iter().map(PathBuf::as_path).collect();
    refuse_overwriting(&paths, &[Some(&output), plot.as_deref()])?;
    let (mut model_file, mut plot_file) =
        (Output::create(&output)?, SideFile::create(plot.as_deref())?);
    let analysis = Analysis {
        targets: arguments.target,
        stated: arguments.viewpoint.into(),
        unmatched: arguments.analysis.unmatched,
        pairing: arguments.pairing.into(),
        cut: Cut::default(),
        weight: arguments.weight.weight,
        ranges: arguments.within.ranges,
        grid: Grid::default(),
        reading: arguments.range.into(),
        threads,
    };
    let job = LearnJob { inputs, analysis, seed, allows_cuts: arguments.allow_cuts };
    let mut learnt = job.run(|path| console.open(path))?;
    learnt.context.warnings.extend(misleading_plot_name(plot.as_deref()));

    let (Learnt { model, check, context, .. }, targets) = (&learnt, &job.analysis.targets);
    let notes = Notes::new(targets, &context.viewpoint, context.frames());
    let about = json!({
        "events": learnt.events,
        "events_used": check.examples,
        "effective_events": learnt.effective_events,
        "seed": seed,
        "spread": check.spread,
    });
    model_file.write(model.to_json(&notes, &about).as_bytes())?;
    let title =
        format!("{targets} learnt from {} events; frame {}", check.examples, context.frames());
    plot_file.draw(|| plot::checked(&title, targets, check))?;
    let result = match arguments.analysis.json {
        true => console::json(&as_json(check, about), &context.warnings),
        false => format!("{title}\n{}", as_text(&learnt)),
    };
    // Standard output cannot hold both.
    if output == Path::new("-") {
        console.summary(&result)
    } else {
        console.result(result)?
    }
    model_file.publish()?;
    plot_file.publish()?;
    console.warn(&context.warnings);
    Ok(())
}

fn as_json(check: &Check, mut about: Value) -> Value {
    let named = |parameters: &[Comparison]| {
        check
            .names
            .iter()
            .cloned()
            .zip(parameters.iter().map(|found| json!(found)))
            .collect::<Map<_, _>>()
    };
    let checks = check.variables.iter().map(|checked| {
        let (chi2, ndf) = checked.chi_square();
        let bins = checked.bins.iter().map(|bin| {
            json!({"range": ranges_to_json(bin.range.as_slice()), "parameters": named(&bin.parameters)})
        });
        (checked.name(), json!({"chi2": chi2, "ndf": ndf, "agrees": !checked.disagrees(), "bins": bins.collect::<Value>()}))
    });
    about["parts"] = json!(check.parts);
    about["checks"] = checks.collect::<Map<_, _>>().into();
    about
}

fn as_text(Learnt { check, effective_events, .. }: &Learnt) -> String {
    let beside = |found: Comparison, decimals: usize| {
        format!(
            "{:.decimals$} ({:.decimals$} +- {:.decimals$})",
            found.model, found.moments.value, found.moments.error
        )
    };
    let parts = check.parts.iter().map(|part| {
        [part.state.clone(), beside(part.share, 4), beside(part.mass, 1), beside(part.a_pt, 1)]
    });
    let heading = ["part", "share", "mean mass", "mean a_pt"].map(str::to_owned);
    let checks = check.variables.iter().map(|checked| {
        let (chi_square, degrees) = checked.chi_square();
        let verdict = if checked.disagrees() { "disagrees" } else { "agrees" };
        [checked.name(), format!("{chi_square:.1} for {degrees}"), verdict.to_owned()]
    });
    let parts = match check.parts.is_empty() {
        true => String::new(),
        false => format!(
            "the model (and the moments), on events kept aside\n{}",
            table([heading].into_iter().chain(parts))
        ),
    };
    format!(
        "  {effective_events:.0} effective events; the networks differ by {:.3} in an event's parameters\n\
         {parts}chi-square of all parameters against the moments, overall and in bins\n{}",
        check.spread,
        table(checks)
    )
}
