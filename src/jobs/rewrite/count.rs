//! A first pass over the input, for what the header must say before any event is written.

use super::Rewriting;
use crate::analysis::Moments;
use crate::chains::DecayedEvent;
use crate::craft::{Copier, Recipe, Unweighting};
use crate::error::Result;
use crate::formats::InputEvent;
use crate::formats::text::Reading;
use crate::history::Copies;
use crate::normalisation::Totals;
use crate::pipeline::{Flush, Input, Pass, Visitor};
use crate::record::Weight;
use crate::selection::Unmatched;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Enough to count the events that will be written.
    Range,
    /// The whole input even for a range, so that all ranges get the same weights.
    Whole,
}

pub struct CountingPass {
    pub totals: Totals,
    /// Of the matched events' weights with their branching fractions, and of those times each event's share in the state.
    pub shares: Moments,
    /// The same of the events with a decay in the ranges of variables asked for.
    pub shares_within: Moments,
    /// Of the weights written, with all copies of a production event as one.
    pub productions: Moments,
    pub productions_in_range: Moments,
    pub read_in_range: u64,
    pub written_in_range: u64,
    /// Whether the input goes on after the range.
    pub continues: bool,
}

struct Row {
    position: u64,
    process: i32,
    weight: Weight,
    /// `None` for an event that is dropped.
    share: Option<f64>,
    is_within: bool,
    copies_kept: u64,
    production: u64,
    branching: f64,
}

impl CountingPass {
    pub fn run(
        input: &Input,
        job: Rewriting,
        unweighting: Unweighting,
        scope: Scope,
    ) -> Result<Self> {
        let (range, end) = (job.reading, job.reading.end());
        let reading = match scope {
            Scope::Whole => range.whole(),
            // A cut is for the real pass to report.
            Scope::Range => Reading { salvage: true, ..range },
        };
        let mut copies = input.history.copies();
        copies.have_line_shapes |=
            job.recipe.and_then(|recipe| recipe.decay.as_ref()).is_some_and(|plan| plan.line_shape);
        let changes_weights = |recipe: &&Recipe| needs_matching(recipe) || recipe.decay.is_some();
        let counting = Counting {
            recipe: job.recipe.filter(changes_weights),
            copies: job.copies,
            copies_in_input: copies,
            unweighting,
        };
        let reads = Pass { reading, skips_particles: counting.recipe.is_none(), ..Pass::default() };
        let mut pass = Self {
            totals: Totals::default(),
            shares: Moments::new(2, 0, copies),
            shares_within: Moments::new(2, 0, copies),
            productions: Moments::new(1, 0, copies),
            productions_in_range: Moments::new(1, 0, copies),
            read_in_range: 0,
            written_in_range: 0,
            continues: false,
        };
        let ending = input.visit(&reads, &counting, |rows| {
            for row in rows.drain(..) {
                pass.add(&row, &unweighting, (range.skip..end).contains(&row.position));
            }
            Ok(())
        })?;
        for moments in [
            &mut pass.shares,
            &mut pass.shares_within,
            &mut pass.productions,
            &mut pass.productions_in_range,
        ] {
            moments.finish();
        }
        pass.continues = ending.continues || ending.events > end;
        pass.totals.salvaged = ending.salvaged;
        Ok(pass)
    }

    fn add(&mut self, row: &Row, unweighting: &Unweighting, in_range: bool) {
        /// No generator has more; a damaged file must not fill the memory.
        const MOST_PROCESSES: usize = 100_000;
        let totals = &mut self.totals;
        totals.input.add(row.weight, 1);
        if in_range {
            self.read_in_range += 1;
            self.written_in_range = self.written_in_range.saturating_add(row.copies_kept);
        }
        let Some(share) = row.share else { return };
        let (weight, written) = (
            row.weight.value * row.branching,
            row.weight.times(row.branching * unweighting.weight_factor(share)),
        );
        totals.decayed += weight;
        totals.branchings.add(Weight { value: row.branching, trials: 1.0 }, 1);
        totals.matched.add(row.weight, 1);
        totals.written.add(written, row.copies_kept);
        if totals.processes.len() < MOST_PROCESSES {
            let process = totals.processes.entry(row.process).or_default();
            process.weight += row.weight.value;
            process.shared += weight * share;
            process.largest = process.largest.max(written.value.abs());
        }
        for shares in
            row.is_within.then_some(&mut self.shares_within).into_iter().chain([&mut self.shares])
        {
            shares.event.copy_from_slice(&[weight, weight * share]);
            shares.end_event(row.production);
        }
        let of_range = in_range.then_some(&mut self.productions_in_range);
        for productions in of_range.into_iter().chain([&mut self.productions]) {
            productions.event[0] = written.value * row.copies_kept as f64;
            productions.end_event(row.production);
        }
    }
}

fn needs_matching(recipe: &Recipe) -> bool {
    recipe.production.is_polarised() || recipe.unmatched == Unmatched::Drop
}

struct Counting<'a> {
    /// Where it changes which events are written, or their weights.
    recipe: Option<&'a Recipe>,
    copies: u64,
    copies_in_input: Copies,
    unweighting: Unweighting,
}

impl Visitor for Counting<'_> {
    type Workspace = Copier;
    type Batch = Vec<Row>;

    fn visit(
        &self,
        copier: &mut Copier,
        event: &InputEvent,
        rows: &mut Vec<Row>,
        _: Flush<Vec<Row>>,
    ) -> Result<()> {
        let position = event.position;
        let mut row = Row {
            position,
            process: event.process(),
            weight: event.nominal_weight(),
            share: Some(1.0),
            is_within: true,
            copies_kept: self.copies,
            production: position,
            branching: 1.0,
        };
        if let Some(recipe) = self.recipe {
            let streams =
                copier.start(recipe, event.particles, position, || event.strong_coupling())?;
            row.branching = copier.branching;
            if needs_matching(recipe) {
                (row.share, row.copies_kept) = (None, 0);
                // Without new decays all copies are matched alike.
                let distinct = if recipe.decay.is_some() { self.copies } else { 1 };
                for copy in (0..distinct).map(|copy| streams.for_copy(copy)) {
                    copier.start_copy(recipe, copy)?;
                    let Some(own) = copier.share else { continue };
                    let (particles, decays) =
                        (copier.record(recipe, event.particles), &copier.crafter.decays);
                    self.unweighting.check(own, DecayedEvent { particles, decays })?;
                    *row.share.get_or_insert(0.0) += own / distinct as f64;
                    row.copies_kept += match recipe.decay {
                        Some(_) => self.unweighting.keeps(own, copy).into(),
                        None => self.unweighting.count_kept(own, streams, self.copies),
                    };
                }
                row.is_within = recipe.region.is_everything()
                    || !copier.crafter.matching.found.decays.is_empty();
                let (particles, decays) =
                    (copier.record(recipe, event.particles), &copier.crafter.decays);
                row.production = self.copies_in_input.digest(DecayedEvent { particles, decays });
            }
        }
        rows.push(row);
        Ok(())
    }
}
