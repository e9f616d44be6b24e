//! The pass that crafts the events and writes them.

use super::job::{CraftJob, ThreadBuffers};
use super::plan::Plan;
use crate::chains::Tally;
use crate::craft::Unweighting;
use crate::error::Result;
use crate::io::{BlockWriter, OutputBlock};
use crate::jobs::normalisation::Rescaling;
use crate::lhe::{
    CHUNK_BYTES, Chunk, Ending, EventEdits, EventFile, EventSpan, Reading, WeightSums, write_event,
};
use crate::pipeline::{self, Flush};

/// Copies are handed on in blocks of about this size, however many there are.
const LARGEST_BLOCK: usize = 2 << 20;

/// Running totals; a chunk's are added to the run's in order.
#[derive(Default)]
pub struct Counts {
    /// One for each request.
    pub tallies: Vec<Tally>,
    pub read: WeightSums,
    pub dropped: WeightSums,
    pub written: WeightSums,
    pub leaves_out_a_member: bool,
}

impl Counts {
    /// Takes over the counts of `later`, and zeroes them.
    fn absorb(&mut self, later: &mut Self) {
        self.tallies.resize_with(later.tallies.len(), Tally::default);
        for (total, tally) in self.tallies.iter_mut().zip(&mut later.tallies) {
            total.absorb(std::mem::take(tally));
        }
        self.leaves_out_a_member |= later.leaves_out_a_member;
        self.read.absorb(&mut later.read);
        self.dropped.absorb(&mut later.dropped);
        self.written.absorb(&mut later.written);
    }
}

#[derive(Default)]
struct Batch {
    block: OutputBlock,
    counts: Counts,
}

/// What every thread shares.
struct WritingPass<'a> {
    job: &'a CraftJob,
    unweighting: Unweighting,
    rescaling: &'a Rescaling,
    newline: &'static str,
}

pub fn write_events(
    job: &CraftJob,
    file: &EventFile,
    Plan { rescaling, unweighting, .. }: &Plan,
    writer: &mut BlockWriter,
) -> Result<(Counts, Ending)> {
    let chunk_bytes = (CHUNK_BYTES as u64 / job.copies).max(4 << 10) as usize;
    let pass =
        WritingPass { job, unweighting: *unweighting, rescaling, newline: file.header.newline };
    let work =
        |buffers: &mut ThreadBuffers, chunk: &Chunk, batch: &mut Batch, flush: Flush<Batch>| {
            batch.counts.tallies.resize_with(job.recipe.requests.len(), Default::default);
            for (position, span, before) in chunk.events() {
                batch.block.text.extend_from_slice(before);
                pass.event(buffers, chunk.text(), span, position, batch, flush)
                    .map_err(|error| error.at_event(position))?;
            }
            batch.block.seal(job.level)
        };
    let mut counts = Counts::default();
    let reading = Reading { chunk_bytes, ..job.reading };
    let ending = pipeline::run(file, reading, job.threads, work, |batch| {
        counts.absorb(&mut batch.counts);
        writer.write(&mut batch.block)
    })?;
    Ok((counts, ending))
}

impl WritingPass<'_> {
    fn event(
        &self,
        buffers: &mut ThreadBuffers,
        text: &[u8],
        span: &EventSpan,
        position: u64,
        batch: &mut Batch,
        flush: Flush<Batch>,
    ) -> Result<()> {
        let recipe = &self.job.recipe;
        let share = buffers.load(recipe, text, span)?;
        let streams = buffers.streams(recipe, position);
        let ThreadBuffers { event, crafter } = buffers;
        let weight_factor =
            self.rescaling.factor * self.unweighting.weight_factor(share.unwrap_or(0.0));
        let copies = if share.is_some() { self.job.copies } else { 0 };
        let mut written = 0;
        for streams in (0..copies).map(|copy| streams.for_copy(copy)) {
            if !share.is_some_and(|share| self.unweighting.keeps(share, streams)) {
                continue;
            }
            if written > 0 && text[span.whole.end - 1] != b'\n' {
                batch.block.text.extend_from_slice(self.newline.as_bytes());
            }
            let changes = (crafter.draw(&event.particles, streams))
                .map_err(|error| event.locate(error, span))?;
            let edits =
                EventEdits { changes, weight_factor, single_trial: self.rescaling.single_trial };
            write_event(&mut batch.block.text, text, span, event, &edits)?;
            written += 1;
            if batch.block.text.len() > LARGEST_BLOCK {
                batch.block.seal(self.job.level)?;
                flush(batch)?;
            }
        }
        let (counts, weight) = (&mut batch.counts, event.weight(text, span));
        counts.leaves_out_a_member |= crafter.matching.leaves_out_a_member;
        crafter.matching.count(&event.particles, position, written, &mut counts.tallies);
        counts.read.add(weight, 1);
        counts.dropped.add(weight, share.is_none().into());
        counts.written.add(weight.times(weight_factor), written);
        Ok(())
    }
}
