//! The declarations of an event's other weights, and where new ones go.

use std::ops::Range;

use super::element::{escaped, unescaped};
use crate::formats::lhe::markup::{Tag, attributes};
use crate::formats::text::number::parse_real;

pub const USUAL_GROUP: &str = "polcraft_polarisation";

/// Weights to declare.
#[derive(Clone, Debug, Default)]
pub struct NewDeclarations {
    pub group: String,
    /// The id of each, and what it stands for.
    pub weights: Vec<(String, String)>,
}

#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub ids: Vec<String>,
    /// Of each, in words that do not depend on how its file spells it.
    pub definitions: Vec<String>,
    /// Whether there are weights that depend on the decay angles.
    pub has_matrix_elements: bool,
    pub has_polarisations: bool,
    groups: Vec<String>,
    /// Where the last group closes, unless a weight follows it.
    group_close: Option<usize>,
    /// `</initrwgt>`, or an `<initrwgt/>`.
    end: Option<Range<usize>>,
}

/// Words with one blank between them, and numbers in one spelling.
fn canonical(text: &[u8]) -> String {
    let word = |word: &str| match parse_real(word.as_bytes()) {
        Some(number) => number.to_string(),
        None => word.to_owned(),
    };
    let text = unescaped(text).replace('=', " = ");
    text.split_whitespace().map(word).collect::<Vec<_>>().join(" ")
}

fn content<'a>(text: &'a [u8], tag: &Tag) -> &'a [u8] {
    let rest = &text[tag.range.end..];
    match rest.trim_ascii_start().strip_prefix(b"<![CDATA[") {
        _ if tag.is_empty_element(text) => &[],
        Some(data) => {
            &data[..memchr::memmem::find(&data[..data.len().min(1 << 16)], b"]]>").unwrap_or(0)]
        }
        None => &rest[..memchr::memchr(b'<', rest).unwrap_or(rest.len())],
    }
}

impl Declarations {
    pub(super) fn read(&mut self, text: &[u8], tag: &Tag) {
        let spelt = |names: [&str; 2]| {
            let value = names.iter().find_map(|wanted| {
                attributes(text, tag).find(|(name, _)| text[name.clone()] == *wanted.as_bytes())
            });
            value.map_or(String::new(), |(_, value)| {
                String::from_utf8_lossy(&text[value]).into_owned()
            })
        };
        match tag.name {
            b"/initrwgt" => self.end = Some(tag.range.clone()),
            b"initrwgt" if tag.is_empty_element(text) => self.end = Some(tag.range.clone()),
            b"/weightgroup" => self.group_close = Some(tag.range.start),
            b"weightgroup" => {
                let name = spelt(["name", "type"]);
                self.has_matrix_elements |= name.contains("mg_reweighting");
                self.has_polarisations |= name.to_lowercase().contains("polari");
                self.groups.push(name);
                self.group_close = None;
            }
            b"weight" | b"weightinfo" => {
                let id = spelt(["id", "name"]);
                self.has_matrix_elements |= id.starts_with("rwgt_");
                self.has_polarisations |= id.contains("ms_pol") || id.contains("PolWeight");
                let mut settings: Vec<String> = attributes(text, tag)
                    .filter(|(name, _)| &text[name.clone()] != b"id")
                    .map(|(name, value)| {
                        format!(
                            "{}={}",
                            canonical(&text[name]).to_lowercase(),
                            canonical(&text[value])
                        )
                    })
                    .collect();
                settings.sort();
                // Earlier releases did not start their texts with the id.
                let (about, start) = (content(text, tag).trim_ascii(), format!("{id} is "));
                let about = canonical(about.strip_prefix(start.as_bytes()).unwrap_or(about));
                self.definitions.push(format!("{id} {settings:?} {about}"));
                self.ids.push(id);
                self.group_close = None;
            }
            _ => {}
        }
    }

    /// The lines that declare `new`, and what they take the place of; without a place they are a whole
    /// `<initrwgt>` for the header's end.
    pub(super) fn lines_for(
        &self,
        text: &[u8],
        new: &NewDeclarations,
    ) -> (Option<Range<usize>>, String) {
        // Athena and Herwig name a weight by this text, and Herwig reads it as one line.
        let declared = |(id, about): &(String, String)| {
            format!(
                "<weight id=\"{id}\"> {id} is {} </weight>\n",
                escaped(&about.replace('\n', " "))
            )
        };
        let weights: String = new.weights.iter().map(declared).collect();
        if let Some(close) = self.group_close.filter(|_| self.groups.last() == Some(&new.group)) {
            return (Some(close..close), weights);
        }
        // Readers keep one group of each name.
        let mut names =
            (1..).map(|n| if n == 1 { new.group.clone() } else { format!("{}_{n}", new.group) });
        let name = names.find(|name| !self.groups.contains(name)).unwrap_or_default();
        // NanoAOD takes a group with this attribute for one of scales or PDFs.
        let combine = if new.group == USUAL_GROUP { " combine=\"none\"" } else { "" };
        let group = format!("<weightgroup name=\"{name}\"{combine}>\n{weights}</weightgroup>\n");
        match self.end.clone() {
            Some(end) if text[end.clone()].starts_with(b"</") => {
                (Some(end.start..end.start), group)
            }
            empty => (empty, format!("<initrwgt>\n{group}</initrwgt>\n")),
        }
    }
}
