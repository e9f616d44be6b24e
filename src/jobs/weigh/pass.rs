//! The pass that weighs the events, tests their state, and writes them.

use super::counts::{Counts, Weighed, WeighingRules, WeighingWorkspace};
use super::hypotheses::taken_in_events;
use crate::analysis::StateTest;
use crate::error::Result;
use crate::formats::lhe::{
    Chunk, Ending, Event, EventEdits, EventFile, EventSpan, NewWeights, Reading, write_event,
};
use crate::io::{BlockWriter, OutputBlock, Packing};
use crate::jobs::recorded;
use crate::pipeline;

#[derive(Default)]
struct Batch {
    block: OutputBlock,
    weighed: Weighed,
}

#[derive(Default)]
struct ThreadBuffers {
    event: Event,
    room: WeighingWorkspace,
}

/// What every thread shares.
pub struct WeighingPass<'a> {
    pub rules: WeighingRules<'a>,
    pub ids: &'a [String],
    /// On the weights that the events have.
    pub weight_factor: f64,
    pub file: &'a EventFile,
    pub reading: Reading,
    pub threads: usize,
    pub packing: &'a Packing,
}

impl WeighingPass<'_> {
    /// Without a writer, it only counts and tests.
    pub fn run(&self, mut writer: Option<&mut BlockWriter>) -> Result<(Counts, StateTest, Ending)> {
        let (kinds, writes) = (&self.rules.recipe.target.requests[0].kinds, writer.is_some());
        let (mut counts, mut test) =
            (Counts::default(), StateTest::new(kinds, recorded::copies(&self.file.history)));
        let names: Vec<_> = self.ids.iter().map(|id| self.file.header.weight_name(id)).collect();
        let work = |buffers: &mut ThreadBuffers,
                    chunk: &Chunk,
                    batch: &mut Batch,
                    _: pipeline::Flush<Batch>| {
            batch.weighed.counts.weights.resize(self.ids.len(), Default::default());
            for (at, (position, span, before)) in chunk.events().enumerate() {
                self.weigh(buffers, chunk.text(), span, position, batch)
                    .map_err(|error| error.at_event(position))?;
                // Events can have weights that the header does not declare.
                if let Some(name) = names
                    .iter()
                    .find(|name| at == 0 && buffers.event.has_weight(chunk.text(), span, name))
                {
                    return Err(taken_in_events(&name.id).at_event(position));
                }
                if writes {
                    batch.block.text.extend_from_slice(before);
                    let new_weights = Some(NewWeights {
                        ids: self.ids,
                        values: &buffers.room.values,
                        newline: self.file.header.newline,
                    });
                    let edits = EventEdits {
                        weight_factor: self.weight_factor,
                        new_weights,
                        ..EventEdits::NONE
                    };
                    write_event(&mut batch.block.text, chunk.text(), span, &buffers.event, &edits)
                        .map_err(|error| error.at_event(position))?;
                }
            }
            batch.block.seal(self.packing)
        };
        let ending = pipeline::run(self.file, self.reading, self.threads, work, |batch| {
            counts.absorb(&mut batch.weighed.counts);
            test.add(&mut batch.weighed.residuals);
            writer.as_mut().map_or(Ok(()), |writer| writer.write(&mut batch.block))
        })?;
        Ok((counts, test, ending))
    }

    fn weigh(
        &self,
        buffers: &mut ThreadBuffers,
        text: &[u8],
        span: &EventSpan,
        position: u64,
        batch: &mut Batch,
    ) -> Result<()> {
        let ThreadBuffers { event, room } = buffers;
        event.parse(text, span)?;
        let nominal = event.weight(text, span).times(self.weight_factor);
        (self.rules.weigh(room, &event.particles, position, nominal, &mut batch.weighed))
            .map_err(|error| event.locate(error, span))
    }
}
