//! The pass that crafts the events and writes them.

use super::job::{CraftJob, Station};
use crate::chains::Tally;
use crate::craft::Sieve;
use crate::error::Result;
use crate::jobs::normalisation::Rescaling;
use crate::lhe::{
    CHUNK_BYTES, Chunk, Ending, EventEdits, EventFile, EventSpan, EventWriter, Piece, Reading,
    WeightSums, write_event,
};
use crate::pipeline::{self, Flush};

/// Copies are handed on in pieces of about this size, however many there are.
const LARGEST_PIECE: usize = 2 << 20;

/// Running totals; a chunk's are added to the run's in order.
#[derive(Default)]
pub struct Counts {
    /// One for each request.
    pub tallies: Vec<Tally>,
    pub read: WeightSums,
    pub dropped: WeightSums,
    pub written: WeightSums,
}

impl Counts {
    /// Takes over the counts of `later`, and zeroes them.
    fn absorb(&mut self, later: &mut Self) {
        self.tallies.resize_with(later.tallies.len(), Tally::default);
        for (total, tally) in self.tallies.iter_mut().zip(&mut later.tallies) {
            total.absorb(std::mem::take(tally));
        }
        self.read.absorb(&mut later.read);
        self.dropped.absorb(&mut later.dropped);
        self.written.absorb(&mut later.written);
    }
}

#[derive(Default)]
struct Batch {
    piece: Piece,
    counts: Counts,
}

/// What every thread shares.
struct WritingPass<'a> {
    job: &'a CraftJob,
    sieve: Sieve,
    rescaling: &'a Rescaling,
    newline: &'static str,
}

pub fn write_events(
    job: &CraftJob,
    file: &EventFile,
    rescaling: &Rescaling,
    writer: &mut EventWriter,
) -> Result<(Counts, Ending)> {
    let chunk_bytes = (CHUNK_BYTES as u64 / job.copies).max(4 << 10) as usize;
    let pass = WritingPass {
        job,
        sieve: Sieve::new(&job.recipe),
        rescaling,
        newline: file.header.newline,
    };
    let work = |station: &mut Station, chunk: &Chunk, batch: &mut Batch, flush: Flush<Batch>| {
        batch.counts.tallies.resize_with(job.recipe.requests.len(), Default::default);
        for (position, span, before) in chunk.events() {
            batch.piece.text.extend_from_slice(before);
            pass.event(station, chunk.text(), span, position, batch, flush)
                .map_err(|error| error.at_event(position))?;
        }
        batch.piece.seal(job.level)
    };
    let mut counts = Counts::default();
    let reading = Reading { chunk_bytes, ..job.reading };
    let ending = pipeline::run(file, reading, job.threads, work, |batch| {
        counts.absorb(&mut batch.counts);
        writer.write(&mut batch.piece)
    })?;
    Ok((counts, ending))
}

impl WritingPass<'_> {
    fn event(
        &self,
        station: &mut Station,
        text: &[u8],
        span: &EventSpan,
        position: u64,
        batch: &mut Batch,
        flush: Flush<Batch>,
    ) -> Result<()> {
        let recipe = &self.job.recipe;
        let share = station.load(recipe, text, span)?;
        let dice = station.dice(recipe, position);
        let Station { event, bench } = station;
        let weight_factor = self.rescaling.factor * self.sieve.weight_factor(share.unwrap_or(0.0));
        let copies = if share.is_some() { self.job.copies } else { 0 };
        let mut written = 0;
        for dice in (0..copies).map(|copy| dice.for_copy(copy)) {
            if !share.is_some_and(|share| self.sieve.keeps(share, dice)) {
                continue;
            }
            if written > 0 && text[span.whole.end - 1] != b'\n' {
                batch.piece.text.extend_from_slice(self.newline.as_bytes());
            }
            let changes = (bench.draw(recipe, &event.particles, dice))
                .map_err(|error| event.locate(error, span))?;
            let edits =
                EventEdits { changes, weight_factor, single_trial: self.rescaling.single_trial };
            write_event(&mut batch.piece.text, text, span, event, &edits)?;
            written += 1;
            if batch.piece.text.len() > LARGEST_PIECE {
                batch.piece.seal(self.job.level)?;
                flush(batch)?;
            }
        }
        let (counts, weight) = (&mut batch.counts, event.weight(text, span));
        bench.count(&event.particles, position, written, &mut counts.tallies);
        counts.read.add(weight, 1);
        counts.dropped.add(weight, share.is_none().into());
        counts.written.add(weight.times(weight_factor), written);
        Ok(())
    }
}
