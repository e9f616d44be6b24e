//! Cuts a stream into its header and chunks of whole events.
//!
//! Buffers are always filled to their end, so the cuts depend on the text alone and not on how it
//! arrives.

use super::input_buffer::InputBuffer;
use super::limits::LARGEST_EVENT;
use super::scanner::{Rest, scan};
use super::{EventSpan, Header, TextFault};
use crate::error::{Error, Result};
use crate::io::Stream;

/// Measured: smaller chunks cost more in the kernel, and larger ones gain nothing for their memory.
pub const CHUNK_BYTES: usize = 512 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub skip: u64,
    pub take: Option<u64>,
    /// End quietly after the last whole event of a file that is cut short.
    pub salvage: bool,
    pub chunk_bytes: usize,
}

impl Default for Reading {
    fn default() -> Self {
        Self { skip: 0, take: None, salvage: false, chunk_bytes: CHUNK_BYTES }
    }
}

impl Reading {
    /// All of the file, salvaged if this range is.
    pub fn whole(&self) -> Self {
        Self { skip: 0, take: None, ..*self }
    }

    pub fn is_range(&self) -> bool {
        self.skip > 0 || self.take.is_some()
    }

    /// The position of the first event after the range.
    pub fn end(&self) -> u64 {
        self.take.map_or(u64::MAX, |take| self.skip.saturating_add(take))
    }
}

#[derive(Default)]
pub struct Chunk {
    buffer: Vec<u8>,
    filled: usize,
    /// Where the text that belongs to `events` starts: after any that were skipped.
    start: usize,
    /// Past the last whole event.
    end: usize,
    events: Vec<EventSpan>,
    first_position: u64,
    /// What is wrong after the last whole event.
    pub fault: Option<Error>,
}

impl Chunk {
    pub fn text(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Each event's position in the input, its place, and the text that precedes it.
    pub fn events(&self) -> impl Iterator<Item = (u64, &EventSpan, &[u8])> {
        let mut previous_end = self.start;
        (self.first_position..).zip(&self.events).map(move |(position, span)| {
            let before = &self.buffer[previous_end..span.whole.start];
            previous_end = span.whole.end;
            (position, span, before)
        })
    }

    /// Calls `work` with each event's position and place, and adds the event to its error.
    #[inline]
    pub fn for_each_event(
        &self,
        mut work: impl FnMut(u64, &EventSpan) -> Result<()>,
    ) -> Result<()> {
        self.events().try_for_each(|(position, span, _)| {
            work(position, span).map_err(|error| error.at_event(position))
        })
    }

    pub fn line_count(&self) -> u64 {
        memchr::memchr_iter(b'\n', &self.buffer[..self.end]).count() as u64
    }
}

/// How a pass ended.
#[derive(Debug, Default)]
pub struct Ending {
    /// How many events have gone by, skipped ones included.
    pub events: u64,
    /// The text after the last event, once a whole file has been read to its end.
    pub trailer: Option<Vec<u8>>,
    /// Whether the file was cut short and salvaged.
    pub salvaged: bool,
    /// Whether a whole event follows a range.
    pub continues: bool,
}

pub struct Reader<'a> {
    input: InputBuffer<'a>,
    reading: Reading,
    expects_closing_tag: bool,
    /// False for a first look at a file.
    looks_past_range: bool,
    finished: bool,
    name: String,
    pub ending: Ending,
}

impl<'a> Reader<'a> {
    pub fn open(raw: Stream<'a>, name: &str, reading: Reading) -> Result<(Self, Header)> {
        let mut input = InputBuffer::new(raw);
        let header = input.read_header(name).map_err(|error| error.in_file(name))?;
        Ok((Self::after_header(input, name, reading, &header), header))
    }

    /// Another pass over a stream whose header is known.
    pub fn reopen(raw: Stream<'a>, name: &str, reading: Reading, header: &Header) -> Self {
        let mut input = InputBuffer::new(raw);
        input.skip(header.byte_count());
        Self { looks_past_range: true, ..Self::after_header(input, name, reading, header) }
    }

    fn after_header(input: InputBuffer<'a>, name: &str, reading: Reading, header: &Header) -> Self {
        Self {
            input,
            reading,
            expects_closing_tag: header.expects_closing_tag(),
            looks_past_range: false,
            finished: false,
            name: name.to_owned(),
            ending: Ending::default(),
        }
    }

    /// Refills `chunk`; false once the input, or the range, has ended.
    pub fn next_chunk(&mut self, chunk: &mut Chunk) -> bool {
        if self.finished {
            return false;
        }
        let wanted = usize::try_from(self.reading.end() - self.ending.events).unwrap_or(usize::MAX);
        let rest = self.read_events(chunk, wanted, self.reading.chunk_bytes);
        let count = chunk.events.len();
        let skipped =
            self.reading.skip.saturating_sub(self.ending.events).min(count as u64) as usize;
        chunk.end = chunk.events.last().map_or(0, |span| span.whole.end);
        chunk.start = chunk.events.drain(..skipped).next_back().map_or(0, |span| span.whole.end);
        chunk.first_position = self.ending.events + skipped as u64;
        self.ending.events += count as u64;
        self.finished = count == wanted || self.input.is_empty() || matches!(rest, Rest::Fault(..));
        chunk.fault = None;
        if !self.finished {
            self.input.put_back(&chunk.buffer[chunk.end..chunk.filled]);
        } else if count != wanted {
            chunk.fault = self.conclude(chunk, rest).err();
        } else if self.looks_past_range {
            self.input.put_back(&chunk.buffer[chunk.end..chunk.filled]);
            chunk.fault = self.look_past_range().err();
        }
        true
    }

    /// Reads `size` bytes, or as many more as the first event takes, and finds up to `wanted` events.
    fn read_events(&mut self, chunk: &mut Chunk, wanted: usize, mut size: usize) -> Rest {
        chunk.filled = 0;
        chunk.events.clear();
        loop {
            chunk.filled = self.input.fill(&mut chunk.buffer, chunk.filled, size);
            let text = &chunk.buffer[..chunk.filled];
            let rest = scan(text, self.input.is_empty(), wanted, &mut chunk.events);
            let stuck = chunk.events.is_empty() && wanted > 0 && !matches!(rest, Rest::Fault(..));
            if !stuck || self.input.is_empty() {
                return rest;
            }
            size = (2 * size).min(LARGEST_EVENT + 1);
        }
    }

    fn look_past_range(&mut self) -> Result<()> {
        let mut next = Chunk::default();
        self.read_events(&mut next, 1, 4 << 10);
        self.ending.continues = !next.events.is_empty();
        // Only an archive's end shows whether it holds a second event file.
        if !self.input.is_archive {
            return Ok(());
        }
        self.input.skip(usize::MAX);
        let is_excused = self.input.is_cut() && self.reading.salvage;
        self.input.failure(&self.name).filter(|_| !is_excused).map_or(Ok(()), Err)
    }

    /// Judges what follows the last whole event.
    fn conclude(&mut self, chunk: &Chunk, rest: Rest) -> Result<()> {
        let after = &chunk.text()[chunk.end..];
        let last_byte = chunk.filled.saturating_sub(1);
        if let Rest::Fault(fault, offset) = rest {
            return Err(fault.at(offset).at_event(self.ending.events));
        }
        // A bare list of events has no closing tag to miss, but may end in half an opening one.
        let bare_and_whole = !self.expects_closing_tag && !ends_in_open_tag(after);
        let is_cut = self.input.is_cut();
        let fault = match (self.input.failure(&self.name), rest) {
            (Some(error), Rest::Closed) if !is_cut => return Err(error),
            (Some(error), _) if !is_cut => return Err(error.at_event(self.ending.events)),
            (Some(error), _) => error.at_offset(last_byte).at_event(self.ending.events),
            (None, Rest::InEvent) => {
                TextFault::CutInEvent.at(last_byte).at_event(self.ending.events)
            }
            (None, Rest::Open) if !bare_and_whole => match self.ending.events.checked_sub(1) {
                Some(last) => TextFault::NoClosingTag.at(last_byte).at_event(last),
                None => TextFault::CutInHeader.at(last_byte),
            },
            (None, _) => {
                self.ending.trailer = Some(after.to_vec());
                return Ok(());
            }
        };
        self.ending.salvaged = self.reading.salvage;
        if self.ending.salvaged { Ok(()) } else { Err(fault) }
    }
}

fn ends_in_open_tag(text: &[u8]) -> bool {
    memchr::memrchr2(b'<', b'>', text).is_some_and(|last| text[last] == b'<')
}

#[cfg(test)]
mod tests {
    use super::*;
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
