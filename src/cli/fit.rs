use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::console;
use super::console::{Console, table};
use super::options::{
    AnalysisFlags, PairingFlag, SalvageFlag, SideFile, ViewpointFlags, misleading_plot_name,
};
use crate::analysis::{Axis, Binning, Cut, Estimate, Sample};
use crate::error::Result;
use crate::io::refuse_overwriting;
use crate::jobs::Analysis;
use crate::jobs::fit::{FitJob, NamedFile, Outcome};
use crate::plot;
use crate::selection::{Basis, Grid, Targets};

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
    template: Vec<NamedFile>,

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
    sm_template: Vec<NamedFile>,

    #[command(flatten)]
    analysis: AnalysisFlags,

    /// Draw the data, the fit and its parts, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    viewpoint: ViewpointFlags,

    #[command(flatten)]
    salvage: SalvageFlag,

    #[command(flatten)]
    pairing: PairingFlag,
}

fn named_file(text: &str) -> Result<NamedFile, &'static str> {
    let parts = text.split_once('=').filter(|(name, path)| !name.is_empty() && !path.is_empty());
    parts
        .map(|(name, path)| NamedFile { name: name.to_owned(), path: path.into() })
        .ok_or("expected NAME=FILE")
}

fn momentum(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("expected a number, 0 or more")
}

pub fn run(arguments: Arguments, threads: usize, console: &Console) -> Result<()> {
    let Arguments {
        data,
        target,
        template,
        templates,
        weight,
        max_eta,
        axis,
        min_pt,
        bins,
        sm,
        sm_template,
        analysis: AnalysisFlags { unmatched, json },
        plot,
        viewpoint,
        salvage,
        pairing,
    } = arguments;
    let named = template.iter().chain(&sm_template).map(|file| file.path.as_path());
    let inputs: Vec<&Path> =
        named.chain([data.as_path()]).chain(sm.as_deref()).chain(templates.as_deref()).collect();
    refuse_overwriting(&inputs, &[plot.as_deref()])?;
    let mut plot_file = SideFile::create(plot.as_deref())?;
    let binning = Binning {
        kinds: target.kinds(),
        per_cosine: bins
            .unwrap_or([20, 6, 4].get(target.len() * axis.len() - 1).copied().unwrap_or(2)),
        axes: axis,
    };
    let analysis = Analysis {
        targets: target,
        stated: viewpoint.into(),
        unmatched,
        pairing: pairing.into(),
        cut: Cut { min_pt, max_eta },
        weight: None,
        ranges: Vec::new(),
        grid: Grid::default(),
        reading: salvage.into(),
        threads,
    };
    let job = FitJob {
        analysis,
        binning,
        data,
        templates: template,
        weighed: templates.map(|file| (file, weight)),
        sm,
        sm_templates: sm_template,
    };
    let mut outcome = job.run(|path| console.open(path))?;
    outcome.context.warnings.extend(misleading_plot_name(plot.as_deref()));

    let (targets, context) = (&job.analysis.targets, &outcome.context);
    let basis = match context.viewpoint.basis {
        Basis::Helicity => String::new(),
        other => format!(" of the {} basis", other.name()),
    };
    let title = format!(
        "{targets} on the {} axis{basis}; frame {}, pT ≥ {min_pt} GeV{}",
        job.binning.axis_names(),
        context.frames(),
        max_eta.map_or(String::new(), |eta| format!(", |eta| ≤ {eta}"))
    );
    let Outcome { data, templates, fit, .. } = &outcome;
    let drawn = title.replace(", pT ≥ 0 GeV", "").replace("|eta|", "|η|");
    plot_file.draw(|| plot::fitted(&drawn, targets, &job.binning, data, templates, fit))?;
    console.result(if json {
        console::json(&as_json(&outcome, &job), &context.warnings)
    } else {
        format!("{}\n{}", title.replace('≥', ">=").replace('≤', "<="), as_table(&outcome))
    })?;
    plot_file.publish()?;
    console.warn(&context.warnings);
    Ok(())
}

fn fraction(outcome: &Outcome, template: usize) -> Estimate {
    outcome.fit.combination(|at| f64::from(at == template))
}

fn as_json(outcome: &Outcome, job: &FitJob) -> Value {
    let Outcome { data, templates, fit, .. } = outcome;
    let samples = || {
        [("data", data)].into_iter().chain(templates.iter().map(|t| (t.name.as_str(), &t.sample)))
    };
    let of_samples = |value: fn(&Sample) -> Value| {
        samples().map(|(name, sample)| (name.to_owned(), value(sample))).collect::<Map<_, _>>()
    };
    let fractions: Map<_, _> = templates
        .iter()
        .enumerate()
        .map(|(at, t)| (t.name.clone(), json!(fraction(outcome, at))))
        .collect();
    let covariance: Vec<Vec<f64>> =
        fit.covariance.row_iter().map(|row| row.iter().copied().collect()).collect();
    json!({
        "fractions": fractions,
        "efficiencies": of_samples(|sample| json!(sample.efficiency())),
        "C": outcome.correlation,
        "polarisation": outcome.polarisation.iter().map(|(name, found)| (name.clone(), json!(found))).collect::<Map<_, _>>(),
        "sum": fit.combination(|_| 1.0),
        "chi2": fit.chi_square,
        "ndf": fit.degrees_of_freedom,
        "covariance": covariance,
        "events": of_samples(|sample| json!(sample.events)),
        "axis": job.binning.axis_names(),
        "bins": job.binning.per_cosine,
        "histograms": of_samples(|sample| json!(sample.bins.as_slice())),
        "interference": fit.interference.as_slice(),
        "folded": fit.folded,
        "frame": outcome.context.frames(),
        "basis": outcome.context.viewpoint.basis.name(),
    })
}

fn as_table(outcome: &Outcome) -> String {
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
        row(&template.name, Some(fraction(outcome, at)), Some(&template.sample))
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
