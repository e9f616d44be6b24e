//! One event's weights for other spin hypotheses, each a ratio to the density Tr[rho G] of its own
//! decays in the state that it is in, given the decays of all that they are entangled with.

use super::densities::{Densities, Group};
use super::source::SourceState;
use super::{Hypothesis, WeightRecipe};
use crate::chains::{DecayedEvent, Decays};
use crate::error::{Error, Result};
use crate::record::Particle;
use crate::remedy::Remedy;
use crate::selection::{Selected, SelectedDecay, Selector, Unmatched, WhyUnmatched};
use crate::spin::{MOST_JOINT, MOST_MEMBERS};
use crate::states::model::Schooling;
use crate::states::{DecayModels, JointState, Matching};

/// Below this a ratio is what rounding leaves of a part that the state does not have.
const ROUNDING: f64 = 1e-9;

#[derive(Debug, thiserror::Error)]
enum TooMany {
    #[error(
        "`{0}` names {1} particles here, and all parts on an axis need a name for each, as in W+,W-"
    )]
    Unnamed(String, usize),
    #[error("the states join {0} particles here, which is above the limit of {MOST_JOINT}")]
    Joint(usize),
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct EventWeigher {
    pub decays: Decays,
    /// What the target names; nothing in an event that is not weighed.
    pub found: Selected,
    pub source: SourceState,
    /// One for each hypothesis.
    pub matchings: Vec<Matching>,
    /// One for each weight.
    pub ratios: Vec<f64>,
    /// That which the particles weighed last are in.
    pub state: JointState,
    selector: Selector,
    densities: Densities,
    /// Particles that some state joins, and those that are still to be weighed.
    group: Vec<SelectedDecay>,
    left: Vec<SelectedDecay>,
}

impl EventWeigher {
    /// Sets the ratios. An event that is not weighed keeps its weight for every state and vertex,
    /// and is in no part and no interference.
    pub fn weigh(
        &mut self,
        recipe: &WeightRecipe,
        particles: &[Particle],
        position: u64,
    ) -> Result<()> {
        self.decays.find(particles, recipe.pairing)?;
        let event = DecayedEvent { particles, decays: &self.decays };
        let is_learnt = recipe.learnt_from.iter().any(|positions| positions.contains(&position));
        self.source.matching.evaluation.model.fold_keys =
            is_learnt.then(|| Schooling::fold_keys(event, recipe.copies.digest(event)));
        self.selector.select(
            std::iter::once(recipe.query()),
            &recipe.region,
            event,
            &mut self.found,
        )?;
        self.reset(recipe, !self.found.decays.is_empty());
        if !self.found.decays.is_empty()
            && let Some(why) = self.multiply_all(recipe, particles)?
        {
            self.found.give_up(0, why);
            self.found.decays.clear();
            self.reset(recipe, false);
        }
        if let Some(why) =
            self.found.selections[0].unmatched.filter(|_| recipe.unmatched == Unmatched::Error)
        {
            return Err(why.into_error(&recipe.targets.to_string()).with(Remedy::KeepUnmatched));
        }
        self.ratios
            .iter_mut()
            .filter(|ratio| ratio.abs() < ROUNDING)
            .for_each(|ratio| *ratio = 0.0);
        Ok(())
    }

    fn reset(&mut self, recipe: &WeightRecipe, is_weighed: bool) {
        self.ratios.clear();
        for hypothesis in &recipe.hypotheses {
            match hypothesis {
                Hypothesis::Parts { projectors, are_all, .. } => {
                    self.ratios.resize(
                        self.ratios.len() + projectors.len() + usize::from(*are_all),
                        is_weighed.into(),
                    );
                }
                Hypothesis::State(_) | Hypothesis::Vertex(_) => self.ratios.push(1.0),
            }
        }
    }

    /// Returns why, if a state is missing.
    fn multiply_all(
        &mut self,
        recipe: &WeightRecipe,
        particles: &[Particle],
    ) -> Result<Option<WhyUnmatched>> {
        let Self {
            decays, found, source, matchings, ratios, state, densities, group, left, ..
        } = self;
        let event = DecayedEvent { particles, decays };
        let known = (found.selections[0].outside == 0).then_some((recipe.query(), &*found));
        source.load(recipe, event, &found.decays, known)?;
        matchings.resize_with(recipe.hypotheses.len(), Matching::default);
        for (hypothesis, matching) in recipe.hypotheses.iter().zip(&mut *matchings) {
            hypothesis.plan().map_or(Ok(()), |plan| matching.select(plan, event, known))?;
            match hypothesis {
                Hypothesis::State(plan) => {
                    _ = matching.add_states(plan, event, DecayModels::STANDARD)?
                }
                Hypothesis::Parts { are_all: true, .. }
                    if found.decays.len() > recipe.targets.len() =>
                {
                    return Err(Error::request(TooMany::Unnamed(
                        recipe.targets.to_string(),
                        found.decays.len(),
                    )));
                }
                Hypothesis::Parts { .. } | Hypothesis::Vertex(_) => {}
            }
        }
        source.models(recipe).mark(event, &mut found.decays);
        let (source, matchings) = (&*source, &*matchings);
        let mut weigh = |members: &[SelectedDecay]| {
            if !source.reduce(recipe, event, members, state)? {
                let stated = source
                    .matching
                    .found
                    .selections
                    .first()
                    .and_then(|selection| selection.unmatched);
                return Ok(stated.or(Some(WhyUnmatched::unknown_source(&recipe.targets))));
            }
            densities.multiply(
                Group { event, members, source: state, models: source.models(recipe) },
                recipe,
                matchings,
                ratios,
            )
        };
        if found.decays.len() <= MOST_MEMBERS {
            return weigh(&found.decays);
        }
        left.clone_from(&found.decays);
        while !left.is_empty() {
            take_group(left, group, |a, b| {
                let factor =
                    |index| source.factors().place_for(event, index).map(|place| place.factor);
                let has_both = |set: &[SelectedDecay]| {
                    [a, b].iter().all(|&index| set.iter().any(|own| own.index == index))
                };
                let states = matchings.iter().flat_map(Matching::states);
                factor(a) == factor(b) || states.map(|(set, _)| set).any(has_both)
            });
            if group.len() > MOST_JOINT {
                return Err(Error::request(TooMany::Joint(group.len())));
            } else if let Some(why) = weigh(group)? {
                return Ok(Some(why));
            }
        }
        Ok(None)
    }
}

/// Moves the last of `left` to `group`, and all that are joined with it in any way.
fn take_group(
    left: &mut Vec<SelectedDecay>,
    group: &mut Vec<SelectedDecay>,
    are_joined: impl Fn(usize, usize) -> bool,
) {
    group.clear();
    group.extend(left.pop());
    while let Some(at) =
        left.iter().position(|other| group.iter().any(|own| are_joined(own.index, other.index)))
    {
        group.push(left.remove(at));
    }
}
