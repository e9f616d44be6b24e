//! Everything before the first event: passed through as bytes, with our few edits spliced in.

mod cuts;
mod element;
mod init;
mod landmarks;
mod process_lines;
mod run_card;
mod sections;
mod slha;
mod weights;

pub use cuts::{CutReach, GeneratorCuts};
pub use init::{Init, Process};
pub(super) use landmarks::find_landmarks;
pub use weights::{Declarations, NewDeclarations, USUAL_GROUP};

use std::ops::Range;

use self::landmarks::Landmarks;
use self::run_card::{Echo, RunCard};
use crate::error::Result;
use crate::formats::lhe::WeightName;
use crate::formats::lhe::format::{Style, push_real};
use crate::formats::lhe::markup::{indentation_start, past_blank_rest_of_line};
use crate::record::{Beam, Run};

#[derive(Clone, Debug)]
pub struct Header {
    text: Vec<u8>,
    marks: Landmarks,
    /// The line end that the file uses.
    pub newline: &'static str,
    pub init: Option<Init>,
    pub card: RunCard,
}

/// What must change for the header to stay true of the events written.
#[derive(Clone, Debug, Default)]
pub struct HeaderEdits {
    pub event_count: Option<u64>,
    pub strategy: Option<i32>,
    /// The mean weight has become the cross section.
    pub becomes_mean: bool,
    pub processes: Option<Vec<Process>>,
    /// The factor on the mean weight, and the new largest weight.
    pub weights: Option<(f64, f64)>,
    /// On the cross sections that the header repeats outside the lines of `<init>`.
    pub cross_section_factor: Option<f64>,
    pub has_negative_weights: bool,
    pub has_varying_weights: bool,
    pub new_weights: NewDeclarations,
    /// Of the accord; a file of a lower one is raised to it.
    pub version: Option<u8>,
    /// Leave out the provenance that the header had, which the new step then holds.
    pub replaces_history: bool,
}

type Edit = (Range<usize>, Vec<u8>);

impl Header {
    pub(in crate::formats::lhe) fn new(
        text: Vec<u8>,
        marks: Landmarks,
        newline: &'static str,
    ) -> Result<Self> {
        let init = marks.init_body.clone().map(|body| Init::parse(&text, body));
        let init = init.transpose().map_err(|error| error.within(&text))?;
        let ours: Vec<_> = marks.elements.iter().map(|(whole, _)| whole.clone()).collect();
        let foreign = sections::without(std::slice::from_ref(&(0..text.len())), &ours);
        let card = RunCard::read(&text, &foreign);
        Ok(Self { text, marks, newline, init, card })
    }

    pub(in crate::formats::lhe) fn byte_count(&self) -> usize {
        self.text.len()
    }

    /// XSECUP, where the generator knew it.
    pub fn cross_section(&self) -> Option<f64> {
        self.init.as_ref().and_then(Init::cross_section)
    }

    pub fn line_count(&self) -> u64 {
        memchr::memchr_iter(b'\n', &self.text).count() as u64
    }

    pub(in crate::formats::lhe) fn expects_closing_tag(&self) -> bool {
        self.marks.has_root
    }

    /// What ends a file that stops before its input does.
    pub fn closing_tag(&self) -> String {
        if self.marks.has_root {
            format!("</LesHouchesEvents>{}", self.newline)
        } else {
            String::new()
        }
    }

    /// Of the accord.
    pub fn version(&self) -> Option<u8> {
        self.card.version.as_ref().map(|(version, _)| *version)
    }

    pub fn weight_name(&self, id: &str) -> WeightName {
        WeightName {
            id: id.to_owned(),
            place: self.card.weights.ids.iter().position(|known| known == id),
        }
    }

    /// The JSON of each of our elements, oldest first.
    pub fn elements(&self) -> impl Iterator<Item = String> {
        self.marks.elements.iter().map(|(_, body)| element::unescaped(&self.text[body.clone()]))
    }

    pub fn run(&self) -> Run {
        let (card, init) = (&self.card, self.init.as_ref());
        let is_named = card.generator.as_ref().is_some_and(|name| name.starts_with("MadGraph"));
        Run {
            beams: init.map(|init| {
                [0, 1].map(|side| Beam { id: init.beams[side], energy: init.energies[side] })
            }),
            slha: card.slha.clone(),
            processes: card.processes.clone(),
            beam_polarisations: card.beam_polarisations,
            helicity_frame: card.helicity_frame.clone(),
            was_decayed_later: card.cuts.has_madspin,
            // Samples without a generator's name have MadGraph's run card all the same.
            is_from_madgraph: is_named || card.convention.is_some(),
        }
    }

    /// With one more element of ours, whose JSON is `step`.
    pub fn rewritten(&self, step: &str, changes: &HeaderEdits) -> Vec<u8> {
        let mut edits = self.insertions(step, &changes.new_weights);
        if let Some(((old, field), new)) = self.card.version.as_ref().zip(changes.version)
            && *old < new
        {
            edits.push((field.clone(), format!("{new}.0").into_bytes()));
        }
        if changes.replaces_history {
            edits.extend(self.marks.elements.iter().map(|(whole, _)| (whole.clone(), Vec::new())));
        }
        if let Some(field) = self.card.convention_field.clone().filter(|_| changes.becomes_mean) {
            edits.push((field, b"average".to_vec()));
        }
        let denials = [
            (&self.card.denies_negative_weights, changes.has_negative_weights),
            (&self.card.denies_varying_weights, changes.has_varying_weights),
        ];
        for (field, is_untrue) in denials {
            edits.extend(field.clone().filter(|_| is_untrue).map(|field| (field, b"yes".to_vec())));
        }
        self.edit_init(changes, &mut edits);
        self.edit_echoes(changes, &mut edits);
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut out, mut copied) = (Vec::with_capacity(self.text.len() + 4096), 0);
        for (range, replacement) in edits {
            out.extend_from_slice(&self.text[copied..range.start.max(copied)]);
            out.extend_from_slice(&replacement);
            copied = range.end.max(copied);
        }
        out.extend_from_slice(&self.text[copied..]);
        out
    }

    /// Our element, and the declarations of new weights.
    fn insertions(&self, step: &str, new: &NewDeclarations) -> Vec<Edit> {
        let (mut lines, mut edits) = (element::around(step), Vec::new());
        if !new.weights.is_empty() {
            match self.card.weights.lines_for(&self.text, new) {
                (Some(place), declared) => edits.push(self.lines_in_place_of(place, declared)),
                (None, declared) => lines.insert_str(0, &declared),
            }
        }
        let Landmarks { opens_header, header_close, empty_header, content_start, .. } = &self.marks;
        let mut place = header_close.map_or(*content_start..*content_start, |close| close..close);
        if !opens_header && header_close.is_none() {
            lines = format!("<header>\n{lines}</header>\n");
            place = empty_header.clone().unwrap_or(place);
        }
        edits.push(self.lines_in_place_of(place, lines));
        edits
    }

    fn lines_in_place_of(&self, place: Range<usize>, lines: String) -> Edit {
        let (at, lines) = self.lines_before(place.start, lines);
        match place.is_empty() {
            true => (at, lines),
            false => (
                at.start..past_blank_rest_of_line(&self.text, place.end).unwrap_or(place.end),
                lines,
            ),
        }
    }

    fn lines_before(&self, before: usize, mut lines: String) -> Edit {
        let at = indentation_start(&self.text, before).unwrap_or_else(|| {
            lines.insert(0, '\n');
            before
        });
        (at..at, lines.replace('\n', self.newline).into_bytes())
    }

    fn edit_init(&self, changes: &HeaderEdits, edits: &mut Vec<Edit>) {
        let Some(init) = &self.init else { return };
        if let Some(strategy) = changes.strategy.filter(|&strategy| strategy != init.strategy) {
            edits.push((init.strategy_field.clone(), strategy.to_string().into_bytes()));
        }
        let numbers = |p: &Process| [p.cross_section, p.error, p.largest_weight];
        let old = init.processes.iter().zip(&init.process_fields);
        for ((old, fields), new) in old.zip(changes.processes.iter().flatten()) {
            for ((field, old), new) in fields.iter().zip(numbers(old)).zip(numbers(new)) {
                edits.extend(self.real_edit(field, old, new));
            }
        }
    }

    fn edit_echoes(&self, changes: &HeaderEdits, edits: &mut Vec<Edit>) {
        let old_count = self.card.event_count().filter(|&count| count > 0);
        for (echo, field, old) in &self.card.echoes {
            let count =
                |new: f64| (new != *old).then(|| (field.clone(), format!("{new:.0}").into_bytes()));
            let real = |new: f64| self.real_edit(field, *old, new);
            edits.extend(match echo {
                Echo::EventCount => changes.event_count.and_then(|new| count(new as f64)),
                Echo::Trials => (changes.event_count.zip(old_count))
                    .and_then(|(new, claimed)| count((old * new as f64 / claimed as f64).round())),
                Echo::CrossSection => {
                    changes.cross_section_factor.and_then(|factor| real(old * factor))
                }
                Echo::TypicalWeight => changes.weights.and_then(|(factor, _)| real(old * factor)),
                Echo::LargestWeight => changes.weights.and_then(|(_, largest)| real(largest)),
            });
        }
    }

    fn real_edit(&self, field: &Range<usize>, old: f64, new: f64) -> Option<Edit> {
        (new != old && new.is_finite()).then(|| {
            let mut spelt = Vec::new();
            push_real(&mut spelt, new, Style::of(&self.text[field.clone()]), None);
            (field.clone(), spelt)
        })
    }
}
