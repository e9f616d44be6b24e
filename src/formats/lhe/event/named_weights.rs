//! An event's other weights, by the names that the header gives them.

use std::ops::Range;

use memchr::memmem;

use super::variations::single_weight;
use crate::error::Result;
use crate::formats::NewWeights;
use crate::formats::lhe::format::{Style, push_real};
use crate::formats::lhe::markup::{Markup, attribute, in_remark, indentation_start};
use crate::formats::lhe::{Event, EventSpan};
use crate::formats::text::TextFault;
use crate::formats::text::number::{fields, real_field};

/// Where to find one weight in every event.
#[derive(Clone, Debug)]
pub struct WeightName {
    pub id: String,
    /// Among those that the header declares, which is its place in a `<weights>` list.
    pub place: Option<usize>,
}

impl Event {
    /// The place of the weight's number.
    fn weight_field(
        &self,
        text: &[u8],
        span: &EventSpan,
        name: &WeightName,
    ) -> Option<Range<usize>> {
        let text = &text[..span.body.end];
        let content = |from: usize| {
            from..memchr::memchr(b'<', &text[from..]).map_or(text.len(), |at| from + at)
        };
        // Searching for the id passes a thousand other weights without looking at their tags.
        let tagged = memmem::find_iter(&text[self.tail..], name.id.as_bytes()).find_map(|at| {
            let tag =
                Markup::new(text, self.tail + memchr::memrchr(b'<', &text[self.tail..][..at])?)
                    .next_tag()?;
            let id = attribute(text, &tag, b"id").or_else(|| attribute(text, &tag, b"name"))?;
            let is_named =
                matches!(tag.name, b"wgt" | b"weight") && text[id] == *name.id.as_bytes();
            single_weight(text, content(tag.range.end)).filter(|_| is_named)
        });
        tagged.or_else(|| {
            let list =
                self.tail + memmem::find(&text[self.tail..], b"<weights>")? + "<weights>".len();
            fields(text, content(list)).nth(name.place?)
        })
    }

    pub fn has_weight(&self, text: &[u8], span: &EventSpan, name: &WeightName) -> bool {
        self.weight_field(text, span, name).is_some()
    }

    pub fn named_weight(&self, text: &[u8], span: &EventSpan, name: &WeightName) -> Result<f64> {
        let field = self.weight_field(text, span, name);
        real_field(
            text,
            &field.ok_or_else(|| TextFault::NoSuchWeight(name.id.clone()).at(span.whole.start))?,
            "the weight",
        )
    }
}

impl NewWeights<'_> {
    /// What they take the place of, and whether that is the end of the event's `<rwgt>`. A new `<rwgt>`
    /// comes before any other tag, since CMS takes the first for it.
    pub(super) fn place(text: &[u8], tail: Range<usize>) -> (Range<usize>, bool) {
        let line_start = |at: usize| indentation_start(text, at).unwrap_or(at).max(tail.start);
        let find = |tag: &str| {
            memmem::rfind(&text[tail.clone()], tag.as_bytes()).map(|at| tail.start + at)
        };
        if let Some(start) = find("</rwgt").map(line_start) {
            return (start..start, true);
        }
        let mut markup = Markup::new(&text[..tail.end], find("<rwgt").unwrap_or(tail.start));
        match std::iter::from_fn(|| markup.next_tag()).find(|tag| !in_remark(text, tag.range.start))
        {
            Some(tag) if tag.name == b"rwgt" && tag.is_empty_element(text) => {
                (line_start(tag.range.start)..tag.range.end, false)
            }
            first => {
                let start = line_start(first.map_or(tail.end, |tag| tag.range.start));
                (start..start, false)
            }
        }
    }

    pub(super) fn write(&self, out: &mut Vec<u8>, has_rwgt: bool, keeps_line_end: bool) {
        let newline = self.newline.as_bytes();
        if out.last() != Some(&b'\n') {
            out.extend_from_slice(newline);
        }
        if !has_rwgt {
            out.extend_from_slice(b"<rwgt>");
            out.extend_from_slice(newline);
        }
        for (id, &value) in self.ids.iter().zip(self.values) {
            [b"<wgt id=\"", id.as_bytes(), b"\"> "]
                .into_iter()
                .for_each(|part| out.extend_from_slice(part));
            push_real(out, value, Style::default(), Some(b'+'));
            out.extend_from_slice(b" </wgt>");
            out.extend_from_slice(newline);
        }
        if !has_rwgt {
            out.extend_from_slice(b"</rwgt>");
            out.extend_from_slice(if keeps_line_end { b"" } else { newline });
        }
    }
}
