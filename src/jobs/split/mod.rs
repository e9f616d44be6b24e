//! `split`: a file's events in parts that are whole files, and that remember where they stood.

mod division;
mod parts;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use serde::Serialize;

use self::division::Division;
use self::parts::{Parts, Piece};
use super::outcome::side_file;
use super::{Host, Outcome, Warning};
use crate::error::{Error, Result};
use crate::formats::EventEdits;
use crate::formats::lhe::{Chunk, Event, EventFile, write_event};
use crate::formats::text::Ending;
use crate::history::History;
use crate::io::refuse_overwriting;
use crate::normalisation;
use crate::pipeline;
use crate::record::{Normalisation, WeightMeaning, WeightSums};
use crate::requests::{PartSize, SplitRequest};

#[derive(Debug, thiserror::Error)]
enum SplitError {
    #[error("the output's name needs {{}} where each part's number goes, as in part_{{}}.lhe.gz")]
    NoPlace,
    #[error("{events} events cannot fill {parts} parts")]
    TooFewEvents { events: u64, parts: u64 },
    #[error("the file has no events")]
    NoEvents,
}

struct SplitJob<'a> {
    request: &'a SplitRequest,
    history: History,
    threads: usize,
}

/// The names of the fields are the keys of its JSON.
#[derive(Serialize)]
pub struct SplitReport {
    pub events: u64,
    pub parts: Vec<WrittenPart>,
}

#[derive(Serialize)]
pub struct WrittenPart {
    pub file: String,
    pub events: u64,
}

pub fn run(request: &SplitRequest, host: &Host) -> Result<Outcome<SplitReport>> {
    refuse_overwriting(&[&request.input], &[request.report.as_deref()])?;
    let (source, report_file) = ((host.open)(&request.input)?, side_file(&request.report)?);
    if request.path_of(0) == request.output.path {
        return Err(Error::request(SplitError::NoPlace));
    }
    let file = EventFile::new(source)?;
    let job = SplitJob {
        request,
        history: History::parse(file.header.elements()),
        threads: host.threads,
    };
    let mut outcome = job.run(file)?;
    outcome.warnings.extend(Warning::of_destination(&request.output));
    outcome.keep_text(report_file, |outcome| outcome.json(host.dialect))?;
    Ok(outcome)
}

impl SplitRequest {
    fn path_of(&self, part: u64) -> PathBuf {
        let (mut rest, mut path) = (self.output.path.as_os_str().as_bytes(), Vec::new());
        while let Some(at) = memchr::memmem::find(rest, b"{}") {
            path.extend(rest[..at].iter().chain(part.to_string().as_bytes()));
            rest = &rest[at + 2..];
        }
        OsStr::from_bytes(&[&path, rest].concat()).into()
    }
}

impl SplitJob<'_> {
    fn run(&self, mut file: EventFile) -> Result<Outcome<SplitReport>> {
        if let Some(fault) = self.history.fault.clone().filter(|_| self.history.steps.is_empty()) {
            return Err(Error::data(fault).in_file(file.name()));
        }
        let known = normalisation::decide_from_start(
            &file,
            &self.history.steps,
            self.request.normalisation,
        )
        .filter(|verdict| verdict.normalisation.convention != WeightMeaning::Sum);
        if known.is_none() || matches!(self.request.size, PartSize::OneIn(_)) {
            file.source.make_rereadable()?;
        }
        let all = known.is_none().then(|| self.count(&file)).transpose()?;
        let verdict = normalisation::decide(
            &file,
            &self.history.steps,
            self.request.normalisation,
            &all.unwrap_or_default(),
        );
        let summed = all.filter(|_| verdict.normalisation.convention == WeightMeaning::Sum);
        let write = |division| self.write(&file, division, verdict.normalisation, summed);
        let (parts, ending) = match self.request.size {
            PartSize::Events(size) => write(Division::Events(size))?,
            PartSize::OneIn(parts) => {
                let evenly = |events: u64| match events >= parts {
                    true => write(Division::Even { parts, events }),
                    false => Err(Error::data(SplitError::TooFewEvents { events, parts })
                        .in_file(file.name())),
                };
                // The header's word saves a pass, unless it turns out to be wrong.
                let claimed = file.header.card.event_count().filter(|&events| events >= parts);
                let expected = all.map(|all| all.count).or(claimed);
                let expected =
                    expected.map_or_else(|| self.count(&file).map(|all| all.count), Ok)?;
                match evenly(expected)? {
                    (_, Ending { events, .. }) if events != expected => evenly(events)?,
                    written => written,
                }
            }
        };
        if parts.written.is_empty() {
            return Err(Error::data(SplitError::NoEvents).in_file(file.name()));
        }
        let mut warnings = Warning::of_text(&file, &self.history, &ending);
        warnings.extend(Warning::of_verdict(file.name(), &verdict));
        warnings.extend(file.header.init.is_none().then_some(Warning::NoInit));
        let next = self.request.path_of(parts.written.len() as u64);
        warnings.extend(next.exists().then(|| Warning::StalePart(next.display().to_string())));
        let mut outcome =
            Outcome::new(SplitReport { events: ending.events, parts: parts.written }, warnings);
        parts.closed.into_iter().for_each(|part| outcome.keep(part));
        Ok(outcome)
    }

    fn count(&self, file: &EventFile) -> Result<WeightSums> {
        let work =
            |event: &mut Event, chunk: &Chunk, sums: &mut WeightSums, _: pipeline::Flush<_>| {
                chunk.for_each_event(|_, span| {
                    event.parse_first_line(chunk.text(), span)?;
                    sums.add(event.weight(chunk.text(), span), 1);
                    Ok(())
                })
            };
        let mut all = WeightSums::default();
        pipeline::on_text(file, self.request.reading, self.threads, work, |sums| {
            all.absorb(sums);
            Ok(())
        })?;
        Ok(all)
    }

    /// Where `summed` weights add up to the cross section, those of each part are made to.
    fn write<'a>(
        &'a self,
        file: &'a EventFile,
        division: Division,
        normalisation: Normalisation,
        summed: Option<WeightSums>,
    ) -> Result<(Parts<'a>, Ending)> {
        let packing = self.request.output.packing();
        let work = |event: &mut Event,
                    chunk: &Chunk,
                    piece: &mut Piece,
                    flush: pipeline::Flush<Piece>| {
            for (position, span, before) in chunk.events() {
                let (part, text) = (division.part_of(position), chunk.text());
                if part != piece.part && piece.weights.count > 0 {
                    piece.block.seal(&packing)?;
                    flush(piece)?;
                }
                piece.part = part;
                piece.block.text.extend_from_slice(before);
                let weight_factor = summed
                    .map_or(1.0, |all| all.count as f64 / division.size_of(part, all.count) as f64);
                let edits = EventEdits { weight_factor, ..EventEdits::NONE };
                (event.parse(text, span))
                    .and_then(|()| write_event(&mut piece.block.text, text, span, event, &edits))
                    .map_err(|error| error.at_event(position))?;
                piece.weights.add(event.weight(text, span), 1);
            }
            piece.block.seal(&packing)
        };
        let mut parts = Parts::new(self, file, normalisation, summed);
        let commit =
            |piece: &mut Piece| if piece.weights.count > 0 { parts.write(piece) } else { Ok(()) };
        let ending = pipeline::on_text(file, self.request.reading, self.threads, work, commit)?;
        parts.close(false, ending.trailer.clone())?;
        Ok((parts, ending))
    }
}
