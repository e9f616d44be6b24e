//! The events that a job looks at without rewriting them.

use super::arrays::Arrays;
use super::placement;
use super::placement::Placement;
use crate::error::{Error, Result};
use crate::formats::lhe::provenance::Step;
use crate::formats::lhe::{Chunk, Ending, Event, EventFile, Reading, WeightName};
use crate::pipeline;
use crate::record::Particle;

#[derive(Debug, thiserror::Error)]
#[error("the header declares no weight `{0}`; the last that it has are: {1}")]
struct NoSuchWeight(String, String);

#[derive(Clone, Copy)]
pub enum Events<'a> {
    File(&'a EventFile),
    Arrays(&'a Arrays<'a>),
}

/// One event, wherever it comes from.
pub struct InputEvent<'a> {
    /// Counted from 0.
    pub position: u64,
    pub particles: &'a [Particle],
    /// The one that it counts with, and then the others that were asked for.
    pub weights: &'a [f64],
}

/// What to do with each event. A thread has a `Workspace` of its own, and fills one `Batch` after another.
pub trait Visitor: Sync {
    type Workspace: Default;
    type Batch: Default + Send;

    fn visit(
        &self,
        room: &mut Self::Workspace,
        event: InputEvent,
        batch: &mut Self::Batch,
    ) -> Result<()>;

    /// Once a batch is full, and still on its thread.
    fn seal(&self, _: &mut Self::Batch) -> Result<()> {
        Ok(())
    }
}

pub struct Pass<'a> {
    pub reading: Reading,
    pub threads: usize,
    /// The id of a weight to use in place of the nominal one.
    pub weight: Option<&'a str>,
    pub other_weights: &'a [String],
}

impl<'a> Events<'a> {
    pub fn file(self) -> Option<&'a EventFile> {
        match self {
            Self::File(file) => Some(file),
            Self::Arrays(_) => None,
        }
    }

    pub fn name(self) -> &'a str {
        self.file().map_or("the arrays", EventFile::name)
    }

    pub fn history(self) -> &'a [Step] {
        self.file().map_or(&[], |file| &file.history)
    }

    /// That of the first event in the sample that these are a part of.
    pub fn first_position(self) -> u64 {
        match self {
            Self::File(file) => placement::first_position(&file.history),
            Self::Arrays(arrays) => arrays.first_position,
        }
    }

    /// Whether these can be one part of a sample, which need not have all that the sample has.
    pub fn may_be_part(self, reading: Reading) -> bool {
        reading.is_range() || self.file().is_none_or(|file| Placement::of(&file.history).is_some())
    }

    /// `commit` gets the batches in their order, and must leave each empty.
    pub fn visit<V: Visitor>(
        self,
        pass: &Pass,
        visitor: &V,
        commit: impl FnMut(&mut V::Batch) -> Result<()> + Send,
    ) -> Result<Ending> {
        match self {
            Self::File(file) => visit_file(file, pass, visitor, commit),
            Self::Arrays(arrays) => {
                arrays.visit(pass.threads, visitor, commit).map(|()| Ending::default())
            }
        }
    }
}

fn visit_file<V: Visitor>(
    file: &EventFile,
    pass: &Pass,
    visitor: &V,
    commit: impl FnMut(&mut V::Batch) -> Result<()> + Send,
) -> Result<Ending> {
    let ids = pass.weight.into_iter().chain(pass.other_weights.iter().map(String::as_str));
    let names = ids.map(|id| weight_name(file, id)).collect::<Result<Vec<_>>>()?;
    let work = |(event, weights, room): &mut (Event, Vec<f64>, V::Workspace),
                chunk: &Chunk,
                batch: &mut V::Batch,
                _: pipeline::Flush<_>| {
        chunk.for_each_event(|position, span| {
            event.parse(chunk.text(), span)?;
            weights.clear();
            weights.extend(pass.weight.is_none().then_some(event.first_line.weight));
            for name in &names {
                weights.push(event.named_weight(chunk.text(), span, name)?);
            }
            let seen = InputEvent { position, particles: &event.particles, weights };
            visitor.visit(room, seen, batch).map_err(|error| event.locate(error, span))
        })?;
        visitor.seal(batch)
    };
    pipeline::run(file, pass.reading, pass.threads, work, commit)
}

fn weight_name(file: &EventFile, id: &str) -> Result<WeightName> {
    const MOST_LISTED: usize = 30;
    let (name, known) = (file.header.weight_name(id), &file.header.card.weight_ids);
    if name.place.is_none() && !known.is_empty() {
        let listed = known[known.len().saturating_sub(MOST_LISTED)..].join(" ");
        return Err(Error::request(NoSuchWeight(id.to_owned(), listed)).in_file(file.name()));
    }
    Ok(name)
}
