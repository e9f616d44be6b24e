//! Every parameter of a single or joint state, from the decays' angles.

use nalgebra::DVector;

use super::entanglement::Entanglement;
use super::moments::{Copies, Moments};
use super::physical::{Excess, furthest_from_physical};
use super::shapes::{Shape, ShapeSums};
use super::{Accumulator, Estimate, Observations};
use crate::spin::{Analyser, Kind, State, parameter_count, parameter_names};

const TOP_PAIR: [Kind; 2] = [Kind::Top; 2];
const FRACTIONS: [&str; 3] = ["FL", "F0", "FR"];

pub struct Tomography {
    kinds: Vec<Kind>,
    /// The parameters, and then three helicity fractions for each boson.
    moments: Moments,
    product: Vec<f64>,
    shapes: Vec<ShapeSums>,
    events: u64,
}

pub struct Measurement {
    pub events: u64,
    pub effective_events: f64,
    /// The parameters in the state's order, without the identity, and then the helicity fractions.
    pub parameters: Vec<(String, Estimate)>,
    /// For two tops.
    pub entanglement: Option<Entanglement>,
    /// Where no physical state could have given the result.
    pub unphysical: Option<Excess>,
    pub nearest_state: State,
    /// One for each member, if they were asked for.
    pub shapes: Vec<Shape>,
}

impl Tomography {
    pub fn new(kinds: &[Kind], copies: Copies, with_shapes: bool) -> Self {
        let bosons = kinds.iter().filter(|&&kind| kind == Kind::Boson).count();
        let count = parameter_count(kinds);
        Self {
            kinds: kinds.to_vec(),
            moments: Moments::new(
                count + FRACTIONS.len() * bosons,
                if kinds == TOP_PAIR { count } else { 0 },
                copies,
            ),
            product: vec![0.0; count],
            shapes: kinds
                .iter()
                .filter(|_| with_shapes)
                .map(|&kind| ShapeSums::new(kind, copies))
                .collect(),
            events: 0,
        }
    }

    fn add_decays(&mut self, members: &[Analyser], weight: f64) {
        // The outer product of the members' estimates, built in place from the last member on.
        let mut length = 1;
        self.product[0] = weight;
        for (member, &kind) in members.iter().zip(&self.kinds).rev() {
            let (later, room) = self.product.split_at_mut(length);
            for (block, factor) in
                room.chunks_exact_mut(length).zip(&member.estimate(kind)[1..kind.operator_count()])
            {
                block
                    .iter_mut()
                    .zip(&*later)
                    .for_each(|(product, value)| *product = factor * value);
            }
            length *= kind.operator_count();
        }
        let (parameters, fractions) = self.moments.event.split_at_mut(length);
        parameters.iter_mut().zip(&self.product).for_each(|(sum, value)| *sum += value);
        let bosons = members.iter().zip(&self.kinds).filter(|(_, kind)| **kind == Kind::Boson);
        for ((boson, _), sums) in bosons.zip(fractions.chunks_exact_mut(FRACTIONS.len())) {
            let populations = boson.populations(Kind::Boson, boson.helicity_cosine);
            sums.iter_mut().zip(populations).for_each(|(sum, value)| *sum += weight * value);
        }
        self.shapes.iter_mut().zip(members).for_each(|(shape, member)| shape.add(member, weight));
    }
}

impl Accumulator for Tomography {
    type Total = Measurement;

    fn add(&mut self, observations: &Observations) {
        for (event, analysers) in observations.iter() {
            self.events += 1;
            for members in analysers.chunks_exact(self.kinds.len()) {
                self.add_decays(members, event.weight);
            }
            self.moments.end_event(event.production);
            self.shapes.iter_mut().for_each(|shape| shape.end_event(event.production));
        }
    }

    fn finish(mut self) -> Option<Measurement> {
        self.moments.finish();
        let shapes = std::mem::take(&mut self.shapes);
        let Self { kinds, moments, .. } = &self;
        if !moments.is_usable() {
            return None;
        }
        let mut names = parameter_names(kinds);
        let means = &moments.means().as_slice()[..names.len()].to_vec();
        for (_, member) in kinds.iter().zip('a'..).filter(|(kind, _)| **kind == Kind::Boson) {
            let prefix = if kinds.len() == 1 { String::new() } else { format!("{member}.") };
            names.extend(FRACTIONS.map(|fraction| format!("{prefix}{fraction}")));
        }
        let nearest_state = State::nearest(kinds, means);
        let shape = |(member, sums): (usize, ShapeSums)| {
            let stride = parameter_count(&kinds[member + 1..]);
            sums.finish(means.iter().step_by(stride).copied())
        };
        // Decays that are all one and the same show no scatter, and tell as little as one does.
        let of_one_decay = 3.0 / moments.effective_count();
        let estimate = |at: usize| match moments.estimate(at) {
            Estimate { value, error } if error < 1e-6 => Estimate::new(value, of_one_decay),
            estimate => estimate,
        };
        let parameters: Vec<_> =
            names.into_iter().enumerate().skip(1).map(|(at, name)| (name, estimate(at))).collect();
        let entanglement = (*kinds == TOP_PAIR).then(|| {
            let mut covariance = moments.covariance();
            (1..means.len()).for_each(|at| covariance[(at, at)] = estimate(at).error.powi(2));
            Entanglement::new(&DVector::from_column_slice(means), &covariance, &nearest_state)
        });
        Some(Measurement {
            events: self.events,
            effective_events: moments.effective_count(),
            unphysical: furthest_from_physical(kinds, &parameters),
            parameters,
            entanglement,
            shapes: shapes.into_iter().enumerate().map(shape).collect(),
            nearest_state,
        })
    }
}
