//! Masses, widths, and masses drawn from line shapes.

use rand::{Rng, RngExt};

use crate::decays::isotropic::cauchy;
use crate::decays::wtb::{Masses, Vertex};
use crate::record::{Slha, pdg};

/// In GeV, by the size of the id.
#[derive(Clone, Debug)]
pub struct ParticleData {
    masses: [f64; 25],
    widths: [f64; 25],
    /// Above it, a boson can decay to any pair of fermions.
    pub highest_threshold: f64,
}

impl ParticleData {
    /// The header's values where it has them.
    pub fn new(slha: &Slha) -> Self {
        let mass = |id: usize| match id {
            4 => 1.27,
            5 => 4.7,
            11 => 0.000_511,
            13 => 0.105_658,
            15 => 1.777,
            24 => Vertex::W_MASS,
            _ => 0.0,
        };
        let width = |id: usize| match id {
            6 => 1.42,
            23 => 2.4952,
            24 => 2.085,
            _ => 0.0,
        };
        let is_sane = |value: &f64| (0.0..1e6).contains(value);
        let masses: [f64; 25] = std::array::from_fn(|id| {
            let for_shower =
                slha.shower_masses.get(&(id as i64)).filter(|_| pdg::is_fermion(id as i32));
            for_shower.copied().or(slha.mass(id as i32)).filter(is_sane).unwrap_or(mass(id))
        });
        let heaviest = (1..=5).chain(11..=16).map(|id| masses[id]).fold(0.0, f64::max);
        Self {
            masses,
            highest_threshold: 2.0 * heaviest + 1.0,
            widths: std::array::from_fn(|id| {
                // A generator needs a width of zero for what it leaves undecayed.
                slha.width(id as i32)
                    .filter(|width| is_sane(width) && *width > 0.0)
                    .unwrap_or(width(id))
            }),
        }
    }

    /// Of a fermion or a W.
    pub fn mass(&self, id: i32) -> f64 {
        self.masses[id.unsigned_abs() as usize]
    }

    pub fn width(&self, id: i32) -> f64 {
        self.widths[id.unsigned_abs() as usize]
    }

    /// A Breit-Wigner times the top's decay rate, above `lightest`. There must be room for it.
    pub fn draw_w_of_top(
        &self,
        vertex: &Vertex,
        top: f64,
        lightest: f64,
        rng: &mut impl Rng,
    ) -> f64 {
        let (pole, bottom) = (self.mass(pdg::W), self.mass(pdg::BOTTOM));
        let (spread, heaviest) = (pole * self.width(pdg::W).max(1e-6), top - bottom);
        let denominator = |squared: f64| (squared - pole * pole).powi(2) + spread * spread;
        let range = lightest * lightest..heaviest * heaviest;
        let rate = |squared: f64| {
            vertex.rate(Masses { top, w: squared.sqrt(), bottom_squared: bottom * bottom })
        };
        // A top too light for the peak would reject nearly all of a Breit-Wigner's draws.
        let is_flat = range.end < pole * pole - 3.0 * spread;
        let bound = match is_flat {
            true => {
                1.5 * (0..32)
                    .map(|step| range.start + (range.end - range.start) * f64::from(step) / 32.0)
                    .map(|at| rate(at) / denominator(at))
                    .fold(0.0, f64::max)
            }
            false => vertex.rate_bound(top),
        };
        // Only a top within rounding of its threshold runs out of tries.
        for _ in 0..1_000_000 {
            let squared = if is_flat {
                range.start + (range.end - range.start) * rng.random::<f64>()
            } else {
                pole * pole + spread * cauchy(rng)
            };
            let left_over = if is_flat { denominator(squared).recip() } else { 1.0 };
            if range.contains(&squared) && bound * rng.random::<f64>() < rate(squared) * left_over {
                return squared.sqrt();
            }
        }
        (lightest + heaviest) / 2.0
    }

    /// A Breit-Wigner about `pole`, within 15 widths and above half of it.
    pub fn draw_line_shape(&self, id: i32, pole: f64, rng: &mut impl Rng) -> f64 {
        let reach = (15.0 * self.width(id)).min(pole / 2.0);
        loop {
            let mass = (pole * (pole + self.width(id).min(pole) * cauchy(rng))).sqrt();
            if (mass - pole).abs() <= reach || reach == 0.0 {
                return if reach == 0.0 { pole } else { mass };
            }
        }
    }
}
