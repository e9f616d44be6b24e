//! Help with mistyped names.

use std::borrow::Cow;

/// The text with the minus signs and dashes that papers and word processors give as plain ones.
pub fn with_plain_minus(text: &str) -> Cow<'_, str> {
    let is_dash = |character| matches!(character, '\u{2010}'..='\u{2015}' | '\u{2212}');
    if text.contains(is_dash) { text.replace(is_dash, "-").into() } else { text.into() }
}

/// A sentence that offers the nearest of `known`, or nothing where none is near.
///
/// One letter tells `P1` from `P3` and `mu` from `nu`, so a short name is offered only for its own
/// letters in another order.
pub fn did_you_mean<S: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = S>) -> String {
    const LONGEST_NAME: usize = 40;
    if typed.len() > LONGEST_NAME {
        return String::new();
    }
    let typed = typed.to_lowercase();
    let sorted = |text: &str| {
        let mut letters: Vec<char> = text.chars().filter(|&letter| letter != '.').collect();
        letters.sort_unstable();
        letters
    };
    let slips = |name: &str| {
        let name = name.to_lowercase();
        let distance = strsim::damerau_levenshtein(&typed, &name);
        let is_word = name.len() >= 4 && name.bytes().all(|byte| byte.is_ascii_alphabetic());
        let is_near = distance <= 1 && sorted(&typed) == sorted(&name)
            || is_word && typed.len() >= 4 && distance <= typed.len().div_ceil(4);
        is_near.then_some(distance)
    };
    (known.into_iter().filter_map(|name| Some((slips(name.as_ref())?, name))))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| format!(" Did you mean `{}`?", name.as_ref()))
        .unwrap_or_default()
}
