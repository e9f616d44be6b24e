//! `merge`: one pass to check and count each file, and one to copy its events.

mod cross_section;
mod lineage;
mod part;

use std::path::{Path, PathBuf};

use self::part::Part;
use super::Warning;
use crate::error::{Error, Result};
use crate::lhe::provenance::{Action, Step};
use crate::lhe::{Chunk, Event, EventWriter, Output, Piece, Reading, Source, write_event};
use crate::pipeline;

pub struct MergeJob {
    pub inputs: Vec<PathBuf>,
    pub threads: usize,
    /// The gzip level, for gzip output.
    pub level: Option<u32>,
}

pub struct Merged {
    pub events: u64,
    pub warnings: Vec<Warning>,
}

impl MergeJob {
    /// Writes all of `output`; it is for the caller to publish. Files are opened one at a time, so
    /// there can be thousands.
    pub fn run(
        &self,
        open: impl Fn(&Path) -> Result<Source>,
        output: Output,
    ) -> Result<(Output, Merged)> {
        let mut parts: Vec<Part> = Vec::new();
        for path in &self.inputs {
            let part = Part::survey(path, open(path)?, self.threads)?;
            parts.first().map_or(Ok(()), |first| part.must_resemble(first))?;
            parts.push(part);
        }
        let mut warnings =
            lineage::check(parts.iter().map(|part| &part.record)).map_err(Error::data)?;
        put_ranges_in_order(&mut parts);
        let (factors, edits) = cross_section::combine(&parts, &mut warnings);
        let step = Step::new(Action::Merge {
            inputs: parts.iter().map(|part| part.record.clone()).collect(),
        });

        let mut writer = EventWriter::new(output, self.level)?;
        let (mut closing_tag, mut trailer) = (None, None);
        for (part, factor) in parts.iter_mut().zip(factors) {
            let mut source = part.kept_open.take().map_or_else(|| open(&part.path), Ok)?;
            let (mut reader, header) = source.reader(Reading::default())?;
            if closing_tag.is_none() {
                writer.write_text(header.rewritten(&step, &edits))?;
                warnings.extend(header.init.is_none().then_some(Warning::NoInit));
            }
            let work =
                |event: &mut Event, chunk: &Chunk, piece: &mut Piece, _: pipeline::Flush<_>| {
                    self.copy(event, chunk, piece, factor)
                };
            pipeline::run(&mut reader, self.threads, work, |piece| writer.write(piece))?;
            let closes_alike =
                *closing_tag.get_or_insert_with(|| header.closing_tag()) == header.closing_tag();
            trailer = reader.trailer.take().filter(|_| closes_alike);
        }
        writer.write_text(trailer.or(closing_tag.map(String::into_bytes)).unwrap_or_default())?;
        Ok((writer.finish()?, Merged { events: edits.event_count.unwrap_or(0), warnings }))
    }

    fn copy(&self, event: &mut Event, chunk: &Chunk, piece: &mut Piece, factor: f64) -> Result<()> {
        for (position, span, before) in chunk.events() {
            piece.text.extend_from_slice(before);
            if factor == 1.0 {
                piece.text.extend_from_slice(&chunk.text()[span.whole.clone()]);
            } else {
                (event.parse(chunk.text(), span))
                    .and_then(|()| {
                        write_event(&mut piece.text, chunk.text(), span, event, &[], factor)
                    })
                    .map_err(|error| error.at_event(position))?;
            }
        }
        piece.seal(self.level)
    }
}

/// A shell lists part10 before part2; the events should come as in a single run.
fn put_ranges_in_order(parts: &mut [Part]) {
    let mut runs = std::collections::HashMap::new();
    for part in parts.iter() {
        let next = runs.len();
        runs.entry(part.run().0).or_insert(next);
    }
    parts.sort_by_cached_key(|part| (runs[&part.run().0], part.run().1));
}
