//! One event's weights for other spin hypotheses, each a ratio to the density Tr[rho G] of its own
//! decays in the state that it is in.

use crate::chains::{DecayedEvent, Decays};
use crate::craft::{Invariants, Matching, ObservedDecay, Recipe};
use crate::decays::wtb::Vertex;
use crate::error::{Error, Result};
use crate::kinematics::Vec3;
use crate::record::Particle;
use crate::remedy::Remedy;
use crate::selection::{SelectedDecay, Selector, Unmatched, WhyUnmatched};
use crate::spin::{Conditional, MOST_MEMBERS, Projector, SpinKind};
use crate::states::{EventState, Found, Request};

/// Keeps a ratio finite where a pure state's density vanishes.
const LEAST_DENSITY: f64 = 1e-12;
/// Below this a ratio is what rounding leaves of a part that the state does not have.
const ROUNDING: f64 = 1e-9;

#[derive(Debug, thiserror::Error)]
#[error(
    "`{0}` names {1} particles here, and all parts on an axis need a name for each, as in W+,W-"
)]
struct Unnamed(String, usize);

/// One or more weights.
#[derive(Clone, Debug)]
pub enum Hypothesis {
    /// The same production with another state: Tr[rho' G].
    State(Box<Recipe>),
    /// Parts of the cross section on the axes of one request: Tr[P rho P G] for each. All parts of
    /// an axis are followed by their interference.
    Parts { axes: Box<Request>, projectors: Vec<Projector>, are_all: bool },
    /// The same state with another decay vertex: Tr[rho G'].
    Vertex(Vertex),
}

#[derive(Clone, Debug)]
pub struct WeightRecipe {
    /// Selects the target, in any state.
    pub target: Recipe,
    /// Between them they give the target the state that it is in; the first to name a particle
    /// counts.
    pub sources: Vec<Recipe>,
    /// Of the input's top and antitop decays.
    pub input_vertices: [Option<Vertex>; 2],
    pub hypotheses: Vec<Hypothesis>,
}

impl WeightRecipe {
    /// The sources, and then the hypotheses that are states.
    fn state_recipes(&self) -> impl Iterator<Item = &Recipe> + Clone {
        self.sources.iter().chain(self.hypotheses.iter().filter_map(
            |hypothesis| match hypothesis {
                Hypothesis::State(state) => Some(&**state),
                _ => None,
            },
        ))
    }

    pub fn state_requests(&self) -> impl Iterator<Item = &Request> {
        self.state_recipes().flat_map(|recipe| &recipe.requests)
    }
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct EventWeigher {
    pub decays: Decays,
    pub target: Matching,
    /// The sources' and then those of the hypotheses that are states.
    pub matchings: Vec<Matching>,
    /// One for each weight.
    pub ratios: Vec<f64>,
    pub state: EventState,
    room: Workspace,
}

#[derive(Default)]
struct Workspace {
    /// Of the target's particles in hand.
    observed: Vec<ObservedDecay>,
    on_other_axes: Vec<ObservedDecay>,
    selector: Selector,
    selected: Vec<SelectedDecay>,
    projected: Vec<f64>,
    conditional: Conditional,
}

/// Tr[rho G], without the factors that are the same for every state.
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
        .for_each(|(&kind, decay)| conditional.contract(kind, &decay.response(kind)));
    conditional.trace()
}

impl EventWeigher {
    /// Sets the ratios. An event that is not weighed keeps its weight for every state and vertex,
    /// and is in no part.
    pub fn weigh(&mut self, recipe: &WeightRecipe, particles: &[Particle]) -> Result<()> {
        self.decays.find(particles, recipe.target.pairing)?;
        let event = DecayedEvent { particles, decays: &self.decays };
        self.target.load(&recipe.target, event)?;
        let all = recipe.state_recipes();
        self.matchings.resize_with(all.clone().count(), Matching::default);
        let count = self.target.selected.len();
        if count > 0 {
            let known = self.target.found(&recipe.target);
            for (recipe, matching) in all.zip(&mut self.matchings) {
                matching.load_beside(known, recipe, event)?;
            }
        }
        self.reset(recipe, count > 0);
        let size = if count <= MOST_MEMBERS {
            count.max(1)
        } else {
            recipe.target.requests[0].kinds.len()
        };
        for start in (0..count).step_by(size) {
            if !self.multiply(recipe, particles, start..start + size)? {
                let request = &recipe.target.requests[0];
                let why = WhyUnmatched::no_state(
                    &request.targets,
                    "a state that a weight needs does not cover this event",
                );
                if recipe.target.unmatched == Unmatched::Error {
                    return Err(why.into_error("").with(Remedy::KeepUnmatched));
                }
                (self.target.selections[0].unmatched, self.target.selections[0].selected) =
                    (Some(why), 0..0);
                self.target.selected.clear();
                self.reset(recipe, false);
                break;
            }
        }
        self.add_interferences(recipe);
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
                _ => self.ratios.push(1.0),
            }
        }
    }

    fn add_interferences(&mut self, recipe: &WeightRecipe) {
        let mut at = 0;
        for hypothesis in &recipe.hypotheses {
            let Hypothesis::Parts { projectors, are_all, .. } = hypothesis else {
                at += 1;
                continue;
            };
            let end = at + projectors.len();
            if *are_all {
                self.ratios[end] = 1.0 - self.ratios[at..end].iter().sum::<f64>();
            }
            at = end + usize::from(*are_all);
        }
    }

    /// Sets [`Self::state`] to the one that some of the target's particles are in.
    pub fn load_source(
        &mut self,
        recipe: &WeightRecipe,
        particles: &[Particle],
        members: std::ops::Range<usize>,
    ) -> bool {
        let known = self.matchings[..recipe.sources.len()].iter().flat_map(Matching::states);
        self.state.combine(
            known,
            DecayedEvent { particles, decays: &self.decays },
            &self.target.selected[members],
        )
    }

    /// Multiplies the ratios by those of some of the target's particles; false if one lacks a state.
    fn multiply(
        &mut self,
        recipe: &WeightRecipe,
        particles: &[Particle],
        range: std::ops::Range<usize>,
    ) -> Result<bool> {
        if !self.load_source(recipe, particles, range.clone()) {
            return Ok(false);
        }
        let Self { decays, target, matchings, ratios, state, room } = self;
        let (event, members) = (DecayedEvent { particles, decays }, &target.selected[range]);
        let (sources, mut states) =
            (&matchings[..recipe.sources.len()], matchings[recipe.sources.len()..].iter());
        let (source, request) =
            (|| sources.iter().flat_map(Matching::states), &recipe.target.requests[0]);
        let observe = |vertex_of: &dyn Fn(usize) -> Option<Vertex>,
                       out: &mut Vec<ObservedDecay>| {
            out.clear();
            members.iter().try_for_each(|member| {
                let vertex = vertex_of(event.resonance(member).species as usize);
                out.push(
                    Invariants::new(event, member, request.viewpoint.sin2w, vertex.as_ref())?
                        .observed(particles, member),
                );
                Ok(())
            })
        };
        let of_input = |species: usize| recipe.input_vertices.get(species).copied().flatten();
        observe(&of_input, &mut room.observed)?;
        let own = trace(&mut room.conditional, &state.parameters, &state.kinds, &room.observed)
            .max(LEAST_DENSITY);
        let mut ratios = ratios.iter_mut();
        let mut scale_next =
            |factor: f64| ratios.next().into_iter().for_each(|ratio| *ratio *= factor.max(0.0));
        for hypothesis in &recipe.hypotheses {
            match hypothesis {
                Hypothesis::State(_) => {
                    if !state.combine(
                        states.next().into_iter().flat_map(Matching::states),
                        event,
                        members,
                    ) {
                        return Ok(false);
                    }
                    scale_next(
                        trace(
                            &mut room.conditional,
                            &state.parameters,
                            &state.kinds,
                            &room.observed,
                        ) / own,
                    );
                }
                Hypothesis::Parts { axes, projectors, are_all } => {
                    if *are_all && target.selected.len() > request.kinds.len() {
                        return Err(Error::request(Unnamed(
                            request.targets.to_string(),
                            target.selected.len(),
                        )));
                    }
                    if !room.turn_to(axes, target.found(&recipe.target), event, members)?
                        || !state.combine(source(), event, &room.selected)
                    {
                        return Ok(false);
                    }
                    for projector in projectors {
                        room.projected.clone_from(&state.parameters);
                        (0..members.len()).step_by(axes.kinds.len()).for_each(|first| {
                            projector.apply(&mut room.projected, &state.kinds, first)
                        });
                        scale_next(
                            trace(
                                &mut room.conditional,
                                &room.projected,
                                &state.kinds,
                                &room.on_other_axes,
                            ) / own,
                        );
                    }
                    (0..usize::from(*are_all)).for_each(|_| scale_next(1.0));
                }
                Hypothesis::Vertex(vertex) => {
                    state.combine(source(), event, members);
                    // Both with the b's mass in full, so that the Standard Model's vertex gives 1.
                    let mut density = |vertex_of: &dyn Fn(usize) -> Option<Vertex>| {
                        observe(vertex_of, &mut room.on_other_axes)?;
                        let unpolarised: f64 =
                            room.on_other_axes.iter().map(|decay| decay.density).product();
                        Ok::<_, Error>(
                            unpolarised
                                * trace(
                                    &mut room.conditional,
                                    &state.parameters,
                                    &state.kinds,
                                    &room.on_other_axes,
                                ),
                        )
                    };
                    let old = density(&|species| of_input(species).or(Some(Vertex::STANDARD)))?;
                    scale_next(density(&|_| Some(*vertex))? / old.max(LEAST_DENSITY));
                }
            }
        }
        Ok(true)
    }
}

impl Workspace {
    /// Sets `selected` to `members` on the axes of a request, and `on_other_axes` to their decays.
    fn turn_to(
        &mut self,
        axes: &Request,
        known: Option<Found>,
        event: DecayedEvent,
        members: &[SelectedDecay],
    ) -> Result<bool> {
        self.selected.clear();
        self.selector.start_event();
        axes.select(known, event, &mut self.selector, &mut self.selected)?;
        self.selected.retain(|own| members.iter().any(|member| member.index == own.index));
        self.on_other_axes.clone_from(&self.observed);
        for ((decay, own), member) in self.on_other_axes.iter_mut().zip(&self.selected).zip(members)
        {
            if let Some(rows) = own.view.axes_along(&member.view) {
                let [x, y, z] = rows.map(|[x, y, z]| Vec3::new(x, y, z).dot(decay.direction));
                decay.direction = Vec3::new(x, y, z);
            }
        }
        Ok(self.selected.len() == members.len())
    }
}
