//! Every parameter of a single or joint state, from the decays' angles.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::moments::Moments;
use super::observation::Clusters;
use super::shapes::{Shape, ShapeSums};
use super::{Accumulator, Estimate, Observations};
use crate::spin::{Analyser, Kind, State, concurrence, parameter_names};

const TOP_PAIR: [Kind; 2] = [Kind::Top; 2];
const FRACTIONS: [&str; 3] = ["FL", "F0", "FR"];

pub struct Tomography {
    kinds: Vec<Kind>,
    /// The parameters, and then three helicity fractions for each boson.
    moments: Moments,
    clusters: Clusters,
    product: Vec<f64>,
    shapes: Vec<ShapeSums>,
    events: u64,
}

pub struct Measurement {
    pub events: u64,
    pub effective_events: f64,
    /// The parameters in the state's order, without the identity, and then the helicity fractions.
    pub parameters: Vec<(String, Estimate)>,
    /// For two tops: trace(C) / 3 and the concurrence.
    pub entanglement: Option<[Estimate; 2]>,
    pub nearest_state: State,
    /// One for each member, if they were asked for.
    pub shapes: Vec<Shape>,
}

fn parameter_count(kinds: &[Kind]) -> usize {
    kinds.iter().map(|kind| kind.operator_count()).product()
}

impl Tomography {
    pub fn new(kinds: &[Kind], most_copies: u64, with_shapes: bool) -> Self {
        let bosons = kinds.iter().filter(|&&kind| kind == Kind::Boson).count();
        let count = parameter_count(kinds);
        Self {
            kinds: kinds.to_vec(),
            moments: Moments::new(
                count + FRACTIONS.len() * bosons,
                if kinds == TOP_PAIR { count } else { 0 },
            ),
            clusters: Clusters::new(most_copies),
            product: vec![0.0; count],
            shapes: kinds
                .iter()
                .filter(|_| with_shapes)
                .map(|&kind| ShapeSums::new(kind))
                .collect(),
            events: 0,
        }
    }

    fn close_cluster(&mut self) {
        self.moments.close_cluster();
        self.shapes.iter_mut().for_each(ShapeSums::close_cluster);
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
        let (parameters, fractions) = self.moments.cluster.split_at_mut(length);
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
            if self.clusters.starts_with(event) {
                self.close_cluster();
            }
            self.events += 1;
            for members in analysers.chunks_exact(self.kinds.len()) {
                self.add_decays(members, event.weight);
            }
        }
    }

    fn finish(mut self) -> Option<Measurement> {
        self.close_cluster();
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
        let shape = |(member, sums): (usize, &ShapeSums)| {
            let stride = parameter_count(&kinds[member + 1..]);
            sums.finish(means.iter().step_by(stride).copied())
        };
        Some(Measurement {
            events: self.events,
            effective_events: moments.normalisation_variance().recip(),
            parameters: names
                .into_iter()
                .enumerate()
                .skip(1)
                .map(|(at, name)| (name, moments.estimate(at)))
                .collect(),
            entanglement: (*kinds == TOP_PAIR)
                .then(|| entanglement(means, &moments.covariance(), &nearest_state)),
            shapes: self.shapes.iter().enumerate().map(shape).collect(),
            nearest_state,
        })
    }
}

fn entanglement(means: &[f64], covariance: &DMatrix<f64>, nearest: &State) -> [Estimate; 2] {
    let third_of_trace =
        DVector::from_fn(16, |at, _| if at > 0 && at % 5 == 0 { 1.0 / 3.0 } else { 0.0 });
    let d =
        Estimate::of_combination(&third_of_trace, &DVector::from_column_slice(means), covariance);

    // The concurrence has kinks and bounds, so its error is taken from simulated measurements of
    // the nearest state. Their distance from it includes the bias of projecting.
    const TRIALS: u32 = 400;
    let value = concurrence(nearest);
    let eigen = covariance.clone().symmetric_eigen();
    let spread =
        eigen.eigenvectors * DMatrix::from_diagonal(&eigen.eigenvalues.map(|v| v.max(0.0).sqrt()));
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let mut squared_distance = || {
        let nearly_normal = |_, _| (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0;
        let trial = DVector::from_column_slice(nearest.parameters())
            + &spread * DVector::from_fn(16, nearly_normal);
        (concurrence(&State::nearest(&TOP_PAIR, trial.as_slice())) - value).powi(2)
    };
    [
        d,
        Estimate::new(
            value,
            (0..TRIALS).map(|_| squared_distance()).sum::<f64>() / f64::from(TRIALS),
        ),
    ]
}
