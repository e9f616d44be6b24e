//! An event with more weights, and no other byte changed.

use std::io::Write;
use std::ops::Range;

use super::event::Places;
use super::{Event, Header, Version};
use crate::error::Result;
use crate::formats::NewWeights;
use crate::formats::text::TextFault;

/// Copies a text up to each place at which something is added or replaced.
struct Splicer<'a> {
    text: &'a [u8],
    copied: usize,
    out: &'a mut Vec<u8>,
}

impl Splicer<'_> {
    /// Leaves out `field`, and returns where to write in its place.
    fn replace(&mut self, field: Range<usize>) -> &mut Vec<u8> {
        self.out.extend_from_slice(&self.text[self.copied..field.start]);
        self.copied = field.end;
        self.out
    }

    fn at(&mut self, place: usize) -> &mut Vec<u8> {
        self.replace(place..place)
    }
}

/// With as many digits as give the same number back.
fn push_numbers(out: &mut Vec<u8>, numbers: impl IntoIterator<Item = f64>) {
    for number in numbers {
        out.push(b' ');
        out.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
    }
}

pub fn write_event(
    out: &mut Vec<u8>,
    text: &[u8],
    span: &Range<usize>,
    event: &Event,
    header: &Header,
    new: NewWeights,
) -> Result<()> {
    if new.values.iter().any(|value| !value.is_finite()) {
        return Err(TextFault::WeightOverflow.at(span.start));
    }
    let mut splicer = Splicer { text, copied: span.start, out };
    // A file without weights gets its nominal one first.
    let values =
        event.weights.is_empty().then_some(1.0).into_iter().chain(new.values.iter().copied());
    match header.version {
        Version::Second => {
            add_to_second_version(&mut splicer, &event.places, header, new.ids, values)
        }
        Version::Third => add_to_third_version(&mut splicer, event, header, new.shares, values),
    }
    splicer.at(span.end);
    Ok(())
}

fn add_to_second_version(
    splicer: &mut Splicer,
    places: &Places,
    header: &Header,
    ids: &[String],
    values: impl Iterator<Item = f64>,
) {
    let count = header.names.len() + ids.len();
    let push_names = |out: &mut Vec<u8>, known: usize| {
        header.names.iter().skip(known).chain(ids).for_each(|name| _ = write!(out, " \"{name}\""))
    };
    if let Some(weights) = &places.weights {
        _ = write!(splicer.replace(weights.count.clone()), "{count}");
        push_numbers(splicer.at(weights.end), values);
    }
    if let Some((names, _)) = &places.names {
        _ = write!(splicer.replace(names.count.clone()), "{count}");
        push_names(splicer.at(names.end), header.weight_count);
    } else {
        let out = splicer.at(places.new_line);
        _ = write!(out, "N {count}");
        push_names(out, 0);
        out.extend_from_slice(header.newline.as_bytes());
    }
}

fn add_to_third_version(
    splicer: &mut Splicer,
    event: &Event,
    header: &Header,
    shares: &[f64],
    values: impl Iterator<Item = f64>,
) {
    let Places { weights, cross_sections, new_line, .. } = &event.places;
    let place = weights.as_ref().map_or(*new_line, |weights| weights.end);
    // One cross section serves all weights, and HepMC3 fills a longer list up with its first.
    let add_cross_sections = |splicer: &mut Splicer, is_before: bool| {
        let Some(list) = cross_sections
            .as_ref()
            .filter(|list| event.cross_sections.len() > 1 && (list.end < place) == is_before)
        else {
            return;
        };
        let [value, error] = event.cross_section(header.nominal().unwrap_or(0)).unwrap_or_default();
        let padding =
            (event.cross_sections.len()..header.names.len()).flat_map(|_| event.cross_sections[0]);
        push_numbers(
            splicer.at(list.end),
            padding.chain(shares.iter().flat_map(|share| [value * share, error * share.abs()])),
        );
    };
    add_cross_sections(splicer, true);
    let out = splicer.at(place);
    out.extend(weights.is_none().then_some(b'W'));
    push_numbers(out, values);
    out.extend_from_slice(if weights.is_none() { header.newline } else { "" }.as_bytes());
    add_cross_sections(splicer, false);
}
