//! The commands as calls, for the Python package, whose keyword arguments are the flags. It is
//! built from the same checkout, and nothing here is promised to other crates.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Parser;

use super::advice::with_advice;
use super::console::Console;
pub use super::console::Outcome;
use super::{Arguments, Command, export, measure, useful_threads};
use crate::error::{Error, ErrorKind, Result};
pub use crate::jobs::arrays::Group;
use crate::jobs::arrays::{self, Arrays};
pub use crate::selection::CHANNELS;

/// Events in memory, which take the place of a command's input.
pub struct Rows<'a> {
    /// The particles.
    pub groups: Vec<Group<'a>>,
    /// The nominal weights, if they are not all 1.
    pub weights: Option<&'a [f64]>,
    /// The position of the first row in the whole sample.
    pub first_row: u64,
    /// Whether `weigh` tests that they are in the state that it is told.
    pub tests_source: bool,
}

/// One command to run.
pub struct Call<'a> {
    /// As on the command line, with the program's name.
    pub words: Vec<OsString>,
    /// For `craft`, `weigh`, `measure` and `export`.
    pub rows: Option<Rows<'a>>,
    /// Whether `export` returns its columns, in place of writing them.
    pub returns_columns: bool,
    /// Setting it ends the call at its next read from a file.
    pub stop: Arc<AtomicBool>,
}

/// Why a call failed.
pub struct Fault {
    /// Whose fault it is.
    pub kind: ErrorKind,
    /// With its place and advice.
    pub message: String,
    /// The row or event at fault, from 0.
    pub row: Option<u64>,
    /// The system's number for a failed read or write.
    pub errno: Option<i32>,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let cause = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref());
        Self {
            kind: error.kind(),
            message: with_advice(&error, error.remedies()),
            row: error.event().map(|event| event - 1),
            errno: cause.and_then(std::io::Error::raw_os_error),
        }
    }
}

impl From<clap::Error> for Fault {
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let paragraphs = text.trim_start_matches("error: ").split("\n\n");
        let kept = paragraphs.filter(|part| !part.starts_with("Usage") && !part.contains("--help"));
        let message = kept.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
        Self { kind: ErrorKind::Request, message, row: None, errno: None }
    }
}

/// Runs the program as a shell would, and returns its exit status.
pub fn run_program(words: Vec<OsString>) -> u8 {
    super::run_program(words)
}

impl Call<'_> {
    /// Prints nothing, and leaves the process's signals alone.
    ///
    /// # Errors
    /// Wherever the program would fail.
    pub fn run(self) -> Result<Outcome, Fault> {
        let Arguments { command, threads, .. } = Arguments::try_parse_from(&self.words)?;
        let console = Console::for_caller(self.stop.clone());
        let arrays =
            self.rows.as_ref().map(|rows| Arrays::new(&rows.groups, rows.weights, rows.first_row));
        let (arrays, threads) = (arrays.transpose()?, useful_threads(threads, &console));
        let columns = self
            .dispatch(command, arrays.as_ref(), threads, &console)
            .map_err(|error| arrays.iter().fold(error, |error, arrays| arrays.locate(error)))?;
        let outcome = console.outcome().map(|mut outcome| std::mem::take(&mut *outcome));
        Ok(Outcome { columns, ..outcome.unwrap_or_default() })
    }

    fn dispatch(
        &self,
        command: Command,
        arrays: Option<&Arrays>,
        threads: usize,
        console: &Console,
    ) -> Result<Vec<(String, Vec<f64>)>> {
        let columns = match (command, arrays) {
            (Command::Export(arguments), _) if self.returns_columns => {
                export::to_columns(arguments, arrays, threads, console)?
            }
            (Command::Craft(arguments), Some(arrays)) => {
                arrays::craft(&arguments.recipe()?, arrays, threads)?
            }
            (Command::Weigh(arguments), Some(arrays)) => {
                let tests_source = self.rows.as_ref().is_some_and(|rows| rows.tests_source);
                arguments.into_job(threads).on_arrays(arrays, tests_source)?
            }
            (Command::Measure(arguments), _) => {
                return measure::run(arguments, arrays, threads, console).map(|()| Vec::new());
            }
            (command, _) => return super::run(command, threads, console).map(|()| Vec::new()),
        };
        console.warn(&columns.warnings);
        Ok(columns.named)
    }
}
