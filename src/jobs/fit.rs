//! `fit` on whole files.

use std::path::{Path, PathBuf};

use super::Warning;
use super::observe::{Context, observe};
use crate::analysis::fit::{Fit, Interference, SmTerm, Template, fit};
use crate::analysis::{Binning, Estimate, Histogram, Sample, Study};
use crate::error::{Error, Result};
use crate::lhe::provenance::{Crafting, craftings};
use crate::lhe::{Reading, Source};
use crate::spin::Kind;

#[derive(Debug, thiserror::Error)]
enum SetupError {
    #[error("a fit takes one target or a pair, not {0} members")]
    Members(usize),
    #[error("--bins must lie between 2 and {0} for this target")]
    Bins(usize),
    #[error("the name `{0}` is taken: templates need names of their own, and not `data`")]
    Name(String),
    #[error("--sm-template {0} has no --template of that name")]
    Orphan(String),
    #[error(
        "--sm needs the state of each template from its name, one letter for each member (L R, and \
         0 T for a boson), but one is named `{0}`"
    )]
    Stateless(String),
    #[error(
        "this template was crafted in the {what} `{made}`, but the fit uses `{used}`; pass \
         --{what} {made}, or craft it again"
    )]
    Mismatch { what: &'static str, made: String, used: String },
}

#[derive(Clone, Debug)]
pub struct NamedFile {
    pub name: String,
    pub path: PathBuf,
}

pub struct FitJob {
    pub study: Study,
    pub binning: Binning,
    pub data: PathBuf,
    pub templates: Vec<NamedFile>,
    pub sm: Option<PathBuf>,
    pub sm_templates: Vec<NamedFile>,
    pub threads: usize,
}

pub struct Outcome {
    pub data: Sample,
    pub templates: Vec<Template>,
    pub fit: Fit,
    /// a_LL + a_RR - a_LR - a_RL, for two tops whose templates have those names.
    pub correlation: Option<Estimate>,
    pub frame: String,
    pub warnings: Vec<Warning>,
}

impl FitJob {
    pub fn run(&self, open: impl Fn(&Path) -> Result<Source>) -> Result<Outcome> {
        self.check().map_err(Error::request)?;
        let mut contexts = Vec::new();
        let mut read = |path: &Path, template: Option<&str>| {
            let start = |copies| Histogram::new(&self.binning, copies);
            let (sample, mut context) =
                observe(&mut open(path)?, &self.study, (Reading::default(), self.threads), start)?;
            if let Some(name) = template {
                self.check_viewpoint(&context)
                    .map_err(|cause| Error::data(cause).in_file(&context.name))?;
                context.warnings.extend(self.misnamed(name, &sample));
            }
            contexts.push(context);
            Ok::<_, Error>(sample)
        };
        let data = read(&self.data, None)?;
        let (mut templates, mut terms) = (Vec::new(), Vec::new());
        for NamedFile { name, path } in &self.templates {
            templates.push(Template { name: name.clone(), sample: read(path, Some(name))? });
            let own = self
                .sm_templates
                .iter()
                .find(|own| own.name.eq_ignore_ascii_case(name) && own.path != *path);
            let own = own.map(|own| read(&own.path, Some(name))).transpose()?;
            terms.extend(self.binning.states_named(name).map(|states| SmTerm { states, own }));
        }
        let interference = self
            .sm
            .as_ref()
            .map(|path| read(path, None))
            .transpose()?
            .map(|sm| Interference { sm, terms });
        let fit = fit(&data, &templates, interference.as_ref()).map_err(Error::data)?;

        let frame = contexts[0].frame.clone();
        let mut warnings: Vec<Warning> = shared_seed(&contexts).into_iter().collect();
        warnings.extend(contexts.into_iter().flat_map(|context| context.warnings));
        Ok(Outcome { correlation: self.correlation(&fit), data, templates, fit, frame, warnings })
    }

    fn check(&self) -> Result<(), SetupError> {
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

    /// A template's state means something else in another frame or basis.
    fn check_viewpoint(&self, context: &Context) -> Result<(), SetupError> {
        let Some(&Crafting { spins, frame, basis, .. }) =
            craftings(&context.history).last().as_ref()
        else {
            return Ok(());
        };
        let viewpoint = &self.study.viewpoint;
        let polarised = || spins.iter().filter(|spin| !spin.state.is_empty());
        let resolves_alike =
            polarised().all(|spin| spin.resolved_frame.as_ref() == Some(&context.frame));
        if *frame != viewpoint.frame.to_string() && !resolves_alike {
            return Err(SetupError::Mismatch {
                what: "frame",
                made: frame.clone(),
                used: viewpoint.frame.to_string(),
            });
        }
        let used = viewpoint.basis.name();
        let mut bases =
            polarised().map(|spin| if spin.axes == "basis" { basis.as_str() } else { "helicity" });
        match bases.find(|&made| made != used) {
            Some(made) => Err(SetupError::Mismatch {
                what: "basis",
                made: made.to_owned(),
                used: used.to_owned(),
            }),
            None => Ok(()),
        }
    }

    fn misnamed(&self, name: &str, sample: &Sample) -> Option<Warning> {
        let Estimate { value, error } = sample.fraction_of(&self.binning.states_named(name)?);
        (value + 4.0 * error < 0.75)
            .then(|| Warning::Misnamed { name: name.to_owned(), fraction: value })
    }

    fn correlation(&self, fit: &Fit) -> Option<Estimate> {
        let sign = |template: &NamedFile| match template.name.to_ascii_uppercase().as_str() {
            "LL" | "RR" => Some(1.0),
            "LR" | "RL" => Some(-1.0),
            _ => None,
        };
        let signs: Vec<f64> = self.templates.iter().map(sign).collect::<Option<_>>()?;
        (self.binning.kinds == [Kind::Top; 2]).then(|| fit.combination(|at| signs[at]))
    }
}

/// The first two samples that are one file, or drew the same random numbers.
fn shared_seed(contexts: &[Context]) -> Option<Warning> {
    let last = |context: &Context| {
        craftings(&context.history).last().map(|c| (c.source.clone(), c.seed, c.skip))
    };
    contexts.iter().enumerate().find_map(|(index, context)| {
        let twin = contexts[..index].iter().find(|other| {
            other.name == context.name || last(context).is_some() && last(other) == last(context)
        })?;
        Some(Warning::SharedSeed(twin.name.clone(), context.name.clone()))
    })
}
