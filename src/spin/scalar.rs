//! The two fermions of a scalar's decay.

use super::{SpinKind, State, StateError};

/// The parameters for a CP mixing angle in degrees, with the fermion first and on its helicity axes.
pub fn scalar_pair(degrees: f64) -> [f64; 16] {
    let (sin, cos) = (2.0 * (degrees % 180.0)).to_radians().sin_cos();
    // What rounding leaves of zero would be stored as a parameter.
    let [sin, cos] = [sin, cos].map(|part| if part.abs() < 1e-12 { 0.0 } else { part });
    let rows =
        [[1.0, 0.0, 0.0, 0.0], [0.0, cos, sin, 0.0], [0.0, -sin, cos, 0.0], [0.0, 0.0, 0.0, -1.0]];
    std::array::from_fn(|at| rows[at / 4][at % 4])
}

pub fn names_a_scalar(text: &str) -> bool {
    text.trim().to_ascii_lowercase().starts_with("scalar")
}

/// From `scalar:PHI`.
pub fn parse_scalar(text: &str, is_fermion_first: bool) -> Result<State, StateError> {
    let [degrees] = super::parse::values_of(["scalar"], text)?;
    State::from_parameters(
        &[SpinKind::Half; 2],
        scalar_pair(if is_fermion_first { degrees } else { -degrees }).into(),
    )
}
