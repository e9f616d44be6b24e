//! A pass over the events of any input.

use std::ops::Range;

use super::ordered::{Chunks, in_order};
use super::{Flush, Format, Input};
use crate::error::{Error, Result};
use crate::formats::arrays::{Arrays, RowReader};
use crate::formats::hepmc::HepMcFile;
use crate::formats::lhe::{Chunk, Event, EventFile, WeightName};
use crate::formats::text::{Ending, Reading, Syntax};
use crate::formats::{InputEvent, Original, hepmc, text};
use crate::showered::{Reducer, Reductions};

/// Small enough for a batch to stay in the cache.
const BATCH_ROWS: usize = 1024;

#[derive(Debug, thiserror::Error)]
#[error("the header declares no weight `{0}`; the last that it has are: {1}")]
struct NoSuchWeight(String, String);

/// What to do with each event. A thread has a workspace of its own, and fills one batch after another.
pub trait Visitor: Sync {
    type Workspace: Default;
    type Batch: Default + Send;

    fn visit(
        &self,
        workspace: &mut Self::Workspace,
        event: &InputEvent,
        batch: &mut Self::Batch,
        flush: Flush<Self::Batch>,
    ) -> Result<()>;

    /// Once a batch is full, and still on its thread.
    fn seal(&self, _: &mut Self::Batch) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
pub struct Pass<'a> {
    pub reading: Reading,
    /// The id of a weight to use in place of the nominal one.
    pub weight: Option<&'a str>,
    pub other_weights: &'a [String],
    /// For a pass that needs the nominal weights alone.
    pub skips_particles: bool,
}

impl Pass<'_> {
    fn weight_ids(&self) -> impl Iterator<Item = &str> {
        self.weight.into_iter().chain(self.other_weights.iter().map(String::as_str))
    }

    /// Where each weight that a visitor gets is to be had.
    fn find_weights<T>(&self, nominal: T, named: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let nominal = self.weight.is_none().then_some(Ok(nominal));
        nominal.into_iter().chain(self.weight_ids().map(named)).collect()
    }
}

impl Input<'_> {
    /// `commit` gets the batches in their order, and must leave each empty.
    pub fn visit<V: Visitor>(
        &self,
        pass: &Pass,
        visitor: &V,
        commit: impl FnMut(&mut V::Batch) -> Result<()> + Send,
    ) -> Result<Ending> {
        match &self.format {
            Format::Lhe(file) => visit_file(file, pass, self.threads, visitor, commit),
            Format::HepMc(file) => visit_hepmc(file, pass, self.threads, visitor, commit)
                .map_err(|error| self.locate(error)),
            Format::Arrays(arrays) => visit_rows(arrays, pass, self.threads, visitor, commit)
                .map_err(|error| arrays.locate(error)),
        }
    }
}

impl<S: Syntax> Chunks for text::Reader<'_, S> {
    type Chunk = text::Chunk<S::Span>;

    fn next_chunk(&mut self, chunk: &mut Self::Chunk) -> bool {
        Self::next_chunk(self, chunk)
    }

    fn conclude(chunk: &mut Self::Chunk, result: Result<()>) -> (Result<()>, u64) {
        let result = result.and_then(|()| chunk.fault.take().map_or(Ok(()), Err));
        (result.map_err(|error| error.within(chunk.text())), chunk.line_count())
    }
}

/// For commands that move a file's text about, and look at no decay.
pub fn on_text<W: Default, O: Default + Send>(
    file: &EventFile,
    reading: Reading,
    threads: usize,
    work: impl Fn(&mut W, &Chunk, &mut O, Flush<O>) -> Result<()> + Sync,
    commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<Ending> {
    let mut reader = file.reader(reading)?;
    in_order(&mut reader, file.header.line_count(), threads, work, commit)
        .map_err(|error| error.in_file(file.name()))?;
    Ok(reader.ending)
}

fn visit_file<V: Visitor>(
    file: &EventFile,
    pass: &Pass,
    threads: usize,
    visitor: &V,
    commit: impl FnMut(&mut V::Batch) -> Result<()> + Send,
) -> Result<Ending> {
    let names = pass.weight_ids().map(|id| weight_name(file, id)).collect::<Result<Vec<_>>>()?;
    let work = |(event, weights, workspace): &mut (Event, Vec<f64>, V::Workspace),
                chunk: &Chunk,
                batch: &mut V::Batch,
                flush: Flush<V::Batch>| {
        let text = chunk.text();
        for (position, span, before) in chunk.events() {
            let mut visit = || {
                if pass.skips_particles {
                    event.parse_first_line(text, span)
                } else {
                    event.parse(text, span)
                }?;
                weights.clear();
                weights.extend(pass.weight.is_none().then_some(event.first_line.weight));
                for name in &names {
                    weights.push(event.named_weight(text, span, name)?);
                }
                let original = Original::Text { event, text, span, before };
                let read = InputEvent { position, particles: &event.particles, weights, original };
                visitor
                    .visit(workspace, &read, batch, flush)
                    .map_err(|error| event.locate(error, span))
            };
            visit().map_err(|error| error.at_event(position))?;
        }
        visitor.seal(batch)
    };
    on_text(file, pass.reading, threads, work, commit)
}

fn weight_name(file: &EventFile, id: &str) -> Result<WeightName> {
    let (name, known) = (file.header.weight_name(id), &file.header.card.weights.ids);
    if name.place.is_none() && !known.is_empty() {
        return Err(no_such_weight(id, known).in_file(file.name()));
    }
    Ok(name)
}

fn no_such_weight(id: &str, known: &[String]) -> Error {
    const MOST_LISTED: usize = 30;
    Error::request(NoSuchWeight(
        id.to_owned(),
        known[known.len().saturating_sub(MOST_LISTED)..].join(" "),
    ))
}

fn visit_hepmc<V: Visitor>(
    file: &HepMcFile,
    pass: &Pass,
    threads: usize,
    visitor: &V,
    mut commit: impl FnMut(&mut V::Batch) -> Result<()> + Send,
) -> Result<Ending> {
    let (header, nominal) = (&file.header, file.header.nominal().unwrap_or(0));
    let places = pass.find_weights(nominal, |id| {
        let place = header.names.iter().position(|name| name == id || name.trim() == id);
        place.ok_or_else(|| no_such_weight(id, &header.names))
    })?;
    let work = |(event, reducer, weights, workspace): &mut (
        hepmc::Event,
        Reducer,
        Vec<f64>,
        V::Workspace,
    ),
                chunk: &text::Chunk<Range<usize>>,
                (batch, found): &mut (V::Batch, Ending),
                _: Flush<_>| {
        header.for_each_event(chunk, event, |position, event, span, before| {
            weights.clear();
            weights.extend(places.iter().map(|&place| event.weight(place)));
            found.cross_section =
                event.cross_section(nominal).map(|[value, _]| value).or(found.cross_section);
            let original = Original::HepMc { event, header, text: chunk.text(), span, before };
            let visited = reducer
                .reduce(event.shower.borrowed(), position, &mut found.reductions)
                .and_then(|()| {
                    let read =
                        InputEvent { position, particles: reducer.lines(), weights, original };
                    visitor.visit(workspace, &read, batch, &mut |_| Ok(()))
                });
            visited.map_err(|error| reducer.locate(error))
        })?;
        visitor.seal(batch)
    };
    let (mut reader, mut reductions, mut cross_section) =
        (file.reader(pass.reading)?, Reductions::default(), None);
    in_order(&mut reader, header.line_count(), threads, work, |(batch, found)| {
        reductions.absorb(&mut found.reductions);
        cross_section = found.cross_section.take().or(cross_section);
        commit(batch)
    })?;
    Ok(Ending {
        reductions,
        cross_section: cross_section.filter(|value| value.is_finite()),
        ..reader.ending
    })
}

/// The rows that are still to be handed out.
impl Chunks for Range<usize> {
    type Chunk = Self;

    fn next_chunk(&mut self, chunk: &mut Self) -> bool {
        *chunk = self.start..self.end.min(self.start + BATCH_ROWS);
        self.start = chunk.end;
        chunk.start < chunk.end
    }
}

fn visit_rows<V: Visitor>(
    arrays: &Arrays,
    pass: &Pass,
    threads: usize,
    visitor: &V,
    mut commit: impl FnMut(&mut V::Batch) -> Result<()> + Send,
) -> Result<Ending> {
    let columns = pass.find_weights(arrays.rows.weights, |id| arrays.named_weight(id).map(Some))?;
    let work = |(reader, weights, workspace): &mut (RowReader, Vec<f64>, V::Workspace),
                rows: &Range<usize>,
                (batch, reductions): &mut (V::Batch, Reductions),
                _: Flush<_>| {
        for row in rows.clone() {
            let position = row as u64;
            let mut visit = || {
                weights.clear();
                for &column in &columns {
                    weights.push(Arrays::weight(column, row)?);
                }
                arrays.read(row, reader, reductions, |particles| {
                    let original = Original::Row(arrays.layout());
                    visitor.visit(
                        workspace,
                        &InputEvent { position, particles, weights, original },
                        batch,
                        &mut |_| Ok(()),
                    )
                })
            };
            visit().map_err(|error| error.at_event(position))?;
        }
        visitor.seal(batch)
    };
    let (rows, mut ending) =
        (arrays.count, Ending { events: arrays.count as u64, ..Ending::default() });
    in_order(
        &mut (0..rows),
        0,
        threads.min(rows.div_ceil(BATCH_ROWS)).max(1),
        work,
        |(batch, reductions)| {
            ending.reductions.absorb(reductions);
            commit(batch)
        },
    )?;
    Ok(ending)
}
