//! The ratios of Tr[rho G] for each kind of hypothesis.

use super::{Hypothesis, WeightRecipe};
use crate::chains::DecayedEvent;
use crate::decays::wtb::Vertex;
use crate::error::{Error, Result};
use crate::selection::{SelectedDecay, WhyUnmatched};
use crate::spin::{Conditional, SpinKind, reorder_members, rotate_member};
use crate::states::{
    DecayModel, DecayModels, Factors, JointState, Matching, ObservedDecay, Partners,
};

/// Keeps a ratio finite where a pure state's density vanishes.
const LEAST_DENSITY: f64 = 1e-12;

/// Particles that are weighed together, and the state that they are in.
pub struct Group<'a> {
    pub event: DecayedEvent<'a>,
    pub members: &'a [SelectedDecay],
    pub source: &'a JointState,
    pub models: DecayModels<'a>,
}

#[derive(Default)]
pub struct Densities {
    /// Of the particles in hand.
    observed: Vec<ObservedDecay>,
    changed: Vec<ObservedDecay>,
    order: Vec<usize>,
    factors: Factors,
    state: JointState,
    projected: Vec<f64>,
    conditional: Conditional,
}

/// Tr[rho G], without the factors that are the same for every state.
#[inline]
fn trace(
    conditional: &mut Conditional,
    rho: &[f64],
    kinds: &[SpinKind],
    observed: &[ObservedDecay],
) -> f64 {
    conditional.start(rho);
    kinds
        .iter()
        .zip(observed)
        .for_each(|(&kind, decay)| conditional.contract(kind, &decay.response()));
    conditional.trace()
}

fn observe(
    event: DecayedEvent,
    members: &[SelectedDecay],
    model_of: impl Fn(usize) -> DecayModel,
    out: &mut Vec<ObservedDecay>,
) -> Result<()> {
    out.clear();
    for member @ SelectedDecay { index, decay, view, .. } in members {
        out.push(ObservedDecay::of(
            event,
            event.resonance(member),
            decay,
            view,
            &model_of(*index),
        )?);
    }
    Ok(())
}

impl Densities {
    /// Multiplies the ratios by those of a group. Returns why, if a hypothesis has no state for it.
    pub fn multiply(
        &mut self,
        Group { event, members, source, models }: Group,
        recipe: &WeightRecipe,
        matchings: &[Matching],
        ratios: &mut [f64],
    ) -> Result<Option<WhyUnmatched>> {
        observe(event, members, |index| *models.of(index), &mut self.observed)?;
        let own = trace(&mut self.conditional, &source.parameters, &source.kinds, &self.observed)
            .max(LEAST_DENSITY);
        let mut at = 0;
        for (hypothesis, matching) in recipe.hypotheses.iter().zip(matchings) {
            let uncovered = || {
                let why = matching.found.selections[0].unmatched;
                Ok(why.or(Some(WhyUnmatched::no_state(
                    &recipe.targets,
                    "a state that a weight needs does not cover this event",
                ))))
            };
            match hypothesis {
                Hypothesis::State(_) => {
                    let Some(density) = self.in_state(event, members, &source.kinds, matching)?
                    else {
                        return uncovered();
                    };
                    ratios[at] *= (density / own).max(0.0);
                }
                Hypothesis::Parts { projectors, are_all, .. } => {
                    if !self.turn_to(matching.found.of(0), members, source) {
                        return uncovered();
                    }
                    let (Self { projected, conditional, state, changed, .. }, first) =
                        (&mut *self, at);
                    for (ratio, projector) in ratios[first..].iter_mut().zip(projectors) {
                        projected.clone_from(&state.parameters);
                        (0..members.len())
                            .step_by(recipe.targets.len())
                            .for_each(|member| projector.apply(projected, &state.kinds, member));
                        *ratio *=
                            (trace(conditional, projected, &state.kinds, changed) / own).max(0.0);
                    }
                    at += projectors.len() - usize::from(!are_all);
                    if *are_all {
                        ratios[at] = 1.0 - ratios[first..at].iter().sum::<f64>();
                    }
                }
                Hypothesis::Vertex(vertex) => {
                    // Both with the b's mass in full, so that the Standard Model's vertex gives 1.
                    let mut density = |vertex_of: &dyn Fn(&DecayModel) -> Vertex| {
                        let model_of = |index| DecayModel {
                            vertex: Some(vertex_of(models.of(index))),
                            ..*models.of(index)
                        };
                        observe(event, members, model_of, &mut self.changed)?;
                        let unpolarised: f64 =
                            self.changed.iter().map(|decay| decay.density).product();
                        Ok::<_, Error>(
                            unpolarised
                                * trace(
                                    &mut self.conditional,
                                    &source.parameters,
                                    &source.kinds,
                                    &self.changed,
                                ),
                        )
                    };
                    let old = density(&|model| model.vertex.unwrap_or(Vertex::STANDARD))?;
                    ratios[at] *= (density(&|_| *vertex)? / old.max(LEAST_DENSITY)).max(0.0);
                }
            }
            at += 1;
        }
        Ok(None)
    }

    /// The density of the decays in the state that crafting would give them.
    fn in_state(
        &mut self,
        event: DecayedEvent,
        members: &[SelectedDecay],
        kinds: &[SpinKind],
        matching: &Matching,
    ) -> Result<Option<f64>> {
        let is_same = |(a, b): (&SelectedDecay, &SelectedDecay)| {
            a.index == b.index && a.view.has_axes_of(&b.view)
        };
        let first = matching.states().next().filter(|(set, _)| set.len() == members.len());
        if let Some((_, rho)) = first.filter(|(set, _)| set.iter().zip(members).all(is_same)) {
            return Ok(Some(trace(&mut self.conditional, rho, kinds, &self.observed)));
        }
        self.factors.clear();
        for (set, rho) in matching.states() {
            self.factors.push_set(event, set, rho);
        }
        let is_known = self.state.reduce(
            &self.factors,
            event,
            members,
            Partners::Traced,
            DecayModels::STANDARD,
        )?;
        Ok(is_known
            .then(|| trace(&mut self.conditional, &self.state.parameters, kinds, &self.observed)))
    }

    /// Sets the state and the changed decays to those of `members`, in the order and on the axes that
    /// they have among `others`.
    fn turn_to(
        &mut self,
        others: &[SelectedDecay],
        members: &[SelectedDecay],
        source: &JointState,
    ) -> bool {
        let Self { observed, changed, state, order, .. } = self;
        order.clear();
        for member in members {
            order.extend(others.iter().position(|other| other.index == member.index));
        }
        if order.len() < members.len() {
            return false;
        }
        state.parameters.clone_from(&source.parameters);
        state.kinds.clone_from(&source.kinds);
        changed.clone_from(observed);
        for (at, (member, &other)) in members.iter().zip(&*order).enumerate() {
            if let Some(axes) = others[other].view.axes_along(&member.view) {
                rotate_member(&mut state.parameters, &state.kinds, at, &axes);
                changed[at] = changed[at].turned(&axes);
            }
        }
        // A state file can have the members of a joint target in another order.
        if others.len() == members.len() && !order.is_sorted() {
            for (at, &other) in order.iter().enumerate() {
                state.kinds[other] = source.kinds[at];
            }
            reorder_members(&state.parameters, &state.kinds, order, &mut self.projected);
            std::mem::swap(&mut state.parameters, &mut self.projected);
            let turned = changed.clone();
            order.iter().zip(turned).for_each(|(&other, decay)| changed[other] = decay);
        }
        true
    }
}
