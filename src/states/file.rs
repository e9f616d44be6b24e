//! The JSON that `@FILE` reads and `measure --state-out` writes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use nalgebra::Complex;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::matrix::{self, Matrix};
use super::{Kind, State, StateError};

/// Four bosons, fully written out, take under 1 MiB.
const LARGEST_FILE: u64 = 16 << 20;

const FORM: &str = "a state file is JSON with \"rho\", a matrix of real numbers or of [re, im] \
                    pairs. In Python: json.dump({\"rho\": [[[z.real, z.imag] for z in row] for row \
                    in rho.astype(complex)]}, open(\"rho.json\", \"w\"))";

#[derive(Debug, thiserror::Error)]
pub enum StateFileError {
    #[error("cannot read the state file: {0}")]
    Unreadable(#[from] std::io::Error),
    #[error("the file is {0}, but {FORM}")]
    Foreign(&'static str),
    #[error("{0}; {FORM}")]
    Json(#[from] serde_json::Error),
    #[error("{0}; {FORM}")]
    Form(String),
    #[error("this target needs a {needed} x {needed} matrix, but {found}")]
    Size { needed: usize, found: String },
    #[error(transparent)]
    State(#[from] StateError),
}

/// What a file says its state refers to.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Notes {
    pub target: Option<String>,
    /// The frames that the particles came to have.
    pub frame: Option<String>,
    /// The frame as it was asked for, which may be `auto`.
    pub frame_option: Option<String>,
    pub basis: Option<String>,
    pub sin2w: Option<f64>,
    pub cp_mirror: Option<bool>,
}

pub fn read(path: &Path, kinds: &[Kind]) -> Result<(State, Notes), StateFileError> {
    let mut bytes = Vec::new();
    File::open(path)?.take(LARGEST_FILE).read_to_end(&mut bytes)?;
    parse(&bytes, kinds)
}

pub fn parse(bytes: &[u8], kinds: &[Kind]) -> Result<(State, Notes), StateFileError> {
    let json = json_in(bytes)?;
    let text = |key: &str| json[key].as_str().map(str::to_owned);
    let notes = Notes {
        target: text("target"),
        frame: text("frame"),
        frame_option: text("frame_option"),
        basis: text("basis"),
        sin2w: json["sin2w"].as_f64(),
        cp_mirror: json["cp_mirror"].as_bool(),
    };
    Ok((state_in(json.get("rho").unwrap_or(&json), kinds)?, notes))
}

fn json_in(bytes: &[u8]) -> Result<Value, StateFileError> {
    // Windows PowerShell writes UTF-16.
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match bytes {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            return Err(StateFileError::Foreign("numpy's .npy"));
        }
        [b'P', b'K', 3, 4, ..] => return Err(StateFileError::Foreign("a zip archive or .npz")),
        [0x80, 2..=5, ..] => return Err(StateFileError::Foreign("a Python pickle")),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{feff}');
    match text.trim_start().as_bytes().first() {
        Some(b'0'..=b'9' | b'-' | b'+' | b'(' | b'#') => {
            Err(StateFileError::Foreign("a table of numbers, as numpy.savetxt writes"))
        }
        _ => Ok(serde_json::from_str(text)?),
    }
}

fn state_in(rho: &Value, kinds: &[Kind]) -> Result<State, StateFileError> {
    let needed = matrix::dimension(kinds);
    let wrong_size = |found| StateFileError::Size { needed, found };
    let rows = rho.as_array().ok_or_else(|| StateFileError::Form("there is no matrix".into()))?;
    if rows.len() != needed {
        return Err(wrong_size(format!("the file has {} rows", rows.len())));
    }
    let mut elements = Vec::new();
    for (number, row) in (1..).zip(rows) {
        let row = row.as_array().map_or(std::slice::from_ref(row), Vec::as_slice);
        if row.len() != needed {
            return Err(wrong_size(format!("row {number} has {} elements", row.len())));
        }
        for (column, element) in (1..).zip(row) {
            let pair = || <[f64; 2]>::deserialize(element).ok();
            let [re, im] = element.as_f64().map(|re| [re, 0.0]).or_else(pair).ok_or_else(|| {
                StateFileError::Form(format!("element ({number}, {column}) is no number"))
            })?;
            elements.push(Complex::new(re, im));
        }
    }
    Ok(State::from_matrix(kinds, &Matrix::from_row_slice(needed, needed, &elements))?)
}

/// The state as JSON, one row to a line, after the notes.
pub fn to_json(state: &State, notes: &Notes) -> String {
    let rows: Vec<String> = state
        .matrix()
        .row_iter()
        .map(|row| serde_json::json!(row.iter().map(|z| [z.re, z.im]).collect::<Vec<_>>()))
        .map(|row| format!("    {row}"))
        .collect();
    let notes = serde_json::json!(notes);
    let notes: String = (notes.as_object().into_iter().flatten())
        .filter(|(_, value)| !value.is_null())
        .map(|(key, value)| format!("  \"{key}\": {value},\n"))
        .collect();
    format!("{{\n{notes}  \"rho\": [\n{}\n  ]\n}}\n", rows.join(",\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_members_index_varies_slowest() {
        let row = |one: usize| {
            let elements = (0..4).map(|column| if column == one { "[1,0]" } else { "[0,0]" });
            format!("[{}]", elements.collect::<Vec<_>>().join(","))
        };
        let up_down = format!("{{\"rho\":[{},{},{},{}]}}", row(9), row(1), row(9), row(9));
        let state = parse(up_down.as_bytes(), &[Kind::Top; 2]).unwrap().0;
        let named: Vec<_> = state.named_parameters().collect();
        assert_eq!(named, [("b.P3".into(), -1.0), ("a.P3".into(), 1.0), ("C33".into(), -1.0)]);
    }

    #[test]
    fn real_matrices_and_utf_16_are_read() {
        let state = |bytes: &[u8]| parse(bytes, &[Kind::Top]).unwrap().0;
        let expected = state(br#"{"rho": [[[0.5, 0], [0.5, 0]], [[0.5, 0], [0.5, 0]]]}"#);
        for text in ["\u{feff}{\"rho\": [[0.5, 0.5], [0.5, 0.5]]}", "[[0.5, 0.5], [[0.5, 0], 0.5]]"]
        {
            assert_eq!(state(text.as_bytes()), expected);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(state(&bytes), expected);
            }
        }
        let message = parse(b"\x93NUMPY\x01\0", &[Kind::Top]).unwrap_err().to_string();
        assert!(message.contains(".npy") && message.contains("json.dump("), "{message}");
    }

    #[test]
    fn wrong_matrices_are_refused_with_the_reason() {
        for (json, reason) in [
            (r#"{"rho":[[[0.5,0],[0,0.1]],[[0,0.1],[0.5,0]]]}"#, "not Hermitian"),
            (r#"{"rho":[[[0.5,0.1],[0,0]],[[0,0],[0.5,-0.1]]]}"#, "not Hermitian"),
            (r#"{"rho":[[[0.5,0],[0,0]],[[0,0],[0.6,0]]]}"#, "trace 1.1"),
            (r#"{"rho":[[[0.5,0],[0.7,0]],[[0.7,0],[0.5,0]]]}"#, "eigenvalue -0.2"),
            (r#"{"rho":[[[1,0]]]}"#, "2 x 2"),
            (r#"{"rho":[[[1,0],[0,0]],[[0,0]]]}"#, "row 2 has 1"),
            (r#"{"rho":[[1,"0"],[0,0]]}"#, "element (1, 2) is no number"),
            (r#"{"matrix":[[1,0],[0,0]]}"#, "there is no matrix"),
            ("1.0e+00 0.0e+00\n0.0e+00 0.0e+00\n", "numpy.savetxt"),
            (" (1.0e+00+0.0e+00j)", "json.dump("),
        ] {
            let message = parse(json.as_bytes(), &[Kind::Top]).unwrap_err().to_string();
            assert!(message.contains(reason), "{json}: {message}");
        }
    }
}
