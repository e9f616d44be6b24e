//! Every parameter of a single or joint state, from the decays' angles.

use nalgebra::{DMatrix, DVector};

use super::entanglement::Observable;
use super::moments::Moments;
use super::pair_shapes::{PairShape, PairSums};
use super::physical::{Excess, furthest_from_physical};
use super::shapes::{Shape, ShapeSums};
use super::training_error;
use super::{Accumulator, Estimate, Observations, Observed, Quoted};
use crate::decays::{Analyser, joint_estimate};
use crate::history::Copies;
use crate::spin::{SpinKind, State, parameter_count, parameter_names};
use crate::states::Request;

const BOSON_PAIR: [SpinKind; 2] = [SpinKind::One; 2];
const FRACTIONS: [&str; 4] = ["FL", "F0", "FR", "FT"];

/// A covariance has the square of this, in time for each event and in memory for each bin.
const MOST_CORRELATED: usize = 256;
const MOST_PRODUCTS: usize = 1 << 25;

/// The identity, the parameters, the helicity fractions of each boson and of two together, and the
/// experiments' coefficients.
fn component_names(kinds: &[SpinKind]) -> Vec<String> {
    let mut names = parameter_names(kinds);
    for (_, member) in kinds.iter().zip('a'..).filter(|(kind, _)| **kind == SpinKind::One) {
        let prefix = if kinds.len() == 1 { String::new() } else { format!("{member}.") };
        names.extend(FRACTIONS[..3].iter().map(|fraction| format!("{prefix}{fraction}")));
    }
    if kinds == BOSON_PAIR {
        names.extend(FRACTIONS.iter().flat_map(|a| FRACTIONS.map(|b| format!("a.{a}_b.{b}"))));
    }
    names.extend(Quoted::for_kinds(kinds).into_iter().flat_map(Quoted::names).map(str::to_owned));
    names
}

/// All that a measurement can give a value for.
pub fn all_names(kinds: &[SpinKind]) -> Vec<String> {
    component_names(kinds)
        .into_iter()
        .skip(1)
        .chain(Observable::names(kinds).into_iter().map(str::to_owned))
        .collect()
}

/// Of all events, and of those in each cell of a grid.
pub struct Tomography {
    overall: StateSums,
    cells: Vec<StateSums>,
    /// Where the values are a model's: the moments of isotropic decays, and the events that it learnt from.
    training: Option<(Moments, f64)>,
    outside: u64,
}

struct StateSums {
    kinds: Vec<SpinKind>,
    /// Of the components of `moments`.
    names: Vec<String>,
    moments: Moments,
    product: Vec<f64>,
    quoted: Option<Quoted>,
    /// False once a decay had none of the experiments' coefficients.
    can_be_quoted: bool,
    /// Whether the values are those of states, which need not scatter at all.
    is_of_states: bool,
    shapes: Vec<ShapeSums>,
    pair_shapes: Vec<PairSums>,
    events: u64,
    barely_learnt: u64,
}

pub struct Measurement {
    pub events: u64,
    pub effective_events: f64,
    /// The parameters in the state's order, without the identity, and then what follows from them.
    pub parameters: Vec<(String, Estimate)>,
    /// Of `parameters`, unless they are too many.
    pub covariance: Option<DMatrix<f64>>,
    /// For a pair.
    pub observables: Vec<Observable>,
    /// Whether most of the events lie where a model of their state had too few to learn from.
    pub is_barely_learnt: bool,
    /// Where no physical state could have given the result.
    pub unphysical: Option<Excess>,
    pub nearest_state: State,
    /// One for each member, if they were asked for.
    pub shapes: Vec<Shape>,
    /// And one for each two members.
    pub pair_shapes: Vec<PairShape>,
}

pub struct Measurements {
    pub overall: Measurement,
    /// `None` for a cell that is empty, or whose weights do not sum to a positive number.
    pub cells: Vec<Option<Measurement>>,
}

impl Tomography {
    pub fn new(kinds: &[SpinKind], copies: Copies, with_shapes: bool, cells: usize) -> Self {
        let cell = |_| StateSums::new(kinds, copies, false, cells);
        Self {
            overall: StateSums::new(kinds, copies, with_shapes, cells),
            cells: (0..cells).map(cell).collect(),
            training: None,
            outside: 0,
        }
    }

    /// For the mean of a state; that of a model has the error of its training too.
    pub fn of_state(mut self, state: &Request) -> Self {
        let Some(model) = state.source.model() else { return self };
        let mut sums = StateSums::new(&self.overall.kinds, Copies::NONE, false, self.cells.len());
        for set in training_error::isotropic_sets(&state.as_typed, state.viewpoint.sin2w) {
            sums.add_decays(&set.repeat(2), 1.0);
            sums.moments.end_event(0);
        }
        sums.moments.finish();
        self.training = Some((sums.moments, model.content.effective_events()));
        self
    }
}

impl Accumulator for Tomography {
    type Total = Measurements;

    fn quoted(&self) -> Option<Quoted> {
        self.overall.quoted
    }

    fn add(&mut self, observations: &Observations) {
        let analysers = self.overall.kinds.len() * if self.quoted().is_some() { 2 } else { 1 };
        self.outside += observations.tally.outside / self.overall.kinds.len() as u64;
        let mut means = observations.means.chunks_exact(self.overall.names.len());
        for (event, sets) in observations.iter(analysers) {
            let of_event = means.clone().map(Some).chain(std::iter::repeat(None));
            let sets = sets.zip(of_event).map(|((members, cell), means)| ((members, means), cell));
            if !observations.means.is_empty() {
                means.nth(sets.clone().count() - 1);
            }
            self.overall.add_event(event, sets.clone().map(|(members, _)| members));
            for (at, (_, cell)) in sets.clone().enumerate() {
                // The sets of one event that share a cell are one draw.
                if let Some(own) =
                    cell.filter(|_| sets.clone().take(at).all(|(_, earlier)| earlier != cell))
                {
                    let in_cell = sets.clone().filter(|(_, other)| *other == cell);
                    self.cells[own].add_event(event, in_cell.map(|(members, _)| members));
                }
            }
        }
    }

    fn finish(self) -> Option<Measurements> {
        let all = (self.overall.events + self.outside) as f64;
        let finish =
            |sums: StateSums| {
                let part = sums.events as f64 / all;
                sums.finish(self.training.as_ref().map(|(isotropic, events)| {
                    (isotropic, isotropic.total_weight() / (events * part))
                }))
            };
        let cells = self.cells.into_iter().map(finish).collect();
        Some(Measurements { overall: finish(self.overall)?, cells })
    }
}

impl StateSums {
    fn new(kinds: &[SpinKind], copies: Copies, with_shapes: bool, cells: usize) -> Self {
        let (names, count, quoted) =
            (component_names(kinds), parameter_count(kinds), Quoted::for_kinds(kinds));
        let is_small =
            names.len() <= MOST_CORRELATED && cells * names.len().pow(2) <= MOST_PRODUCTS;
        let correlated = if is_small || kinds.len() <= 2 { names.len() } else { 0 };
        let shapes = kinds.iter().filter(|_| with_shapes).map(|&kind| ShapeSums::new(kind, copies));
        Self {
            kinds: kinds.to_vec(),
            moments: Moments::new(names.len(), correlated, copies),
            names,
            product: vec![0.0; count],
            quoted,
            can_be_quoted: true,
            is_of_states: false,
            shapes: shapes.collect(),
            pair_shapes: PairSums::all(if with_shapes { kinds.len() } else { 0 }, copies),
            events: 0,
            barely_learnt: 0,
        }
    }

    /// Each set has its analysers, and its state's values where the mean of those is wanted.
    fn add_event<'a>(
        &mut self,
        event: &Observed,
        sets: impl Iterator<Item = (&'a [Analyser], Option<&'a [f64]>)>,
    ) {
        for (members, means) in sets {
            let Some(means) = means else {
                self.add_decays(members, event.weight);
                continue;
            };
            self.moments
                .event
                .iter_mut()
                .zip(means)
                .for_each(|(sum, value)| *sum += event.weight * value);
            self.can_be_quoted &= members.iter().all(|member| member.power != 0.0);
            self.is_of_states = true;
        }
        self.events += 1;
        self.barely_learnt += u64::from(event.is_barely_learnt);
        self.moments.end_event(event.production);
        self.shapes.iter_mut().for_each(|shape| shape.end_event(event.production));
        self.pair_shapes.iter_mut().for_each(|shape| shape.end_event(event.production));
    }

    fn add_decays(&mut self, analysers: &[Analyser], weight: f64) {
        let (members, on_quoted_axes) = analysers.split_at(self.kinds.len());
        joint_estimate(members, &self.kinds, weight, &mut self.product);
        let (parameters, others) = self.moments.event.split_at_mut(self.product.len());
        parameters.iter_mut().zip(&self.product).for_each(|(sum, value)| *sum += value);
        self.shapes.iter_mut().zip(members).for_each(|(shape, member)| shape.add(member, weight));
        self.pair_shapes.iter_mut().for_each(|shape| shape.add(members, weight));

        let mut others = others.iter_mut();
        let mut add = |values: &[f64]| {
            values.iter().zip(&mut others).for_each(|(value, sum)| *sum += weight * value)
        };
        let fractions = |boson: &Analyser| {
            let [left, zero, right] = boson.populations(SpinKind::One, boson.helicity_cosine);
            [left, zero, right, left + right]
        };
        let bosons = members.iter().zip(&self.kinds).filter(|(_, kind)| **kind == SpinKind::One);
        bosons.for_each(|(boson, _)| add(&fractions(boson)[..3]));
        if let [a, b] = members
            && self.kinds == BOSON_PAIR
        {
            let of_b = fractions(b);
            fractions(a).into_iter().for_each(|a| add(&of_b.map(|b| a * b)));
        }
        if let Some(quoted) = self.quoted {
            self.can_be_quoted &= quoted.add(on_quoted_axes, weight, others.into_slice());
        }
    }

    /// `training` is a covariance to add, and the factor on it.
    fn finish(mut self, training: Option<(&Moments, f64)>) -> Option<Measurement> {
        self.moments.finish();
        let Self {
            kinds,
            names,
            moments,
            shapes,
            pair_shapes,
            events,
            can_be_quoted,
            is_of_states,
            barely_learnt,
            ..
        } = self;
        if !moments.is_usable() {
            return None;
        }
        let means: DVector<f64> = moments.means().rows(0, parameter_count(&kinds)).into();
        let nearest_state = State::nearest(&kinds, means.as_slice());
        let shape = |(member, sums): (usize, ShapeSums)| {
            sums.finish(means.iter().step_by(parameter_count(&kinds[member + 1..])).copied())
        };
        // Decays that are all one and the same show no scatter, and tell as little as one does.
        let of_one_decay = 3.0 / moments.effective_count();
        let estimate = |at: usize| match moments.estimate(at) {
            Estimate { value, error } if error < 1e-6 && !is_of_states => {
                Estimate::new(value, of_one_decay)
            }
            Estimate { value, error } => {
                let trained = training
                    .map_or(0.0, |(moments, factor)| moments.estimate(at).error * factor.sqrt());
                Estimate { value, error: error.hypot(trained) }
            }
        };
        let names = names.into_iter().filter(|name| can_be_quoted || !Quoted::includes(name));
        let parameters: Vec<_> =
            names.enumerate().skip(1).map(|(at, name)| (name, estimate(at))).collect();
        let size = parameters.len() + 1;
        let covariance =
            Some(moments.covariance()).filter(|all| all.nrows() >= size).map(|mut all| {
                training.iter().for_each(|(moments, factor)| all += moments.covariance() * *factor);
                (1..size).for_each(|at| all[(at, at)] = estimate(at).error.powi(2));
                all
            });
        let of_state =
            covariance.as_ref().map(|all| all.view((0, 0), (means.len(), means.len())).into());
        let bounded = parameters.iter().take_while(|(name, _)| !Quoted::includes(name)).count();
        Some(Measurement {
            events,
            effective_events: moments.effective_count(),
            unphysical: furthest_from_physical(&kinds, &parameters[..bounded])
                .filter(|_| !is_of_states),
            parameters,
            covariance: covariance.map(|all| all.view((1, 1), (size - 1, size - 1)).into()),
            observables: of_state.map_or(Vec::new(), |covariance| {
                Observable::all(&means, &covariance, &nearest_state)
            }),
            is_barely_learnt: 2 * barely_learnt > events,
            shapes: shapes.into_iter().enumerate().map(shape).collect(),
            pair_shapes: pair_shapes
                .into_iter()
                .map(|sums| sums.finish(&kinds, |at| moments.estimate(at)))
                .collect(),
            nearest_state,
        })
    }
}

impl Measurement {
    /// A parameter or an observable.
    pub fn get(&self, name: &str) -> Option<Estimate> {
        let parameter =
            self.parameters.iter().find(|(own, _)| own == name).map(|(_, estimate)| *estimate);
        parameter.or_else(|| Some(self.observables.iter().find(|own| own.name == name)?.estimate))
    }

    /// The parameter that the nearest physical state has furthest from its measured value, if that is far;
    /// with the value that it has there.
    pub fn most_moved(&self) -> Option<(&str, Estimate, f64)> {
        let shift = |(_, found, nearest): &(&str, Estimate, f64)| {
            (found.value - nearest).abs() / (2.5 * found.error).max(0.05)
        };
        let all = self.parameters.iter().zip(&self.nearest_state.parameters()[1..]);
        all.map(|((name, found), &nearest)| (&name[..], *found, nearest))
            .filter(|one| shift(one) > 1.0)
            .max_by(|a, b| shift(a).total_cmp(&shift(b)))
    }
}
