//! What generators say of their run in the header, outside the numbers of `<init>`.

use std::ops::Range;

use memchr::memmem;

use super::{process_lines, slha};
use crate::formats::lhe::GeneratorCuts;
use crate::formats::lhe::markup::{Markup, attribute, lines};
use crate::formats::lhe::number::{fields, parse_real};
use crate::record::{ProcessCard, Slha, WeightMeaning};

/// A number that the header repeats, and that must follow the events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Echo {
    EventCount,
    Trials,
    CrossSection,
    /// A mean, smallest or unit weight.
    TypicalWeight,
    LargestWeight,
}

#[derive(Clone, Debug, Default)]
pub struct RunCard {
    pub generator: Option<String>,
    /// MadGraph's `event_norm`.
    pub convention: Option<WeightMeaning>,
    pub(in crate::formats::lhe) convention_field: Option<Range<usize>>,
    /// The `no` of `<xsecinfo negweights>` and of its `varweights`.
    pub(in crate::formats::lhe) denies_negative_weights: Option<Range<usize>>,
    pub(in crate::formats::lhe) denies_varying_weights: Option<Range<usize>>,
    pub cuts: GeneratorCuts,
    pub slha: Slha,
    pub processes: ProcessCard,
    pub beam_polarisations: [f64; 2],
    /// MadGraph's `me_frame`.
    pub helicity_frame: Vec<usize>,
    /// Whether there are weights that depend on the decay angles.
    pub matrix_element_weights: bool,
    pub polarisation_weights: bool,
    /// Each variation weight's id and description.
    pub weight_definitions: Vec<String>,
    pub weight_ids: Vec<String>,
    /// Where `</initrwgt>` starts.
    pub(super) weights_close: Option<usize>,
    /// The version of a file of the accord's first, in which Pythia reads no weights by name.
    pub(super) first_version: Option<Range<usize>>,
    pub(in crate::formats::lhe) echoes: Vec<(Echo, Range<usize>, f64)>,
}

const GENERATORS: [&str; 10] = [
    "JHUGen", "POWHEG", "MadGraph", "SHERPA", "WHIZARD", "ALPGEN", "CompHEP", "Herwig", "PYTHIA",
    "Pythia",
];

fn words(text: &[u8]) -> String {
    String::from_utf8_lossy(text).split_whitespace().collect::<Vec<_>>().join(" ")
}

impl RunCard {
    /// Reads `text[part]` for each of `parts`.
    pub(in crate::formats::lhe) fn read(text: &[u8], parts: &[Range<usize>]) -> Self {
        let mut card = Self::default();
        for part in parts {
            lines(text, part.clone()).for_each(|line| card.read_line(text, line));
            process_lines::read(&text[part.clone()], &mut card.processes, &mut card.cuts);
            slha::read(&mut card.slha, &text[part.clone()]);
            card.read_tags(&text[..part.end], part.start);
        }
        let named = |name: &&str| {
            parts.iter().any(|part| memmem::find(&text[part.clone()], name.as_bytes()).is_some())
        };
        card.generator =
            card.generator.or_else(|| GENERATORS.into_iter().find(named).map(str::to_owned));
        card
    }

    /// The number of events that the header claims.
    pub fn event_count(&self) -> Option<u64> {
        let counts = self.echoes.iter().filter(|(echo, ..)| *echo == Echo::EventCount);
        counts.map(|(.., count)| *count as u64).next_back()
    }

    fn echo(&mut self, echo: Echo, text: &[u8], field: Option<Range<usize>>) {
        if let Some(field) = field
            && let Some(value) = parse_real(&text[field.clone()])
        {
            self.echoes.push((echo, field, value));
        }
    }

    fn read_line(&mut self, text: &[u8], line: Range<usize>) {
        let Some(split) = memchr::memchr2(b'=', b':', &text[line.clone()]) else { return };
        let (left, right) = (line.start..line.start + split, line.start + split + 1..line.end);
        let Some(after) = fields(text, right).next() else { return };
        if text[left.end] == b':' {
            let label = text[left].trim_ascii().strip_prefix(b"#").map(<[u8]>::trim_ascii);
            match label {
                Some(b"Number of Events") => self.echo(Echo::EventCount, text, Some(after)),
                Some(b"Integrated weight (pb)" | b"Truncated wgt (pb)") => {
                    self.echo(Echo::CrossSection, text, Some(after));
                }
                Some(b"Unit wgt") => self.echo(Echo::TypicalWeight, text, Some(after)),
                _ => {}
            }
            return;
        }
        if text[after.clone()].starts_with(b"me_frame")
            && !text[left.clone()].trim_ascii().starts_with(b"#")
        {
            let numbers = text[left].split(|byte| !byte.is_ascii_digit());
            self.helicity_frame = numbers
                .filter_map(|digits| str::from_utf8(digits).ok()?.parse().ok())
                .take(32)
                .collect();
            return;
        }
        let mut before = fields(text, left);
        let (Some(field), None) = (before.next(), before.next()) else { return };
        let value = text[field.clone()].to_ascii_lowercase();
        match text[after].split(|&byte| byte == b'!').next() {
            Some(b"nevents") => self.echo(Echo::EventCount, text, Some(field)),
            Some(b"event_norm") => {
                self.convention_field = Some(field);
                self.convention = match value.as_slice() {
                    b"sum" | b"'sum'" => Some(WeightMeaning::Sum),
                    b"unity" => Some(WeightMeaning::Xsecup),
                    _ => Some(WeightMeaning::Mean),
                };
            }
            Some(name @ (b"polbeam1" | b"polbeam2")) => {
                let percent = parse_real(&value).filter(|percent| percent.abs() <= 100.0);
                self.beam_polarisations[usize::from(name.ends_with(b"2"))] =
                    percent.unwrap_or(0.0) / 100.0;
            }
            Some(name) => self.cuts.read_setting(name, &value),
            None => {}
        }
    }

    fn read_tags(&mut self, text: &[u8], from: usize) {
        let mut markup = Markup::new(text, from);
        while let Some(tag) = markup.next_tag() {
            let value = |name: &str| attribute(text, &tag, name.as_bytes());
            let spelt = |name: &str| value(name).map(|range| words(&text[range]));
            let content =
                || words(text[tag.range.end..].split(|&byte| byte == b'<').next().unwrap_or(b""));
            match tag.name {
                b"generator" if self.generator.is_none() => {
                    let name = spelt("name").unwrap_or_else(content);
                    let named = format!("{name} {}", spelt("version").unwrap_or_default());
                    self.generator = Some(named.trim().to_owned()).filter(|name| !name.is_empty());
                }
                b"xsecinfo" => {
                    self.echo(Echo::EventCount, text, value("neve"));
                    self.echo(Echo::Trials, text, value("ntries"));
                    self.echo(Echo::CrossSection, text, value("totxsec"));
                    self.echo(Echo::CrossSection, text, value("xsecerr"));
                    self.echo(Echo::TypicalWeight, text, value("meanweight"));
                    self.echo(Echo::LargestWeight, text, value("maxweight"));
                    let denial = |name| value(name).filter(|field| &text[field.clone()] == b"no");
                    self.denies_negative_weights = denial("negweights");
                    self.denies_varying_weights = denial("varweights");
                }
                b"madspin" => self.cuts.has_madspin = true,
                b"/initrwgt" => self.weights_close = Some(tag.range.start),
                b"LesHouchesEvents" => {
                    self.first_version =
                        value("version").filter(|field| text[field.clone()].starts_with(b"1"))
                }
                b"weightgroup" => {
                    let name = spelt("name").or_else(|| spelt("type")).unwrap_or_default();
                    self.matrix_element_weights |= name.contains("mg_reweighting");
                    self.polarisation_weights |= name.to_lowercase().contains("polari");
                }
                b"weight" | b"weightinfo" => {
                    let id = spelt("id").or_else(|| spelt("name")).unwrap_or_default();
                    self.matrix_element_weights |= id.starts_with("rwgt_");
                    self.polarisation_weights |= id.contains("ms_pol") || id.contains("PolWeight");
                    let tag_text = words(&text[tag.range.clone()]).replace('\'', "\"");
                    let description =
                        if tag.is_empty_element(text) { String::new() } else { content() };
                    self.weight_ids.push(id);
                    self.weight_definitions.push(format!("{tag_text}{description}"));
                }
                _ => {}
            }
        }
    }
}
