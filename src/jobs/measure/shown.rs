//! The names that a result is printed and drawn with.

use crate::analysis::all_names;
use crate::error::{Error, Result};
use crate::spin::SpinKind;
use crate::suggest::did_you_mean;

#[derive(Debug, thiserror::Error)]
#[error("this target has no parameter or observable `{0}`.{1}")]
struct Unknown(String, String);

/// As they are spelt in results.
pub(super) fn chosen(typed: &[String], kinds: &[SpinKind]) -> Result<Vec<String>> {
    let known = all_names(kinds);
    let spelt = |name: &str| {
        let found = known.iter().find(|own| own.eq_ignore_ascii_case(name)).cloned();
        found.ok_or_else(|| Error::request(Unknown(name.to_owned(), did_you_mean(name, &known))))
    };
    typed.iter().flat_map(|names| names.split(',')).map(str::trim).map(spelt).collect()
}

/// The first of these lists that the target has in full; else each member's own parameters.
pub(super) fn most_telling(kinds: &[SpinKind], is_drell_yan: bool) -> Vec<String> {
    const LISTS: [&[&str]; 4] = [
        &["cs.A0", "cs.A1", "cs.A2", "cs.A3", "cs.A4", "cs.A5", "cs.A6", "cs.A7"],
        &["C11", "C22", "C33", "D", "a.P3", "b.P3"],
        &["a.F0_b.F0", "a.F0_b.FT", "a.FT_b.F0", "a.FT_b.FT", "a.S3", "b.S3"],
        &["FL", "F0", "FR", "S1", "A1", "B1"],
    ];
    let names = all_names(kinds);
    let is_own = |name: &&String| {
        !name.contains('_') && (names.len() == 3 || name.ends_with('3') || name.ends_with("F0"))
    };
    match LISTS[usize::from(!is_drell_yan)..]
        .iter()
        .find(|list| list.iter().all(|name| names.iter().any(|own| own == name)))
    {
        Some(list) => list.iter().map(|&name| name.to_owned()).collect(),
        None => names.iter().filter(is_own).cloned().collect(),
    }
}
