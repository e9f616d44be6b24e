//! A state as a user gives it, before it is read.

use std::path::Path;

use serde_json::Value;

use crate::selection::Targets;

#[derive(Clone, Debug)]
pub struct AskedState {
    /// A state, or `TARGET=STATE`.
    pub text: String,
    /// A matrix that the caller holds, as a state file would have it; the text only names it.
    pub matrix: Option<Value>,
}

impl From<&str> for AskedState {
    fn from(text: &str) -> Self {
        Self { text: text.to_owned(), matrix: None }
    }
}

impl AskedState {
    pub fn given_to(&self, targets: &Targets) -> Self {
        Self { text: format!("{targets}={}", self.text), matrix: self.matrix.clone() }
    }

    pub fn file(&self) -> Option<&Path> {
        self.text.strip_prefix('@').map(Path::new)
    }
}
