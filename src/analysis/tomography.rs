//! Every parameter of a single or joint state, from the decays' angles.

use nalgebra::DVector;

use super::entanglement::{Entanglement, concurrence_squared_bound};
use super::moments::Moments;
use super::pair_shapes::{PairShape, PairSums};
use super::physical::{Excess, furthest_from_physical};
use super::shapes::{Shape, ShapeSums};
use super::{Accumulator, Estimate, Observations, Observed, Quoted};
use crate::decays::{Analyser, joint_estimate};
use crate::history::Copies;
use crate::spin::{SpinKind, State, parameter_count, parameter_names};

const TOP_PAIR: [SpinKind; 2] = [SpinKind::Half; 2];
const BOSON_PAIR: [SpinKind; 2] = [SpinKind::One; 2];
const FRACTIONS: [&str; 4] = ["FL", "F0", "FR", "FT"];

/// Of all events, and of those in each cell of a grid.
pub struct Tomography {
    overall: StateSums,
    cells: Vec<StateSums>,
}

struct StateSums {
    kinds: Vec<SpinKind>,
    /// Of the components of `moments`: the parameters, the helicity fractions of each boson and of
    /// two together, and the experiments' coefficients.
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
}

pub struct Measurement {
    pub events: u64,
    pub effective_events: f64,
    /// The parameters in the state's order, without the identity, and then what follows from them.
    pub parameters: Vec<(String, Estimate)>,
    /// For two tops.
    pub entanglement: Option<Entanglement>,
    /// For two bosons.
    pub concurrence_squared_bound: Option<Estimate>,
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
        let cell = |_| StateSums::new(kinds, copies, false);
        Self {
            overall: StateSums::new(kinds, copies, with_shapes),
            cells: (0..cells).map(cell).collect(),
        }
    }
}

impl Accumulator for Tomography {
    type Total = Measurements;

    fn quoted(&self) -> Option<Quoted> {
        self.overall.quoted
    }

    fn add(&mut self, observations: &Observations) {
        let analysers = self.overall.kinds.len() * if self.quoted().is_some() { 2 } else { 1 };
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
        let cells = self.cells.into_iter().map(StateSums::finish).collect();
        Some(Measurements { overall: self.overall.finish()?, cells })
    }
}

impl StateSums {
    fn new(kinds: &[SpinKind], copies: Copies, with_shapes: bool) -> Self {
        let (mut names, count) = (parameter_names(kinds), parameter_count(kinds));
        for (_, member) in kinds.iter().zip('a'..).filter(|(kind, _)| **kind == SpinKind::One) {
            let prefix = if kinds.len() == 1 { String::new() } else { format!("{member}.") };
            names.extend(FRACTIONS[..3].iter().map(|fraction| format!("{prefix}{fraction}")));
        }
        if kinds == BOSON_PAIR {
            names.extend(FRACTIONS.iter().flat_map(|a| FRACTIONS.map(|b| format!("a.{a}_b.{b}"))));
        }
        let quoted = Quoted::for_kinds(kinds);
        names.extend(quoted.into_iter().flat_map(Quoted::names).map(str::to_owned));
        let correlated = if kinds == TOP_PAIR || kinds == BOSON_PAIR { count } else { 0 };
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

    fn finish(mut self) -> Option<Measurement> {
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
            estimate => estimate,
        };
        let names = names.into_iter().filter(|name| can_be_quoted || !Quoted::includes(name));
        let parameters: Vec<_> =
            names.enumerate().skip(1).map(|(at, name)| (name, estimate(at))).collect();
        let covariance = || {
            let mut covariance = moments.covariance();
            (1..means.len()).for_each(|at| covariance[(at, at)] = estimate(at).error.powi(2));
            covariance
        };
        let bounded = parameters.iter().take_while(|(name, _)| !Quoted::includes(name)).count();
        Some(Measurement {
            events,
            effective_events: moments.effective_count(),
            unphysical: furthest_from_physical(&kinds, &parameters[..bounded])
                .filter(|_| !is_of_states),
            parameters,
            entanglement: (kinds == TOP_PAIR)
                .then(|| Entanglement::new(&means, &covariance(), &nearest_state)),
            concurrence_squared_bound: (kinds == BOSON_PAIR)
                .then(|| concurrence_squared_bound(&means, &covariance())),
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
    /// What is no linear parameter's name: `D`, and the measures of entanglement.
    pub fn derived(&self) -> Vec<(String, Estimate)> {
        let of_tops = self
            .entanglement
            .iter()
            .flat_map(|found| [("D", found.d), ("concurrence", found.concurrence)]);
        let of_bosons =
            self.concurrence_squared_bound.map(|bound| ("concurrence_squared_bound", bound));
        of_tops.chain(of_bosons).map(|(name, estimate)| (name.to_owned(), estimate)).collect()
    }
}
