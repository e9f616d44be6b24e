//! The commands as calls, for the Python package. It is built from the same checkout, and nothing
//! here is promised to other crates.

mod keywords;
mod requests;

pub use crate::cli::run_program;
pub use crate::formats::arrays::{Group, Records, Rows};
pub use crate::selection::CHANNELS;
pub use crate::showered::Shower;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use self::keywords::{KEYWORDS, Keywords};
use crate::error::{Error, ErrorKind, Result};
use crate::io::Source;
use crate::jobs;
use crate::jobs::{Host, Outcome};
use crate::pipeline::granted_threads;
use crate::pipeline::most_threads;

/// The names of a tau's decay modes, which a table gives by their places.
pub const TAU_MODES: [&str; 8] = crate::decays::tau::Mode::NAMES;

/// One command to run.
pub struct Call<'a> {
    /// The command's name.
    pub command: String,
    /// A JSON object of the keyword arguments that are not `None`.
    pub keywords: String,
    /// The arrays that these refer to by their place.
    pub rows: Vec<Rows<'a>>,
    /// Setting it ends the call at its next read from a file.
    pub stop: Arc<AtomicBool>,
}

/// What a call gives back, in place of all that the program would print.
pub struct Answer {
    /// The command's JSON.
    pub json: String,
    /// The result of a command on arrays, or the table of angles.
    pub columns: Vec<(String, Vec<f64>)>,
    /// What the user must be told.
    pub warnings: Vec<String>,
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
            message: KEYWORDS.advise(&error, error.remedies()),
            row: error.event().map(|event| event - 1),
            errno: cause.and_then(std::io::Error::raw_os_error),
        }
    }
}

impl Call<'_> {
    /// Prints nothing, and leaves the process's signals alone.
    ///
    /// # Errors
    /// Wherever the program would fail.
    pub fn run(self) -> Result<Answer, Fault> {
        let given = Keywords::parse(&self.keywords)?;
        let open = |path: &Path| {
            let (mut source, stop) = (Source::open(path)?, self.stop.clone());
            source.watch(Box::new(move |_, _| !stop.load(Ordering::Relaxed)));
            Ok(source)
        };
        let asked = given.whole("threads", 1..=4096)?;
        let threads =
            asked.map_or_else(granted_threads, |asked| most_threads().min(asked as usize));
        let host = &Host { threads, open: &open, rows: &self.rows, dialect: KEYWORDS };
        Ok(match self.command.as_str() {
            "craft" => answer(jobs::craft::run(&given.craft()?, host)?),
            "weigh" => answer(jobs::weigh::run(&given.weigh()?, host)?),
            "measure" => answer(jobs::measure::run(&given.measure()?, host)?),
            "learn" => answer(jobs::learn::run(&given.learn()?, host)?),
            "fit" => answer(jobs::fit::run(&given.fit()?, host)?),
            "export" => answer(jobs::export::run(&given.export()?, host)?),
            "inspect" => answer(jobs::inspect::run(&given.inspect()?, host)?),
            "records" => answer(jobs::records::run(
                &given.needed("events", Keywords::path)?,
                given.reading()?,
                host,
            )?),
            "split" => answer(jobs::split::run(&given.split()?, host)?),
            "merge" => answer(jobs::merge::run(&given.merge()?, host)?),
            other => Err(keywords::wrong("command", format_args!("there is no `{other}`"))),
        }?)
    }
}

fn answer<R: Serialize>(outcome: Outcome<R>) -> Result<Answer> {
    outcome.publish()?;
    Ok(Answer {
        json: outcome.json(KEYWORDS),
        warnings: outcome.warning_texts(KEYWORDS),
        columns: outcome.columns,
    })
}
