use std::path::PathBuf;

use super::console::{Console, table};
use super::options::{NormalisationFlag, PairingFlag, SalvageFlag};
use crate::error::Result;
use crate::figures::four_digits;
use crate::history::{Action, Crafting, Splitting, Step};
use crate::jobs::inspect::Inspection;
use crate::jobs::{Host, inspect};
use crate::record::{Beam, pdg};
use crate::requests::InspectRequest;

const EXAMPLES: &str = "\
Examples:
  polcraft inspect events.lhe.gz
  polcraft inspect events.lhe.gz --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An LHE or HepMC file, plain, gzip, xz or tar; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    salvage: SalvageFlag,

    #[command(flatten)]
    pairing: PairingFlag,

    #[command(flatten)]
    normalisation: NormalisationFlag,
}

pub fn run(arguments: Arguments, host: &Host, console: &Console) -> Result<()> {
    let request = InspectRequest {
        input: arguments.input,
        reading: arguments.salvage.into(),
        pairing: arguments.pairing.into(),
        normalisation: arguments.normalisation.normalisation,
    };
    console.show(&inspect::run(&request, host)?, arguments.json, text)
}

fn text(found: &Inspection) -> String {
    let beam = |beam: &Beam| format!("{} at {} GeV", pdg::name(beam.id), beam.energy);
    let unknown = || "unknown".to_owned();
    let weights = &found.weights;
    let idwtup = weights.idwtup.map_or(String::new(), |idwtup| format!(" (IDWTUP {idwtup})"));
    let facts = [
        ("format", found.format.to_owned()),
        ("generator", found.generator.clone().unwrap_or_else(unknown)),
        (
            "beams",
            found
                .beams
                .as_ref()
                .map_or_else(unknown, |[a, b]| format!("{} on {}", beam(a), beam(b))),
        ),
        ("events", format!("{} ({:.0} effective)", found.events, weights.effective_events)),
        (
            "cross section",
            weights
                .cross_section
                .map_or_else(unknown, |sigma| format!("{} pb", four_digits(sigma))),
        ),
        match &weights.nominal {
            Some(name) => ("nominal weight", name.clone()),
            None => ("convention", format!("{}{idwtup}", weights.convention.meaning())),
        },
        (
            "weights",
            format!(
                "mean {}, largest {}, {} negative, {} variations",
                four_digits(weights.mean),
                four_digits(weights.largest),
                weights.negative,
                weights.variations
            ),
        ),
    ];
    let chains = found.chains.iter().map(|chain| [chain.count.to_string(), chain.chain.clone()]);
    let targets = found.targets.iter().map(|&(target, count)| {
        [
            target.to_owned(),
            if count == found.events {
                "every event".to_owned()
            } else {
                format!("{count} events")
            },
        ]
    });
    let sections = [
        ("file", table(facts.map(|(name, fact)| [name.to_owned(), fact]))),
        (
            "hard process",
            table(
                found
                    .hard_process
                    .iter()
                    .map(|(way, count)| [count.to_string(), (*way).to_owned()]),
            ),
        ),
        ("subprocesses", subprocesses(found)),
        ("decay chains", table(chains)),
        ("targets that match", table(targets)),
        ("provenance", history(&found.provenance, 1)),
    ];
    let section = |(title, body): (&str, String)| {
        format!("{title}\n{}", if body.is_empty() { "  none\n" } else { &body })
    };
    let hint = match found.has_undecayed {
        true => {
            "to decay what is not decayed, use craft --decay, as in --decay all --spin all=sm\n"
        }
        false => "",
    };
    let applies = |(title, body): &(&str, String)| *title != "hard process" || !body.is_empty();
    sections.into_iter().filter(applies).map(section).collect::<String>() + hint
}

fn subprocesses(found: &Inspection) -> String {
    const MOST_LISTED: usize = 20;
    let (listed, others) = found.subprocesses.split_at(found.subprocesses.len().min(MOST_LISTED));
    let verdict = |reason: &Option<String>| {
        reason
            .as_ref()
            .map_or("sm knows it".to_owned(), |why| format!("sm does not know it: {why}"))
    };
    let rows = listed
        .iter()
        .map(|one| [one.count.to_string(), one.subprocess.clone(), verdict(&one.reason)]);
    let rest = (!others.is_empty()).then(|| {
        let (count, known) = (
            others.iter().map(|one| one.count).sum::<u64>(),
            others.iter().filter(|one| one.sm).count(),
        );
        [count.to_string(), format!("{} more", others.len()), format!("sm knows {known} of them")]
    });
    table(rows.chain(rest))
}

fn history(steps: &[Step], depth: usize) -> String {
    let indent = "  ".repeat(depth);
    let step = |Step { version, action, .. }: &Step| match action {
        Action::Craft(crafting) => {
            format!("{indent}polcraft {version} craft {}\n", flags(crafting))
        }
        Action::Weigh(weighing) => {
            let from =
                weighing.from.as_ref().map_or(String::new(), |state| format!(" --from {state}"));
            let weights =
                weighing.weights.iter().map(|(id, about)| format!("{indent}  {id}: {about}\n"));
            format!(
                "{indent}polcraft {version} weigh --target {}{from}\n{}",
                weighing.target,
                weights.collect::<String>()
            )
        }
        Action::Split(Splitting { part, skip, take, .. }) => {
            format!(
                "{indent}polcraft {version} split: part {part}, the {take} events after the first {skip}\n"
            )
        }
        Action::Merge { inputs } => {
            inputs.iter().fold(format!("{indent}polcraft {version} merge\n"), |text, input| {
                format!(
                    "{text}{indent}  {} ({} events)\n{}",
                    input.file,
                    input.events,
                    history(&input.history, depth + 2)
                )
            })
        }
    };
    steps.iter().map(step).collect()
}

fn flags(crafting: &Crafting) -> String {
    let Crafting {
        spins,
        frame,
        basis,
        sin2w,
        production,
        unmatched,
        copies,
        seed,
        skip,
        take,
        ..
    } = crafting;
    let mut flags: Vec<String> =
        spins.iter().map(|spin| format!("--spin {}", spin.request)).collect();
    flags.push(format!("--frame {frame} --basis {basis} --sin2w {sin2w} --seed {seed}"));
    flags.extend(crafting.cp_mirror.then(|| "--cp-mirror".to_owned()));
    flags.extend(crafting.pair_by_mass.then(|| "--pair-by-mass".to_owned()));
    flags.extend(crafting.ranges.iter().map(|range| format!("--where {range}")));
    flags.extend(crafting.decay.iter().map(|request| format!("--decay {request}")));
    flags.extend(crafting.branching.iter().map(|branching| format!("--branching {branching}")));
    flags.extend(crafting.line_shape.then(|| "--line-shape".to_owned()));
    flags.extend(crafting.wtb.iter().map(|couplings| format!("--wtb {couplings}")));
    flags.extend((production != "keep").then(|| format!("--production {production}")));
    flags.extend((unmatched != "error").then(|| format!("--unmatched {unmatched}")));
    flags.extend((*copies > 1).then(|| format!("--copies {copies}")));
    flags.extend((*skip > 0).then(|| format!("--skip {skip}")));
    flags.extend(take.map(|take| format!("--take {take}")));
    flags.join(" ")
}
