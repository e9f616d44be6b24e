//! The pass that weighs the events, tests their state, and writes them.

use super::hypotheses::taken_in_events;
use crate::analysis::{Residuals, StateTest};
use crate::chains::DecayedEvent;
use crate::error::Result;
use crate::formats::lhe::WeightName;
use crate::formats::text::{Ending, Reading};
use crate::formats::{EventEdits, InputEvent, NewWeights, Written};
use crate::history::Copies;
use crate::io::Packing;
use crate::pipeline::{Flush, Input, Pass, Sink, Visitor};
use crate::record::{Weight, WeightSums};
use crate::selection::{Counted, Selection, Tally};
use crate::spin::parameter_count;
use crate::weigh::{EventWeigher, Hypothesis, WeightRecipe};

/// Running totals; a chunk's are added to the run's in order.
#[derive(Default)]
pub struct Counts {
    pub tally: Tally,
    pub nominal: WeightSums,
    /// For each new weight, its sums and its largest ratio to the nominal one.
    pub weights: Vec<(WeightSums, f64)>,
    /// For each of the recipe's states.
    pub of_states: Vec<Tally>,
}

impl Counts {
    pub fn absorb(&mut self, later: &mut Self) {
        self.tally.absorb(std::mem::take(&mut later.tally));
        self.nominal.absorb(&mut later.nominal);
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
pub struct Workspace {
    weigher: EventWeigher,
    /// The last event's new weights.
    values: Vec<f64>,
}

#[derive(Default)]
pub struct Batch {
    written: Written,
    counts: Counts,
    residuals: Residuals,
    has_events: bool,
}

/// What every thread shares.
pub struct WeighingPass<'a> {
    pub recipe: &'a WeightRecipe,
    pub ids: &'a [String],
    pub input: &'a Input<'a>,
    pub reading: Reading,
    /// On the weights that the events have.
    pub weight_factor: f64,
    /// Where they go to a file; arrays get the ratios themselves.
    pub packing: Option<Packing>,
    /// Of the new weights, where an earlier pass has found them.
    pub shares: Vec<f64>,
}

struct Weighing<'a> {
    recipe: &'a WeightRecipe,
    copies: Copies,
    ids: &'a [String],
    shares: &'a [f64],
    names: Vec<WeightName>,
    weight_factor: f64,
    packing: Option<Packing>,
    newline: &'static str,
    leaves_first_version: bool,
    writes: bool,
    needs_strong_coupling: bool,
    /// Of the test's rows.
    parameter_count: usize,
}

impl WeighingPass<'_> {
    /// Without a sink, it only counts and tests.
    pub fn run(&self, mut sink: Option<&mut Sink>) -> Result<(Counts, StateTest, Ending)> {
        let &Self { recipe, ids, input, reading, weight_factor, .. } = self;
        let header = input.file().map(|file| &file.header);
        let weighing = Weighing {
            recipe,
            copies: input.history.copies(),
            ids,
            shares: &self.shares,
            names: header
                .iter()
                .flat_map(|header| ids.iter().map(|id| header.weight_name(id)))
                .collect(),
            weight_factor,
            packing: self.packing.clone(),
            newline: header.map_or("", |header| header.newline),
            leaves_first_version: input.is_of_first_version(),
            writes: sink.is_some(),
            needs_strong_coupling: recipe.needs_strong_coupling(),
            parameter_count: parameter_count(&recipe.targets.kinds()),
        };
        let mut counts =
            Counts { weights: vec![Default::default(); ids.len()], ..Counts::default() };
        let mut test = StateTest::new(&recipe.targets.kinds(), input.history.copies());
        let ending = input.visit(&Pass { reading, ..Pass::default() }, &weighing, |batch| {
            counts.absorb(&mut batch.counts);
            test.add(&mut batch.residuals);
            sink.as_mut().map_or(Ok(()), |sink| sink.write(&mut batch.written))
        })?;
        Ok((counts, test, ending))
    }
}

impl Visitor for Weighing<'_> {
    type Workspace = Workspace;
    type Batch = Batch;

    fn visit(
        &self,
        workspace: &mut Workspace,
        event: &InputEvent,
        batch: &mut Batch,
        _: Flush<Batch>,
    ) -> Result<()> {
        self.weigh(workspace, event, batch)?;
        // Events can have weights that the header does not declare.
        if !std::mem::replace(&mut batch.has_events, true)
            && let Some(name) = self.names.iter().find(|name| event.has_weight(name))
        {
            return Err(taken_in_events(&name.id));
        }
        if !self.writes {
            return Ok(());
        }
        let values =
            if self.packing.is_some() { &workspace.values } else { &workspace.weigher.ratios };
        let new_weights =
            Some(NewWeights { ids: self.ids, values, shares: self.shares, newline: self.newline });
        event.write_preceding(&mut batch.written);
        event.write(
            &EventEdits {
                weight_factor: self.weight_factor,
                new_weights,
                leaves_first_version: self.leaves_first_version,
                ..EventEdits::NONE
            },
            &mut batch.written,
        )
    }

    fn seal(&self, batch: &mut Batch) -> Result<()> {
        batch.has_events = false;
        self.packing.as_ref().map_or(Ok(()), |packing| batch.written.block.seal(packing))
    }
}

impl Weighing<'_> {
    #[inline]
    fn weigh(
        &self,
        Workspace { weigher, values }: &mut Workspace,
        event: &InputEvent,
        Batch { counts, residuals, .. }: &mut Batch,
    ) -> Result<()> {
        let &InputEvent { position, particles, .. } = event;
        let nominal = event.nominal_weight().times(self.weight_factor);
        weigher.decays.strong_coupling =
            self.needs_strong_coupling.then(|| event.strong_coupling()).flatten();
        weigher.weigh(self.recipe, particles, position)?;
        counts.weights.resize(weigher.ratios.len(), Default::default());
        values.clear();
        values.extend(weigher.ratios.iter().map(|ratio| ratio * nominal.value));
        counts.nominal.add(nominal, 1);
        for ((sums, largest), (&value, ratio)) in
            counts.weights.iter_mut().zip(values.iter().zip(&weigher.ratios))
        {
            sums.add(Weight { value, ..nominal }, 1);
            *largest = largest.max(ratio.abs());
        }
        let EventWeigher { decays, found, source, matchings, state, .. } = weigher;
        let decayed = DecayedEvent { particles, decays };
        let counted =
            |selected| Counted { event: decayed, selected, position, copies: 1, is_new: true };
        counts.tally.count(&found.selections[0], &counted(&found.decays));
        if found.decays.is_empty() {
            return Ok(());
        }
        let production = if self.copies.exist() { self.copies.digest(decayed) } else { 0 };
        for members in found.sets(0).filter(|members| decayed.shows_spins(members)) {
            if members.len() < found.decays.len() {
                source.reduce(self.recipe, decayed, members, state)?;
            }
            residuals.push(
                decayed,
                members,
                state,
                self.parameter_count,
                nominal.value,
                production,
            );
        }
        residuals.end_event();
        let states = self
            .recipe
            .hypotheses
            .iter()
            .zip(&*matchings)
            .filter(|(hypothesis, _)| matches!(hypothesis, Hypothesis::State(_)));
        let all = self
            .recipe
            .from
            .iter()
            .map(|_| &source.matching)
            .chain(states.map(|(_, matching)| matching));
        for (at, matching) in all.enumerate() {
            counts.of_states.resize_with(counts.of_states.len().max(at + 1), Tally::default);
            // Only what the state rests on is wanted, and not its decays again.
            let selection =
                Selection { selected: 0..0, outside: 1, ..matching.found.selections[0].clone() };
            counts.of_states[at].count(&selection, &counted(&[]));
        }
        Ok(())
    }
}
