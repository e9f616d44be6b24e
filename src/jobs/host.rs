//! What a front end lends to a job.

use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::arrays::Rows;
use crate::io::Source;
use crate::pipeline::Input;
use crate::remedy::Dialect;
use crate::requests::Events;

#[derive(Debug, thiserror::Error)]
#[error("no such arrays were given")]
struct NoRows;

pub struct Host<'a> {
    pub threads: usize,
    /// So that the front end can follow the reading, and stop it.
    pub open: &'a dyn Fn(&Path) -> Result<Source>,
    pub rows: &'a [Rows<'a>],
    pub dialect: Dialect,
}

impl<'a> Host<'a> {
    pub(super) fn input(&self, events: &Events) -> Result<Input<'a>> {
        match events {
            Events::File(path) => Input::of_file((self.open)(path)?, self.threads),
            Events::Rows(at) => Input::of_rows(
                self.rows.get(*at).ok_or_else(|| Error::request(NoRows))?,
                self.threads,
            ),
        }
    }
}
