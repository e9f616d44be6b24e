//! What `craft` and `weigh` share: the header and weights of events that are written anew.

mod count;
mod plan;

pub use plan::{Plan, Rewriting, Share};

use super::Outcome;
use crate::error::Result;
use crate::formats::text::Ending;
use crate::history::Step;
use crate::io::{Output, Packing};
use crate::pipeline::{Format, Input, Sink};
use crate::requests::Destination;

/// Arrays come back as arrays, so they have no file.
pub fn open_output(output: &Option<Destination>) -> Result<Option<(Output, Packing)>> {
    output.as_ref().map(|output| Ok((Output::create(&output.path)?, output.packing()))).transpose()
}

impl Plan {
    /// Writes the header, and the events that `pass` gives and counts. `step` is this run's.
    pub fn write<T>(
        &mut self,
        input: &Input,
        sink: &mut Sink,
        step: impl Fn(&Self) -> Step,
        pass: impl FnOnce(&Self, &mut Sink) -> Result<(T, u64, Ending)>,
    ) -> Result<(T, Ending)> {
        let ids: Vec<String> =
            self.rescaling.edits.new_weights.weights.iter().map(|(id, _)| id.clone()).collect();
        let write_header = |plan: &Self, sink: &mut Sink| match (sink.writer(), &input.format) {
            (Some(writer), _) if plan.is_incomplete => writer.hold_back(),
            (Some(writer), Format::Lhe(file)) => writer
                .write_first(file.header.rewritten(&step(plan).to_json(), &plan.rescaling.edits)),
            (Some(writer), Format::HepMc(file)) => {
                writer.write_first(file.header.rewritten(&step(plan).to_line(), &ids))
            }
            (None, _) | (_, Format::Arrays(_)) => Ok(()),
        };
        write_header(self, sink)?;
        let (counts, written, mut ending) = pass(self, sink)?;
        if let Some((file, trailer)) = input.hepmc().zip(ending.trailer.as_mut()) {
            // A listing without events can follow the last event.
            file.header.write_between(&std::mem::take(trailer), &ids, trailer);
        }
        if self.is_incomplete {
            self.complete(written, &ending);
            write_header(self, sink)?;
        }
        Ok((counts, ending))
    }
}

/// The closing tag comes once nothing can fail, so that a reader on a pipe sees a failed run as cut
/// short.
pub fn finish<R>(
    sink: Sink,
    input: &Input,
    ending: Ending,
    outcome: &mut Outcome<R>,
) -> Result<()> {
    match sink {
        Sink::File(mut writer) => {
            let closing_tag = || input.file().map(|file| file.header.closing_tag().into_bytes());
            let footer = || input.hepmc().map(|file| file.header.footer());
            writer.write_text(
                ending.trailer.or_else(closing_tag).or_else(footer).unwrap_or_default(),
            )?;
            outcome.keep(writer.finish()?.close()?);
        }
        Sink::Columns { columns, .. } => outcome.columns = columns,
    }
    Ok(())
}
