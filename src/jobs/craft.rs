//! `craft` on a whole file.

use super::normalise::Normalisation;
use super::report::{Counts, Report};
use super::{flag_value, source_digest};
use crate::craft::{Dice, Recipe, Sieve, Workbench};
use crate::error::Result;
use crate::lhe::provenance::{Action, Crafting, Spin, Step};
use crate::lhe::{
    CHUNK_BYTES, Chunk, Event, EventSpan, EventWriter, Opening, Output, Piece, Reading, Source,
    write_event,
};
use crate::pipeline::{self, Flush};
use crate::spin::Choice;

/// Copies are handed on in pieces of about this size, however many there are.
const LARGEST_PIECE: usize = 2 << 20;

#[derive(Clone, Debug)]
pub struct CraftJob {
    pub recipe: Recipe,
    pub copies: u64,
    pub reading: Reading,
    pub threads: usize,
    /// The gzip level, for gzip output.
    pub level: Option<u32>,
}

/// One thread's room.
#[derive(Default)]
pub(super) struct Station {
    pub event: Event,
    bench: Workbench,
}

impl Station {
    /// Parses and matches an event; returns its share in the state, or `None` if it is dropped.
    pub fn load(&mut self, job: &CraftJob, text: &[u8], span: &EventSpan) -> Result<Option<f64>> {
        self.event.parse(text, span)?;
        let (particles, bench) = (&self.event.particles, &mut self.bench);
        let share = bench
            .load(&job.recipe, particles)
            .and_then(|kept| kept.then(|| bench.share(&job.recipe, particles)).transpose());
        share.map_err(|error| self.event.locate(error, span))
    }

    pub fn dice(&self, job: &CraftJob, position: u64) -> Dice {
        Dice::new(job.recipe.seed, position, &self.event.particles)
    }
}

#[derive(Default)]
struct Batch {
    piece: Piece,
    counts: Counts,
}

/// What every thread shares.
struct Run<'a> {
    job: &'a CraftJob,
    sieve: Sieve,
    weight_factor: f64,
    newline: &'static str,
}

impl Run<'_> {
    fn chunk(
        &self,
        station: &mut Station,
        chunk: &Chunk,
        batch: &mut Batch,
        flush: Flush<Batch>,
    ) -> Result<()> {
        batch.counts.tallies.resize_with(self.job.recipe.requests.len(), Default::default);
        for (position, span, before) in chunk.events() {
            batch.piece.text.extend_from_slice(before);
            self.event(station, (chunk.text(), span, position), batch, flush)
                .map_err(|error| error.at_event(position))?;
        }
        batch.piece.seal(self.job.level)
    }

    fn event(
        &self,
        station: &mut Station,
        (text, span, position): (&[u8], &EventSpan, u64),
        batch: &mut Batch,
        flush: Flush<Batch>,
    ) -> Result<()> {
        let share = station.load(self.job, text, span)?;
        let dice = station.dice(self.job, position);
        let Station { event, bench } = station;
        let factor = self.weight_factor * self.sieve.weight_factor(share.unwrap_or(0.0));
        let copies = if share.is_some() { self.job.copies } else { 0 };
        let mut written = 0;
        for dice in (0..copies).map(|copy| dice.for_copy(copy)) {
            if !share.is_some_and(|share| self.sieve.keeps(share, dice)) {
                continue;
            }
            if written > 0 && text[span.whole.end - 1] != b'\n' {
                batch.piece.text.extend_from_slice(self.newline.as_bytes());
            }
            let changes = bench
                .draw(&self.job.recipe, &event.particles, dice)
                .map_err(|error| event.locate(error, span))?;
            write_event(&mut batch.piece.text, text, span, event, changes, factor)?;
            written += 1;
            if batch.piece.text.len() > LARGEST_PIECE {
                batch.piece.seal(self.job.level)?;
                flush(batch)?;
            }
        }
        bench.count(&event.particles, position, written, &mut batch.counts.tallies);
        batch.counts.add(event.first_line.weight, share.map(|_| factor), written);
        Ok(())
    }
}

impl CraftJob {
    pub(super) fn sieve(&self) -> Sieve {
        Sieve::new(&self.recipe)
    }

    /// Writes all of `output`; it is for the caller to publish.
    pub fn run(&self, source: &mut Source, output: Output) -> Result<(Output, Report)> {
        let opening = source.opening()?;
        let normalisation = Normalisation::plan(source, &opening, self)?;
        let step = self.provenance(&opening, &normalisation);
        drop(opening);

        let chunk_bytes = (CHUNK_BYTES as u64 / self.copies).max(4 << 10) as usize;
        let (mut reader, header) = source.reader(Reading { chunk_bytes, ..self.reading })?;
        let mut writer = EventWriter::new(output, self.level)?;
        writer.write_text(header.rewritten(&step, &normalisation.edits))?;

        let run = Run {
            job: self,
            sieve: self.sieve(),
            weight_factor: normalisation.factor,
            newline: header.newline,
        };
        let mut counts = Counts::default();
        let work = |station: &mut Station,
                    chunk: &Chunk,
                    batch: &mut Batch,
                    flush: Flush<Batch>| run.chunk(station, chunk, batch, flush);
        pipeline::run(&mut reader, self.threads, work, |batch| {
            counts.absorb(&mut batch.counts);
            writer.write(&mut batch.piece)
        })?;

        // The closing tag comes last, so that a reader on a pipe sees a failed run as cut short.
        let report = Report::new(self, &counts, &reader, &header, &normalisation)
            .map_err(|error| error.in_file(&reader.name))?;
        writer.write_text(
            reader.trailer.take().unwrap_or_else(|| header.closing_tag().into_bytes()),
        )?;
        Ok((writer.finish()?, report))
    }

    fn provenance(&self, opening: &Opening, normalisation: &Normalisation) -> Step {
        let Recipe { requests, viewpoint, seed, unmatched, production } = &self.recipe;
        let mut bench = Workbench::default();
        let mut spins = Vec::new();
        for (index, request) in requests.iter().enumerate() {
            let resolved = opening.events.iter().find_map(|particles| {
                bench.load(&self.recipe, particles).ok().and_then(|_| bench.resolved_frame(index))
            });
            let axes = match request.choice {
                Choice::InBasis(_) => "basis",
                Choice::Helicity(_) => "flight",
                Choice::Qcd => "sm",
            };
            spins.push(Spin {
                request: request.text.clone(),
                target: request.targets.to_string(),
                axes: axes.to_owned(),
                resolved_frame: resolved.map(|frame| frame.name(&viewpoint.frame)),
                state: request
                    .choice
                    .fixed()
                    .into_iter()
                    .flat_map(|state| state.named_parameters())
                    .collect(),
            });
        }
        Step::new(Action::Craft(Crafting {
            spins,
            frame: viewpoint.frame.to_string(),
            basis: viewpoint.basis.name().to_owned(),
            sin2w: viewpoint.sin2w,
            production: flag_value(production),
            unmatched: flag_value(unmatched),
            copies: self.copies,
            seed: *seed,
            skip: self.reading.skip,
            take: self.reading.take,
            source: source_digest(opening),
            continues: normalisation.continues,
            part_of_sum: normalisation.part_of_sum,
        }))
    }
}
