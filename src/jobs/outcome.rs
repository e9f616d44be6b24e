//! What a job leaves behind: its result, and files that wait for their names.

use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;

use super::Warning;
use crate::error::Result;
use crate::io::{Finished, Output, publish_all};
use crate::pipeline::Columns;
use crate::plot::Figure;
use crate::remedy::Dialect;

pub struct Outcome<R> {
    pub report: R,
    pub warnings: Vec<Warning>,
    /// The result of a job that writes no file.
    pub columns: Columns,
    files: Vec<Finished>,
}

impl<R> Outcome<R> {
    pub(super) fn new(report: R, warnings: Vec<Warning>) -> Self {
        Self { report, warnings, columns: Vec::new(), files: Vec::new() }
    }

    pub(super) fn keep(&mut self, file: Finished) {
        self.files.push(file);
    }

    /// Fills a file beside the main result, if one was asked for.
    pub(super) fn keep_text(
        &mut self,
        file: Option<Output>,
        text: impl FnOnce(&Self) -> String,
    ) -> Result<()> {
        let Some(mut file) = file else { return Ok(()) };
        file.write(text(self).as_bytes())?;
        file.close().map(|file| self.keep(file))
    }

    pub(super) fn keep_plot(
        &mut self,
        file: Option<Output>,
        figure: impl FnOnce(&R) -> Figure,
    ) -> Result<()> {
        const OTHERS: [&str; 8] = ["pdf", "jpg", "jpeg", "gif", "eps", "ps", "svgz", "root"];
        let Some(mut file) = file else { return Ok(()) };
        let path = PathBuf::from(file.name());
        self.warnings.extend(Warning::of_name(&path, &OTHERS, "SVG"));
        file.write(&figure(&self.report).render(&path)?)?;
        file.close().map(|file| self.keep(file))
    }

    pub fn warning_texts(&self, dialect: Dialect) -> Vec<String> {
        self.warnings.iter().map(|warning| dialect.advise(warning, &warning.remedy())).collect()
    }

    /// Gives every file its name.
    pub fn publish(&self) -> Result<()> {
        publish_all(&self.files)
    }
}

impl<R: Serialize> Outcome<R> {
    /// The report, with the warnings as its last key.
    pub fn json(&self, dialect: Dialect) -> String {
        let mut json = json!(self.report);
        json["warnings"] = self.warning_texts(dialect).into();
        format!("{json:#}\n")
    }
}

/// Such a file is opened before the work, so that a wrong path fails at once.
pub(super) fn side_file(path: &Option<PathBuf>) -> Result<Option<Output>> {
    path.as_deref().map(Output::create).transpose()
}
