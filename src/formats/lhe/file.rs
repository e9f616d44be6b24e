//! An event file whose header has been read, once for all passes.

use super::{Chunk, Event, Header, Reader};
use crate::error::Result;
use crate::formats::text::limits::LARGEST_EVENT;
use crate::formats::text::{FIRST_LOOK, Reading, TextFault};
use crate::io::Source;
use crate::kinematics::digest;
use crate::record::{Particle, WeightSums};

pub struct EventFile {
    pub source: Source,
    pub header: Header,
    pub first_events: Vec<Vec<Particle>>,
    pub first_weights: WeightSums,
    /// Whether the first events say how many trials each took, as Sherpa's do.
    pub counts_trials: bool,
}

impl EventFile {
    /// Faults in the first events are left for the real pass.
    pub fn new(mut source: Source) -> Result<Self> {
        let name = source.name.clone();

        let (mut reader, header) = Reader::open(source.peek()?, &name, FIRST_LOOK)?;
        let (mut first_events, mut first_weights) = (Vec::new(), WeightSums::default());
        let (mut chunk, mut event) = (Chunk::default(), Event::default());
        let (mut bytes, mut events, mut counts_trials) = (0, 0, false);
        while bytes < LARGEST_EVENT && reader.next_chunk(&mut chunk) {
            bytes += chunk.text().len();
            for (_, span, _) in chunk.events() {
                events += 1;
                if event.parse(chunk.text(), span).is_ok() {
                    first_events.push(event.particles.clone());
                    first_weights.add(event.weight(chunk.text(), span), 1);
                    counts_trials |= span.trials_field(chunk.text()).is_some();
                }
            }
        }
        drop(reader);
        if header.card.lists_event_files && events == 0 {
            return Err(TextFault::IndexOfFiles.into_error().in_file(&name));
        }
        Ok(Self { source, header, first_events, first_weights, counts_trials })
    }

    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// A pass over the events; a pipe allows one.
    pub fn reader(&self, reading: Reading) -> Result<Reader<'_>> {
        Ok(Reader::reopen(
            self.source.stream()?,
            self.name(),
            reading,
            self.header.byte_count(),
            self.header.syntax(),
        ))
    }

    /// Tells files apart by their first event, whatever their names, spelling and compression.
    pub fn digest(&self) -> String {
        let first = self.first_events.first().into_iter().flatten();
        format!("{:016x}", digest(first.map(|particle| particle.momentum)))
    }
}
