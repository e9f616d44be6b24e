//! The scales at which a merged sample's shower starts, one for each line of status 1.
//!
//! Version 1 of the accord lists them on a line that starts with `#`. Later ones have them as attributes
//! of `<scales>`, which Pythia reads by their names and CMS by their positions.

use std::io::Write;
use std::ops::Range;

use crate::formats::lhe::markup::{Markup, Tag, attributes, lines};
use crate::formats::text::number::{fields, parse_real};
use crate::record::Particle;

const PREFIXES: [&str; 2] = ["pt_clust_", "pt_start_"];

/// A part of an event's text, and what is to stand there.
pub(super) type Replacement = (Range<usize>, Vec<u8>);

fn final_lines(particles: &[Particle]) -> impl Iterator<Item = usize> {
    (0..particles.len()).filter(|&line| particles[line].status == 1)
}

/// The line, and then its ancestors if it is a new one.
fn lineage(record: &[Particle], old_lines: usize, line: usize) -> impl Iterator<Item = usize> {
    let mother = |&line: &usize| (record[line].mothers[0] as usize).checked_sub(1);
    std::iter::successors(Some(line), mother).take(if line < old_lines { 1 } else { record.len() })
}

/// The values on the `#` line, each with the line that it is for.
fn listed(
    text: &[u8],
    tail: Range<usize>,
    particles: &[Particle],
) -> Option<Vec<(usize, Range<usize>)>> {
    let mut words = lines(text, tail).find_map(|line| {
        let mut words = fields(text, line);
        (text[words.next()?] == *b"#").then_some(words)
    })?;
    let value =
        |line| Some((line, words.next().filter(|word| parse_real(&text[word.clone()]).is_some())?));
    final_lines(particles)
        .map(value)
        .collect::<Option<Vec<_>>>()
        .filter(|values| !values.is_empty())
}

fn scales_tag(text: &[u8], tail: Range<usize>) -> Option<Tag<'_>> {
    let start = tail.start + memchr::memmem::find(&text[tail.clone()], b"<scales")?;
    Markup::new(&text[..tail.end], start).next_tag().filter(|tag| tag.name == b"scales")
}

/// For a `record` that has the `old` lines and then their new descendants, which get their scales. In order.
pub(super) fn for_new_lines(
    text: &[u8],
    tail: Range<usize>,
    old: &[Particle],
    record: &[Particle],
) -> Vec<Replacement> {
    let mut replacements = Vec::new();
    let inherited = |values: &[(usize, Range<usize>)], line| {
        let own = |line| values.iter().find(|(own, _)| *own == line);
        lineage(record, old.len(), line).find_map(own).map(|(_, value)| &text[value.clone()])
    };
    if let Some(values) = listed(text, tail.clone(), old) {
        let new: Vec<_> = final_lines(record).filter_map(|line| inherited(&values, line)).collect();
        replacements.push((values[0].1.start..values[values.len() - 1].1.end, new.join(&b' ')));
    }
    let Some(tag) = scales_tag(text, tail) else { return replacements };
    for prefix in PREFIXES {
        let (mut values, first) = (Vec::new(), replacements.len());
        for (name, value) in attributes(text, &tag) {
            let number = text[name.clone()]
                .strip_prefix(prefix.as_bytes())
                .and_then(|digits| str::from_utf8(digits).ok()?.parse::<usize>().ok());
            let Some(number) = number else { continue };
            let past_quote =
                tag.range.end + 1 - text[value.end..tag.range.end].trim_ascii_start().len();
            replacements.push((text[..name.start].trim_ascii_end().len()..past_quote, Vec::new()));
            values.push((number.wrapping_sub(1), value));
        }
        if let Some((_, all)) = replacements.get_mut(first) {
            for (line, value) in
                final_lines(record).filter_map(|line| Some((line, inherited(&values, line)?)))
            {
                push_attribute(all, prefix, line, value);
            }
        }
    }
    replacements.sort_by_key(|(place, _)| place.start);
    replacements
}

/// The `<scales>` that says in a later version what the `#` line said in the first.
pub(super) fn for_later_version(
    text: &[u8],
    tail: Range<usize>,
    particles: &[Particle],
) -> Option<Vec<u8>> {
    let values =
        listed(text, tail.clone(), particles).filter(|_| scales_tag(text, tail).is_none())?;
    let mut tag = b"<scales".to_vec();
    values
        .into_iter()
        .for_each(|(line, value)| push_attribute(&mut tag, PREFIXES[0], line, &text[value]));
    tag.extend_from_slice(b"></scales>");
    Some(tag)
}

fn push_attribute(out: &mut Vec<u8>, prefix: &str, line: usize, value: &[u8]) {
    // Writing to a vector cannot fail.
    let _ = write!(out, " {prefix}{}=\"{}\"", line + 1, value.escape_ascii());
}
