//! The pass that crafts the events and writes them.

use super::job::{CraftJob, ThreadBuffers};
use super::plan::Plan;
use crate::craft::{RandomStreams, Unweighting};
use crate::error::Result;
use crate::formats::lhe::{
    CHUNK_BYTES, Chunk, Ending, EventEdits, EventFile, EventSpan, Reading, write_event,
};
use crate::io::{BlockWriter, OutputBlock};
use crate::normalisation::Rescaling;
use crate::pipeline;
use crate::pipeline::Flush;
use crate::record::WeightSums;
use crate::selection::Tally;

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
    /// For each request to decay, the particles written with a new decay.
    pub decayed: Vec<u64>,
    pub leaves_out_a_member: bool,
}

impl Counts {
    /// Takes over the counts of `later`, and zeroes them.
    fn absorb(&mut self, later: &mut Self) {
        self.tallies.resize_with(later.tallies.len(), Tally::default);
        for (total, tally) in self.tallies.iter_mut().zip(&mut later.tallies) {
            total.absorb(std::mem::take(tally));
        }
        self.decayed.resize(self.decayed.len().max(later.decayed.len()), 0);
        self.decayed
            .iter_mut()
            .zip(&mut later.decayed)
            .for_each(|(total, count)| *total += std::mem::take(count));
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
    // What is written of a chunk should fit the cache, and new decays make an event much longer.
    let growth = job.copies.saturating_mul(if job.recipe.decay.is_some() { 3 } else { 1 });
    let chunk_bytes = (CHUNK_BYTES as u64 / growth).max(4 << 10) as usize;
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
            batch.block.seal(&job.packing)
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
        let streams = buffers.start(recipe, text, span, position)?;
        let (weight, decays_anew) = (buffers.event.weight(text, span), recipe.decay.is_some());
        batch.counts.decayed.resize(buffers.decayer.counts.len(), 0);
        let (mut written, mut is_matched) = (0, false);
        for copy in 0..self.job.copies {
            let (streams, before) = (streams.for_copy(copy), written);
            buffers.start_copy(recipe, span, streams)?;
            is_matched |= buffers.share.is_some();
            if let Some(share) =
                buffers.share.filter(|&share| self.unweighting.keeps(share, streams))
            {
                if written > 0 && text[span.whole.end - 1] != b'\n' {
                    batch.block.text.extend_from_slice(self.newline.as_bytes());
                }
                let factor = self
                    .rescaling
                    .factor_with(buffers.branching * self.unweighting.weight_factor(share));
                let edits = EventEdits {
                    weight_factor: factor,
                    single_trial: self.rescaling.single_trial,
                    ..EventEdits::NONE
                };
                write_copy(
                    buffers,
                    decays_anew,
                    streams,
                    edits,
                    text,
                    span,
                    &mut batch.block.text,
                )?;
                batch.counts.written.add(weight.times(factor), 1);
                written += 1;
            }
            if decays_anew {
                buffers.crafter.count(
                    &buffers.decayer.record,
                    position,
                    written - before,
                    copy == 0,
                    &mut batch.counts.tallies,
                );
            }
            if batch.block.text.len() > LARGEST_BLOCK {
                batch.block.seal(&self.job.packing)?;
                flush(batch)?;
            }
        }
        let counts = &mut batch.counts;
        if !decays_anew {
            buffers.crafter.count(
                &buffers.event.particles,
                position,
                written,
                true,
                &mut counts.tallies,
            );
        }
        counts
            .decayed
            .iter_mut()
            .zip(&buffers.decayer.counts)
            .for_each(|(total, count)| *total += count * written);
        counts.leaves_out_a_member |= buffers.crafter.matching.leaves_out_a_member;
        counts.read.add(weight, 1);
        counts.dropped.add(weight, (!is_matched).into());
        Ok(())
    }
}

/// Draws the angles of the copy in hand, and appends it to `out` with them and with `edits`.
#[inline]
fn write_copy(
    ThreadBuffers { event, crafter, decayer, .. }: &mut ThreadBuffers,
    decays_anew: bool,
    streams: RandomStreams,
    edits: EventEdits,
    text: &[u8],
    span: &EventSpan,
    out: &mut Vec<u8>,
) -> Result<()> {
    let particles = if decays_anew { &decayer.record } else { &event.particles };
    let changes = crafter.draw(particles, streams).map_err(|error| event.locate(error, span))?;
    if decays_anew {
        decayer.apply(changes);
    }
    let record = decays_anew.then_some(&decayer.record[..]);
    write_event(out, text, span, event, &EventEdits { changes, record, ..edits })
}
