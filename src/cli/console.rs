//! Results go to standard output; summaries, warnings and progress to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::advice::warning_text;
use crate::error::Result;
use crate::formats::lhe::EventFile;
use crate::io::{Output, Source};
use crate::jobs::arrays::Arrays;
use crate::jobs::{Events, Warning};

const WITH_SIZE: &str = "{msg} [{wide_bar}] {percent}%, {bytes_per_sec}, {eta} left";
const WITHOUT_SIZE: &str = "{msg} {spinner} {bytes}, {bytes_per_sec}, {elapsed}";

/// What a command leaves for a program that has called it, in place of all that it would print.
#[derive(Default)]
pub struct Outcome {
    /// The command's JSON, where it has one.
    pub json: String,
    /// The result of a command on arrays, or the table of angles.
    pub columns: Vec<(String, Vec<f64>)>,
    /// What the user must be told.
    pub warnings: Vec<String>,
}

#[derive(Clone)]
struct Caller {
    outcome: Arc<Mutex<Outcome>>,
    /// Once it is set, reading fails.
    stop: Arc<AtomicBool>,
}

#[derive(Clone)]
pub struct Console {
    caller: Option<Caller>,
    quiet: bool,
    /// Only on a terminal, so that logs stay clean.
    bar: Option<ProgressBar>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let bar = || ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(5));
        Self { caller: None, quiet, bar: (!quiet && io::stderr().is_terminal()).then(bar) }
    }

    /// One that prints nothing, and keeps an [`Outcome`].
    pub fn for_caller(stop: Arc<AtomicBool>) -> Self {
        Self { caller: Some(Caller { outcome: Arc::default(), stop }), quiet: true, bar: None }
    }

    pub fn outcome(&self) -> Option<MutexGuard<'_, Outcome>> {
        Some(self.caller.as_ref()?.outcome.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Opens an input, whose reading then moves the progress bar.
    pub fn open(&self, path: &Path) -> Result<Source> {
        let mut source = Source::open(path)?;
        if let Some(Caller { stop, .. }) = self.caller.clone() {
            source.watch(Box::new(move |_, _| !stop.load(Ordering::Relaxed)));
        } else if let Some(bar) = self.bar.clone() {
            let name =
                path.file_name().map_or(source.name.clone(), |name| name.display().to_string());
            source.watch(Box::new(move |read, size| {
                if read == 0 {
                    let template = if size.is_some() { WITH_SIZE } else { WITHOUT_SIZE };
                    if let Ok(style) = ProgressStyle::with_template(template) {
                        bar.set_style(style.progress_chars("=> "));
                    }
                    bar.update(|state| state.set_len(size.unwrap_or(u64::MAX)));
                    bar.reset();
                    bar.set_message(name.clone());
                }
                bar.set_position(read);
                true
            }));
        }
        Ok(source)
    }

    /// Runs `work` on the arrays where there are any, and else on the file.
    pub fn with_events<T>(
        &self,
        path: &Path,
        arrays: Option<&Arrays>,
        work: impl FnOnce(Events) -> Result<T>,
    ) -> Result<T> {
        match arrays {
            Some(arrays) => work(Events::Arrays(arrays)),
            None => work(Events::File(&EventFile::new(self.open(path)?)?)),
        }
    }

    fn clear_progress(&self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }

    fn say(&self, text: impl Display) {
        self.clear_progress();
        // With standard error closed there is nobody to tell, and no reason to fail.
        let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
    }

    pub fn summary(&self, text: &str) {
        if !self.quiet {
            self.say(text.trim_end());
        }
    }

    /// Ends a command that has written a file. A caller gets `report` in place of the summary.
    pub fn conclude(&self, summary: &str, report: &impl serde::Serialize, warnings: &[Warning]) {
        self.outcome().into_iter().for_each(|mut outcome| outcome.json = json(report, warnings));
        self.summary(summary);
        self.warn(warnings);
    }

    pub fn warn(&self, warnings: &[Warning]) {
        if let Some(mut outcome) = self.outcome() {
            return outcome.warnings.extend(warnings.iter().map(warning_text));
        }
        for warning in warnings {
            self.say(format_args!("warning: {}", warning_text(warning)));
        }
    }

    pub fn error(&self, error: &impl Display) {
        self.say(format_args!("error: {error}"));
    }

    pub fn result(&self, text: impl AsRef<[u8]>) -> Result<()> {
        if let Some(mut outcome) = self.outcome() {
            outcome.json = String::from_utf8_lossy(text.as_ref()).into_owned();
            return Ok(());
        }
        self.clear_progress();
        let mut output = Output::create(Path::new("-"))?;
        output.write(text.as_ref())?;
        output.publish()
    }
}

/// A result's JSON, with its warnings as the last key.
pub fn json(result: &impl serde::Serialize, warnings: &[Warning]) -> String {
    let mut json = serde_json::json!(result);
    json["warnings"] = warnings.iter().map(warning_text).collect();
    format!("{json:#}\n")
}

/// Lines up `rows` in columns, two blanks apart.
pub fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = rows.into_iter().collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells: String =
            row.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}
