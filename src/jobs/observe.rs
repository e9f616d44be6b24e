//! A file's analysers, handed in order to whatever sums them up.

use super::warning::CutEffect;
use super::{Warning, model_use};
use crate::analysis::{Accumulator, Observations, Observer, Study};
use crate::chains::Species;
use crate::error::{Error, Result};
use crate::formats::InputEvent;
use crate::formats::text::Ending;
use crate::history::{Copies, Past, WeightKind};
use crate::pipeline::{Flush, Input, Pass, Visitor};
use crate::requests::Analysis;
use crate::selection::{Region, Tally, Viewpoint, WhyUnmatched};
use crate::showered::Caveat;
use crate::states::model::Schooling;
use crate::states::{DecayModel, Production, Request};

#[derive(Debug, thiserror::Error)]
enum NothingToMeasure {
    #[error("there are no events to measure, or none with a particle of the target")]
    NoEvents,
    #[error("no event lies in the ranges that were asked for")]
    NoneInRange,
    #[error("the target matched in no event. In this one, {0}")]
    NeverMatched(WhyUnmatched),
    #[error(
        "the weights do not sum to a positive number, or an estimate is not finite, as for taus of other modes \
         and for a Z's leptons at a sin2w of 0.25, which show no spin"
    )]
    Unusable,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "`all` names particles of any kind and number, and this command has fixed columns; name them, as in t,tbar"
)]
struct NoFixedColumns;

/// What is known of a file beside its angles.
pub struct Context {
    pub viewpoint: Viewpoint,
    pub tally: Tally,
    /// How the decays that counted were made.
    pub models: Vec<DecayModel>,
    pub warnings: Vec<Warning>,
}

impl Context {
    /// For the end of a summary.
    pub fn other_modes(&self) -> String {
        describe_other_modes(self.tally.other_modes)
    }

    /// The frames that the particles came to have.
    pub fn frames(&self) -> String {
        let names = self.tally.frames(&self.viewpoint.frame).map(|(name, _)| name);
        names.collect::<Vec<_>>().join(" or ")
    }
}

pub fn describe_other_modes(count: u64) -> String {
    if count == 0 { String::new() } else { format!("; {count} taus of other modes show no spin") }
}

impl Visitor for Study {
    type Workspace = Observer;
    type Batch = Observations;

    fn visit(
        &self,
        observer: &mut Observer,
        event: &InputEvent,
        out: &mut Observations,
        _: Flush<Observations>,
    ) -> Result<()> {
        observer.decays.strong_coupling = self.of.as_ref().and_then(|_| event.strong_coupling());
        observer.select(self, event.particles, event.position, &mut out.tally)?;
        observer.observe(self, event.particles, event.weights[0], out)?;
        out.other_weights
            .extend(event.weights[1..].iter().filter(|_| !observer.found.decays.is_empty()));
        Ok(())
    }
}

impl Analysis {
    pub(super) fn check(&self) -> Result<()> {
        if self.targets.is_all() {
            return Err(Error::request(NoFixedColumns));
        }
        let binned = self.grid.0.iter().map(|bins| bins.variable());
        let mut variables = binned.chain(self.ranges.iter().map(|range| range.variable));
        variables
            .try_for_each(|variable| variable.check(self.targets.len()))
            .map_err(Error::request)
    }

    /// What is not stated comes from the file's own history.
    pub(super) fn study(&self, input: &Input) -> Study {
        let Input { history, run, .. } = input;
        let weighed =
            self.weight.as_ref().and_then(|id| history.conventions_of_weight(id, &self.targets));
        let viewpoint = self
            .stated
            .or(&weighed.unwrap_or_default().or(&history.conventions(run, &self.targets)))
            .viewpoint();
        let past = input.past(Viewpoint::SIN2W, self.stated.sin2w);
        Study {
            targets: self.targets.clone(),
            sole_model: past.sole_model(history, &self.targets),
            past,
            viewpoint,
            unmatched: self.unmatched,
            pairing: self.pairing,
            cut: self.cut,
            copies: history.copies(),
            region: Region::new(&self.ranges, None),
            grid: self.grid.clone(),
            quoted: None,
            of: None,
            schooling: Schooling::default(),
            keeps_other_modes: false,
        }
    }

    pub(super) fn pass<'a>(&'a self, other_weights: &'a [String]) -> Pass<'a> {
        Pass {
            reading: self.reading,
            skips_particles: false,
            weight: self.weight.as_deref(),
            other_weights,
        }
    }

    /// Whether a Z's analysing power rests on a mixing angle that neither the user nor the file gave.
    pub(super) fn has_default_sin2w(&self, input: &Input) -> bool {
        self.targets.has(Species::Z)
            && self.stated.or(&input.history.conventions(&input.run, &self.targets)).sin2w.is_none()
    }

    /// Where the tops' leptons do not have the Standard Model's analysing power.
    pub(super) fn other_vertex(&self, input: &Input, context: &Context) -> Option<Warning> {
        let is_of_vertex = |id: &&String| {
            input.history.weight(id).is_some_and(|weight| weight.kind == WeightKind::Vertex)
        };
        let of_weight =
            self.weight.as_ref().filter(is_of_vertex).map(|id| Warning::WeightOfVertex(id.clone()));
        let of_model = |model: &DecayModel| {
            Some(Warning::OtherVertex(
                input.name().to_owned(),
                model.vertex?.to_string(),
                model.top_power,
            ))
        };
        of_weight
            .or_else(|| context.models.iter().find_map(of_model))
            .filter(|_| self.targets.has_tops())
    }

    pub(super) fn observe<A: Accumulator>(
        &self,
        input: &Input,
        other_weights: &[String],
        of: Option<Request>,
        start: impl FnOnce(Copies) -> A,
    ) -> Result<(A::Total, Context)> {
        let (mut accumulator, mut tally) = (start(input.history.copies()), Tally::default());
        let mut study = Study { quoted: accumulator.quoted(), of, ..self.study(input) };
        let state =
            study.of.as_ref().or(study.past.requests_for(&input.history, &self.targets).next());
        let model = state
            .and_then(|state| state.source.model())
            .filter(|model| model.targets.len() == self.targets.len());
        study.schooling =
            model.map(|model| model.content.fitted.schooling.clone()).unwrap_or_default();
        let ending = input.visit(&self.pass(other_weights), &study, |observations| {
            accumulator.add(observations);
            tally.absorb(observations.clear());
            Ok(())
        })?;
        let mut context = self.conclude(input, study.viewpoint, &study.past, tally, &ending)?;
        if let Some(of) = &study.of {
            // The decays play no part.
            context
                .warnings
                .retain(|warning| !matches!(warning, Warning::Cuts(..) | Warning::Radiative(_)));
            context.warnings.extend(
                model_use::warnings(of, &context.tally)
                    .into_iter()
                    .chain(model_use::of_input(of, input)),
            );
            context.warnings.extend(
                of.source
                    .settings()
                    .into_iter()
                    .flat_map(|settings| settings.doubts(&input.run))
                    .map(Warning::NotStandard),
            );
        }
        let total = accumulator
            .finish()
            .ok_or_else(|| Error::data(NothingToMeasure::Unusable).in_file(input.name()))?;
        Ok((total, context))
    }

    fn is_concerned_by(&self, warning: &Warning) -> bool {
        match warning {
            Warning::Reduction(Caveat::TauLeftOut, _) => self.targets.has_taus(),
            Warning::Reduction(Caveat::HeavyLeftOut | Caveat::VirtualPhoton, _) => {
                !self.targets.has_taus()
            }
            Warning::NoNominal(..) => self.weight.is_none(),
            _ => true,
        }
    }

    /// Fails where a pass found nothing, and else says what the user must know of its events.
    pub(super) fn conclude(
        &self,
        input: &Input,
        mut viewpoint: Viewpoint,
        past: &Past,
        tally: Tally,
        ending: &Ending,
    ) -> Result<Context> {
        let (target, name) = (self.targets.to_string(), || input.name().to_owned());
        let is_excused =
            tally.outside > 0 && input.may_be_part(self.reading) || input.is_empty_partition();
        if tally.decays == 0 && !is_excused {
            let error = match tally.why_never_matched().or(tally.first_unmatched) {
                _ if tally.outside > 0 => Error::data(NothingToMeasure::NoneInRange),
                Some((position, why)) => Error::data(NothingToMeasure::NeverMatched(why))
                    .at_event(position)
                    .with(why.remedy(&target)),
                None => Error::data(NothingToMeasure::NoEvents),
            };
            return Err(input.locate(error));
        }
        let models: Vec<DecayModel> = (0..past.models.len())
            .filter(|&at| tally.has_model(at))
            .map(|at| past.models[at])
            .collect();
        let has_one_angle = self.targets.has(Species::Z)
            && models.iter().all(|model| model.sin2w == models[0].sin2w);
        viewpoint.sin2w =
            models.first().filter(|_| has_one_angle).map_or(viewpoint.sin2w, |model| model.sin2w);
        let mut warnings = Warning::of_tally(&target, &tally);
        let count = tally.unmatched_events;
        let left_out = |(position, why)| Warning::LeftOut { file: name(), count, position, why };
        warnings.extend(tally.first_unmatched.map(left_out));
        warnings.extend(
            tally.hidden_obstacles().map(|(count, (position, why))| Warning::Unusable {
                count,
                position,
                why,
            }),
        );
        warnings.extend((tally.radiative > 0).then_some(Warning::Radiative(tally.radiative)));
        warnings.extend(
            (self.targets.has_taus() && !input.history.runs.is_empty())
                .then_some(Warning::TausAfterCraft),
        );
        warnings.extend(Warning::of_frame(input, &viewpoint, &tally));
        warnings.extend(
            Warning::of_pass(input, ending)
                .into_iter()
                .filter(|warning| self.is_concerned_by(warning)),
        );
        let Some(file) = input.file() else {
            return Ok(Context { viewpoint, tally, models, warnings });
        };
        // New angles know nothing of cuts on the old ones, unless those went into the weights.
        warnings.extend(
            match input
                .history
                .runs
                .iter()
                .any(|run| run.stored.production == Production::Decays.name())
            {
                true => Warning::of_cuts(file, tally.kinds(), CutEffect::BiasedEstimates),
                false => Warning::of_cuts(file, tally.original_kinds(), CutEffect::BiasedEstimates),
            },
        );
        // Any frame or basis can be asked about, but the decays were made with one mixing angle.
        let changes = self.stated.disagreements(&input.history.crafted_conventions(&self.targets));
        let changes = changes.into_iter().filter(|change| change.name == "sin2w");
        warnings.extend(changes.map(|change| Warning::Overridden(name(), change)));

        Ok(Context { viewpoint, tally, models, warnings })
    }
}
