//! The pass that weighs the events, tests their state, and writes them.

use super::hypotheses::taken_in_events;
use crate::analysis::{Residuals, StateTest};
use crate::chains::{Counted, DecayedEvent, Tally};
use crate::craft::{EventWeigher, WeightRecipe};
use crate::error::Result;
use crate::io::{BlockWriter, OutputBlock, Packing};
use crate::jobs::normalisation::Rescaling;
use crate::jobs::recorded;
use crate::lhe::{
    Chunk, Ending, Event, EventEdits, EventFile, EventSpan, NewWeights, Reading, Weight,
    WeightSums, write_event,
};
use crate::pipeline;
use crate::spin::AnalysingPowers;

/// Running totals; a chunk's are added to the run's in order.
#[derive(Default)]
pub struct Counts {
    pub tally: Tally,
    pub nominal: WeightSums,
    /// For each new weight, its sums and its largest ratio to the nominal one.
    pub weights: Vec<(WeightSums, f64)>,
    /// For each request of the sources and the states, in that order.
    pub of_states: Vec<Tally>,
}

impl Counts {
    fn absorb(&mut self, later: &mut Self) {
        self.tally.absorb(std::mem::take(&mut later.tally));
        self.nominal.absorb(&mut later.nominal);
        self.weights.resize(later.weights.len(), Default::default());
        for ((sums, largest), (more, ratio)) in self.weights.iter_mut().zip(&mut later.weights) {
            sums.absorb(more);
            *largest = largest.max(*ratio);
        }
        self.of_states.resize_with(self.of_states.len().max(later.of_states.len()), Tally::default);
        self.of_states
            .iter_mut()
            .zip(&mut later.of_states)
            .for_each(|(tally, more)| tally.absorb(std::mem::take(more)));
    }
}

#[derive(Default)]
struct Batch {
    block: OutputBlock,
    counts: Counts,
    residuals: Residuals,
}

#[derive(Default)]
struct ThreadBuffers {
    event: Event,
    weigher: EventWeigher,
    values: Vec<f64>,
}

/// What every thread shares.
pub struct WeighingPass<'a> {
    pub recipe: &'a WeightRecipe,
    pub ids: &'a [String],
    pub rescaling: &'a Rescaling,
    pub powers: AnalysingPowers,
    pub file: &'a EventFile,
    pub reading: Reading,
    pub threads: usize,
    pub packing: &'a Packing,
}

impl WeighingPass<'_> {
    /// Without a writer, it only counts and tests.
    pub fn run(&self, mut writer: Option<&mut BlockWriter>) -> Result<(Counts, StateTest, Ending)> {
        let (kinds, writes) = (&self.recipe.target.requests[0].kinds, writer.is_some());
        let (mut counts, mut test) =
            (Counts::default(), StateTest::new(kinds, recorded::copies(&self.file.history)));
        let names: Vec<_> = self.ids.iter().map(|id| self.file.header.weight_name(id)).collect();
        let work = |buffers: &mut ThreadBuffers,
                    chunk: &Chunk,
                    batch: &mut Batch,
                    _: pipeline::Flush<Batch>| {
            batch.counts.weights.resize(self.ids.len(), Default::default());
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
                        values: &buffers.values,
                        newline: self.file.header.newline,
                    });
                    let edits = EventEdits {
                        weight_factor: self.rescaling.factor,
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
            counts.absorb(&mut batch.counts);
            test.add(&mut batch.residuals);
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
        let (ThreadBuffers { event, weigher, values }, Batch { counts, residuals, .. }) =
            (buffers, batch);
        event.parse(text, span)?;
        let (particles, nominal) =
            (&event.particles, event.weight(text, span).times(self.rescaling.factor));
        weigher.weigh(self.recipe, particles).map_err(|error| event.locate(error, span))?;
        values.clear();
        values.extend(weigher.ratios.iter().map(|ratio| ratio * nominal.value));
        counts.nominal.add(nominal, 1);
        for ((sums, largest), (&value, ratio)) in
            counts.weights.iter_mut().zip(values.iter().zip(&weigher.ratios))
        {
            sums.add(Weight { value, ..nominal }, 1);
            *largest = largest.max(ratio.abs());
        }
        let size = self.recipe.target.requests[0].kinds.len();
        for start in (0..weigher.target.selected.len()).step_by(size) {
            weigher.load_source(self.recipe, particles, start..start + size);
            let (decayed, members) = (
                DecayedEvent { particles, decays: &weigher.decays },
                &weigher.target.selected[start..start + size],
            );
            residuals.push(decayed, members, &weigher.state.parameters, nominal.value, self.powers);
        }
        let decayed = DecayedEvent { particles, decays: &weigher.decays };
        let counted =
            |selected| Counted { event: decayed, selected, position, copies: 1, is_new: true };
        weigher
            .target
            .count(&counted(&weigher.target.selected), std::slice::from_mut(&mut counts.tally));
        let mut first = 0;
        for matching in weigher.matchings.iter().filter(|_| !weigher.target.selected.is_empty()) {
            let end = first + matching.selections.len();
            counts.of_states.resize_with(counts.of_states.len().max(end), Tally::default);
            matching.count(&counted(&matching.selected), &mut counts.of_states[first..end]);
            first = end;
        }
        Ok(())
    }
}
