//! A source's factors for one event.

use super::model::Evaluator;
use super::standard_model::TreeLevel;
use super::{Factors, StateSource, spin_column};
use crate::chains::DecayedEvent;
use crate::error::Result;
use crate::selection::{NoState, Query, Region, Selected, SelectedDecay, Selector};

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Evaluation {
    pub factors: Factors,
    selector: Selector,
    /// The targets of a table or a model.
    own: Selected,
    pub model: Evaluator,
    tree_level: TreeLevel,
}

impl Evaluation {
    /// Sets the factors to those that hold `members`, and returns why if one has none. For a typed
    /// state, these are whole sets of its target's, and `sin2w` is that of their decays.
    pub fn run(
        &mut self,
        source: &StateSource,
        event: DecayedEvent,
        members: &[SelectedDecay],
        sin2w: f64,
    ) -> Result<Option<NoState>> {
        let Self { factors, selector, own, model: evaluator, tree_level } = self;
        factors.clear();
        let is_wanted = |set: &&mut [SelectedDecay]| {
            set.iter().any(|own| members.iter().any(|member| member.index == own.index))
        };
        let mut select = |targets, viewpoint, own: &mut Selected| {
            selector.select(
                std::iter::once(Query { takes_undecayed: true, ..Query::new(targets, viewpoint) }),
                &Region::default(),
                event,
                own,
            )
        };
        match source {
            StateSource::Typed(typed) => {
                for set in members.chunks(typed.member_count()) {
                    factors.push_set(event, set, typed.parameters(event, &set[0], sin2w)?);
                }
            }
            StateSource::Unpolarised => {
                members.iter().for_each(|member| factors.push_unpolarised(event, member))
            }
            StateSource::StandardModel(model) => {
                return model.add_factors(event, members, sin2w, tree_level, factors);
            }
            StateSource::SpinColumn { allows_unknown } => {
                spin_column::add_factors(event, members, *allows_unknown, factors)?
            }
            StateSource::Table(table) => {
                select(&table.targets, &table.viewpoint, own)?;
                for set in own.decays.chunks_mut(table.targets.len()).filter(is_wanted) {
                    let Some(state) = table.content.state_of(event, set) else {
                        return Ok(Some("it lies in none of the table's bins".into()));
                    };
                    state.orient(set);
                    factors.push_set(
                        event,
                        set,
                        state.parameters(event, &set[0], table.viewpoint.sin2w)?,
                    );
                }
            }
            StateSource::Model(model) => {
                select(&model.targets, &model.viewpoint, own)?;
                for set in own.decays.chunks_mut(model.targets.len()).filter(is_wanted) {
                    factors.assumptions.barely_learnt |=
                        model.content.fitted.schooling.is_sparse(event, set);
                    factors.assumptions.extrapolation |=
                        !evaluator.evaluate(&model.content, event, set);
                    factors.push_set(event, set, &evaluator.state);
                }
            }
            StateSource::Lost(_) => {}
        }
        let lacks_a_state =
            |member: &SelectedDecay| factors.place_for(event, member.index).is_none();
        Ok(members
            .iter()
            .any(lacks_a_state)
            .then(|| "the state file is for other particles".into()))
    }
}
