//! Finds the events in the text after the header.

use std::ops::Range;

use memchr::memmem::Finder;

use super::fault::Fault;
use super::fields::lines;
use super::{Event, Header};
use crate::error::Error;
use crate::formats::text::limits::refuse_oversized;
use crate::formats::text::{Rest, Syntax};

const EVENT: &[u8] = b"\nE ";
const MARKER: &[u8] = b"\nHepMC::";

#[derive(Clone, Copy)]
pub struct HepMc<'a>(pub &'a Header);

/// Where the first line from `from` on starts that is an event's first.
pub(super) fn event_start(text: &[u8], from: usize) -> Option<usize> {
    match text[from..].starts_with(&EVENT[1..]) {
        true => Some(from),
        false => memchr::memmem::find(&text[from..], EVENT).map(|at| from + at + 1),
    }
}

impl HepMc<'_> {
    /// For the last event of a file that has no footer.
    fn is_whole(self, text: &[u8], span: Range<usize>) -> bool {
        text[span.clone()].ends_with(b"\n")
            && Event::default().parse(text, &span, self.0.version).is_ok()
    }

    fn after_events(self, text: &[u8], from: usize, at_end: bool) -> Rest {
        // The last line can be cut anywhere.
        let end = memchr::memrchr(b'\n', &text[from..]).map_or(from, |at| from + at + 1);
        let end = if at_end && text[end..].trim_ascii_end() == self.0.version.end() {
            text.len()
        } else {
            end
        };
        let has_half_an_event = lines(text, end..text.len()).any(|line| line.kind() == b'E');
        match self.0.read_between(text, from..end, true) {
            Err(error) => Rest::Fault(error),
            Ok(_) if has_half_an_event => Rest::InEvent,
            Ok(between) if between.is_in_listing || !text[end..].trim_ascii().is_empty() => {
                Rest::Open
            }
            Ok(_) => Rest::Closed,
        }
    }
}

impl Syntax for HepMc<'_> {
    type Span = Range<usize>;

    fn scan(self, text: &[u8], at_end: bool, most: usize, events: &mut Vec<Range<usize>>) -> Rest {
        let (next_event, marker) = (Finder::new(EVENT), Finder::new(MARKER));
        let (mut position, mut next_marker) = (0, 0);
        while events.len() < most {
            let Some(start) = event_start(text, position) else {
                return refuse_oversized(text, position..text.len())
                    .map_or_else(Rest::Fault, |()| self.after_events(text, position, at_end));
            };
            let found = |finder: &Finder, end: usize| {
                finder.find(&text[start..end]).map_or(end, |at| start + at + 1)
            };
            if next_marker <= start {
                next_marker = found(&marker, text.len());
            }
            let end = found(&next_event, next_marker);
            if let Err(error) = refuse_oversized(text, position..end) {
                return Rest::Fault(error);
            }
            if end == text.len() {
                let last_line = memchr::memrchr(b'\n', text).map_or(0, |at| at + 1).max(start);
                let is_next_line =
                    [EVENT, MARKER].iter().any(|next| next[1..].starts_with(&text[last_line..]));
                if !(at_end && is_next_line && self.is_whole(text, start..last_line)) {
                    return Rest::InEvent;
                }
                events.push(start..last_line);
                return Rest::Open;
            }
            events.push(start..end);
            position = end;
        }
        Rest::Open
    }

    fn lack_of_end(self, _: &[u8], offset: usize) -> Option<Error> {
        Some(Fault::NoFooter.at(offset))
    }
}
