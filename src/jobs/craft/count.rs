//! A first pass over the input, for what the header must say before any event is written.

use super::job::{CraftJob, ThreadBuffers};
use crate::analysis::Moments;
use crate::craft::Unweighting;
use crate::error::Result;
use crate::formats::lhe::{Chunk, EventFile, EventSpan, Reading};
use crate::jobs::recorded;
use crate::normalisation::Totals;
use crate::pipeline;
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
    copies_kept: u64,
    production: u64,
    branching: f64,
}

impl CountingPass {
    pub fn run(
        file: &EventFile,
        job: &CraftJob,
        unweighting: Unweighting,
        scope: Scope,
    ) -> Result<Self> {
        let (range, end) = (job.reading, job.reading.end());
        let reading = match scope {
            Scope::Whole => range.whole(),
            // A cut is for the real pass to report.
            Scope::Range => Reading { salvage: true, ..range },
        };
        let copies = recorded::copies(&file.history);
        let work = |buffers: &mut ThreadBuffers,
                    chunk: &Chunk,
                    rows: &mut Vec<Row>,
                    _: pipeline::Flush<_>| {
            chunk.for_each_event(|position, span| {
                rows.push(Row::of(buffers, job, &unweighting, chunk.text(), span, position)?);
                Ok(())
            })
        };
        let mut pass = Self {
            totals: Totals::default(),
            shares: Moments::new(2, 0, copies),
            productions: Moments::new(1, 0, copies),
            productions_in_range: Moments::new(1, 0, copies),
            read_in_range: 0,
            written_in_range: 0,
            continues: false,
        };
        let ending = pipeline::run(file, reading, job.threads, work, |rows| {
            for row in rows.drain(..) {
                pass.add(&row, &unweighting, (range.skip..end).contains(&row.position));
            }
            Ok(())
        })?;
        for moments in [&mut pass.shares, &mut pass.productions, &mut pass.productions_in_range] {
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
        self.shares.event.copy_from_slice(&[weight, weight * share]);
        self.shares.end_event(row.production);
        let of_range = in_range.then_some(&mut self.productions_in_range);
        for productions in of_range.into_iter().chain([&mut self.productions]) {
            productions.event[0] = written.value * row.copies_kept as f64;
            productions.end_event(row.production);
        }
    }
}

impl Row {
    fn of(
        buffers: &mut ThreadBuffers,
        job: &CraftJob,
        unweighting: &Unweighting,
        text: &[u8],
        span: &EventSpan,
        position: u64,
    ) -> Result<Self> {
        let recipe = &job.recipe;
        let (mut share, mut copies_kept, mut production, mut branching) =
            (Some(1.0), job.copies, position, 1.0);
        let needs_matching =
            recipe.production.is_polarised() || recipe.unmatched == Unmatched::Drop;
        if needs_matching || recipe.decay.is_some() {
            let streams = buffers.start(recipe, text, span, position)?;
            branching = buffers.branching;
            if needs_matching {
                (share, copies_kept) = (None, 0);
                // Without new decays all copies are matched alike.
                let distinct = if recipe.decay.is_some() { job.copies } else { 1 };
                for copy in (0..distinct).map(|copy| streams.for_copy(copy)) {
                    buffers.start_copy(recipe, span, copy)?;
                    let Some(own) = buffers.share else { continue };
                    unweighting.check(own)?;
                    *share.get_or_insert(0.0) += own / distinct as f64;
                    copies_kept += match recipe.decay {
                        Some(_) => unweighting.keeps(own, copy).into(),
                        None => unweighting.count_kept(own, streams, job.copies),
                    };
                }
                production = buffers.crafter.decays.production_digest(buffers.particles(recipe));
            }
        } else {
            buffers.event.parse_first_line(text, span)?;
        }
        let (process, weight) =
            (buffers.event.first_line.process, buffers.event.weight(text, span));
        Ok(Self { position, process, weight, share, copies_kept, production, branching })
    }
}
