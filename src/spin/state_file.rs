//! The JSON that `@FILE` reads and `measure --state-out` writes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use nalgebra::Complex;
use serde::Deserialize;

use super::matrix::{self, Matrix};
use super::{Kind, State, StateError};

/// Four bosons, fully written out, take under 1 MiB.
const LARGEST_FILE: u64 = 16 << 20;

#[derive(Deserialize)]
struct Contents {
    rho: Vec<Vec<[f64; 2]>>,
}

pub fn read(path: &Path, kinds: &[Kind]) -> Result<State, StateError> {
    let mut json = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut json))
        .map_err(StateError::Unreadable)?;
    parse(&json, kinds)
}

pub fn parse(json: &[u8], kinds: &[Kind]) -> Result<State, StateError> {
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    let Contents { rho } = serde_json::from_slice(json).map_err(StateError::Json)?;
    let needed = matrix::dimension(kinds);
    if rho.len() != needed {
        return Err(StateError::Size { needed, found: format!("the file has {} rows", rho.len()) });
    }
    if let Some(row) = rho.iter().position(|row| row.len() != needed) {
        let found = format!("row {} has {} elements", row + 1, rho[row].len());
        return Err(StateError::Size { needed, found });
    }
    let element = |i: usize, j: usize| Complex::new(rho[i][j][0], rho[i][j][1]);
    State::from_matrix(kinds, &Matrix::from_fn(needed, needed, element))
}

/// The state as JSON, one row to a line, after `notes` that say what it refers to.
pub fn to_json(state: &State, notes: &[(&str, String)]) -> String {
    let rows: Vec<String> = state
        .matrix()
        .row_iter()
        .map(|row| serde_json::json!(row.iter().map(|z| [z.re, z.im]).collect::<Vec<_>>()))
        .map(|row| format!("    {row}"))
        .collect();
    let notes: String = notes
        .iter()
        .map(|(key, value)| format!("  \"{key}\": {},\n", serde_json::json!(value)))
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
        let state = parse(up_down.as_bytes(), &[Kind::Top; 2]).unwrap();
        let named: Vec<_> = state.named_parameters().collect();
        assert_eq!(named, [("b.P3".into(), -1.0), ("a.P3".into(), 1.0), ("C33".into(), -1.0)]);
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
            (r#"{"rho":[[1,0],[0,0]]}"#, "[re, im] pairs"),
        ] {
            let message = parse(json.as_bytes(), &[Kind::Top]).unwrap_err().to_string();
            assert!(message.contains(reason), "{json}: {message}");
        }
    }
}
