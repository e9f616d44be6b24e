//! The command line: arguments in, library calls, messages out.

mod console;
mod craft;
mod export;
mod fit;
mod inspect;
mod learn;
mod manual;
mod measure;
mod merge;
mod options;
mod signals;
mod split;
mod values;
mod weigh;

pub use console::FLAGS;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::console::Console;
use crate::error::{ErrorKind, Result};
use crate::jobs::Host;
use crate::pipeline::{granted_threads, most_threads};

const EXAMPLES: &str = "\
Examples:
  polcraft inspect events.lhe.gz
  polcraft craft events.lhe.gz -o polarised.lhe.gz --spin t=-k --spin tbar=+k
  polcraft measure polarised.lhe.gz --target t,tbar

Exit status: 0 done, 1 a fault in the data or in I/O, 2 a wrong call.";

/// Give the top quarks, W and Z bosons of a Les Houches event file a chosen spin state
#[derive(Parser)]
#[command(
    name = "polcraft",
    version,
    propagate_version = true,
    after_help = EXAMPLES,
    max_term_width = 100
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Worker threads [default: the cores granted to the process]
    #[arg(
        long,
        global = true,
        value_name = "N",
        value_parser = clap::value_parser!(u16).range(1..=4096),
        display_order = 100
    )]
    threads: Option<u16>,

    /// No summary and no progress bar; warnings and errors still show
    #[arg(short, long, global = true, display_order = 100)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Rewrite decays to a chosen spin state
    Craft(craft::Arguments),
    /// Add a weight for each spin hypothesis; no momentum changes
    Weigh(weigh::Arguments),
    /// Show what a file holds
    Inspect(inspect::Arguments),
    /// Measure the spin state that a file's decays show
    Measure(measure::Arguments),
    /// Learn the spin state as a function of the production kinematics
    Learn(learn::Arguments),
    /// Fit polarisation fractions with templates
    Fit(fit::Arguments),
    /// Write each decay's variables and angles as CSV or Parquet
    Export(export::Arguments),
    /// Cut a file into parts for batch jobs
    Split(split::Arguments),
    /// Join the outputs of several jobs
    Merge(merge::Arguments),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

fn useful_threads(asked: Option<u16>, console: &Console) -> usize {
    /// A script that asks for a few threads on a small machine needs no telling.
    const ROUTINE: usize = 16;
    let Some(asked) = asked else { return granted_threads() };
    let (asked, most) = (usize::from(asked), most_threads());
    if asked > most.max(ROUTINE) {
        console.summary(&format!(
            "using {most} threads of the {asked} asked for: the cores and the memory granted allow \
             no gain from more"
        ));
    }
    asked.min(most)
}

/// Runs the `polcraft` program on the process's arguments. It takes over the signals that end a
/// process, unless they are ignored.
pub fn run_command_line() -> ExitCode {
    run_program(std::env::args_os().collect()).into()
}

/// Returns the exit status.
pub fn run_program(words: Vec<OsString>) -> u8 {
    let Arguments { command, threads, quiet } = Arguments::parse_from(words);
    let console = Console::new(quiet);
    let open = |path: &Path| console.open(path);
    let host =
        Host { threads: useful_threads(threads, &console), open: &open, rows: &[], dialect: FLAGS };
    signals::clean_up_when_stopped(&console);
    let Err(error) = run(command, &host, &console) else { return 0 };
    console.error(&FLAGS.advise(&error, error.remedies()));
    if error.kind() == ErrorKind::Request { 2 } else { 1 }
}

fn run(command: Command, host: &Host, console: &Console) -> Result<()> {
    match command {
        Command::Craft(arguments) => craft::run(arguments, host, console),
        Command::Weigh(arguments) => weigh::run(arguments, host, console),
        Command::Inspect(arguments) => inspect::run(arguments, host, console),
        Command::Measure(arguments) => measure::run(arguments, host, console),
        Command::Learn(arguments) => learn::run(arguments, host, console),
        Command::Fit(arguments) => fit::run(arguments, host, console),
        Command::Export(arguments) => export::run(arguments, host, console),
        Command::Split(arguments) => split::run(arguments, host, console),
        Command::Merge(arguments) => merge::run(arguments, host, console),
        Command::Completions { shell } => console.result(manual::completions(shell)),
        Command::Man => manual::man_page().and_then(|page| console.result(page)),
    }
}
