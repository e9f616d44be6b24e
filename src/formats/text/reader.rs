//! Cuts a stream into its header and chunks of whole events.
//!
//! Buffers are always filled to their end, so the cuts depend on the text alone and not on how it
//! arrives.

use std::ops::Range;

use super::limits::LARGEST_EVENT;
use super::{InputBuffer, TextFault};
use crate::error::{Error, Result};
use crate::io::Stream;
use crate::showered::Reductions;

/// Measured: smaller chunks cost more in the kernel, and larger ones gain nothing for their memory.
pub const CHUNK_BYTES: usize = 512 << 10;

/// Enough events to see what a file is like.
pub const FIRST_LOOK: Reading =
    Reading { skip: 0, take: Some(32), salvage: false, chunk_bytes: 16 << 10 };

/// What follows the last whole event.
#[derive(Debug)]
pub enum Rest {
    /// What ends a file, and text that holds no event.
    Closed,
    /// Text in which no event has started.
    Open,
    /// An event that has not ended.
    InEvent,
    Fault(Error),
}

/// Where an event and its parts are.
pub trait Span: Default {
    /// The event with its last line end.
    fn whole(&self) -> &Range<usize>;
}

impl Span for Range<usize> {
    fn whole(&self) -> &Self {
        self
    }
}

/// How a format marks its events.
pub trait Syntax: Copy + Send {
    type Span: Span;

    /// Appends the whole events of `text`, which starts between events, up to `most` of them.
    fn scan(self, text: &[u8], at_end: bool, most: usize, events: &mut Vec<Self::Span>) -> Rest;

    /// For a file that is not closed `after` its last event: the fault at `offset`, if that is one.
    fn lack_of_end(self, after: &[u8], offset: usize) -> Option<Error>;
}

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
pub struct Chunk<S> {
    buffer: Vec<u8>,
    filled: usize,
    /// Where the text that belongs to `events` starts: after any that were skipped.
    start: usize,
    /// Past the last whole event.
    end: usize,
    events: Vec<S>,
    first_position: u64,
    /// What is wrong after the last whole event.
    pub fault: Option<Error>,
}

impl<S: Span> Chunk<S> {
    pub fn text(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Each event's position in the input, its place, and the text that precedes it.
    pub fn events(&self) -> impl Iterator<Item = (u64, &S, &[u8])> {
        let mut previous_end = self.start;
        (self.first_position..).zip(&self.events).map(move |(position, span)| {
            let before = &self.buffer[previous_end..span.whole().start];
            previous_end = span.whole().end;
            (position, span, before)
        })
    }

    /// Calls `work` with each event's position and place, and adds the event to its error.
    #[inline]
    pub fn for_each_event(&self, mut work: impl FnMut(u64, &S) -> Result<()>) -> Result<()> {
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
    /// Of showered events.
    pub reductions: Reductions,
    /// In pb, where the events state it: the last one's.
    pub cross_section: Option<f64>,
}

pub struct Reader<'a, S> {
    input: InputBuffer<'a>,
    reading: Reading,
    syntax: S,
    /// False for a first look at a file.
    looks_past_range: bool,
    finished: bool,
    name: String,
    pub ending: Ending,
}

impl<'a, S: Syntax> Reader<'a, S> {
    /// For an input whose header has been taken.
    pub fn new(input: InputBuffer<'a>, name: &str, reading: Reading, syntax: S) -> Self {
        let (name, ending) = (name.to_owned(), Ending::default());
        Self { input, reading, syntax, looks_past_range: false, finished: false, name, ending }
    }

    /// Another pass over a stream whose header is known.
    pub fn reopen(
        raw: Stream<'a>,
        name: &str,
        reading: Reading,
        header_bytes: usize,
        syntax: S,
    ) -> Self {
        let mut input = InputBuffer::new(raw);
        input.skip(header_bytes);
        Self { looks_past_range: true, ..Self::new(input, name, reading, syntax) }
    }

    /// Refills `chunk`; false once the input, or the range, has ended.
    pub fn next_chunk(&mut self, chunk: &mut Chunk<S::Span>) -> bool {
        if self.finished {
            return false;
        }
        let wanted = usize::try_from(self.reading.end() - self.ending.events).unwrap_or(usize::MAX);
        let rest = self.read_events(chunk, wanted, self.reading.chunk_bytes);
        let count = chunk.events.len();
        let skipped =
            self.reading.skip.saturating_sub(self.ending.events).min(count as u64) as usize;
        chunk.end = chunk.events.last().map_or(0, |span| span.whole().end);
        chunk.start = chunk.events.drain(..skipped).next_back().map_or(0, |span| span.whole().end);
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
    fn read_events(&mut self, chunk: &mut Chunk<S::Span>, wanted: usize, mut size: usize) -> Rest {
        chunk.filled = 0;
        chunk.events.clear();
        loop {
            chunk.filled = self.input.fill(&mut chunk.buffer, chunk.filled, size);
            let text = &chunk.buffer[..chunk.filled];
            let rest = self.syntax.scan(text, self.input.is_empty(), wanted, &mut chunk.events);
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
    fn conclude(&mut self, chunk: &Chunk<S::Span>, rest: Rest) -> Result<()> {
        let after = &chunk.text()[chunk.end..];
        let last_byte = chunk.filled.saturating_sub(1);
        if let Rest::Fault(error) = rest {
            return Err(error.at_event(self.ending.events));
        }
        let lack_of_end =
            self.syntax.lack_of_end(after, last_byte).filter(|_| matches!(rest, Rest::Open));
        let is_cut = self.input.is_cut();
        let fault = match (self.input.failure(&self.name), rest) {
            (Some(error), Rest::Closed) if !is_cut => return Err(error),
            (Some(error), _) if !is_cut => return Err(error.at_event(self.ending.events)),
            (Some(error), _) => error.at_offset(last_byte).at_event(self.ending.events),
            (None, Rest::InEvent) => {
                TextFault::CutInEvent.at(last_byte).at_event(self.ending.events)
            }
            (None, _) => match (lack_of_end, self.ending.events.checked_sub(1)) {
                (Some(error), Some(last)) => error.at_event(last),
                (Some(_), None) => TextFault::CutInHeader.at(last_byte),
                (None, _) => {
                    self.ending.trailer = Some(after.to_vec());
                    return Ok(());
                }
            },
        };
        self.ending.salvaged = self.reading.salvage;
        if self.ending.salvaged { Ok(()) } else { Err(fault) }
    }
}
