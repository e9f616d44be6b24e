//! The start of a stream of Les Houches text, and how such a file ends.

use super::header::find_landmarks;
use super::scanner::scan;
use super::{EventSpan, Header};
use crate::error::{Error, Result};
use crate::formats::text::limits::{LARGEST_HEADER, overlong_line};
use crate::formats::text::{self, InputBuffer, Reading, Rest, Syntax, TextFault, foreign_format};
use crate::io::Stream;

pub type Chunk = text::Chunk<EventSpan>;
pub type Reader<'a> = text::Reader<'a, Lhe>;

#[derive(Clone, Copy)]
pub struct Lhe {
    expects_closing_tag: bool,
}

impl Syntax for Lhe {
    type Span = EventSpan;

    fn scan(self, text: &[u8], at_end: bool, most: usize, events: &mut Vec<EventSpan>) -> Rest {
        scan(text, at_end, most, events)
    }

    /// A bare list of events has no closing tag to miss, but may end in half an opening one.
    fn lack_of_end(self, after: &[u8], offset: usize) -> Option<Error> {
        let ends_in_open_tag =
            memchr::memrchr2(b'<', b'>', after).is_some_and(|last| after[last] == b'<');
        (self.expects_closing_tag || ends_in_open_tag).then(|| TextFault::NoClosingTag.at(offset))
    }
}

impl Header {
    pub(super) fn syntax(&self) -> Lhe {
        Lhe { expects_closing_tag: self.expects_closing_tag() }
    }
}

impl<'a> Reader<'a> {
    pub fn open(raw: Stream<'a>, name: &str, reading: Reading) -> Result<(Self, Header)> {
        let mut input = InputBuffer::new(raw);
        let header = read_header(&mut input, name).map_err(|error| error.in_file(name))?;
        Ok((Self::new(input, name, reading, header.syntax()), header))
    }
}

fn read_header(input: &mut InputBuffer, name: &str) -> Result<Header> {
    let (mut text, mut size) = (Vec::new(), 4 << 10);
    loop {
        let filled = text.len();
        let filled = input.fill(&mut text, filled, size);
        text.truncate(filled);
        if let Some(foreign) = foreign_format(&text) {
            return Err(Error::data(foreign));
        }
        let too_large = filled > LARGEST_HEADER;
        let marks =
            find_landmarks(&text, input.is_empty() || too_large).map_err(|e| e.within(&text))?;
        let end = marks.as_ref().map_or(filled, |marks| marks.end);
        if let Some(start) = overlong_line(&text[..end]) {
            return Err(TextFault::LineTooLong.at(start).within(&text));
        }
        if let Some(marks) = marks {
            let first_line_end = memchr::memchr(b'\n', &text).map(|at| &text[..at]);
            let newline = if first_line_end.is_some_and(|line| line.ends_with(b"\r")) {
                "\r\n"
            } else {
                "\n"
            };
            input.put_back(&text[end..]);
            text.truncate(end);
            text.shrink_to_fit();
            return Header::new(text, marks, newline);
        }
        if too_large {
            return Err(Error::data(TextFault::HeaderTooLarge));
        }
        if input.is_empty() {
            return Err(input.failure(name).unwrap_or_else(|| no_header(&text)));
        }
        size = (2 * size).min(LARGEST_HEADER + 1);
    }
}

fn no_header(text: &[u8]) -> Error {
    if text.trim_ascii().is_empty() {
        Error::data(TextFault::Empty)
    } else if memchr::memmem::find(text, b"<LesHouchesEvents").is_some() {
        TextFault::CutInHeader.at(text.len() - 1).within(text)
    } else {
        Error::data(TextFault::NotEvents)
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::text::CHUNK_BYTES;
    use crate::fuzzing::{Dribble, scanned};
    use crate::testing::seeded;
    use proptest::prelude::*;

    const HEADER: &str = "<LesHouchesEvents>\n<header>\n<!-- <init> -->\n</header>\n\
                          <init>\n1 1 1. 1. 0 0 0 0 3 1\n1. 1. 1. 1\n</init>\n";
    const PARTS: [&str; 12] = [
        "<event>\n1 2 3\n</event>\n",
        "<event>\n1 2 3\n</event>\n",
        "  <event a='1'>\r\n4\r\n  </event>  \r\n",
        "<event>\n5\n<!-- </event> -->\n# <event>\n</event>",
        "<event>6</event>",
        "<!-- <event>\n</event> -->\n",
        "# an <event> follows\n",
        "text & more < less\n",
        "\n",
        "</LesHouchesEvents>\n",
        "<event>\n7\n",
        "</event>\n",
    ];

    proptest! {
        #![proptest_config(seeded(3000))]
        #[test]
        fn any_split_of_the_input_gives_the_same_events(
            parts in prop::collection::vec(prop::sample::select(&PARTS[..]), 0..8),
            closed: bool, chunk_bytes in 1..200usize, step in 1..50usize,
        ) {
            let text = [HEADER, &parts.concat(), if closed { PARTS[9] } else { "" }].concat();
            let whole = scanned(Box::new(text.as_bytes()), CHUNK_BYTES);
            let split = scanned(Box::new(Dribble { text: text.as_bytes(), step }), chunk_bytes);
            prop_assert_eq!(&split, &whole);
            if let Ok(pieces) = whole {
                prop_assert_eq!(pieces.concat(), &text.as_bytes()[HEADER.len()..]);
            }
        }
    }

    #[test]
    fn tags_in_comments_and_remarks_are_no_events() {
        let text = [HEADER, &PARTS[..10].concat()].concat();
        let pieces = scanned(Box::new(text.as_bytes()), CHUNK_BYTES).unwrap();
        let events: Vec<_> = pieces.iter().skip(1).step_by(2).map(Vec::as_slice).collect();
        assert_eq!(events, PARTS[..5].iter().map(|part| part.as_bytes()).collect::<Vec<_>>());
    }
}
