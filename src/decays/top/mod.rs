//! t -> W b -> l nu b: the paper's section II B.

use std::f64::consts::SQRT_2;

use rand::{Rng, RngExt};

use super::isotropic;
use super::wtb::{Masses, Vertex};
use crate::kinematics::{TwoBody, Vec3};
use crate::spin::Coefficients;

/// The paper's amplitude products, divided by their sum N.
#[derive(Clone, Copy, Debug, Default)]
pub struct Amplitudes {
    /// +1 for a top, -1 for an antitop.
    lambda: f64,
    /// |a(1, 1/2)|^2
    plus: f64,
    /// |a(0, 1/2)|^2
    zero_plus: f64,
    /// |a(0, -1/2)|^2
    zero_minus: f64,
    /// |a(-1, -1/2)|^2
    minus: f64,
    /// sqrt(2) a(0, 1/2) a(1, 1/2)
    mixed_plus: f64,
    /// sqrt(2) a(0, -1/2) a(-1, -1/2)
    mixed_minus: f64,
    /// The imaginary parts of those two, which only complex couplings have.
    twisted: [f64; 2],
}

/// The four angles, as unit vectors.
#[derive(Clone, Copy, Debug)]
pub struct Angles {
    /// The W in the top's rest frame: (theta, phi), and the axis z'.
    pub w: Vec3,
    /// The analyser in the W's rest frame, reached from the top's by a pure boost.
    pub analyser: Vec3,
}

impl Amplitudes {
    pub fn new(lambda: f64, top_mass: f64, w_mass: f64, w_momentum: f64) -> Self {
        // Each of the paper's products is (1 - x) / x times what stands here, with x = MW^2 / mt^2.
        // Without that factor they stay finite from MW = 0 to the threshold.
        let ratio = w_mass / top_mass;
        let x = ratio * ratio;
        let speed = (2.0 * w_momentum / (top_mass * (1.0 - x))).abs().min(1.0);
        let per_sum = (2.0 * x + 1.0).recip();
        let right = (1.0 - lambda * speed) * per_sum;
        let left = (1.0 + lambda * speed) * per_sum;
        Self {
            lambda,
            plus: x * right,
            zero_plus: 0.5 * right,
            zero_minus: 0.5 * left,
            minus: x * left,
            mixed_plus: ratio * right,
            mixed_minus: ratio * left,
            twisted: [0.0; 2],
        }
    }

    /// For any vertex, with the b's mass in full.
    pub fn of_vertex(vertex: &Vertex, lambda: f64, masses: Masses) -> Self {
        let mut all = vertex.amplitudes(masses);
        let scale = all.iter().map(|a| a.norm_sqr()).sum::<f64>().recip();
        if !scale.is_finite() {
            // Exactly at a threshold.
            return Self::new(lambda, masses.top, masses.w, 0.0);
        }
        if lambda < 0.0 {
            all.reverse();
        }
        let [plus, zero_plus, zero_minus, minus] = all.map(|a| a.norm_sqr() * scale);
        let [up, down] = [all[0] * all[1].conj(), all[2] * all[3].conj()]
            .map(|product| product * (SQRT_2 * scale));
        let twisted = [up.im, down.im].map(|im| im * lambda);
        Self {
            lambda,
            plus,
            zero_plus,
            zero_minus,
            minus,
            mixed_plus: up.re,
            mixed_minus: down.re,
            twisted,
        }
    }

    /// Three times the analyser's mean direction in the top's frame, along a full polarisation.
    pub fn analysing_power(&self, masses: Masses) -> f64 {
        const STEPS: u32 = 2000;
        let TwoBody { energy, momentum } = masses.w_at_rest_of_top();
        let at_cosine = |step: u32| {
            let cos = (2.0 * f64::from(step) + 1.0) / f64::from(STEPS) - 1.0;
            let angles =
                Angles { w: Vec3::Z, analyser: Vec3::new((1.0 - cos * cos).sqrt(), 0.0, cos) };
            let in_top =
                Vec3::new(masses.w * angles.analyser.x, 0.0, energy * cos + momentum).direction();
            self.unpolarised_density(angles) * self.polarimeter(angles).dot(in_top)
        };
        (0..STEPS).map(at_cosine).sum::<f64>() / f64::from(STEPS)
    }

    /// Over its mean.
    pub fn unpolarised_density(&self, angles: Angles) -> f64 {
        0.75 * self.unpolarised(angles.analyser.dot(angles.w))
    }

    /// The W's state on axes about its flight in the top's frame, for each of the top's operators on
    /// those axes. It is not normalised: its trace says how likely that flight is.
    pub fn w_states(&self) -> [Coefficients; 4] {
        let diagonal = |[left, zero, right]: [f64; 3]| {
            let tensor = (left + right - 2.0 * zero) / 6f64.sqrt();
            [left + zero + right, 0.0, 0.0, right - left, tensor, 0.0, 0.0, 0.0, 0.0]
        };
        let [up, down] = self.twisted;
        let (vector, tensor) =
            (self.mixed_plus + self.mixed_minus, (self.mixed_minus - self.mixed_plus) / 2.0);
        let (twisted_vector, twisted_tensor) = (up + down, (down - up) / 2.0);
        [
            diagonal(self.w_fractions()),
            [0.0, vector, -twisted_vector, 0.0, 0.0, tensor, -twisted_tensor, 0.0, 0.0],
            [0.0, twisted_vector, vector, 0.0, 0.0, twisted_tensor, tensor, 0.0, 0.0],
            diagonal([-self.minus, self.zero_minus - self.zero_plus, self.plus]),
        ]
    }

    /// FL, F0 and FR of the W of an unpolarised top.
    pub fn w_fractions(&self) -> [f64; 3] {
        [self.minus, self.zero_plus + self.zero_minus, self.plus]
    }

    /// The brackets that multiply (1 + P.z') and (1 - P.z').
    fn brackets(&self, cos_star: f64) -> (f64, f64) {
        let (forward, backward) = (1.0 + self.lambda * cos_star, 1.0 - self.lambda * cos_star);
        let sin_squared = (forward * backward).max(0.0);
        (
            self.plus * forward * forward + 2.0 * self.zero_minus * sin_squared,
            2.0 * self.zero_plus * sin_squared + self.minus * backward * backward,
        )
    }

    /// The density of an unpolarised top, in units of 3 / (64 pi^2): a parabola in cos(theta*).
    fn unpolarised(&self, cos_star: f64) -> f64 {
        let (up, down) = self.brackets(cos_star);
        up + down
    }

    /// The parabola's exact maximum: at its vertex, or else at an end.
    fn unpolarised_bound(&self) -> f64 {
        let (transverse, zero) = (self.plus + self.minus, 2.0 * (self.zero_plus + self.zero_minus));
        let (slope, curvature) = ((self.plus - self.minus).abs(), zero - transverse);
        if slope < curvature {
            transverse + zero + slope * slope / curvature
        } else {
            2.0 * (transverse + slope)
        }
    }

    /// The vector h for which the density is the unpolarised one times (1 + P.h); |h| <= 1.
    #[inline]
    pub fn polarimeter(&self, angles: Angles) -> Vec3 {
        let cos_star = angles.analyser.dot(angles.w);
        let (up, down) = self.brackets(cos_star);
        let interference = 2.0
            * self.lambda
            * (self.mixed_plus * (1.0 + self.lambda * cos_star)
                + self.mixed_minus * (1.0 - self.lambda * cos_star));
        // sin(theta*) (cos(phi*) x' + sin(phi*) y')
        let across = angles.analyser - angles.w * cos_star;
        // The last term keeps h finite where the density vanishes.
        let odd = (angles.w * (up - down) + across * interference) * (up + down + 1e-30).recip();
        if self.twisted == [0.0; 2] { odd } else { odd + self.even_polarimeter(angles) }
    }

    /// The polarimeter's part along w x u, which stays as it is when all directions are reversed.
    fn even_polarimeter(&self, Angles { w, analyser }: Angles) -> Vec3 {
        let (cos_star, [up, down]) = (analyser.dot(w), self.twisted);
        let size = up * (1.0 + self.lambda * cos_star) + down * (1.0 - self.lambda * cos_star);
        w.cross(analyser) * (2.0 * self.lambda * size / (self.unpolarised(cos_star) + 1e-30))
    }

    /// Draws all four angles for a polarisation vector, and returns their polarimeter too.
    pub fn draw(&self, polarisation: Vec3, rng: &mut impl Rng) -> (Angles, Vec3) {
        if self.twisted != [0.0; 2] {
            return self.draw_twisted(polarisation, rng);
        }
        let angles @ Angles { w, analyser } = self.draw_unpolarised(rng);
        let polarimeter = self.polarimeter(angles);
        let side = isotropic::accept_or_mirror(polarisation.dot(polarimeter), rng);
        (Angles { w: w * side, analyser: analyser * side }, polarimeter * side)
    }

    /// A mirror cannot mend what is even, so this is plain rejection.
    #[cold]
    fn draw_twisted(&self, polarisation: Vec3, rng: &mut impl Rng) -> (Angles, Vec3) {
        loop {
            let angles = self.draw_unpolarised(rng);
            let polarimeter = self.polarimeter(angles);
            if isotropic::accept_or_mirror(polarisation.dot(polarimeter), rng) > 0.0 {
                return (angles, polarimeter);
            }
        }
    }

    #[inline]
    fn draw_unpolarised(&self, rng: &mut impl Rng) -> Angles {
        let w = isotropic::direction(rng);
        let bound = self.unpolarised_bound();
        let analyser = loop {
            let candidate = isotropic::direction(rng);
            let rejected = bound * rng.random::<f64>() > self.unpolarised(candidate.dot(w));
            if !rejected {
                break candidate;
            }
        };
        Angles { w, analyser }
    }
}

/// Draws the analyser alone, in the top's rest frame, from (1 + lambda P.u) / (4 pi).
pub fn draw_analyser(lambda: f64, polarisation: Vec3, rng: &mut impl Rng) -> Vec3 {
    let candidate = isotropic::direction(rng);
    candidate * isotropic::accept_or_mirror(lambda * polarisation.dot(candidate), rng)
}

pub fn polarisation(state: &Coefficients) -> Vec3 {
    Vec3::new(state[1], state[2], state[3])
}

pub fn response(polarimeter: Vec3) -> Coefficients {
    [1.0, polarimeter.x, polarimeter.y, polarimeter.z, 0.0, 0.0, 0.0, 0.0, 0.0]
}

/// One decay's unbiased estimate of (1, P), from its analyser in the top's rest frame.
pub fn estimate(power: f64, analyser: Vec3) -> Coefficients {
    response(analyser * (3.0 / power))
}

#[cfg(test)]
mod tests;
