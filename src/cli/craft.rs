use std::path::PathBuf;

use super::console::Console;
use super::options::{
    BeamFlag, NormalisationFlag, OutputFlags, PairingFlag, RangeFlags, ViewpointFlags, WhereFlag,
};
use super::values;
use crate::craft::Branching;
use crate::decays::wtb::Vertex;
use crate::error::Result;
use crate::figures::four_digits;
use crate::jobs::craft::{Report, TargetReport};
use crate::jobs::{Host, craft};
use crate::requests::{AskedProduction, CraftRequest, Events};
use crate::selection::Unmatched;

const EXAMPLES: &str = "\
Targets:
  t  tbar  top  W+  W-  W  Z      every such particle
  Z.1  t.2                        by falling mass
  Z.e  Z.mu  W.lep  top.had       by decay
  W.top  Z.higgs.1  W.prompt      by parent
  t,tbar  Z.1,Z.2  t,W-           one joint state, of up to four particles
  all                             every top, W and Z but the Ws of tops, in the state sm, U or spinup

States:
  L  R  0  T  U                   helicity -, +, zero, transverse; unpolarised
  +k  -k  0k  +r  -r  +n ...      spin along, against or zero on an axis
  P1:0.3,P3:-0.5                  a top's polarisation vector
  S3:0.2,T0:-0.4                  a boson's parameters: S1 S2 S3 T0 A1 A2 B1 B2
  F0:0.7,FL:0.3,FR:0              a boson's helicity fractions
  cs.A0:0.2,cs.A4:0.1             a boson's Drell-Yan coefficients
  a.P3:0.1,C11:-0.3  D:-0.5       two tops
  lhc.Ckk:0.3,lhc.B1n:0.1         two tops, in the names and signs of ATLAS and CMS
  -k,+k  0,T  singlet             a named state for each member; total spin zero
  sm                              each event's own state in the Standard Model, at tree level
  sm:qcd  sm:ew  sm:all           the same with the most strong couplings, the fewest, or any
  spinup                          the helicity in the SPINUP column
  @FILE                           a matrix, a table from measure --by, or a model from learn

Examples:
  polcraft craft undecayed.lhe.gz -o out.lhe.gz --decay all --spin all=sm
  polcraft craft in.lhe.gz -o out.lhe.gz --spin t=-k --spin tbar=+k
  polcraft craft in.lhe -o out.lhe --spin W+=0 --spin Z=T
  polcraft craft in.lhe -o out.lhe --spin t,tbar=singlet --seed 7
  polcraft craft in.lhe -o LL.lhe --spin t=-k --spin tbar=-k --production sm --copies 20
  polcraft craft in.lhe -o 0T.lhe --spin W+,Z=0,T --production @model.json --copies 20
  polcraft craft undecayed.lhe -o out.lhe --decay top=e+mu,had --spin t,tbar=sm";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An LHE file, plain, gzip, xz or tar; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputFlags,

    /// A particle and its state; repeat the flag for more
    #[arg(long, value_name = "TARGET=STATE", required_unless_present = "decay")]
    spin: Vec<String>,

    /// Decay particles that are not decayed: to e, mu, tau, lep, had, nu or all, joined by +
    ///
    /// A list, as in top=e+mu,had, goes to the selected particles in any order. Without channels a
    /// target goes to all of them. Each particle needs a --spin too.
    #[arg(long, value_name = "TARGET[=CHANNELS]")]
    decay: Vec<String>,

    /// The branching fractions of new decays
    #[arg(long, value_parser = values::branching(), default_value = "measured", ignore_case = true, requires = "decay")]
    branching: Branching,

    /// Give the particles that are decayed Breit-Wigner masses
    #[arg(long, requires = "decay")]
    line_shape: bool,

    /// The tops' decay vertex, as in VL:1,VR:0,gL:0,gR:0.1-0.2i; what is left out is the SM's
    #[arg(long, value_name = "COUPLINGS")]
    wtb: Option<Vertex>,

    /// What to do with an event in which a --spin does not match
    #[arg(long, value_parser = values::unmatched(), default_value = "error", ignore_case = true)]
    unmatched: Unmatched,

    /// The seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Write N independent decays of each event
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        value_parser = clap::value_parser!(u64).range(1..=CraftRequest::MOST_COPIES)
    )]
    copies: u64,

    /// Polarise the production kinematics too
    #[arg(long, value_parser = values::ProductionParser, default_value = "keep", ignore_case = true)]
    production: AskedProduction,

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

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let request = CraftRequest {
        input: Events::File(arguments.input),
        output: Some(arguments.output.into()),
        spins: arguments.spin.iter().map(|text| text.as_str().into()).collect(),
        decays: arguments.decay,
        branching: arguments.branching,
        line_shape: arguments.line_shape,
        vertex: arguments.wtb,
        production: arguments.production,
        stated: arguments.viewpoint.into(),
        beam_polarisations: arguments.beams.beam_pol,
        unmatched: arguments.unmatched,
        pairing: arguments.pairing.into(),
        ranges: arguments.within.ranges,
        seed: arguments.seed,
        copies: arguments.copies,
        reading: arguments.range.into(),
        normalisation: arguments.normalisation.normalisation,
        report: arguments.report,
    };
    console.conclude(&craft::run(&request, host)?, summary)
}

fn summary(report: &Report) -> String {
    let Report { events_read, events_written, seed, output, .. } = report;
    let bases = report.bases_used.join(" and ");
    let mut text = format!(
        "read {events_read} events, wrote {events_written} to {output} ({bases} basis, seed \
         {seed})\n"
    );
    text.extend(report.targets.iter().map(target_line));
    if let Some(decay) = &report.decay {
        text.extend(
            decay.decayed.iter().map(|(request, count)| format!("  {request}: {count} decayed\n")),
        );
        let in_pb = decay
            .cross_section
            .map(|sigma| format!("; the cross section is {} pb", four_digits(sigma)));
        text += &format!(
            "  branching fraction {}{}\n",
            four_digits(decay.branching_fraction),
            in_pb.unwrap_or_default()
        );
    }
    if let Some(production) = &report.production {
        let in_pb = production
            .cross_section_in_range
            .map(|sigma| format!(" in the range, that is {} pb", four_digits(sigma)))
            .or(production
                .cross_section
                .map(|sigma| format!(", that is {} pb", four_digits(sigma))));
        text += &format!(
            "  production {}: share {:.4} +- {:.4} of the cross section{}\n  \
             effective events: {:.0} ({:.1}% of those written), \
             from {:.0} effective production events\n",
            production.method,
            production.share.value,
            production.share.error,
            in_pb.unwrap_or_default(),
            production.effective_events,
            100.0 * production.effective_events / *events_written as f64,
            production.effective_production_events,
        );
    }
    text
}

fn target_line(target: &TargetReport) -> String {
    let TargetReport { request, rewritten, inferred, rotated_rigidly, unmatched, .. } = target;
    let if_any =
        |count: u64, what| if count > 0 { format!(", {count} {what}") } else { String::new() };
    let frames: Vec<&str> = target.frames.keys().map(String::as_str).collect();
    format!(
        "  {request}: {rewritten} rewritten, {inferred} inferred{}{}, {rotated_rigidly} rotated \
         rigidly, {unmatched} unmatched{}{}; frame {}\n",
        if_any(target.paired_by_mass, "paired by mass"),
        if_any(target.implied_w, "with an implied W"),
        if_any(target.possibly_missed, "in doubt"),
        if_any(target.outside, "outside the range"),
        frames.join(" or ")
    )
}
