//! `weigh` on a whole file; `arrays` has it for rows in memory.

mod arrays;
mod counts;
mod hypotheses;
mod pass;
mod report;
mod source;

pub use report::{WeighReport, WeightReport};

use self::counts::WeighingRules;
use self::hypotheses::Weights;
use self::pass::WeighingPass;
use super::craft::{CraftJob, Plan};
use super::{Analysis, model_use, recorded};
use crate::analysis::{Discrepancy, StateTest};
use crate::craft::Recipe;
use crate::decays::AnalysingPowers;
use crate::decays::wtb::Vertex;
use crate::error::{Error, Result};
use crate::formats::lhe::EventFile;
use crate::formats::lhe::provenance::{Action, Step, Weighing};
use crate::io::{BlockWriter, Output, Packing, Source};
use crate::record::WeightMeaning;
use crate::remedy::Remedy;
use crate::selection::{Conventions, Unmatched, Viewpoint};
use crate::states::{Request, StateSource};
use crate::weigh::WeightRecipe;

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("the events' own decays are not in the state `{0}`: {1}")]
    WrongSource(String, Discrepancy),
    #[error("weighing changes nothing but the added weights, so it drops no event")]
    Drops,
    #[error("arrays do not say which state they are in; give it as the source")]
    NoSource,
}

/// Whether this is the id of what a set of parts leaves of the nominal weight.
pub fn is_interference(id: &str) -> bool {
    id.ends_with("_interference")
}

/// One flag's weights.
#[derive(Clone, Debug)]
pub enum Asked {
    State {
        id: String,
        state: String,
    },
    Part {
        id: String,
        state: String,
    },
    /// `helicity`, or an axis of the basis.
    Parts(String),
    Vertex {
        id: String,
        vertex: Vertex,
    },
}

pub struct WeighJob {
    pub analysis: Analysis,
    /// The state that the file is in, where its history is not to say.
    pub from: Option<String>,
    pub weights: Vec<Asked>,
    /// What the user says the input's weights mean.
    pub normalisation: Option<WeightMeaning>,
    pub packing: Packing,
}

impl WeighJob {
    /// Writes all of `output`; it is for the caller to publish.
    pub fn run(&self, source: Source, output: Output) -> Result<(Output, WeighReport)> {
        let analysis = &self.analysis;
        let mut file = EventFile::new(source)?;
        let (recipe, weights) = self.recipe(Some(&file))?;
        let counting = CraftJob {
            reading: analysis.reading,
            normalisation: self.normalisation,
            ..CraftJob::new(recipe.target.clone(), analysis.threads)
        };
        let mut plan = Plan::new(&mut file, &counting, &output)?;
        // A stream cannot be taken back, so the state is tested before any of it is written.
        if output.is_stream() {
            file.source.make_rereadable()?;
        }
        plan.rescaling.edits.new_weights =
            weights.ids.iter().cloned().zip(weights.descriptions.iter().cloned()).collect();
        let viewpoint = &recipe.target.requests[0].viewpoint;
        let powers = AnalysingPowers { sin2w: viewpoint.sin2w, tops: recorded::top_powers(&file) };
        let pass = WeighingPass {
            rules: WeighingRules { recipe: &recipe, powers },
            ids: &weights.ids,
            weight_factor: plan.rescaling.factor,
            file: &file,
            reading: analysis.reading,
            threads: analysis.threads,
            packing: &self.packing,
        };
        let tested =
            |test| refuse_wrong_source(&recipe, test).map_err(|error| error.in_file(file.name()));
        if output.is_stream() {
            tested(pass.run(None)?.1)?;
        }
        let header = |plan: &Plan| {
            file.header.rewritten(&self.step(&file, plan, viewpoint), &plan.rescaling.edits)
        };
        let mut writer = BlockWriter::new(output, &self.packing)?;
        if plan.is_incomplete { writer.hold_back() } else { writer.write_first(header(&plan)) }?;
        let (counts, test, ending) = pass.run(Some(&mut writer))?;
        let was_tested = tested(test)?;
        if plan.is_incomplete {
            plan.complete(analysis.reading, counts.nominal.count, &ending);
            writer.write_first(header(&plan))?;
        }

        let mut report = WeighReport::new(self, &pass, &plan, &weights, counts, &ending)?;
        let is_in_doubt = !was_tested && self.from.is_some();
        report
            .warnings
            .extend(is_in_doubt.then(|| super::Warning::SourceUntested(report.from.clone())));
        writer
            .write_text(ending.trailer.unwrap_or_else(|| file.header.closing_tag().into_bytes()))?;
        Ok((writer.finish()?, report))
    }

    /// This run, as our header element tells it.
    fn step(&self, file: &EventFile, plan: &Plan, viewpoint: &Viewpoint) -> Step {
        let Analysis { targets, ranges, reading, .. } = &self.analysis;
        let weighing = Weighing {
            target: targets.to_string(),
            from: self.from.clone(),
            weights: plan.rescaling.edits.new_weights.clone(),
            conventions: recorded::spelt(viewpoint),
            ranges: ranges.iter().map(ToString::to_string).collect(),
            skip: reading.skip,
            take: reading.take,
            source: file.digest(),
            continues: plan.continues,
        };
        Step::new(Action::Weigh(weighing.into()), plan.rescaling.normalisation)
    }

    /// Arrays have no `file`.
    fn recipe(&self, file: Option<&EventFile>) -> Result<(WeightRecipe, Weights)> {
        let Analysis { targets, stated, unmatched, pairing, ranges, .. } = &self.analysis;
        if *unmatched == Unmatched::Drop {
            return Err(Error::request(Refusal::Drops).with(Remedy::KeepUnmatched));
        }
        let recorded = file.map(|file| recorded::conventions(file, targets));
        let mut conventions = stated.or(&recorded.unwrap_or_default());
        let sources = match (&self.from, file) {
            (Some(state), _) => {
                let request = Request::parse(
                    &format!("{targets}={state}"),
                    if state.starts_with('@') { stated } else { &conventions },
                )?;
                if request.state_file().is_some() {
                    conventions = stated.or(&Conventions::from(request.viewpoint.clone()));
                }
                vec![source::stated(request)]
            }
            (None, Some(file)) => source::from_history(file, targets)?,
            (None, None) => return Err(Error::request(Refusal::NoSource)),
        };
        let mut weights = Weights::new(self, file, &conventions)?;
        let target = Recipe {
            stated: conventions,
            unmatched: *unmatched,
            pairing: *pairing,
            ranges: ranges.clone(),
            ..Recipe::default()
        };
        let recipe = WeightRecipe {
            target: target.with_requests(&[format!("{targets}=U")])?,
            sources,
            input_vertices: file.map_or([None; 2], recorded::vertices),
            hypotheses: std::mem::take(&mut weights.hypotheses),
        };
        for (request, file) in recipe.state_requests().filter_map(|request| Some((request, file?)))
        {
            model_use::refuse_other_process(request, file, *pairing)?;
        }
        Ok((recipe, weights))
    }
}

/// Returns whether the file had events enough for the test to mean much.
fn refuse_wrong_source(recipe: &WeightRecipe, test: StateTest) -> Result<bool> {
    // Millions of events would show what narrow widths and a model's own errors leave out.
    let tolerance = |request: &Request| match request.source {
        StateSource::Model(_) | StateSource::Table(_) => 0.03,
        StateSource::StandardModel => 0.01,
        _ => 0.003,
    };
    let requests = recipe.sources.iter().flat_map(|source| &source.requests);
    test.finish(requests.map(tolerance).fold(0.0, f64::max)).map_err(|found| {
        Error::data(Refusal::WrongSource(report::source_text(recipe), found))
            .with(Remedy::StateTheSource)
    })
}
