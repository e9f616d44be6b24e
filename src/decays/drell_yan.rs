//! The angular coefficients A0 to A7 of Drell-Yan, for a boson on Collins-Soper axes.

use super::boson;
use crate::spin::{Coefficients, SpinKind, State, StateError, values_of};

pub const NAMES: [&str; 8] =
    ["cs.A0", "cs.A1", "cs.A2", "cs.A3", "cs.A4", "cs.A5", "cs.A6", "cs.A7"];

/// The coefficients of a boson with these parameters, for a decay of analysing power `eta`.
pub fn coefficients(eta: f64, &[_, s1, s2, s3, t0, a1, a2, b1, b2]: &Coefficients) -> [f64; 8] {
    let [_, f0, _] = boson::fractions(s3, t0);
    [
        2.0 * f0,
        -2.0 * a1,
        4.0 * b1,
        -2.0 * eta * s1,
        -2.0 * eta * s3,
        2.0 * b2,
        -2.0 * a2,
        -2.0 * eta * s2,
    ]
}

/// The state in which a decay of analysing power `eta` has these coefficients.
pub fn state(eta: f64, [a0, a1, a2, a3, a4, a5, a6, a7]: [f64; 8]) -> Result<State, StateError> {
    let spin = [a3, a7, a4].map(|a| if a == 0.0 { 0.0 } else { a / (-2.0 * eta) });
    let tensor = [(1.0 - 1.5 * a0) / 6f64.sqrt(), -a1 / 2.0, -a6 / 2.0, a2 / 4.0, a5 / 2.0];
    State::from_parameters(&[SpinKind::One], [&[1.0][..], &spin, &tensor].concat())
}

pub fn is_named_in(text: &str) -> bool {
    text.to_ascii_lowercase().contains("cs.")
}

/// From text such as `cs.A0:0.2,cs.A4:0.1`; what is left out is 0.
pub fn parse(text: &str) -> Result<[f64; 8], StateError> {
    values_of(NAMES, text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::polar;

    #[test]
    fn the_density_is_the_standard_expansion() {
        let a = [0.5, 0.05, 0.2, 0.02, -0.07, 0.03, -0.04, 0.01];
        for (eta, cos, phi) in [(0.3, 0.4, 1.0), (-1.0, -0.7, 4.0), (1.0, 0.1, 2.5f64)] {
            let (sin, state) = ((1.0f64 - cos * cos).sqrt(), state(eta, a).unwrap());
            let terms = [
                (1.0 - 3.0 * cos * cos) / 2.0,
                2.0 * sin * cos * phi.cos(),
                sin * sin * (2.0 * phi).cos() / 2.0,
                sin * phi.cos(),
                cos,
                sin * sin * (2.0 * phi).sin(),
                2.0 * sin * cos * phi.sin(),
                sin * phi.sin(),
            ];
            let expected =
                0.75 * (1.0 + cos * cos + terms.iter().zip(a).map(|(t, a)| t * a).sum::<f64>());
            let response = boson::response(eta, polar(cos, phi));
            let found: f64 = response.iter().zip(state.parameters()).map(|(g, p)| g * p).sum();
            approx::assert_abs_diff_eq!(found, expected, epsilon = 1e-12);
            let back = coefficients(eta, state.parameters().try_into().unwrap());
            approx::assert_abs_diff_eq!(back[..], a[..], epsilon = 1e-12);
        }
    }
}
