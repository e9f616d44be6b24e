//! `merge`: one pass to check and count each file, and one to copy its events.

mod lineage;
mod part;

use std::path::{Path, PathBuf};

use self::part::Part;
use super::{Host, Outcome, Warning};
use crate::error::{Error, Result};
use crate::formats::EventEdits;
use crate::formats::lhe::{Chunk, Event, EventFile, write_event};
use crate::history::{Action, Step, without_repeats};
use crate::io::{BlockWriter, Output, OutputBlock, refuse_overwriting};
use crate::normalisation::{Contribution, combine, unlike_cross_sections};
use crate::pipeline;
use crate::requests::MergeRequest;

#[derive(serde::Serialize)]
pub struct Merged {
    pub events: u64,
    #[serde(skip)]
    pub output: String,
}

/// Files are opened one at a time, so there can be thousands.
pub fn run(request: &MergeRequest, host: &Host) -> Result<Outcome<Merged>> {
    let paths: Vec<&Path> = request.inputs.iter().map(PathBuf::as_path).collect();
    refuse_overwriting(&paths, &[Some(&request.output.path)])?;
    let (output, packing, open) =
        (Output::create(&request.output.path)?, request.output.packing(), host.open);
    let (mut parts, mut warnings) = (Vec::<Part>::new(), Vec::new());
    for path in &request.inputs {
        let part = Part::count(path, request, host, &mut warnings)?;
        parts.first().map_or(Ok(()), |first| part.must_resemble(first))?;
        parts.push(part);
    }
    warnings.extend(
        parts.iter().find_map(|part| Warning::of_verdict(&part.record.file, &part.verdict)),
    );
    warnings.extend(parts.iter().find_map(|part| part.unlike_targets(&parts[0])));
    warnings.extend(lineage::check(parts.iter().map(|part| &part.record)).map_err(Error::data)?);
    put_ranges_in_order(&mut parts);
    let contributions: Vec<Contribution> =
        parts.iter().map(|part| part.contribution(&parts)).collect();
    let (factors, mut rescaling) = combine(&contributions);
    rescaling.edits.version = parts.iter().filter_map(|part| part.version).max();
    warnings.extend(
        unlike_cross_sections(&contributions).map(|(low, high)| Warning::CrossSections(low, high)),
    );
    let inputs = parts.iter().map(|part| part.record.clone()).collect();
    let step =
        Step::new(Action::Merge { inputs: without_repeats(inputs) }, rescaling.normalisation);

    let mut writer = BlockWriter::new(output, &packing)?;
    let (mut closing_tag, mut trailer) = (None, None);
    for (part, factor) in parts.iter_mut().zip(factors) {
        let file = part.kept_open.take().map_or_else(|| EventFile::new(open(&part.path)?), Ok)?;
        let header = &file.header;
        if closing_tag.is_none() {
            writer.write_text(header.rewritten(&step.to_json(), &rescaling.edits))?;
            warnings.extend(header.init.is_none().then_some(Warning::NoInit));
        }
        let edits = &EventEdits {
            weight_factor: factor,
            single_trial: rescaling.single_trial,
            leaves_first_version: part.version == Some(1) && rescaling.edits.version > Some(1),
            ..EventEdits::NONE
        };
        let work =
            |event: &mut Event, chunk: &Chunk, block: &mut OutputBlock, _: pipeline::Flush<_>| {
                copy(event, chunk, block, edits).and_then(|()| block.seal(&packing))
            };
        let ending = pipeline::on_text(&file, request.reading, host.threads, work, |block| {
            writer.write(block)
        })?;
        let closes_alike =
            *closing_tag.get_or_insert_with(|| header.closing_tag()) == header.closing_tag();
        trailer = ending.trailer.filter(|_| closes_alike);
    }
    writer.write_text(trailer.or(closing_tag.map(String::into_bytes)).unwrap_or_default())?;
    let output = writer.finish()?;
    warnings.extend(Warning::of_destination(&request.output));
    let merged = Merged {
        events: rescaling.edits.event_count.unwrap_or(0),
        output: output.name().to_owned(),
    };
    let mut outcome = Outcome::new(merged, warnings);
    outcome.keep(output.close()?);
    Ok(outcome)
}

fn copy(
    event: &mut Event,
    chunk: &Chunk,
    block: &mut OutputBlock,
    edits: &EventEdits,
) -> Result<()> {
    for (position, span, before) in chunk.events() {
        block.text.extend_from_slice(before);
        if edits.weight_factor == 1.0 && !edits.single_trial && !edits.leaves_first_version {
            block.text.extend_from_slice(&chunk.text()[span.whole.clone()]);
        } else {
            (event.parse(chunk.text(), span))
                .and_then(|()| write_event(&mut block.text, chunk.text(), span, event, edits))
                .map_err(|error| error.at_event(position))?;
        }
    }
    Ok(())
}

/// A shell lists part10 before part2; the events should come as in a single run.
fn put_ranges_in_order(parts: &mut [Part]) {
    let mut runs = std::collections::HashMap::new();
    for part in parts.iter() {
        let next = runs.len();
        runs.entry(part.run().0).or_insert(next);
    }
    parts.sort_by_cached_key(|part| (runs[&part.run().0], part.run().1));
}
