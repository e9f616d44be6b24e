//! What a fit is asked to do, checked before any file is read.

use std::path::PathBuf;

use crate::analysis::Binning;
use crate::error::{Error, Result};
use crate::jobs::Analysis;
use crate::remedy::Remedy;

#[derive(Debug, thiserror::Error)]
enum SetupError {
    #[error("a fit takes one target or a pair, not {0} members")]
    Members(usize),
    #[error("the bins for each cosine must number between 2 and {0} for this target")]
    Bins(usize),
    #[error("the name `{0}` is taken: templates need names of their own, and not `data`")]
    Name(String),
    #[error("the interference term has a template {0}, and the fit has none of that name")]
    Orphan(String),
    #[error(
        "the interference term needs the state of each template from its name, one letter for each \
         member (L R, and 0 T for a boson), but one is named `{0}`"
    )]
    Stateless(String),
}

#[derive(Clone, Debug)]
pub struct NamedFile {
    pub name: String,
    pub path: PathBuf,
}

pub struct FitJob {
    pub analysis: Analysis,
    pub binning: Binning,
    pub data: PathBuf,
    pub templates: Vec<NamedFile>,
    pub sm: Option<PathBuf>,
    pub sm_templates: Vec<NamedFile>,
}

impl FitJob {
    pub(super) fn check(&self) -> Result<()> {
        self.first_fault().map_err(|fault| {
            let remedy = match fault {
                SetupError::Bins(_) => Some(Remedy::ValidBins),
                SetupError::Orphan(_) => Some(Remedy::AddTemplate),
                _ => None,
            };
            Error::request(fault).with(remedy)
        })
    }

    fn first_fault(&self) -> Result<(), SetupError> {
        let most_bins = match self.binning.kinds.len() {
            1 => 200,
            2 => 24,
            members => return Err(SetupError::Members(members)),
        };
        if !(2..=most_bins).contains(&self.binning.per_member) {
            return Err(SetupError::Bins(most_bins));
        }
        let is_among = |name: &str, files: &[NamedFile]| {
            files.iter().any(|file| file.name.eq_ignore_ascii_case(name))
        };
        for files in [&self.templates, &self.sm_templates] {
            for (index, NamedFile { name, .. }) in files.iter().enumerate() {
                if name == "data" || is_among(name, &files[..index]) {
                    return Err(SetupError::Name(name.clone()));
                } else if !is_among(name, &self.templates) {
                    return Err(SetupError::Orphan(name.clone()));
                } else if self.sm.is_some() && self.binning.states_named(name).is_none() {
                    return Err(SetupError::Stateless(name.clone()));
                }
            }
        }
        Ok(())
    }
}
