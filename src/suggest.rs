//! "Did you mean" for mistyped names.

/// A sentence that offers the nearest of `known`, or nothing where none is near.
pub fn did_you_mean<S: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = S>) -> String {
    const LONGEST_NAME: usize = 40;
    if typed.len() > LONGEST_NAME {
        return String::new();
    }
    let typed = typed.to_lowercase();
    let allowed = 1 + typed.len() / 4;
    known
        .into_iter()
        .map(|name| {
            let lower = name.as_ref().to_lowercase();
            let likeness = (1e3 * strsim::jaro_winkler(&typed, &lower)) as i64;
            (strsim::damerau_levenshtein(&typed, &lower), -likeness, name)
        })
        .filter(|(distance, ..)| *distance <= allowed && *distance < typed.len())
        .min_by_key(|(distance, likeness, _)| (*distance, *likeness))
        .map(|(.., name)| format!(" Did you mean `{}`?", name.as_ref()))
        .unwrap_or_default()
}
