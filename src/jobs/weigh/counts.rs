//! One event's new weights, and what a run sums up of them.

use crate::analysis::Residuals;
use crate::chains::DecayedEvent;
use crate::decays::AnalysingPowers;
use crate::error::Result;
use crate::record::{Particle, Weight, WeightSums};
use crate::selection::{Counted, Tally};
use crate::weigh::{EventWeigher, WeightRecipe};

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
    pub fn absorb(&mut self, later: &mut Self) {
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

/// A thread's room.
#[derive(Default)]
pub struct WeighingWorkspace {
    pub weigher: EventWeigher,
    /// The last event's new weights.
    pub values: Vec<f64>,
}

/// What a batch of events leaves behind.
#[derive(Default)]
pub struct Weighed {
    pub counts: Counts,
    pub residuals: Residuals,
}

/// What every thread shares.
#[derive(Clone, Copy)]
pub struct WeighingRules<'a> {
    pub recipe: &'a WeightRecipe,
    pub powers: AnalysingPowers,
}

impl WeighingRules<'_> {
    #[inline]
    pub fn weigh(
        &self,
        WeighingWorkspace { weigher, values }: &mut WeighingWorkspace,
        particles: &[Particle],
        position: u64,
        nominal: Weight,
        Weighed { counts, residuals }: &mut Weighed,
    ) -> Result<()> {
        weigher.weigh(self.recipe, particles)?;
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
