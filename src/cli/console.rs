//! Results go to standard output; summaries, warnings and progress to standard error.

use std::fmt::Display;
use std::io;
use std::io::{IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde::Serialize;

use crate::error::Result;
use crate::io::{Output, Source};
use crate::jobs::Outcome;
use crate::remedy::Dialect;

const WITH_SIZE: &str = "{msg} [{wide_bar}] {percent}%, {bytes_per_sec}, {eta} left";
const WITHOUT_SIZE: &str = "{msg} {spinner} {bytes}, {bytes_per_sec}, {elapsed}";

pub const FLAGS: Dialect = Dialect {
    option: |name, values| match values {
        [] => format!("--{name}"),
        _ => values.iter().map(|value| format!("--{name} {value}")).collect::<Vec<_>>().join(" "),
    },
    switch: |name| format!("--{name}"),
    command: |name| format!("`polcraft {name}`"),
};

#[derive(Clone)]
pub struct Console {
    quiet: bool,
    /// Only on a terminal, so that logs stay clean.
    bar: Option<ProgressBar>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let bar = || ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(5));
        Self { quiet, bar: (!quiet && io::stderr().is_terminal()).then(bar) }
    }

    /// Opens an input, whose reading then moves the progress bar.
    pub fn open(&self, path: &Path) -> Result<Source> {
        let mut source = Source::open(path)?;
        if let Some(bar) = self.bar.clone() {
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

    /// Ends a command whose result is its files.
    pub fn conclude<R>(
        &self,
        outcome: &Outcome<R>,
        summary: impl FnOnce(&R) -> String,
    ) -> Result<()> {
        outcome.publish()?;
        self.summary(&summary(&outcome.report));
        self.warn(outcome);
        Ok(())
    }

    /// Ends a command whose result is printed.
    pub fn show<R: Serialize>(
        &self,
        outcome: &Outcome<R>,
        as_json: bool,
        text: impl FnOnce(&R) -> String,
    ) -> Result<()> {
        self.result(if as_json { outcome.json(FLAGS) } else { text(&outcome.report) })?;
        outcome.publish()?;
        self.warn(outcome);
        Ok(())
    }

    fn warn<R>(&self, outcome: &Outcome<R>) {
        outcome
            .warning_texts(FLAGS)
            .iter()
            .for_each(|text| self.say(format_args!("warning: {text}")));
    }

    pub fn error(&self, error: &impl Display) {
        self.say(format_args!("error: {error}"));
    }

    pub fn result(&self, text: impl AsRef<[u8]>) -> Result<()> {
        self.clear_progress();
        let mut output = Output::create(Path::new("-"))?;
        output.write(text.as_ref())?;
        output.publish()
    }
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
