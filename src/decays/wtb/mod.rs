//! The general Wtb vertex,
//!
//! L = -(g / sqrt 2) bbar [gamma^mu (VL PL + VR PR) + (i sigma^{mu nu} q_nu / MW)(gL PL + gR PR)] t W_mu
//! + h.c., with q = p_t - p_b.

use std::f64::consts::SQRT_2;
use std::fmt;
use std::str::FromStr;

use nalgebra::Complex;

use crate::kinematics::TwoBody;
use crate::record::{Run, pdg};
use crate::suggest::with_plain_minus;

type Number = Complex<f64>;

const NAMES: [&str; 4] = ["VL", "VR", "gL", "gR"];

#[derive(Debug, thiserror::Error)]
pub enum VertexError {
    #[error("`{0}` is not of the form NAME:NUMBER, with VL, VR, gL or gR, as in gR:0.1-0.2i")]
    Entry(String),
    #[error("the coupling `{0}` is given twice")]
    Repeated(&'static str),
    #[error("the couplings must not all vanish, and none may exceed 1000")]
    Size,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    /// In the order of their names.
    couplings: [Number; 4],
    /// The MW that divides the dipole couplings, in GeV.
    pub w_mass: f64,
}

/// The masses of one decay, in GeV.
#[derive(Clone, Copy, Debug)]
pub struct Masses {
    pub top: f64,
    pub w: f64,
    pub bottom_squared: f64,
}

impl Masses {
    pub fn w_at_rest_of_top(self) -> TwoBody {
        TwoBody::new(self.top, self.w * self.w, self.bottom_squared)
    }
}

impl Vertex {
    /// For a file that does not give its own MW.
    pub const W_MASS: f64 = 80.4;
    pub const STANDARD: Self = {
        let zero = Complex::new(0.0, 0.0);
        Self { couplings: [Complex::new(1.0, 0.0), zero, zero, zero], w_mass: Self::W_MASS }
    };

    /// With the MW of a run's own card.
    pub fn for_run(self, run: &Run) -> Self {
        Self {
            w_mass: run.slha.mass(pdg::W).filter(|&mass| mass > 1.0).unwrap_or(self.w_mass),
            ..self
        }
    }

    /// A top's a(1, 1/2), a(0, 1/2), a(0, -1/2) and a(-1, -1/2), times the W's mass.
    pub fn amplitudes(&self, masses: Masses) -> [Number; 4] {
        let (TwoBody { energy, momentum }, mass) = (masses.w_at_rest_of_top(), masses.w);
        // The b's spinor has a large part of the chirality of its helicity, and a small other one.
        let [large, small] =
            [1.0, -1.0].map(|sign| (masses.top - energy + sign * momentum).max(0.0).sqrt());
        let (forward, backward) = (energy + momentum, (energy - momentum).max(0.0));
        let of_helicity = |[own, other, own_dipole, other_dipole]: [Number; 4]| {
            let [own_dipole, other_dipole] =
                [own_dipole, other_dipole].map(|dipole| dipole / self.w_mass);
            let transverse =
                (own - own_dipole * forward) * large - (other - other_dipole * backward) * small;
            let zero = (own * forward - own_dipole * mass * mass) * large
                - (other * backward - other_dipole * mass * mass) * small;
            (transverse * (SQRT_2 * mass), zero)
        };
        let [vl, vr, gl, gr] = self.couplings;
        let ((plus, zero_plus), (minus, zero_minus)) =
            (of_helicity([vr, vl, gl, gr]), of_helicity([vl, vr, gr, gl]));
        [plus, zero_plus, zero_minus, minus]
    }

    /// What multiplies the W's Breit-Wigner denominator in the spectrum of its squared mass.
    pub fn rate(&self, masses: Masses) -> f64 {
        masses.w_at_rest_of_top().momentum
            * self.amplitudes(masses).iter().map(Complex::norm_sqr).sum::<f64>()
    }

    /// Above [`Self::rate`] at any mass of the W.
    pub fn rate_bound(&self, top: f64) -> f64 {
        let [vl, vr, gl, gr] = self.couplings.map(|coupling| coupling.norm_sqr().sqrt());
        // For a massless b, vector couplings give at most mt^4 / 2 times their square, and dipole
        // couplings less than half of that times (mt / MW)^2. Its mass cannot add a tenth.
        0.55 * top.powi(4) * (vl + vr + 0.7 * (gl + gr) * top / self.w_mass).powi(2)
    }
}

/// `0.1`, `-0.2i` or `0.1-0.2i`; Python's `j` does too.
fn complex(text: &str) -> Option<Number> {
    let real = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    let Some(text) = text.strip_suffix(['i', 'j']) else { return real(text).map(Number::from) };
    let is_split = |&(at, _): &(usize, &str)| at > 0 && !text[..at].ends_with(['e', 'E']);
    let (re, im) =
        text.split_at(text.rmatch_indices(['+', '-']).find(is_split).map_or(0, |(at, _)| at));
    let im = if matches!(im, "" | "+" | "-") { real(&format!("{im}1")) } else { real(im) };
    Some(Complex::new(if re.is_empty() { 0.0 } else { real(re)? }, im?))
}

impl FromStr for Vertex {
    type Err = VertexError;

    /// What is left out is the Standard Model's.
    fn from_str(text: &str) -> Result<Self, VertexError> {
        let (mut vertex, mut given) = (Self::STANDARD, [false; 4]);
        for entry in with_plain_minus(text).split(',') {
            let parsed = entry.split_once(':').and_then(|(name, value)| {
                NAMES
                    .iter()
                    .position(|known| known.eq_ignore_ascii_case(name.trim()))
                    .zip(complex(value.trim()))
            });
            let (at, value) = parsed.ok_or_else(|| VertexError::Entry(entry.to_owned()))?;
            if std::mem::replace(&mut given[at], true) {
                return Err(VertexError::Repeated(NAMES[at]));
            }
            vertex.couplings[at] = value;
        }
        let largest = vertex.couplings.iter().map(Complex::norm_sqr).fold(0.0, f64::max);
        if (1e-12..=1e6).contains(&largest) { Ok(vertex) } else { Err(VertexError::Size) }
    }
}

impl fmt::Display for Vertex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entry = |(name, Complex { re, im }): (&str, Number)| match im {
            0.0 => format!("{name}:{re}"),
            _ => format!("{name}:{re}{im:+}i"),
        };
        f.write_str(&NAMES.into_iter().zip(self.couplings).map(entry).collect::<Vec<_>>().join(","))
    }
}

#[cfg(test)]
mod tests;
