//! A HepMC file whose header has been read, once for all passes.

use std::ops::Range;

use super::event::locate;
use super::fault::Fault;
use super::scanner::event_start;
use super::{Event, Header, HepMc};
use crate::error::{Error, Result};
use crate::formats::text::limits::LARGEST_EVENT;
use crate::formats::text::{Chunk, FIRST_LOOK, InputBuffer, Reader, Reading};
use crate::io::{Source, Stream};
use crate::record::{Beam, Particle, Weight, WeightSums};
use crate::showered::{Reducer, Reductions};

pub struct HepMcFile {
    pub source: Source,
    pub header: Header,
    pub start: Start,
}

/// What the first events show.
#[derive(Default)]
pub struct Start {
    /// Their hard processes.
    pub events: Vec<Vec<Particle>>,
    pub weights: WeightSums,
    pub beams: Option<[Beam; 2]>,
    pub has_cross_sections_by_weight: bool,
}

impl HepMcFile {
    pub fn new(mut source: Source) -> Result<Self> {
        let name = source.name.clone();
        let (header, start) =
            Header::read(source.peek()?, &name).map_err(|error| error.in_file(&name))?;
        Ok(Self { source, header, start })
    }

    /// A pass over the events; a pipe allows one.
    pub fn reader(&self, reading: Reading) -> Result<Reader<'_, HepMc<'_>>> {
        Ok(self.header.reader(self.source.stream()?, &self.source.name, reading))
    }
}

impl Header {
    /// Faults in the first events are left for the real pass.
    pub fn read(stream: Stream, name: &str) -> Result<(Self, Start)> {
        let mut input = InputBuffer::new(stream);
        let mut header = Self::new(text_before_events(&mut input, name)?)?;
        let (mut chunks, mut bytes) = (Vec::new(), 0);
        let mut reader = Reader::new(input, name, FIRST_LOOK, HepMc(&header));
        let mut chunk = Chunk::default();
        while bytes < LARGEST_EVENT && reader.next_chunk(&mut chunk) {
            bytes += chunk.text().len();
            chunks.push(std::mem::take(&mut chunk));
        }
        drop(reader);
        let (mut start, mut event, mut reducer) =
            (Start::default(), Event::default(), Reducer::default());
        let mut events = chunks
            .iter()
            .flat_map(|chunk| chunk.events().map(|(_, span, _)| (chunk.text(), span)))
            .peekable();
        let first =
            events.peek().filter(|(text, span)| event.parse(text, span, header.version).is_ok());
        let named =
            header.name_weights(event.weights.len(), first.and_then(|(text, _)| event.names(text)));
        named.map_err(|fault| Error::data(fault).at_event(0))?;
        for (text, span) in events {
            if event.parse(text, span, header.version).is_ok()
                && reducer.reduce(event.shower.borrowed(), 0, &mut Reductions::default()).is_ok()
            {
                start.events.push(reducer.lines().to_vec());
                start.weights.add(
                    Weight { value: event.weight(header.nominal().unwrap_or(0)), trials: 1.0 },
                    1,
                );
                start.beams = start.beams.or(event.beams());
                start.has_cross_sections_by_weight |= event.cross_sections.len() > 1;
            }
        }
        Ok((header, start))
    }

    pub fn reader<'a>(
        &'a self,
        stream: Stream<'a>,
        name: &str,
        reading: Reading,
    ) -> Reader<'a, HepMc<'a>> {
        Reader::reopen(stream, name, reading, self.text.len(), HepMc(self))
    }

    /// Parses and checks each event of a chunk, and gives any error its place.
    pub fn for_each_event(
        &self,
        chunk: &Chunk<Range<usize>>,
        event: &mut Event,
        mut work: impl FnMut(u64, &Event, &Range<usize>, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let text = chunk.text();
        for (position, span, before) in chunk.events() {
            let mut read = || {
                self.check_before_event(text, span.start - before.len()..span.start)?;
                event.parse(text, span, self.version)?;
                event.check_weights(text, span, self)?;
                work(position, event, span, before).map_err(|error| locate(error, text, span))
            };
            read().map_err(|error| error.at_event(position))?;
        }
        Ok(())
    }
}

/// Up to the first event, or to the end of a listing that has none.
fn text_before_events(input: &mut InputBuffer, name: &str) -> Result<Vec<u8>> {
    let find = |text: &[u8], _| {
        let footer = memchr::memmem::find(text, b"-END_EVENT_LISTING")
            .map(|at| memchr::memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1));
        Ok(event_start(text, 0).into_iter().chain(footer).min().map(|end| (end, ())))
    };
    let cut_short = |text: &[u8]| Fault::CutInHeader.at(text.len().saturating_sub(1)).within(text);
    input.take_header(name, find, cut_short).map(|(text, ())| text)
}
