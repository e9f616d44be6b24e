//! Whether a file's own decays are in the state that polarised production takes its shares from.

use super::pass::WeighingPass;
use super::source::{learnt_positions, tolerance};
use crate::analysis::Discrepancy;
use crate::chains::Species;
use crate::craft::Recipe;
use crate::error::{Error, Result};
use crate::formats::text::Reading;
use crate::jobs::Warning;
use crate::jobs::warning::CutEffect;
use crate::pipeline::Input;
use crate::remedy::Remedy;
use crate::selection::{Region, Unmatched, Viewpoint};
use crate::states::{Request, StatePlan};
use crate::weigh::WeightRecipe;

/// More would add little to a test that has a tolerance.
const MOST_EVENTS: u64 = 300_000;

#[derive(Debug, thiserror::Error)]
#[error(
    "the events' own decays are not in the state that production takes its shares from, `{0}`: {1}"
)]
struct OtherState(String, Discrepancy);

/// Decays that we drew, or that the generator cut on, say nothing of the production.
pub fn refuse_other_production(
    crafting: &Recipe,
    input: &mut Input,
    reading: Reading,
) -> Result<()> {
    let Some(source) = &crafting.production_state else { return Ok(()) };
    let of_request =
        |own: &Request| Request::with(own.targets.clone(), source.clone(), own.viewpoint.clone());
    let sources = crafting.production.file().map_or_else(
        || crafting.requests.iter().map(of_request).collect(),
        |file| vec![file.clone()],
    );
    input.make_rereadable()?;
    for from in sources {
        let targets = from.targets.clone();
        let is_new = crafting
            .decay
            .iter()
            .flat_map(|plan| &plan.requests)
            .any(|request| request.targets.may_overlap(&targets));
        if is_new
            || input.history.fault.is_some()
            || input.history.runs.iter().any(|run| run.may_reach(&targets))
        {
            continue;
        }
        let of_model = from.source.model().map(|model| model.viewpoint.sin2w);
        let sin2w = input.sin2w_under(Some(source)).or(of_model).unwrap_or(Viewpoint::SIN2W);
        let recipe = WeightRecipe {
            viewpoint: from.viewpoint.clone(),
            targets,
            region: Region::default(),
            unmatched: Unmatched::Keep,
            pairing: crafting.pairing,
            past: input.past(sin2w, None),
            past_comes_first: false,
            learnt_from: learnt_positions(Some(&from), input),
            copies: input.history.copies(),
            from: Some(StatePlan::of(from)),
            hypotheses: Vec::new(),
        };
        let reading = Reading { take: Some(MOST_EVENTS), ..reading.whole() };
        let pass = WeighingPass {
            shares: Vec::new(),
            recipe: &recipe,
            ids: &[],
            input,
            reading,
            weight_factor: 1.0,
            packing: None,
        };
        let (counts, mut test, _) = pass.run(None)?;
        if input
            .file()
            .and_then(|file| Warning::of_cuts(file, counts.tally.kinds(), CutEffect::BiasedShares))
            .is_some()
        {
            continue;
        }
        // The new decays have the user's angle, and those of the file need not.
        if recipe.targets.has(Species::Z)
            && input.run.sin2w().or(input.sin2w_under(Some(source))).or(of_model).is_none()
        {
            test.ignore_spin_vectors();
        }
        match test.finish(tolerance(source)) {
            Ok(_) => {}
            // A file's state need not hold the particles that stay as they are.
            Err(Discrepancy::Correlation(_)) if crafting.production.file().is_some() => {}
            Err(found) => {
                let cause = OtherState(crafting.production.as_typed().to_owned(), found);
                return Err(input.locate(Error::data(cause).with(Remedy::LearnOrRedraw)));
            }
        }
    }
    Ok(())
}
