//! Finds the landmarks of a header, which may hold anything.

use std::ops::Range;

use super::element::TAG;
use crate::error::Result;
use crate::formats::lhe::markup::{
    Markup, Tag, closes_file, in_remark, indentation_start, past_blank_rest_of_line,
};
use crate::formats::text::TextFault;

#[derive(Clone, Debug, Default)]
pub struct Landmarks {
    /// Whether `<LesHouchesEvents>` opens the file, so that a closing tag is due.
    pub has_root: bool,
    pub opens_header: bool,
    pub header_close: Option<usize>,
    /// A `<header/>`.
    pub empty_header: Option<Range<usize>>,
    /// Where `<init>` starts, or else the first event.
    pub content_start: usize,
    pub init_body: Option<Range<usize>>,
    /// Our own elements: the whole lines, and the text between the tags.
    pub elements: Vec<(Range<usize>, Range<usize>)>,
    pub end: usize,
}

/// The landmarks, or `None` where `text` ends before the header does.
///
/// With `no_more`, there is no further text that could close a comment.
pub fn find_landmarks(text: &[u8], no_more: bool) -> Result<Option<Landmarks>> {
    let found = walk(text, &mut Markup::new(text, 0), no_more)?;
    // A comment left open would hide <init>, and with it any number of events.
    let suspect = match &found {
        Some(landmarks) => landmarks.init_body.is_none(),
        None => no_more,
    };
    if suspect {
        let mut blind = Markup::new(text, 0);
        blind.blind_to_comments = true;
        let second_look = walk(text, &mut blind, no_more).unwrap_or(None);
        if found.is_none() || second_look.as_ref().is_some_and(|seen| seen.init_body.is_some()) {
            return Ok(second_look);
        }
    }
    Ok(found)
}

fn walk(text: &[u8], markup: &mut Markup, no_more: bool) -> Result<Option<Landmarks>> {
    let mut marks = Landmarks::default();
    let mut element: Option<Tag> = None;
    while let Some(tag) = markup.next_tag() {
        let start = tag.range.start;
        let line_start = || indentation_start(text, start).unwrap_or(start);
        match tag.name {
            b"LesHouchesEvents" => marks.has_root = true,
            b"header" if in_remark(text, start) => {}
            b"header" if tag.is_empty_element(text) => marks.empty_header = Some(tag.range),
            b"header" => marks.opens_header = true,
            b"/header" if !in_remark(text, start) => marks.header_close = Some(start),
            name if matches!(name, b"init" | b"event" | b"eventgroup") || closes_file(name) => {
                let in_header = marks.opens_header && marks.header_close.is_none();
                match starts_content(text, &tag, in_header) {
                    Some(false) => continue,
                    None if !no_more => return Ok(None),
                    _ => {}
                }
                (marks.content_start, marks.end) = (line_start(), line_start());
                if tag.name != b"init" {
                    return Ok(Some(marks));
                }
                let Some(close) = init_close(markup)? else { return Ok(None) };
                let end = past_blank_rest_of_line(text, close.end).or(no_more.then_some(close.end));
                marks.init_body = Some(tag.range.end..close.start);
                return Ok(end.map(|end| Landmarks { end, ..marks }));
            }
            name if name == TAG.as_bytes() => element = Some(tag),
            [b'/', name @ ..] if name == TAG.as_bytes() => {
                if let Some(Tag { range: open, .. }) = element.take() {
                    let first = indentation_start(text, open.start).unwrap_or(open.start);
                    let last =
                        past_blank_rest_of_line(text, tag.range.end).unwrap_or(tag.range.end);
                    marks.elements.push((first..last, open.end..start));
                }
            }
            _ => {}
        }
    }
    Ok(None)
}

/// Tells the real tag from its name in prose. `None` where the text ends before that shows.
fn starts_content(text: &[u8], tag: &Tag, in_header: bool) -> Option<bool> {
    let before = text[..tag.range.start].trim_ascii_end();
    let stands_alone = indentation_start(text, tag.range.start).is_some()
        || before == "\u{feff}".as_bytes()
        || before.ends_with(b">") && !in_remark(text, tag.range.start);
    if !stands_alone {
        return Some(false);
    }
    let rest = &text[tag.range.end..];
    let next = *rest.trim_ascii_start().first()?;
    let ends_line = past_blank_rest_of_line(rest, 0) != Some(0);
    let numbers_follow = next.is_ascii_digit() || next == b'-' || next == b'+';
    Some(numbers_follow && (ends_line || !in_header) || ends_line && !in_header)
}

fn init_close(markup: &mut Markup) -> Result<Option<Range<usize>>> {
    while let Some(tag) = markup.next_tag() {
        match tag.name {
            b"/init" => return Ok(Some(tag.range)),
            b"event" | b"eventgroup" => return Err(TextFault::UnclosedInit.at(tag.range.start)),
            _ => {}
        }
    }
    Ok(None)
}
