//! An event's share in a pure spin state, which polarises the production too.

use super::{EventCrafter, RandomStreams, Recipe};
use crate::chains::precision::same_momentum;
use crate::chains::{Decays, SelectedDecay, Species, Unmatched, View, pdg};
use crate::error::{Error, Result};
use crate::kinematics::{FourVector, RestFrame, Vec3};
use crate::lhe::Particle;
use crate::remedy::Remedy;
use crate::spin::qcd::{Channel, correlation};
use crate::spin::{Kind, State, concurrence};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Production {
    /// Leave the production kinematics as they are
    #[default]
    Keep,
    /// Keep copies by the leading-order QCD matrix; gg or q qbar to a top pair only
    Lo,
    /// Weight events by their original decay angles; any process and order
    Decays,
}

#[derive(Debug, thiserror::Error)]
enum ProductionError {
    #[error("polarised production needs a pure state, and `{0}` is not one")]
    Mixed(String),
    #[error("polarised production cannot keep unmatched events, which have no share in the state")]
    KeepsUnmatched,
    #[error(
        "leading-order production needs a state for both the top and the antitop, and for nothing \
         else"
    )]
    NotBothTops,
    #[error("{0} needs gg or q qbar to a top pair and nothing else, which this event is not")]
    OtherProcess(&'static str),
}

fn not_both_tops() -> Error {
    Error::request(ProductionError::NotBothTops).with(Remedy::ProductionFromDecays)
}

impl Production {
    pub fn name(self) -> &'static str {
        ["keep", "lo", "decays"][self as usize]
    }

    pub(super) fn check(self, recipe: &Recipe) -> Result<()> {
        if self == Self::Keep {
            return Ok(());
        }
        let is_pure = |state: &State| state.purity() > 1.0 - 1e-4;
        let mixed =
            recipe.requests.iter().find(|request| !request.choice.fixed().is_some_and(is_pure));
        let any_boson = recipe.requests.iter().any(|request| request.kinds.contains(&Kind::Boson));
        match (self, mixed) {
            (_, Some(request)) => Err(Error::request(ProductionError::Mixed(request.text.clone()))),
            _ if recipe.unmatched == Unmatched::Keep => {
                Err(Error::request(ProductionError::KeepsUnmatched).with(Remedy::DropUnmatched))
            }
            (Self::Lo, _) if any_boson => Err(not_both_tops()),
            _ => Ok(()),
        }
    }
}

/// Turns an event's share into kept copies (`lo`) or into a weight (`decays`).
#[derive(Clone, Copy)]
pub struct Unweighting {
    production: Production,
    largest_share: f64,
}

impl Unweighting {
    pub fn new(recipe: &Recipe) -> Self {
        // Tops that are each unpolarised have at most 1/2 in a product state, and up to 1 in an
        // entangled one. A bound from the state alone keeps each event's fate its own.
        let mut states = recipe.requests.iter().filter_map(|request| request.choice.fixed());
        let pair = states.find(|state| state.kinds() == [Kind::Top; 2]);
        let largest_share = pair.map_or(0.5, |state| (1.0 + concurrence(state)) / 2.0);
        Self { production: recipe.production, largest_share }
    }

    pub fn keeps(&self, share: f64, copy: RandomStreams) -> bool {
        self.production != Production::Lo || copy.unweighting_draw() * self.largest_share < share
    }

    pub fn count_kept(&self, share: f64, event: RandomStreams, copies: u64) -> u64 {
        match self.production {
            Production::Lo => {
                (0..copies).filter(|&copy| self.keeps(share, event.for_copy(copy))).count() as u64
            }
            _ => copies,
        }
    }

    pub fn weight_factor(&self, share: f64) -> f64 {
        if self.production == Production::Decays { share } else { 1.0 }
    }
}

/// A top pair as leading-order QCD made it.
pub(super) struct LeadingOrder {
    correlation: [[f64; 3]; 3],
    /// The top's and the antitop's rest frames, on the axes (r, n, k) of the pair.
    frames: [RestFrame; 2],
}

impl LeadingOrder {
    /// `needed_for` names what to blame where the event is anything else.
    pub fn of(particles: &[Particle], decays: &Decays, needed_for: &'static str) -> Result<Self> {
        let other_process = || Error::data(ProductionError::OtherProcess(needed_for));
        let mut incoming = particles.iter().filter(|particle| particle.status == -1);
        let channel = match [(); 3].map(|()| incoming.next().map(|particle| particle.id)) {
            [Some(pdg::GLUON), Some(pdg::GLUON), None] => Channel::Gluons,
            [Some(a), Some(b), None] if pdg::is_quark(a) && b == -a => Channel::Quarks,
            _ => return Err(other_process()),
        };
        let pair = decays.top_pair.ok_or_else(other_process)?;
        let [top, antitop] = pair.map(|index| &decays.resonances[index]);
        let produced =
            |line: &usize| particles[*line].status > 0 && decays.tree.parent(*line).is_none();
        let whole =
            (0..particles.len()).filter(produced).map(|line| particles[line].momentum).sum();
        let only_the_pair = (0..particles.len())
            .filter(produced)
            .all(|line| line == top.place || line == antitop.place);
        // A copy of a top may have shed a gluon on its way to the decay.
        if !only_the_pair || !same_momentum(whole, top.momentum + antitop.momentum, 4) {
            return Err(other_process());
        }
        let [top_view, antitop_view] = View::of_pair(pair, decays)?;
        let total = top.momentum + antitop.momentum;
        let gamma = top.momentum.dot(total) / (top_view.mass * total.mass_squared().sqrt());
        let speed = (1.0 - (gamma * gamma).recip()).max(0.0).sqrt();
        Ok(Self {
            correlation: correlation(channel, speed, top_view.flight.z),
            frames: [top_view, antitop_view].map(|view| view.rest.with_axes(&view.axes)),
        })
    }

    /// The parameters of the state `sm`.
    pub fn state(&self) -> [f64; 16] {
        let mut parameters = [0.0; 16];
        parameters[0] = 1.0;
        for (row, values) in parameters.chunks_mut(4).skip(1).zip(&self.correlation) {
            row[1..].copy_from_slice(values);
        }
        parameters
    }

    /// A decay's axes, which may be of any basis and frame, in components along (r, n, k).
    fn axes_of(&self, one: &SelectedDecay, species: Species) -> [[f64; 3]; 3] {
        let frame = &self.frames[usize::from(species == Species::Antitop)];
        let turned =
            |axis: Vec3| frame.measure(one.view.rest.in_lab(FourVector::from_parts(axis, 0.0)));
        [one.view.axes.x, one.view.axes.y, one.view.axes.z]
            .map(|axis| turned(axis).spatial().to_array())
    }
}

impl EventCrafter {
    /// Tr[state x the loaded event's production density matrix].
    pub fn share(&mut self, recipe: &Recipe, particles: &[Particle]) -> Result<f64> {
        match recipe.production {
            Production::Keep => Ok(1.0),
            Production::Lo => self.leading_order_share(recipe, particles),
            Production::Decays => Ok(self.estimated_share(recipe, particles)),
        }
    }

    fn leading_order_share(&self, recipe: &Recipe, particles: &[Particle]) -> Result<f64> {
        let pair = LeadingOrder::of(particles, &self.decays, "leading-order production")
            .map_err(|error| error.with(Remedy::ProductionFromDecays))?;
        let states = || recipe.requests.iter().filter_map(|request| request.choice.fixed());
        let ([first, second], Some(a), Some(b)) =
            (&self.selected[..], states().next(), states().next_back())
        else {
            return Err(not_both_tops());
        };
        let (a, b) = (a.parameters(), b.parameters());
        let requested = |i: usize, j: usize| if a.len() == 16 { a[4 * i + j] } else { a[i] * b[j] };
        // C is symmetric, so it does not matter which of the two is the top.
        let [u, v] =
            [first, second].map(|one| pair.axes_of(one, self.decays.resonances[one.index].species));
        let indices = || (0..3).flat_map(|i| (0..3).map(move |j| (i, j)));
        let produced = |i: usize, j: usize| {
            indices().map(|(m, n)| u[i][m] * pair.correlation[m][n] * v[j][n]).sum::<f64>()
        };
        Ok((1.0 + indices().map(|(i, j)| requested(i + 1, j + 1) * produced(i, j)).sum::<f64>())
            / 4.0)
    }

    fn estimated_share(&mut self, recipe: &Recipe, particles: &[Particle]) -> f64 {
        let mut share = 1.0;
        for (request, found) in recipe.requests.iter().zip(&self.matches) {
            let Some(state) = request.choice.fixed() else { continue };
            for members in self.selected[found.selected.clone()].chunks(request.kinds.len()) {
                self.conditional.start(state.parameters());
                for (one, &kind) in members.iter().zip(&request.kinds) {
                    let mut estimate = one
                        .analyser(
                            particles,
                            &self.decays,
                            recipe.input_sin2w.unwrap_or(request.viewpoint.sin2w),
                        )
                        .estimate(kind);
                    estimate
                        .iter_mut()
                        .zip(kind.operator_norms())
                        .for_each(|(value, norm)| *value /= norm);
                    self.conditional.contract(kind, &estimate);
                }
                share *= self.conditional.trace();
            }
        }
        share
    }
}
