//! What generators say of their run in the header, outside the numbers of `<init>`.

use std::ops::Range;

use memchr::memmem;

use super::{Declarations, process_lines, sections, slha};
use crate::formats::lhe::GeneratorCuts;
use crate::formats::lhe::markup::{Markup, attribute, lines};
use crate::formats::text::number::{fields, parse_real};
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
    pub weights: Declarations,
    /// That of the accord, and where it stands.
    pub(super) version: Option<(u8, Range<usize>)>,
    /// Whether it lists other files that hold the events.
    pub(in crate::formats::lhe) lists_event_files: bool,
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
        let own = sections::of_sample(text, parts);
        for part in &own {
            lines(text, part.clone()).for_each(|line| card.read_line(text, line));
            process_lines::read(&text[part.clone()], &mut card.processes, &mut card.cuts);
        }
        parts.iter().for_each(|part| card.read_tags(&text[..part.end], part.start));
        // Some generators give their card no element.
        let slha = sections::contents(text, &own, "slha");
        for part in slha.get(..1).unwrap_or(&own) {
            slha::read(&mut card.slha, &text[part.clone()]);
        }
        for part in sections::contents(text, &own, "MonteCarloMasses") {
            slha::read_shower_masses(&mut card.slha, &text[part]);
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
        if text[left.clone()].trim_ascii().starts_with(b"#") {
            return;
        }
        let name = text[after]
            .split(|byte| b"!#".contains(byte))
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        if name == b"me_frame" {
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
        match &name[..] {
            b"nevents" => self.echo(Echo::EventCount, text, Some(field)),
            b"event_norm" => {
                self.convention_field = Some(field);
                self.convention = match value.as_slice() {
                    b"sum" | b"'sum'" => Some(WeightMeaning::Sum),
                    b"unity" => Some(WeightMeaning::Xsecup),
                    _ => Some(WeightMeaning::Mean),
                };
            }
            b"polbeam1" | b"polbeam2" => {
                let percent = parse_real(&value).filter(|percent| percent.abs() <= 100.0);
                self.beam_polarisations[usize::from(name.ends_with(b"2"))] =
                    percent.unwrap_or(0.0) / 100.0;
            }
            name => self.cuts.read_setting(name, &value),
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
                b"eventfile" => self.lists_event_files = true,
                b"LesHouchesEvents" => {
                    let first_digit = |field: &Range<usize>| {
                        char::from(*text[field.clone()].first()?).to_digit(10)
                    };
                    self.version = value("version")
                        .and_then(|field| Some((first_digit(&field)? as u8, field)));
                }
                _ => self.weights.read(text, &tag),
            }
        }
    }
}
