//! Every parameter of a single or joint state, from the decays' angles.

use nalgebra::DVector;

use super::entanglement::{Entanglement, concurrence_squared_bound};
use super::moments::{Copies, Moments};
use super::physical::{Excess, furthest_from_physical};
use super::shapes::{Shape, ShapeSums};
use super::{Accumulator, Estimate, Observations, Observed};
use crate::spin::{
    Analyser, Kind, State, drell_yan, joint_estimate, parameter_count, parameter_names,
};

const TOP_PAIR: [Kind; 2] = [Kind::Top; 2];
const BOSON_PAIR: [Kind; 2] = [Kind::Boson; 2];
const FRACTIONS: [&str; 4] = ["FL", "F0", "FR", "FT"];

/// What to measure beside the parameters.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub shapes: bool,
    /// For one boson on Collins-Soper axes.
    pub drell_yan: bool,
}

/// Of all events, and of those in each cell of a grid.
pub struct Tomography {
    overall: StateSums,
    cells: Vec<StateSums>,
}

struct StateSums {
    kinds: Vec<Kind>,
    /// Of the components of `moments`: the parameters, the helicity fractions of each boson and of
    /// two together, and the Drell-Yan coefficients.
    names: Vec<String>,
    moments: Moments,
    product: Vec<f64>,
    shapes: Vec<ShapeSums>,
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
}

pub struct Measurements {
    pub overall: Measurement,
    /// `None` for a cell that is empty, or whose weights do not sum to a positive number.
    pub cells: Vec<Option<Measurement>>,
}

impl Tomography {
    pub fn new(kinds: &[Kind], copies: Copies, extras: Extras, cells: usize) -> Self {
        let cell = |_| StateSums::new(kinds, copies, Extras { shapes: false, ..extras });
        Self {
            overall: StateSums::new(kinds, copies, extras),
            cells: (0..cells).map(cell).collect(),
        }
    }
}

impl Accumulator for Tomography {
    type Total = Measurements;

    fn add(&mut self, observations: &Observations) {
        for (event, sets) in observations.iter(self.overall.kinds.len()) {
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
    fn new(kinds: &[Kind], copies: Copies, extras: Extras) -> Self {
        let (mut names, count) = (parameter_names(kinds), parameter_count(kinds));
        for (_, member) in kinds.iter().zip('a'..).filter(|(kind, _)| **kind == Kind::Boson) {
            let prefix = if kinds.len() == 1 { String::new() } else { format!("{member}.") };
            names.extend(FRACTIONS[..3].iter().map(|fraction| format!("{prefix}{fraction}")));
        }
        if kinds == BOSON_PAIR {
            names.extend(FRACTIONS.iter().flat_map(|a| FRACTIONS.map(|b| format!("a.{a}_b.{b}"))));
        } else if kinds == [Kind::Boson] && extras.drell_yan {
            names.extend(drell_yan::NAMES.map(str::to_owned));
        }
        let correlated = if kinds == TOP_PAIR || kinds == BOSON_PAIR { count } else { 0 };
        let shapes =
            kinds.iter().filter(|_| extras.shapes).map(|&kind| ShapeSums::new(kind, copies));
        Self {
            kinds: kinds.to_vec(),
            moments: Moments::new(names.len(), correlated, copies),
            names,
            product: vec![0.0; count],
            shapes: shapes.collect(),
            events: 0,
        }
    }

    fn add_event<'a>(&mut self, event: &Observed, sets: impl Iterator<Item = &'a [Analyser]>) {
        sets.for_each(|members| self.add_decays(members, event.weight));
        self.events += 1;
        self.moments.end_event(event.production);
        self.shapes.iter_mut().for_each(|shape| shape.end_event(event.production));
    }

    fn add_decays(&mut self, members: &[Analyser], weight: f64) {
        joint_estimate(members, &self.kinds, weight, &mut self.product);
        let (parameters, others) = self.moments.event.split_at_mut(self.product.len());
        parameters.iter_mut().zip(&self.product).for_each(|(sum, value)| *sum += value);
        self.shapes.iter_mut().zip(members).for_each(|(shape, member)| shape.add(member, weight));

        let mut others = others.iter_mut();
        let mut add = |values: &[f64]| {
            values.iter().zip(&mut others).for_each(|(value, sum)| *sum += weight * value)
        };
        let fractions = |boson: &Analyser| {
            let [left, zero, right] = boson.populations(Kind::Boson, boson.helicity_cosine);
            [left, zero, right, left + right]
        };
        let bosons = members.iter().zip(&self.kinds).filter(|(_, kind)| **kind == Kind::Boson);
        bosons.for_each(|(boson, _)| add(&fractions(boson)[..3]));
        match members {
            [a, b] if self.kinds == BOSON_PAIR => {
                let of_b = fractions(b);
                fractions(a).into_iter().for_each(|a| add(&of_b.map(|b| a * b)));
            }
            [boson] if self.kinds == [Kind::Boson] => {
                add(&drell_yan::coefficients(boson.power, &boson.estimate(Kind::Boson)));
            }
            _ => {}
        }
    }

    fn finish(mut self) -> Option<Measurement> {
        self.moments.finish();
        let Self { kinds, names, moments, shapes, events, .. } = self;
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
            Estimate { value, error } if error < 1e-6 => Estimate::new(value, of_one_decay),
            estimate => estimate,
        };
        let parameters: Vec<_> =
            names.into_iter().enumerate().skip(1).map(|(at, name)| (name, estimate(at))).collect();
        let covariance = || {
            let mut covariance = moments.covariance();
            (1..means.len()).for_each(|at| covariance[(at, at)] = estimate(at).error.powi(2));
            covariance
        };
        let bounded =
            parameters.iter().take_while(|(name, _)| !drell_yan::is_named_in(name)).count();
        Some(Measurement {
            events,
            effective_events: moments.effective_count(),
            unphysical: furthest_from_physical(&kinds, &parameters[..bounded]),
            parameters,
            entanglement: (kinds == TOP_PAIR)
                .then(|| Entanglement::new(&means, &covariance(), &nearest_state)),
            concurrence_squared_bound: (kinds == BOSON_PAIR)
                .then(|| concurrence_squared_bound(&means, &covariance())),
            shapes: shapes.into_iter().enumerate().map(shape).collect(),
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
