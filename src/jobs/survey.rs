//! A first pass over the input, for what the header must say before any event is written.

use std::collections::BTreeMap;

use super::craft::{CraftJob, Station};
use crate::analysis::Estimate;
use crate::chains::Unmatched;
use crate::craft::Production;
use crate::error::Result;
use crate::lhe::{Chunk, Reading, Source, WeightSums};
use crate::pipeline;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Enough to count the events that will be written.
    Range,
    /// The whole input even for a range, so that all ranges get the same weights.
    Whole,
}

/// Sums over matched events; `polarised` is of the weight times the event's share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shares {
    pub weight: f64,
    pub polarised: f64,
    /// Of the weights written, before they are normalised.
    pub largest: f64,
}

#[derive(Debug, Default)]
pub struct Survey {
    pub input: WeightSums,
    pub matched: WeightSums,
    pub polarised: WeightSums,
    /// The sum of weight^2 x share, for the error of the overall share.
    mixed_squares: f64,
    /// Of all copies that would be written, before they are normalised.
    pub written: WeightSums,
    pub processes: BTreeMap<i32, Shares>,
    pub read_in_range: u64,
    pub written_in_range: u64,
    pub continues: bool,
}

struct Row {
    position: u64,
    process: i32,
    weight: f64,
    /// `None` for an event that is dropped.
    share: Option<f64>,
    copies_kept: u64,
}

impl Survey {
    pub fn take(source: &mut Source, job: &CraftJob, scope: Scope) -> Result<Self> {
        let (range, end) = (job.reading, job.reading.end());
        let reading = match scope {
            Scope::Whole => Reading { salvage: range.salvage, ..Reading::default() },
            // One event more shows whether the input goes on. A cut is for the real pass to report.
            Scope::Range => Reading {
                take: range.take.map(|take| take.saturating_add(1)),
                salvage: true,
                ..range
            },
        };
        let needs_decays =
            job.recipe.production != Production::Keep || job.recipe.unmatched == Unmatched::Drop;
        let sieve = job.sieve();
        let work =
            |station: &mut Station, chunk: &Chunk, rows: &mut Vec<Row>, _: pipeline::Flush<_>| {
                for (position, span, _) in
                    chunk.events().filter(|(at, ..)| scope == Scope::Whole || *at < end)
                {
                    let (share, copies_kept) = if needs_decays {
                        let share = station
                            .load(job, chunk.text(), span)
                            .map_err(|error| error.at_event(position))?;
                        let dice = station.dice(job, position);
                        (share, share.map_or(0, |share| sieve.count_kept(share, dice, job.copies)))
                    } else {
                        station
                            .event
                            .parse_first_line(chunk.text(), span)
                            .map_err(|error| error.at_event(position))?;
                        (Some(1.0), job.copies)
                    };
                    let line = &station.event.first_line;
                    rows.push(Row {
                        position,
                        process: line.process,
                        weight: line.weight,
                        share,
                        copies_kept,
                    });
                }
                Ok(())
            };
        let mut survey = Self::default();
        let (mut reader, _) = source.reader(reading)?;
        pipeline::run(&mut reader, job.threads, work, |rows| {
            for row in rows.drain(..) {
                survey.add(
                    &row,
                    sieve.weight_factor(row.share.unwrap_or(0.0)),
                    (range.skip..end).contains(&row.position),
                );
            }
            Ok(())
        })?;
        survey.continues = reader.position > end;
        Ok(survey)
    }

    fn add(&mut self, row: &Row, weight_factor: f64, in_range: bool) {
        /// No generator has more; a damaged file must not fill the memory.
        const MOST_PROCESSES: usize = 100_000;
        self.input.add(row.weight, 1);
        if in_range {
            self.read_in_range += 1;
            self.written_in_range = self.written_in_range.saturating_add(row.copies_kept);
        }
        let Some(share) = row.share else { return };
        self.matched.add(row.weight, 1);
        self.polarised.add(row.weight * share, 1);
        self.mixed_squares += row.weight * row.weight * share;
        self.written.add(row.weight * weight_factor, row.copies_kept);
        if self.processes.len() < MOST_PROCESSES {
            let process = self.processes.entry(row.process).or_default();
            process.weight += row.weight;
            process.polarised += row.weight * share;
            process.largest = process.largest.max((row.weight * weight_factor).abs());
        }
    }

    /// The state's share of the matched events' cross section.
    pub fn share(&self) -> Estimate {
        let share = self.polarised.sum / self.matched.sum;
        let scatter = self.polarised.sum_of_squares - 2.0 * share * self.mixed_squares
            + share * share * self.matched.sum_of_squares;
        Estimate::new(share, scatter / (self.matched.sum * self.matched.sum))
    }
}
