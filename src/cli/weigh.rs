use std::path::PathBuf;

use super::console::{Console, table};
use super::options::{
    BeamFlag, NormalisationFlag, OutputFlags, PairingFlag, RangeFlags, ViewpointFlags, WhereFlag,
};
use super::values;
use crate::decays::wtb::VertexError;
use crate::error::Result;
use crate::figures::four_digits;
use crate::jobs::weigh::{WeighReport, WeightReport};
use crate::jobs::{Host, describe_other_modes, weigh};
use crate::requests::{Analysis, AskedWeight, Events, WeighRequest};
use crate::selection::{Targets, Unmatched};
use crate::states::AskedState;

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
    /// An LHE or HepMC file, plain, gzip, xz or tar; - is standard input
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
    #[arg(long, value_name = "NAME=STATE", allow_hyphen_values = true, value_parser = |text: &str| named(text).map(|(id, state)| AskedWeight::State { id, state: state.as_str().into() }))]
    to: Vec<AskedWeight>,

    /// A weight for the part of the cross section that is in this state
    #[arg(long, value_name = "NAME=STATE", allow_hyphen_values = true, value_parser = |text: &str| named(text).map(|(id, state)| AskedWeight::Part { id, state: state.as_str().into() }))]
    part: Vec<AskedWeight>,

    /// A weight for every part on this axis, and one for their interference
    #[arg(long, value_name = "AXIS", value_parser = values::parts(), ignore_case = true, value_delimiter = ',')]
    parts: Vec<&'static str>,

    /// A weight for the same state with this decay vertex of the tops, as in dipole=gR:0.2
    #[arg(long, value_name = "NAME=COUPLINGS", value_parser = vertex)]
    wtb: Vec<AskedWeight>,

    /// The name of the weights' group; NanoAOD keeps one whose name holds mg_reweighting
    #[arg(long, value_name = "NAME")]
    weight_group: Option<String>,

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
    beams: BeamFlag,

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

fn vertex(text: &str) -> Result<AskedWeight, String> {
    let (id, couplings) = named(text)?;
    Ok(AskedWeight::Vertex {
        id,
        vertex: couplings.parse().map_err(|error: VertexError| error.to_string())?,
    })
}

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let analysis = Analysis {
        stated: arguments.viewpoint.into(),
        beam_polarisations: arguments.beams.beam_pol,
        unmatched: arguments.unmatched,
        pairing: arguments.pairing.into(),
        ranges: arguments.within.ranges,
        reading: arguments.range.into(),
        ..Analysis::of(arguments.target)
    };
    let parts = arguments.parts.into_iter().map(AskedWeight::Parts);
    let request = WeighRequest {
        input: Events::File(arguments.input),
        output: Some(arguments.output.into()),
        analysis,
        from: arguments.from.as_deref().map(AskedState::from),
        tests_source: true,
        weights: arguments
            .to
            .into_iter()
            .chain(arguments.part)
            .chain(parts)
            .chain(arguments.wtb)
            .collect(),
        group: arguments.weight_group,
        normalisation: arguments.normalisation.normalisation,
        report: arguments.report,
    };
    console.conclude(&weigh::run(&request, host)?, summary)
}

fn summary(report: &WeighReport) -> String {
    let WeighReport { events, from, frame, basis, output, .. } = report;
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
        "wrote {events} events to {output}, weighed from {from}; frame {frame}, {basis} basis{}\n{}",
        describe_other_modes(report.other_modes),
        table([heading].into_iter().chain(report.weights.iter().map(row)))
    )
}
