//! Rows as text, with the fewest digits that give each double back.

use std::io::Write;

use super::columns::{Column, Content};

pub fn heading(columns: &[Column]) -> Vec<u8> {
    let quoted = |Column { name, .. }: &Column| {
        // A spreadsheet would take it for a formula.
        let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
        match name.contains([',', ';', '"', '\t', '\n', '\r']) {
            true => format!("\"{guard}{}\"", name.replace('"', "\"\"")),
            false => format!("{guard}{name}"),
        }
    };
    (columns.iter().map(quoted).collect::<Vec<_>>().join(",") + "\n").into_bytes()
}

pub fn push_rows(text: &mut Vec<u8>, columns: &[Column], values: &[f64]) {
    let mut digits = zmij::Buffer::new();
    for row in values.chunks_exact(columns.len()) {
        for (&value, column) in row.iter().zip(columns) {
            match column.content {
                Content::Real => text.extend_from_slice(digits.format(value).as_bytes()),
                Content::Label(labels) => text.extend_from_slice(labels[value as usize].as_bytes()),
                // Writing to a vector cannot fail.
                Content::Integer => drop(write!(text, "{}", value as i64)),
            }
            text.push(b',');
        }
        text.pop();
        text.push(b'\n');
    }
}
