use std::path::{Path, PathBuf};

use super::FLAGS;
use super::console::{Console, table};
use super::options::{
    AnalysisFlags, PairingFlag, RangeFlags, ViewpointFlags, WeightFlag, WhereFlag,
};
use crate::analysis::learning::Comparison;
use crate::error::Result;
use crate::jobs::learn::Learnt;
use crate::jobs::{Host, learn};
use crate::requests::{Analysis, Events, LearnRequest};
use crate::selection::Targets;

const EXAMPLES: &str = "\
Examples:
  polcraft learn nlo.lhe.gz --target t,tbar -o ttbar.json --plot check.svg
  polcraft craft nlo.lhe.gz -o more.lhe.gz --spin t,tbar=@ttbar.json --copies 10
  polcraft craft nlo.lhe.gz -o LL.lhe.gz --spin t,tbar=-k,-k --production @ttbar.json --copies 10";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// LHE or HepMC files of one process, plain, gzip, xz or tar; - is standard input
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

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let analysis = Analysis {
        stated: arguments.viewpoint.into(),
        unmatched: arguments.analysis.unmatched,
        pairing: arguments.pairing.into(),
        weight: arguments.weight.weight,
        ranges: arguments.within.ranges,
        reading: arguments.range.into(),
        ..Analysis::of(arguments.target)
    };
    let request = LearnRequest {
        inputs: arguments.inputs.into_iter().map(Events::File).collect(),
        output: arguments.output,
        analysis,
        seed: arguments.seed,
        allows_cuts: arguments.allow_cuts,
        plot: arguments.plot,
    };
    let outcome = learn::run(&request, host)?;
    let text = |learnt: &Learnt| format!("{}\n{}", learnt.title(), as_text(learnt));
    match (request.output == Path::new("-"), arguments.analysis.json) {
        // Standard output cannot hold both.
        (true, true) => console.conclude(&outcome, |_| outcome.json(FLAGS)),
        (true, false) => console.conclude(&outcome, text),
        (false, as_json) => console.show(&outcome, as_json, text),
    }
}

fn as_text(Learnt { check, effective_events, model, .. }: &Learnt) -> String {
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
    let sparse = table(model.fitted.schooling.sparse.iter().map(|cell| {
        [
            cell.ranges.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "),
            format!("{:.0} effective events", cell.effective_events),
        ]
    }));
    let caveat = if sparse.is_empty() {
        ""
    } else {
        "too few events to learn from, or to check the model, where\n"
    };
    format!(
        "  {effective_events:.0} effective events; the networks differ by {:.3} in an event's parameters\n\
         {parts}chi-square of all parameters against the moments, overall and in bins\n{}{caveat}{sparse}",
        check.spread,
        table(checks)
    )
}
