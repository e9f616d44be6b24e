//! `fit` on whole files.

mod checks;
mod setup;

use std::path::Path;

pub use setup::{FitJob, NamedFile};

use super::observe::Context;
use super::{Warning, recorded};
use crate::analysis::fit::{Fit, Interference, SmTerm, Template, fit};
use crate::analysis::{Estimate, Histogram, Sample};
use crate::chains::Conventions;
use crate::error::{Error, Result};
use crate::io::Source;
use crate::lhe::EventFile;
use crate::lhe::provenance::craftings;
use crate::spin::Kind;

pub struct Outcome {
    pub data: Sample,
    pub templates: Vec<Template>,
    pub fit: Fit,
    /// a_LL + a_RR - a_LR - a_RL, for two tops whose templates have those names.
    pub correlation: Option<Estimate>,
    /// The data's, with the warnings of all samples.
    pub context: Context,
}

/// What a run's random numbers depend on.
#[derive(PartialEq)]
struct Draws {
    source: String,
    seed: u64,
    skip: u64,
}

/// Reads the samples of one fit, all in the same conventions.
struct Samples<'a> {
    job: &'a FitJob,
    analysis: super::Analysis,
    warnings: Vec<Warning>,
    /// Each file so far, with its last crafting.
    seen: Vec<(String, Option<Draws>)>,
}

impl Samples<'_> {
    fn read(&mut self, file: &EventFile) -> Result<(Sample, Context)> {
        let start = |copies| Histogram::new(&self.job.binning, copies);
        let (sample, mut context) = self.analysis.observe(file, start)?;
        let name = file.name().to_owned();
        let run = craftings(&file.history).last().map(|run| Draws {
            source: run.source.clone(),
            seed: run.seed,
            skip: run.skip,
        });
        let twin =
            self.seen.iter().find(|other| other.0 == name || run.is_some() && other.1 == run);
        if !self.warnings.iter().any(|warning| matches!(warning, Warning::SharedSeed(..))) {
            self.warnings
                .extend(twin.map(|twin| Warning::SharedSeed(twin.0.clone(), name.clone())));
        }
        self.warnings.append(&mut context.warnings);
        self.warnings.extend(Warning::of_effective_events(&name, sample.effective_events));
        self.seen.push((name, run));
        Ok((sample, context))
    }

    fn read_template(&mut self, name: &str, file: &EventFile, data: &EventFile) -> Result<Sample> {
        let (sample, context) = self.read(file)?;
        checks::refuse_other_viewpoint(file, &self.analysis.targets, &context)?;
        self.warnings.extend(checks::misnamed(&self.job.binning, name, &sample));
        self.warnings.extend(checks::others_crafted(file, data, &self.analysis));
        Ok(sample)
    }
}

impl FitJob {
    pub fn run(&self, open: impl Fn(&Path) -> Result<Source>) -> Result<Outcome> {
        self.check()?;
        let open = |path: &Path| EventFile::new(open(path)?);
        let data_file = open(&self.data)?;
        let files =
            self.templates.iter().map(|file| open(&file.path)).collect::<Result<Vec<_>>>()?;
        let mut analysis = self.analysis.clone();
        // A template's state means what it does only in the frame and basis that it was made in.
        // Templates that disagree leave the defaults, and the check of each names the odd one.
        let recorded_in = |file: &EventFile| Conventions {
            sin2w: None,
            ..recorded::conventions(&file.history, &analysis.targets)
        };
        let of_templates: Vec<Conventions> = files.iter().map(recorded_in).collect();
        let agreed = of_templates.iter().fold(Conventions::default(), |all, own| all.or(own));
        if of_templates.iter().all(|own| own.disagreements(&agreed).is_empty()) {
            let has_history = files.iter().any(|file| !file.history.is_empty());
            analysis.stated =
                analysis.stated.or(&if has_history { agreed } else { recorded_in(&data_file) });
        }
        let shared = analysis.stated.viewpoint();
        (analysis.stated.frame, analysis.stated.basis) = (Some(shared.frame), Some(shared.basis));
        analysis.stated.cp_mirror = Some(shared.cp_mirror);

        let mut samples = Samples { job: self, analysis, warnings: Vec::new(), seen: Vec::new() };
        let (data, context) = samples.read(&data_file)?;
        let (mut templates, mut terms) = (Vec::new(), Vec::new());
        for (NamedFile { name, path }, file) in self.templates.iter().zip(files) {
            let sample = samples.read_template(name, &file, &data_file)?;
            templates.push(Template { name: name.clone(), sample });
            let is_own =
                |own: &&NamedFile| own.name.eq_ignore_ascii_case(name) && own.path != *path;
            let own = self.sm_templates.iter().find(is_own);
            let own = own
                .map(|own| samples.read_template(name, &open(&own.path)?, &data_file))
                .transpose()?;
            terms.extend(self.binning.states_named(name).map(|states| SmTerm { states, own }));
        }
        let sm = self.sm.as_ref().map(|path| samples.read(&open(path)?)).transpose()?;
        let interference = sm.map(|(sm, _)| Interference { sm, terms });
        let folded = checks::evenly_mixed(&self.binning, &templates);
        let fit = fit(&data, &templates, interference.as_ref(), &self.binning, folded).map_err(
            |cause| {
                let remedy = cause.remedy();
                Error::data(cause).with(remedy)
            },
        )?;

        let mut warnings = samples.warnings;
        let is_uneven =
            |member: usize| fit.folded[member] && checks::is_uneven(&self.binning, &data, member);
        if self.analysis.min_pt > 0.0 && self.sm.is_none() && (0..fit.folded.len()).any(is_uneven) {
            warnings.push(Warning::UnevenUnderCut);
        }
        warnings.extend(
            fit.is_bad().then_some(Warning::BadFit(fit.chi_square, fit.degrees_of_freedom)),
        );
        for (at, Template { name, .. }) in templates.iter().enumerate() {
            let fraction = fit.combination(|other| f64::from(other == at));
            let excess = crate::analysis::Excess::of(
                &format!("the fraction {name}"),
                fraction,
                [0.0, 1.0],
                4.0,
            );
            warnings.extend(
                excess.map(|excess| Warning::Unphysical(data_file.name().to_owned(), excess)),
            );
        }
        let context = Context { warnings, ..context };
        Ok(Outcome { correlation: self.correlation(&fit), data, templates, fit, context })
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
