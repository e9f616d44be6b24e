//! Finds the events in the text after the header.

use std::ops::Range;

use super::markup::{
    Markup, attribute, closes_file, in_remark, indentation_start, past_blank_rest_of_line,
};
use crate::formats::text::limits::refuse_oversized;
use crate::formats::text::{Rest, Span, TextFault};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EventSpan {
    /// The event with its indentation and its last line end.
    pub whole: Range<usize>,
    /// Between the tags.
    pub body: Range<usize>,
}

impl EventSpan {
    /// The value of the opening tag's `trials`.
    #[inline]
    pub(super) fn trials_field(&self, text: &[u8]) -> Option<Range<usize>> {
        if self.body.start - self.whole.start <= "<event>".len() {
            return None;
        }
        let tag = Markup::new(&text[..self.body.start], self.whole.start).next_tag()?;
        attribute(text, &tag, b"trials")
    }
}

impl Span for EventSpan {
    fn whole(&self) -> &Range<usize> {
        &self.whole
    }
}

/// Why the search for the next event stopped.
enum Stop {
    Rest(Rest),
    Fault(TextFault, usize),
}

/// Appends the whole events of `text`, which starts between events, up to `most` of them.
pub fn scan(text: &[u8], at_end: bool, most: usize, events: &mut Vec<EventSpan>) -> Rest {
    let mut position = 0;
    while events.len() < most {
        let next = next_event(text, position, at_end);
        let end = match &next {
            Ok(span) => span.whole.end,
            Err(Stop::Fault(_, offset)) => *offset,
            Err(_) => text.len(),
        };
        match refuse_oversized(text, position..end).map(|()| next) {
            Ok(Ok(span)) => events.push(span),
            Ok(Err(Stop::Rest(rest))) => return rest,
            Ok(Err(Stop::Fault(fault, offset))) => return Rest::Fault(fault.at(offset)),
            Err(error) => return Rest::Fault(error),
        }
        position = end;
    }
    Rest::Open
}

fn next_event(text: &[u8], from: usize, at_end: bool) -> Result<EventSpan, Stop> {
    let opening = opening_tag(text, from)?;
    let start = indentation_start(&text[from..], opening.start - from)
        .map_or(opening.start, |at| from + at);
    let closing = closing_tag(text, opening.end)?.ok_or(Stop::Rest(Rest::InEvent))?;
    let end = match past_blank_rest_of_line(text, closing.end) {
        Some(end) => end,
        None if at_end => closing.end,
        None => return Err(Stop::Rest(Rest::InEvent)),
    };
    Ok(EventSpan { whole: start..end, body: opening.end..closing.start })
}

fn opening_tag(text: &[u8], from: usize) -> Result<Range<usize>, Stop> {
    const USUAL: &[u8] = b"<event>";
    if text[from..].starts_with(USUAL) {
        return Ok(from..from + USUAL.len());
    }
    let mut markup = Markup::new(text, from);
    let mut closed = false;
    while let Some(tag) = markup.next_tag() {
        let start = tag.range.start;
        if start > from && in_remark(&text[from..], start - from) {
            continue;
        }
        let fault = match tag.name {
            name if name == b"event" || closes_file(name) => {
                if closed {
                    return Err(Stop::Fault(TextFault::SecondFile, start));
                }
                if let Some(zero) = memchr::memchr(0, &text[from..start]) {
                    return Err(Stop::Fault(TextFault::ZeroBytes, from + zero));
                }
                if tag.name == b"event" {
                    return Ok(tag.range);
                }
                closed = true;
                continue;
            }
            b"/event" => TextFault::UnopenedEvent,
            b"eventgroup" => TextFault::EventGroup,
            b"LesHouchesEvents" | b"init" => TextFault::SecondFile,
            _ => continue,
        };
        return Err(Stop::Fault(fault, start));
    }
    Err(Stop::Rest(if closed { Rest::Closed } else { Rest::Open }))
}

fn closing_tag(text: &[u8], body: usize) -> Result<Option<Range<usize>>, Stop> {
    const USUAL: &[u8] = b"\n</event>";
    // No number has a v, so this finds both tags and passes a thousand weights without stopping.
    let mut names = memchr::memchr_iter(b'v', &text[body..]).map(|v| body + v - 1);
    let Some(name) = names.find(|&name| text[name..].starts_with(b"event")) else {
        return Ok(None);
    };
    let line_end = name.saturating_sub(3);
    if text[line_end..].starts_with(USUAL) {
        return Ok(Some(line_end + 1..line_end + USUAL.len()));
    }
    // Indented, or else quoted in a comment: a look at the start of the line tells which.
    let plain = text[..name].ends_with(b"</") && indentation_start(text, name - 2).is_some();
    let mut markup = Markup::new(text, if plain { name - 2 } else { body });
    while let Some(tag) = markup.next_tag() {
        let start = tag.range.start;
        match tag.name {
            b"/event" | b"event" if in_remark(text, start) => {}
            b"/event" => return Ok(Some(tag.range)),
            b"event" => return Err(Stop::Fault(TextFault::UnclosedEvent, start)),
            _ => {}
        }
    }
    Ok(None)
}
