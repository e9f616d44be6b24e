//! A file's analysers, handed in order to whatever sums them up.

use super::{Warning, history_or_warning};
use crate::analysis::{Accumulator, Observations, Observer, Study};
use crate::chains::Miss;
use crate::error::{Error, Result};
use crate::lhe::provenance::{Step, most_copies};
use crate::lhe::{Chunk, Event, Reading, Source};
use crate::pipeline;

#[derive(Debug, thiserror::Error)]
enum Barren {
    #[error("there are no events to measure")]
    NoEvents,
    #[error("the target matched in no event. In this first one, {0}")]
    NeverMatched(Miss),
    #[error(
        "the weights do not sum to a positive number, or an estimate is not finite (as at --sin2w \
         0.25, where leptons do not show a Z's spin)"
    )]
    Unusable,
}

/// What is known of a file beside its angles.
pub struct Context {
    pub name: String,
    /// The frame of the first particle that matched.
    pub frame: String,
    pub history: Vec<Step>,
    pub unmatched: u64,
    pub warnings: Vec<Warning>,
}

/// `start` is told how many events can be copies of one.
pub fn observe<A: Accumulator>(
    source: &mut Source,
    study: &Study,
    (reading, threads): (Reading, usize),
    start: impl FnOnce(u64) -> A,
) -> Result<(A::Total, Context)> {
    let (mut reader, header) = source.reader(reading)?;
    let name = reader.name.clone();
    let mut warnings = Vec::new();
    let history = history_or_warning(&header, &name, &mut warnings);
    let (mut accumulator, mut counts) = (start(most_copies(&history)), Observations::default());
    let work = |(event, observer): &mut (Event, Observer),
                chunk: &Chunk,
                out: &mut Observations,
                _: pipeline::Flush<_>| {
        chunk.events().try_for_each(|(position, span, _)| {
            event.parse(chunk.text(), span).map_err(|error| error.at_event(position))?;
            let observed =
                observer.observe(study, &event.particles, event.first_line.weight, position, out);
            observed.map_err(|error| event.locate(error, span).at_event(position))
        })
    };
    pipeline::run(&mut reader, threads, work, |observations| {
        accumulator.add(observations);
        counts.absorb_counts(observations);
        Ok(())
    })?;
    let barren = |cause| Error::data(cause).in_file(&name);
    let frame = match (counts.frame, counts.first_miss) {
        (Some(frame), _) => frame.name(&study.viewpoint.frame),
        (None, Some((position, miss))) => {
            return Err(barren(Barren::NeverMatched(miss)).at_event(position));
        }
        (None, None) => return Err(barren(Barren::NoEvents)),
    };
    let total = accumulator.finish().ok_or_else(|| barren(Barren::Unusable))?;
    let left_out = |(position, miss)| Warning::LeftOut {
        file: name.clone(),
        count: counts.unmatched,
        position,
        miss,
    };
    warnings.extend(counts.first_miss.map(left_out));
    warnings.extend((counts.radiative > 0).then_some(Warning::Radiative(counts.radiative)));
    warnings.extend(header.card.cuts_decays.then(|| Warning::BiasedByCuts(name.clone())));
    warnings.extend(reader.salvaged.then(|| Warning::Salvaged(name.clone(), reader.position)));
    Ok((total, Context { name, frame, history, unmatched: counts.unmatched, warnings }))
}
