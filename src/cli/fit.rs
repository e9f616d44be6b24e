use std::path::PathBuf;

use super::console::{Console, table};
use super::options::{AnalysisFlags, PairingFlag, SalvageFlag, ViewpointFlags, WhereFlag};
use crate::analysis::{Axis, Cut, Estimate, Sample};
use crate::error::Result;
use crate::jobs::fit::Fitted;
use crate::jobs::{Host, fit};
use crate::requests::{Analysis, Events, FitRequest, NamedEvents};
use crate::selection::Targets;

const EXAMPLES: &str = "\
Examples:
  polcraft fit data.lhe --target W+ --template 0=w0.lhe --template L=wL.lhe --template R=wR.lhe
  polcraft fit data.lhe --target t,tbar --axis k --min-pt 30 --sm sm.lhe \\
      --template LL=LL.lhe --template LR=LR.lhe --template RL=RL.lhe --template RR=RR.lhe
  polcraft fit data.lhe --target t,tbar --templates weighed.lhe --weight k_LL k_LR k_RL k_RR

In a template's name, L is against and R along the common axis: LL is t=-k with tbar=-k.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The sample to fit, before any cut; - is standard input
    #[arg(value_name = "DATA")]
    data: PathBuf,

    /// One particle or a pair: W+, t,tbar
    #[arg(long)]
    target: Targets,

    /// A polarised sample; repeat the flag for each
    #[arg(long, value_name = "NAME=FILE", required_unless_present = "templates", value_parser = named_file)]
    template: Vec<NamedEvents>,

    /// A file whose weights are templates
    #[arg(long, value_name = "FILE", requires = "weight")]
    templates: Option<PathBuf>,

    /// The ids of those weights; one such as k_interference is the interference term
    #[arg(long, value_name = "ID", num_args = 1.., value_delimiter = ',', requires = "templates")]
    weight: Vec<String>,

    /// The axis to which the analysers' cosines are taken; several, as in x,y,z, are fitted at once
    #[arg(long, value_parser = super::values::axis(), default_value = "k", ignore_case = true, value_delimiter = ',')]
    axis: Vec<Axis>,

    /// Require this pT, in GeV, of every charged lepton and b quark
    #[arg(long, value_name = "X", default_value_t = 0.0, value_parser = momentum)]
    min_pt: f64,

    /// Require at most this size of pseudorapidity of them too
    #[arg(long, value_name = "X", value_parser = momentum)]
    max_eta: Option<f64>,

    /// Bins for each cosine [default: 20 for one cosine, 6 for two, 4 for three, 2 for more]
    #[arg(long, value_name = "N")]
    bins: Option<usize>,

    /// An independent SM sample, for the interference term
    #[arg(long, value_name = "FILE")]
    sm: Option<PathBuf>,

    /// A template for the interference term [default: the fit's own]
    #[arg(long, value_name = "NAME=FILE", requires = "sm", value_parser = named_file)]
    sm_template: Vec<NamedEvents>,

    #[command(flatten)]
    analysis: AnalysisFlags,

    /// Draw the data, the fit and its parts, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    viewpoint: ViewpointFlags,

    #[command(flatten)]
    within: WhereFlag,

    #[command(flatten)]
    salvage: SalvageFlag,

    #[command(flatten)]
    pairing: PairingFlag,
}

fn named_file(text: &str) -> Result<NamedEvents, &'static str> {
    let parts = text.split_once('=').filter(|(name, path)| !name.is_empty() && !path.is_empty());
    parts
        .map(|(name, path)| NamedEvents {
            name: name.to_owned(),
            events: Events::File(path.into()),
        })
        .ok_or("expected NAME=FILE")
}

fn momentum(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("expected a number, 0 or more")
}

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let analysis = Analysis {
        stated: arguments.viewpoint.into(),
        unmatched: arguments.analysis.unmatched,
        pairing: arguments.pairing.into(),
        cut: Cut { min_pt: arguments.min_pt, max_eta: arguments.max_eta },
        ranges: arguments.within.ranges,
        reading: arguments.salvage.into(),
        ..Analysis::of(arguments.target)
    };
    let request = FitRequest {
        data: Events::File(arguments.data),
        analysis,
        axes: arguments.axis,
        bins: arguments.bins,
        templates: arguments.template,
        weighed: arguments.templates.map(|file| (Events::File(file), arguments.weight)),
        sm: arguments.sm.map(Events::File),
        sm_templates: arguments.sm_template,
        plot: arguments.plot,
    };
    console.show(&fit::run(&request, host)?, arguments.analysis.json, |fitted| {
        format!("{}\n{}", fitted.title().replace('≥', ">=").replace('≤', "<="), as_table(fitted))
    })
}

fn as_table(outcome: &Fitted) -> String {
    let row = |name: &str, fraction: Option<Estimate>, sample: Option<&Sample>| {
        let efficiency =
            sample.map(Sample::efficiency).map(|e| format!("{:.4} +- {:.4}", e.value, e.error));
        let events = sample.map(|sample| sample.events.to_string());
        [Some(name.to_owned()), fraction.map(|fraction| fraction.to_string()), efficiency, events]
            .map(Option::unwrap_or_default)
    };
    let mut rows = vec![
        ["", "fraction", "efficiency", "events"].map(str::to_owned),
        row("data", None, Some(&outcome.data)),
    ];
    let templates = outcome.templates.iter().enumerate();
    rows.extend(templates.map(|(at, template)| {
        row(&template.name, Some(outcome.fraction(at)), Some(&template.sample))
    }));
    rows.push(row("sum", Some(outcome.fit.combination(|_| 1.0)), None));
    rows.extend(outcome.correlation.map(|correlation| row("C", Some(correlation), None)));
    rows.extend(outcome.polarisation.iter().map(|(name, found)| row(name, Some(*found), None)));
    let folded = match outcome.fit.folded.contains(&true) {
        true => ", in the size of the cosine, since no template tells L from R",
        false => "",
    };
    format!(
        "{}  chi-square {:.1} for {} degrees of freedom{folded}\n",
        table(rows),
        outcome.fit.chi_square,
        outcome.fit.degrees_of_freedom
    )
}
