//! `fit`: the samples in one viewpoint, their fit, and its checks.

mod checks;
mod report;
mod setup;

use nalgebra::DMatrix;

use self::setup::FitJob;
use super::observe::Context;
use super::outcome::side_file;
use super::{Host, Outcome, Warning};
use crate::analysis::fit::{Fit, Freedom, Interference, SmTerm, Template, fit};
use crate::analysis::{Axis, Estimate, Excess, Histogram, Sample};
use crate::error::{Error, Result};
use crate::history::{History, WeightKind};
use crate::io::refuse_overwriting;
use crate::pipeline::Input;
use crate::requests::{Analysis, Events, FitRequest, NamedEvents};
use crate::selection::Conventions;
use crate::spin::SpinKind;
use crate::states::DecayModel;

pub use report::Fitted;

/// What a run's random numbers depend on.
#[derive(PartialEq)]
struct Draws {
    source: String,
    seed: u64,
    skip: u64,
}

/// Reads the samples of one fit, all in the same conventions.
struct Samples<'a> {
    job: &'a FitJob<'a>,
    analysis: Analysis,
    warnings: Vec<Warning>,
    /// How the data's decays were made.
    models: Vec<DecayModel>,
    /// Each file so far, with its last crafting.
    seen: Vec<(String, Option<Draws>)>,
}

impl Samples<'_> {
    /// One sample for each of `weights`, or else that of the nominal weight.
    fn read_all(&mut self, file: &Input, weights: &[String]) -> Result<(Vec<Sample>, Context)> {
        let start = |copies| {
            Histogram::new(&self.job.binning, copies, weights.len()).ending_in_interference(
                weights.last().is_some_and(|id| self.job.interferences.contains(id)),
            )
        };
        let (samples, mut context) = self.analysis.observe(file, weights, None, start)?;
        let (name, last) =
            (file.name().to_owned(), file.history.runs.first().map(|run| &run.stored));
        let run =
            last.map(|run| Draws { source: run.source.clone(), seed: run.seed, skip: run.skip });
        let twin =
            self.seen.iter().find(|other| other.0 == name || run.is_some() && other.1 == run);
        if !self.warnings.iter().any(|warning| matches!(warning, Warning::SharedSeed(..))) {
            self.warnings
                .extend(twin.map(|twin| Warning::SharedSeed(twin.0.clone(), name.clone())));
        }
        if self.seen.is_empty() {
            self.models.clone_from(&context.models);
        }
        let changes_vertex = |id: &String| {
            file.history.weight(id).is_some_and(|weight| weight.kind == WeightKind::Vertex)
        };
        let is_told =
            self.warnings.iter().any(|warning| matches!(warning, Warning::UnlikeDecays { .. }));
        if !is_told && !weights.iter().any(changes_vertex) {
            self.warnings.extend(checks::unlike_decays(
                &self.analysis.targets,
                &name,
                &context.models,
                &self.models,
            ));
        }
        self.warnings.append(&mut context.warnings);
        self.warnings.extend(
            samples
                .iter()
                .find_map(|sample| Warning::of_effective_events(&name, sample.effective_events)),
        );
        self.seen.push((name, run));
        Ok((samples, context))
    }

    fn read(&mut self, file: &Input) -> Result<(Sample, Context)> {
        self.read_all(file, &[]).map(|(mut samples, context)| (samples.remove(0), context))
    }

    fn read_template(&mut self, name: &str, file: &Input, data: &Input) -> Result<Sample> {
        let (sample, context) = self.read(file)?;
        checks::refuse_other_viewpoint(file, &self.analysis.targets, &context)?;
        self.warnings.extend(checks::misnamed(&self.job.binning, name, &sample));
        self.warnings.extend(checks::beyond_its_range(file, &[], &self.analysis));
        self.warnings.extend(checks::others_crafted(file, data, &self.analysis));
        Ok(sample)
    }
}

pub fn run(request: &FitRequest, host: &Host) -> Result<Outcome<Fitted>> {
    let named =
        request.templates.iter().chain(&request.sm_templates).map(|template| &template.events);
    let inputs = named
        .chain([&request.data])
        .chain(&request.sm)
        .chain(request.weighed.iter().map(|(events, _)| events));
    refuse_overwriting(
        &inputs.filter_map(Events::path).collect::<Vec<_>>(),
        &[request.plot.as_deref()],
    )?;
    let plot_file = side_file(&request.plot)?;
    let weighed = request
        .weighed
        .as_ref()
        .map(|(events, ids)| host.input(events).map(|input| (input, ids)))
        .transpose()?;
    let job = FitJob::new(
        request,
        weighed.as_ref().map_or(&History::default(), |(input, _)| &input.history),
    );
    let mut fitted = job.run(host, weighed)?;
    let warnings = std::mem::take(&mut fitted.context.warnings);
    let mut outcome = Outcome::new(fitted, warnings);
    outcome.keep_plot(plot_file, Fitted::figure)?;
    Ok(outcome)
}

impl FitJob<'_> {
    fn run(&self, host: &Host, weighed: Option<(Input, &Vec<String>)>) -> Result<Fitted> {
        self.analysis.check()?;
        self.check()?;
        let open = |events: &Events| host.input(events);
        let data_file = open(&self.data)?;
        let files =
            self.templates.iter().map(|file| open(&file.events)).collect::<Result<Vec<_>>>()?;
        let targets = &self.analysis.targets;
        let of_weights = weighed.iter().flat_map(|(file, ids)| {
            ids.iter().filter_map(|id| file.history.conventions_of_weight(id, targets))
        });
        let crafted = files.iter().filter(|file| !file.history.steps.is_empty());
        let of_templates: Vec<_> = crafted
            .map(|file| file.history.conventions(&file.run, targets))
            .chain(of_weights)
            .collect();
        let analysis = self
            .in_one_viewpoint(of_templates, data_file.history.conventions(&data_file.run, targets));

        let mut samples = Samples {
            job: self,
            analysis,
            warnings: Vec::new(),
            models: Vec::new(),
            seen: Vec::new(),
        };
        let (data, context) = samples.read(&data_file)?;
        let mut templates = Vec::new();
        for (NamedEvents { name, .. }, file) in self.templates.iter().zip(files) {
            let sample = samples.read_template(name, &file, &data_file)?;
            templates.push(Template {
                name: name.clone(),
                sample,
                first_of_its_file: templates.len(),
            });
        }
        if let Some((file, ids)) = &weighed {
            checks::refuse_other_weights(file, ids, targets, &context.viewpoint)?;
            samples.warnings.extend(checks::beyond_its_range(file, ids, &self.analysis));
            let mut ids = ids.to_vec();
            ids.sort_by_key(|id| self.interferences.contains(id));
            for (sample, name) in samples.read_all(file, &ids)?.0.into_iter().zip(&ids) {
                samples.warnings.extend(checks::misnamed(&self.binning, name, &sample));
                templates.push(Template {
                    name: name.clone(),
                    sample,
                    first_of_its_file: self.templates.len(),
                });
            }
        }
        let mut terms = Vec::new();
        for (at, Template { name, .. }) in templates.iter().enumerate() {
            let is_reused = |own: &NamedEvents| {
                self.templates.get(at).is_some_and(|file| file.events == own.events)
            };
            let own = self
                .sm_templates
                .iter()
                .find(|own| own.name.eq_ignore_ascii_case(name) && !is_reused(own));
            let own = own
                .map(|own| samples.read_template(name, &open(&own.events)?, &data_file))
                .transpose()?;
            terms.extend(self.binning.states_named(name).map(|states| SmTerm { states, own }));
        }
        let sm = self.sm.as_ref().map(|path| samples.read(&open(path)?)).transpose()?;
        let interference = sm.map(|(sm, _)| Interference { sm, terms });
        let fitted = self.template_names().count();
        let pairs = checks::opposite_pairs(&self.binning, &templates[..fitted]);
        let freedom = Freedom {
            folded: checks::evenly_mixed(&self.binning, &templates[..fitted]),
            directions: self.directions(&pairs, fitted),
        };
        let fit = fit(&data, &templates, interference.as_ref(), &self.binning, freedom).map_err(
            |cause| {
                let remedy = cause.remedy();
                Error::data(cause).with(remedy)
            },
        )?;

        templates.truncate(fitted);
        let mut outcome = Fitted {
            analysis: self.analysis.clone(),
            binning: self.binning.clone(),
            correlation: self.correlation(&fit),
            polarisation: pairs.map_or(Vec::new(), |pairs| self.polarisation(&fit, &pairs)),
            context: Context { warnings: samples.warnings, ..context },
            data,
            templates,
            fit,
        };
        self.warn_of(&mut outcome, data_file.name());
        Ok(outcome)
    }

    /// A template's state means what it does only in the frame and basis that it was made in.
    /// Templates that disagree leave the defaults, and the check of each names the odd one.
    fn in_one_viewpoint(
        &self,
        mut of_templates: Vec<Conventions>,
        of_data: Conventions,
    ) -> Analysis {
        of_templates.extend(of_templates.is_empty().then_some(of_data));
        of_templates.iter_mut().for_each(|own| own.sin2w = None);
        let agreed = of_templates.iter().fold(Conventions::default(), |all, own| all.or(own));
        let all_agree = of_templates.iter().all(|own| own.disagreements(&agreed).is_empty());
        let shared = self
            .analysis
            .stated
            .or(&if all_agree { agreed } else { Conventions::default() })
            .viewpoint();
        Analysis {
            stated: Conventions { sin2w: self.analysis.stated.sin2w, ..shared.into() },
            ..self.analysis.clone()
        }
    }

    /// The templates along and against any one axis add up to the unpolarised sample, so the data
    /// cannot tell those sums apart. They are taken to be equal.
    fn directions(&self, pairs: &Option<Vec<(Axis, f64)>>, count: usize) -> DMatrix<f64> {
        let Some(pairs) = pairs.as_ref().filter(|_| self.binning.axes.len() > 1) else {
            return DMatrix::identity(count, count);
        };
        let axes = &self.binning.axes;
        DMatrix::from_fn(count, axes.len() + 1, |at, column| {
            axes.get(column).map_or(1.0, |&axis| f64::from(pairs[at].0 == axis) * pairs[at].1)
        })
    }

    /// On each axis: the fraction along it less that against it, over the sum of all.
    fn polarisation(&self, fit: &Fit, pairs: &[(Axis, f64)]) -> Vec<(String, Estimate)> {
        let component = |&axis: &Axis| {
            let sign = |at: usize| f64::from(pairs[at].0 == axis) * pairs[at].1;
            let sum = fit.fractions.sum();
            let value = fit.combination(sign).value / sum;
            (
                format!("P{}", axis as usize + 1),
                Estimate { value, ..fit.combination(|at| (sign(at) - value) / sum) },
            )
        };
        self.binning.axes.iter().map(component).collect()
    }

    fn correlation(&self, fit: &Fit) -> Option<Estimate> {
        let sign = |name: &String| match self.binning.letters(name)?[..] {
            [a @ (b'L' | b'R'), b @ (b'L' | b'R')] => Some(if a == b { 1.0 } else { -1.0 }),
            _ => None,
        };
        let signs: Vec<f64> = self.template_names().map(sign).collect::<Option<_>>()?;
        (self.binning.kinds == [SpinKind::Half; 2]).then(|| fit.combination(|at| signs[at]))
    }

    fn warn_of(
        &self,
        Fitted { data, templates, fit, polarisation, context, .. }: &mut Fitted,
        name: &str,
    ) {
        let is_uneven =
            |member: usize| fit.folded[member] && checks::is_uneven(&self.binning, data, member);
        let is_biased =
            self.analysis.cut.is_set() && self.sm.is_none() && (0..fit.folded.len()).any(is_uneven);
        context.warnings.extend(is_biased.then_some(Warning::UnevenUnderCut));
        context.warnings.extend(
            fit.is_bad().then_some(Warning::BadFit(fit.chi_square, fit.degrees_of_freedom)),
        );
        // On several axes a physical state can have fractions below zero.
        let fractions =
            templates.iter().enumerate().filter(|_| self.binning.axes.len() == 1).filter_map(
                |(at, template)| {
                    Excess::of(
                        &format!("the fraction {}", template.name),
                        fit.combination(|other| f64::from(other == at)),
                        [0.0, 1.0],
                        4.0,
                    )
                },
            );
        let components = polarisation
            .iter()
            .filter_map(|(name, found)| Excess::of(name, *found, [-1.0, 1.0], 4.0));
        context.warnings.extend(
            fractions
                .chain(components)
                .next()
                .map(|excess| Warning::Unphysical(name.to_owned(), excess)),
        );
    }
}
