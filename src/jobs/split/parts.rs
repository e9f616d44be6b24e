//! The parts' files, of which one at a time is open.

use super::{SplitJob, WrittenPart};
use crate::error::Result;
use crate::formats::lhe::EventFile;
use crate::history::{Action, Placement, Splitting, Step};
use crate::io::{BlockWriter, Finished, Output, OutputBlock, Packing, refuse_overwriting};
use crate::normalisation::{Rescaling, Totals};
use crate::record::{Normalisation, WeightSums};

/// The events of one chunk that go to one part.
#[derive(Default)]
pub struct Piece {
    pub part: u64,
    pub block: OutputBlock,
    /// As they were read.
    pub weights: WeightSums,
}

pub(super) struct Parts<'a> {
    job: &'a SplitJob<'a>,
    file: &'a EventFile,
    normalisation: Normalisation,
    /// Those of the whole file, where weights sum to the cross section.
    summed: Option<WeightSums>,
    open: Option<(BlockWriter, WeightSums)>,
    events_closed: u64,
    pub closed: Vec<Finished>,
    pub written: Vec<WrittenPart>,
}

impl<'a> Parts<'a> {
    pub fn new(
        job: &'a SplitJob<'a>,
        file: &'a EventFile,
        normalisation: Normalisation,
        summed: Option<WeightSums>,
    ) -> Self {
        let (closed, written) = (Vec::new(), Vec::new());
        Self { job, file, normalisation, summed, open: None, events_closed: 0, closed, written }
    }

    /// Writes a sealed piece, and empties it.
    pub fn write(&mut self, piece: &mut Piece) -> Result<()> {
        if piece.part > self.closed.len() as u64 {
            self.close(true, None)?;
        }
        let open = self.open.take().map_or_else(|| self.create(piece.part), Ok)?;
        let (writer, weights) = self.open.insert(open);
        weights.absorb(&mut piece.weights);
        writer.write(&mut piece.block)
    }

    fn create(&self, part: u64) -> Result<(BlockWriter, WeightSums)> {
        let path = self.job.request.path_of(part);
        refuse_overwriting(&[&self.job.request.input], &[Some(&path)])?;
        let mut writer = BlockWriter::new(
            Output::create(&path)?,
            &Packing::for_name(&path, self.job.request.output.level),
        )?;
        writer.hold_back()?;
        Ok((writer, WeightSums::default()))
    }

    /// Gives the open part its header and its end. `continues` says whether another follows.
    pub fn close(&mut self, continues: bool, trailer: Option<Vec<u8>>) -> Result<()> {
        let Some((mut writer, weights)) = self.open.take() else { return Ok(()) };
        let (header, part) = (&self.file.header, self.closed.len() as u64);
        let mut rescaling = match self.summed {
            Some(all) => {
                Rescaling::new(header, &self.normalisation, &Totals::of_part(all, weights), None)
            }
            None => Rescaling::none(Some(self.normalisation)),
        };
        rescaling.edits.event_count = Some(weights.count);
        // The parts of a part are parts of the same whole.
        let whole = Placement::of(&self.job.history.steps).filter(|whole| whole.seed.is_none());
        let splitting = Splitting {
            part,
            skip: whole.as_ref().map_or(0, |whole| whole.start).saturating_add(self.events_closed),
            take: weights.count,
            source: whole
                .as_ref()
                .map_or_else(|| self.file.digest(), |whole| whole.source.to_owned()),
            continues: continues || whole.is_some_and(|whole| whole.continues),
        };
        let step = Step::new(Action::Split(splitting), rescaling.normalisation);
        writer.write_first(header.rewritten(&step.to_json(), &rescaling.edits))?;
        writer.write_text(trailer.unwrap_or_else(|| header.closing_tag().into_bytes()))?;
        let output = writer.finish()?;
        self.written.push(WrittenPart { file: output.name().to_owned(), events: weights.count });
        self.closed.push(output.close()?);
        self.events_closed += weights.count;
        Ok(())
    }
}
