use std::path::{Path, PathBuf};

use super::console::{Console, json, table};
use super::options::{
    NormalisationFlag, OutputFlags, PairingFlag, RangeFlags, SideFile, ViewpointFlags, WhereFlag,
};
use super::values;
use crate::analysis::Cut;
use crate::decays::wtb::VertexError;
use crate::error::Result;
use crate::figures::four_digits;
use crate::io::{Output, refuse_overwriting};
use crate::jobs::Analysis;
use crate::jobs::weigh::{Asked, WeighJob, WeighReport, WeightReport};
use crate::selection::{Grid, Targets, Unmatched};

const EXAMPLES: &str = "\
Examples:
  polcraft weigh in.lhe -o out.lhe --target t,tbar --from sm --to off=U --parts k
  polcraft weigh in.lhe -o out.lhe --target W+,Z --from @model.json --part 0T=0,T --parts helicity
  polcraft weigh crafted.lhe -o out.lhe --target t --to up=+k --wtb dipole=gR:0.2

States are those of `polcraft craft --help`.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("weights").args(["to", "part", "parts", "wtb"]).required(true).multiple(true))]
pub struct Arguments {
    /// An LHE file, plain, gzip, xz or tar; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputFlags,

    /// A particle, or up to four for their joint state: t, t,tbar, W+,Z
    #[arg(long)]
    target: Targets,

    /// The state that the file is in [default: what its provenance says]
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    from: Option<String>,

    /// A weight for the same production with this state
    #[arg(long, value_name = "NAME=STATE", allow_hyphen_values = true, value_parser = |text: &str| named(text).map(|(id, state)| Asked::State { id, state }))]
    to: Vec<Asked>,

    /// A weight for the part of the cross section that is in this state
    #[arg(long, value_name = "NAME=STATE", allow_hyphen_values = true, value_parser = |text: &str| named(text).map(|(id, state)| Asked::Part { id, state }))]
    part: Vec<Asked>,

    /// A weight for every part on this axis, and one for their interference
    #[arg(long, value_name = "AXIS", value_parser = values::parts(), ignore_case = true, value_delimiter = ',')]
    parts: Vec<&'static str>,

    /// A weight for the same state with this decay vertex of the tops, as in dipole=gR:0.2
    #[arg(long, value_name = "NAME=COUPLINGS", value_parser = vertex)]
    wtb: Vec<Asked>,

    /// What to do with an event in which the target does not match
    #[arg(long, value_parser = values::unmatched(), default_value = "error", ignore_case = true)]
    unmatched: Unmatched,

    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    viewpoint: ViewpointFlags,

    #[command(flatten)]
    range: RangeFlags,

    #[command(flatten)]
    within: WhereFlag,

    #[command(flatten)]
    pairing: PairingFlag,

    #[command(flatten)]
    normalisation: NormalisationFlag,
}

fn named(text: &str) -> Result<(String, String), String> {
    let (name, value) =
        text.split_once('=').ok_or("expected a name for the weight and then =, as in off=U")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn vertex(text: &str) -> Result<Asked, String> {
    let (id, couplings) = named(text)?;
    Ok(Asked::Vertex {
        id,
        vertex: couplings.parse().map_err(|error: VertexError| error.to_string())?,
    })
}

impl Arguments {
    pub fn into_job(self, threads: usize) -> WeighJob {
        let parts = self.parts.iter().map(|&axis| Asked::Parts(axis.to_owned()));
        let analysis = Analysis {
            targets: self.target,
            stated: self.viewpoint.into(),
            unmatched: self.unmatched,
            pairing: self.pairing.into(),
            cut: Cut::default(),
            weight: None,
            ranges: self.within.ranges,
            grid: Grid::default(),
            reading: self.range.into(),
            threads,
        };
        WeighJob {
            analysis,
            from: self.from,
            weights: self.to.into_iter().chain(self.part).chain(parts).chain(self.wtb).collect(),
            normalisation: self.normalisation.normalisation,
            packing: self.output.packing(),
        }
    }
}

pub fn run(arguments: Arguments, threads: usize, console: &Console) -> Result<()> {
    let (input, output) = (arguments.input.clone(), arguments.output.clone());
    let (report_path, job) = (arguments.report.clone(), arguments.into_job(threads));
    let states = job.weights.iter().filter_map(|asked| match asked {
        Asked::State { state, .. } | Asked::Part { state, .. } => Some(state),
        _ => None,
    });
    let state_files =
        states.chain(&job.from).filter_map(|state| state.strip_prefix('@')).map(Path::new);
    let inputs: Vec<&Path> = state_files.chain([input.as_path()]).collect();
    refuse_overwriting(&inputs, &[Some(output.path.as_path()), report_path.as_deref()])?;

    let source = console.open(&input)?;
    let mut report_file = SideFile::create(report_path.as_deref())?;
    let (events, mut report) = job.run(source, Output::create(&output.path)?)?;
    report.warnings.extend(output.misleading_name());
    report_file.fill(|| Ok(json(&report, &report.warnings)))?;
    let summary = summary(&report, events.name());
    events.publish()?;
    report_file.publish()?;
    console.conclude(&summary, &report, &report.warnings);
    Ok(())
}

fn summary(report: &WeighReport, output: &str) -> String {
    let WeighReport { events, from, frame, basis, .. } = report;
    let row = |weight: &WeightReport| {
        [
            weight.id.clone(),
            format!("{:.4}", weight.share),
            weight
                .cross_section
                .map_or("unknown".to_owned(), |sigma| format!("{} pb", four_digits(sigma))),
            format!("{:.0}", weight.effective_events),
            format!("{} ({:.1} times nominal)", four_digits(weight.largest), weight.largest_ratio),
        ]
    };
    let heading =
        ["weight", "share", "cross section", "effective events", "largest"].map(str::to_owned);
    format!(
        "wrote {events} events to {output}, weighed from {from}; frame {frame}, {basis} basis\n{}",
        table([heading].into_iter().chain(report.weights.iter().map(row)))
    )
}
