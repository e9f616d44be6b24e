//! One analyser's angular distributions, as in the paper's two figures.

use std::f64::consts::{PI, TAU};

use super::Estimate;
use super::binning::bin_of;
use super::moments::Moments;
use crate::decays::{Analyser, boson, top};
use crate::history::Copies;
use crate::kinematics::Vec3;
use crate::spin::{Coefficients, SpinKind};

pub(super) const COSINE_BINS: usize = 20;
/// Along cos(theta) and along phi.
pub const MAP_BINS: usize = 12;

/// A histogram from -1 to 1.
pub(super) struct CosineSums(Moments);

impl CosineSums {
    pub fn new(copies: Copies) -> Self {
        Self(Moments::new(1 + COSINE_BINS, 0, copies))
    }

    pub fn add(&mut self, cosine: f64, weight: f64) {
        self.0.event[0] += weight;
        self.0.event[1 + bin_of(cosine, COSINE_BINS)] += weight;
    }

    pub fn end_event(&mut self, production: u64) {
        self.0.end_event(production);
    }

    /// The density in each bin.
    pub fn finish(mut self) -> Vec<Estimate> {
        self.0.finish();
        let per_width = COSINE_BINS as f64 / 2.0;
        let density = |bin: usize| {
            let Estimate { value, error } = self.0.estimate(1 + bin);
            Estimate { value: value * per_width, error: error * per_width }
        };
        (0..COSINE_BINS).map(density).collect()
    }
}

pub(super) struct ShapeSums {
    kind: SpinKind,
    cosines: CosineSums,
    map: Vec<f64>,
    weighted_power: f64,
}

pub struct Shape {
    kind: SpinKind,
    /// The density in cos(theta).
    pub cosines: Vec<Estimate>,
    /// The density in (cos(theta), phi); cos(theta) varies slowest, and phi starts at 0.
    pub map: Vec<f64>,
    state: Coefficients,
    mean_power: f64,
}

impl ShapeSums {
    pub fn new(kind: SpinKind, copies: Copies) -> Self {
        Self {
            kind,
            cosines: CosineSums::new(copies),
            map: vec![0.0; MAP_BINS * MAP_BINS],
            weighted_power: 0.0,
        }
    }

    pub fn add(&mut self, analyser: &Analyser, weight: f64) {
        let Vec3 { x, y, z } = analyser.direction;
        self.cosines.add(z, weight);
        let phi = y.atan2(x).rem_euclid(TAU);
        self.map[MAP_BINS * bin_of(z, MAP_BINS) + bin_of(phi / PI - 1.0, MAP_BINS)] += weight;
        self.weighted_power += weight * analyser.power;
    }

    pub fn end_event(&mut self, production: u64) {
        self.cosines.end_event(production);
    }

    /// `state` is the measured state of this member alone.
    pub fn finish(self, state: impl Iterator<Item = f64>) -> Shape {
        let total: f64 = self.map.iter().sum();
        let cell = 2.0 * TAU / self.map.len() as f64;
        let mut shape = Shape {
            kind: self.kind,
            cosines: self.cosines.finish(),
            map: self.map.iter().map(|weight| weight / (total * cell)).collect(),
            state: [0.0; 9],
            mean_power: self.weighted_power / total,
        };
        shape.state.iter_mut().zip(state).for_each(|(to, value)| *to = value);
        shape
    }
}

impl Shape {
    /// The density in cos(theta) that the measured state predicts.
    pub fn curve(&self, cosine: f64) -> f64 {
        let along_z = Vec3::Z * cosine;
        let response = match self.kind {
            SpinKind::Half => top::response(along_z * self.mean_power),
            SpinKind::One => boson::response(self.mean_power, along_z),
        };
        // The terms that depend on phi average to zero, as they are for a vector along z.
        response.iter().zip(self.state).map(|(g, parameter)| g * parameter).sum::<f64>() / 2.0
    }
}
