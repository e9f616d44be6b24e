use std::path::PathBuf;

use super::console::{Console, json, table};
use crate::chains::pdg;
use crate::error::Result;
use crate::jobs::inspect::{Beam, Inspection, inspect};
use crate::lhe::Reading;
use crate::lhe::provenance::{Action, Crafting, Step};

const EXAMPLES: &str = "\
Examples:
  polcraft inspect events.lhe.gz
  polcraft inspect events.lhe.gz --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An LHE file, plain or gzip; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    /// Use the whole events of a file that is cut short
    #[arg(long)]
    salvage: bool,
}

pub fn run(arguments: &Arguments, threads: usize, console: &Console) -> Result<()> {
    let reading = Reading { salvage: arguments.salvage, ..Reading::default() };
    let found = inspect(&mut console.open(&arguments.input)?, reading, threads)?;
    console.result(if arguments.json { json(&found) } else { text(&found) })?;
    console.warn(&found.warnings);
    Ok(())
}

fn text(found: &Inspection) -> String {
    let beam = |beam: &Beam| format!("{} at {} GeV", pdg::name(beam.id), beam.energy);
    let unknown = || "unknown".to_owned();
    let weights = &found.weights;
    let idwtup = weights.idwtup.map_or(String::new(), |idwtup| format!(" (IDWTUP {idwtup})"));
    let facts = [
        ("generator", found.generator.clone().unwrap_or_else(unknown)),
        (
            "beams",
            found
                .beams
                .as_ref()
                .map_or_else(unknown, |[a, b]| format!("{} on {}", beam(a), beam(b))),
        ),
        ("events", format!("{} ({:.0} effective)", found.events, weights.effective_events)),
        ("cross section", format!("{:.5e} pb", weights.cross_section)),
        ("convention", format!("{}{idwtup}", weights.convention.meaning())),
        (
            "weights",
            format!(
                "mean {:.5e}, largest {:.5e}, {} negative, {} variations",
                weights.mean, weights.largest, weights.negative, weights.variations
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
        ("decay chains", table(chains)),
        ("targets that match", table(targets)),
        ("provenance", history(&found.provenance, 1)),
    ];
    let section = |(title, body): (&str, String)| {
        format!("{title}\n{}", if body.is_empty() { "  none\n" } else { &body })
    };
    sections.map(section).concat()
}

fn history(steps: &[Step], depth: usize) -> String {
    let indent = "  ".repeat(depth);
    let step = |Step { version, action, .. }: &Step| match action {
        Action::Craft(crafting) => {
            format!("{indent}polcraft {version} craft {}\n", flags(crafting))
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
    flags.extend((production != "keep").then(|| format!("--production {production}")));
    flags.extend((unmatched != "error").then(|| format!("--unmatched {unmatched}")));
    flags.extend((*copies > 1).then(|| format!("--copies {copies}")));
    flags.extend((*skip > 0).then(|| format!("--skip {skip}")));
    flags.extend(take.map(|take| format!("--take {take}")));
    flags.join(" ")
}
