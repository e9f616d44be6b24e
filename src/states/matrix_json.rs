//! A density matrix in JSON.

use nalgebra::Complex;
use serde::Deserialize;
use serde_json::{Value, json};

use super::file_error::StateFileError;
use crate::spin::{Matrix, SpinKind, State, dimension};

pub fn state_in(rho: &Value, kinds: &[SpinKind]) -> Result<State, StateFileError> {
    let needed = dimension(kinds);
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

/// One row to a line, for a value that starts in a line with this indentation.
pub fn spelt(state: &State, indent: &str) -> String {
    let matrix = state.matrix();
    let rows =
        matrix.row_iter().map(|row| json!(row.iter().map(|z| [z.re, z.im]).collect::<Vec<_>>()));
    let rows: Vec<String> = rows.map(|row| format!("{indent}  {row}")).collect();
    format!("[\n{}\n{indent}]", rows.join(",\n"))
}
