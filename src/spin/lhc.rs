//! A top pair's state in the names and signs of ATLAS and CMS.
//!
//! Their n is the reverse of ours, and their antitop has the axes -r, -n, -k.

use super::{SpinKind, State, StateError};

/// With each one's place among our parameters, the top being the first member, and its sign there.
pub const NAMES: [(&str, usize, f64); 15] = [
    ("lhc.B1k", 12, 1.0),
    ("lhc.B1r", 4, 1.0),
    ("lhc.B1n", 8, -1.0),
    ("lhc.B2k", 3, 1.0),
    ("lhc.B2r", 1, 1.0),
    ("lhc.B2n", 2, -1.0),
    ("lhc.Ckk", 15, -1.0),
    ("lhc.Crr", 5, -1.0),
    ("lhc.Cnn", 10, -1.0),
    ("lhc.Crk", 7, -1.0),
    ("lhc.Ckr", 13, -1.0),
    ("lhc.Cnr", 9, 1.0),
    ("lhc.Crn", 6, 1.0),
    ("lhc.Cnk", 11, 1.0),
    ("lhc.Ckn", 14, 1.0),
];

/// Of a top and an antitop with these parameters, in the order of [`NAMES`].
pub fn coefficients(parameters: &[f64; 16]) -> [f64; 15] {
    NAMES.map(|(_, place, sign)| sign * parameters[place])
}

pub fn is_named_in(text: &str) -> bool {
    text.to_ascii_lowercase().contains("lhc.")
}

/// From text such as `lhc.Ckk:0.3,lhc.B1n:0.1`; what is left out is 0.
pub fn parse(text: &str, is_top_first: bool) -> Result<State, StateError> {
    let given = super::parse::values_of(NAMES.map(|(name, ..)| name), text)?;
    let mut parameters = vec![1.0; 16];
    for ((_, place, sign), value) in NAMES.into_iter().zip(given) {
        let transposed = 4 * (place % 4) + place / 4;
        parameters[if is_top_first { place } else { transposed }] = sign * value;
    }
    State::from_parameters(&[SpinKind::Half; 2], parameters)
}
