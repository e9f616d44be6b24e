//! The names of a state's parameters, as typed in a request and printed by `measure`.

use super::SpinKind;

/// One name for each entry of a state, the identity's being empty: `P3` for one particle;
/// `a.P3`, `b.S1` and `a.P3_b.S1` for several; `C13` in place of `a.P1_b.P3` for two tops.
pub fn parameter_names(kinds: &[SpinKind]) -> Vec<String> {
    if let [kind] = kinds {
        return kind.operator_names().iter().map(|&name| name.to_owned()).collect();
    }
    let mut names = vec![String::new()];
    for (kind, member) in kinds.iter().zip('a'..) {
        let extend = |before: &String, operator: &str| match (before.as_str(), operator) {
            (_, "") => before.clone(),
            ("", _) => format!("{member}.{operator}"),
            _ => format!("{before}_{member}.{operator}"),
        };
        names = names
            .iter()
            .flat_map(|before| kind.operator_names().iter().map(|name| extend(before, name)))
            .collect();
    }
    if kinds == [SpinKind::Half; 2] {
        for (i, j) in (1..4).flat_map(|i| (1..4).map(move |j| (i, j))) {
            names[4 * i + j] = format!("C{i}{j}");
        }
    }
    names
}

/// With the identity's.
pub fn parameter_count(kinds: &[SpinKind]) -> usize {
    kinds.iter().map(|kind| kind.operator_count()).product()
}

/// Tr[O^2] of each parameter's operator.
pub fn parameter_norms(kinds: &[SpinKind]) -> Vec<f64> {
    kinds.iter().fold(vec![1.0], |norms, kind| {
        norms.iter().flat_map(|a| kind.operator_norms().iter().map(move |b| a * b)).collect()
    })
}
