//! The pass that crafts the events and writes them.

use super::CraftJob;
use crate::craft::{Copier, Recipe, Unweighting};
use crate::error::Result;
use crate::formats::text::{CHUNK_BYTES, Ending, Reading};
use crate::formats::{EventEdits, InputEvent, Written};
use crate::io::Packing;
use crate::jobs::rewrite::Plan;
use crate::normalisation::Rescaling;
use crate::pipeline::{Flush, Pass, Sink, Visitor};
use crate::record::WeightSums;
use crate::requests::Destination;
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
    written: Written,
    counts: Counts,
}

/// What every thread shares.
struct WritingPass<'a> {
    recipe: &'a Recipe,
    copies: u64,
    unweighting: Unweighting,
    rescaling: &'a Rescaling,
    packing: Packing,
    newline: &'static str,
}

pub(super) fn write_events(
    job: &CraftJob,
    plan: &Plan,
    sink: &mut Sink,
) -> Result<(Counts, u64, Ending)> {
    let CraftJob { request, recipe, input } = *job;
    // What is written of a chunk should fit the cache, and new decays make an event much longer.
    let growth = request.copies.saturating_mul(if recipe.decay.is_some() { 3 } else { 1 });
    let chunk_bytes = (CHUNK_BYTES as u64 / growth).max(4 << 10) as usize;
    let pass = WritingPass {
        recipe,
        copies: request.copies,
        unweighting: plan.unweighting,
        rescaling: &plan.rescaling,
        packing: request.output.as_ref().map(Destination::packing).unwrap_or_default(),
        newline: input.file().map_or("", |file| file.header.newline),
    };
    let mut counts =
        Counts { tallies: vec![Tally::default(); recipe.requests.len()], ..Counts::default() };
    let reads = Pass { reading: Reading { chunk_bytes, ..request.reading }, ..Pass::default() };
    let ending = input.visit(&reads, &pass, |batch| {
        counts.absorb(&mut batch.counts);
        sink.write(&mut batch.written)
    })?;
    let written = counts.written.count;
    Ok((counts, written, ending))
}

impl Visitor for WritingPass<'_> {
    type Workspace = Copier;
    type Batch = Batch;

    #[inline]
    fn visit(
        &self,
        copier: &mut Copier,
        event: &InputEvent,
        batch: &mut Batch,
        flush: Flush<Batch>,
    ) -> Result<()> {
        let (recipe, &InputEvent { position, particles, .. }) = (self.recipe, event);
        let streams = copier.start(recipe, particles, position, || event.strong_coupling())?;
        let (weight, decays_anew) = (event.nominal_weight(), recipe.decay.is_some());
        batch.counts.tallies.resize_with(recipe.requests.len(), Tally::default);
        batch.counts.decayed.resize(copier.decayer.counts.len(), 0);
        event.write_preceding(&mut batch.written);
        let (mut written, mut is_matched) = (0, false);
        for copy in 0..self.copies {
            let (streams, before) = (streams.for_copy(copy), written);
            copier.start_copy(recipe, streams)?;
            is_matched |= copier.share.is_some();
            if let Some(share) =
                copier.share.filter(|&share| self.unweighting.keeps(share, streams))
            {
                if written > 0 {
                    event.write_separator(self.newline, &mut batch.written);
                }
                let weight_factor = self
                    .rescaling
                    .factor_with(copier.branching * self.unweighting.weight_factor(share));
                let (changes, record) = copier.draw(recipe, particles, streams)?;
                let single_trial = self.rescaling.single_trial;
                event.write(
                    &EventEdits {
                        changes,
                        record,
                        weight_factor,
                        single_trial,
                        ..EventEdits::NONE
                    },
                    &mut batch.written,
                )?;
                batch.counts.written.add(weight.times(weight_factor), 1);
                written += 1;
            }
            if decays_anew {
                let tallies = &mut batch.counts.tallies;
                copier.crafter.count(
                    &copier.decayer.record,
                    position,
                    written - before,
                    copy == 0,
                    tallies,
                );
            }
            if batch.written.block.text.len() > LARGEST_BLOCK {
                self.seal(batch)?;
                flush(batch)?;
            }
        }
        let counts = &mut batch.counts;
        if !decays_anew {
            copier.crafter.count(particles, position, written, true, &mut counts.tallies);
        }
        counts
            .decayed
            .iter_mut()
            .zip(&copier.decayer.counts)
            .for_each(|(total, count)| *total += count * written);
        counts.leaves_out_a_member |= copier.crafter.matching.leaves_out_a_member;
        counts.read.add(weight, 1);
        counts.dropped.add(weight, (!is_matched).into());
        Ok(())
    }

    fn seal(&self, batch: &mut Batch) -> Result<()> {
        batch.written.block.seal(&self.packing)
    }
}
