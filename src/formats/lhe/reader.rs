//! The start of a stream of Les Houches text, and how such a file ends.

use super::header::find_landmarks;
use super::scanner::scan;
use super::{EventSpan, Header};
use crate::error::{Error, Result};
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
    let find = |text: &[u8], is_all: bool| {
        if let Some(foreign) = foreign_format(text) {
            return Err(Error::data(foreign));
        }
        let marks = find_landmarks(text, is_all).map_err(|error| error.within(text))?;
        let first_line = memchr::memchr(b'\n', text).map(|at| &text[..at]);
        let newline =
            if first_line.is_some_and(|line| line.ends_with(b"\r")) { "\r\n" } else { "\n" };
        Ok(marks.map(|marks| (marks.end, (marks, newline))))
    };
    let (text, (marks, newline)) = input.take_header(name, find, no_header)?;
    Header::new(text, marks, newline)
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
