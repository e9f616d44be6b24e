//! The events that a command works on, and all that is known of them beforehand.

use crate::error::{Error, Result};
use crate::formats::arrays::Rows;
use crate::formats::arrays::{Arrays, Layout};
use crate::formats::hepmc::HepMcFile;
use crate::formats::lhe::EventFile;
use crate::formats::text::{InputBuffer, Reading, is_hepmc};
use crate::history::{Ancestry, History, Past, Placement, first_position};
use crate::io::Source;
use crate::kinematics::{absorb, digest};
use crate::record::{BeamPolarisations, Particle, Run, WeightMeaning, WeightSums};
use crate::states::StateSource;

#[derive(Debug, thiserror::Error)]
#[error("HepMC states its cross section in every event, so there is no normalisation to choose")]
struct StatesItsCrossSection;

pub enum Format<'a> {
    Lhe(Box<EventFile>),
    HepMc(Box<HepMcFile>),
    Arrays(Arrays<'a>),
}

pub struct Input<'a> {
    pub format: Format<'a>,
    pub run: Run,
    pub history: History,
    /// Enough to see what the events are like.
    pub first_events: Vec<Vec<Particle>>,
    pub threads: usize,
}

impl<'a> Input<'a> {
    /// The format goes by the content.
    pub fn of_file(mut source: Source, threads: usize) -> Result<Self> {
        let mut start = Vec::new();
        InputBuffer::new(source.peek()?).fill(&mut start, 0, 64);
        if is_hepmc(&start) {
            let file = HepMcFile::new(source)?;
            return Ok(Self {
                run: Run { beams: file.start.beams, ..Run::default() },
                history: History::parse(file.header.elements()),
                first_events: file.start.events.clone(),
                format: Format::HepMc(file.into()),
                threads,
            });
        }
        let file = EventFile::new(source)?;
        let (mut run, history) = (file.header.run(), History::parse(file.header.elements()));
        run.was_decayed_later |= history.runs.iter().any(|run| !run.decayed.is_empty());
        Ok(Self {
            run,
            history,
            first_events: file.first_events.clone(),
            format: Format::Lhe(file.into()),
            threads,
        })
    }

    pub fn of_rows(rows: &'a Rows<'a>, threads: usize) -> Result<Self> {
        let arrays = Arrays::new(rows)?;
        Ok(Self {
            run: Run::default(),
            history: History::default(),
            first_events: arrays.first_events(),
            format: Format::Arrays(arrays),
            threads,
        })
    }

    pub fn with_beams(mut self, stated: Option<BeamPolarisations>) -> Self {
        self.run.beam_polarisations = stated.map_or(self.run.beam_polarisations, |stated| stated.0);
        self
    }

    /// The mixing angle of the generator's decays, for a sample that is in the state of `source`.
    /// MadGraph makes them with that of its production, also where its card was left out, and so do
    /// the other generators whose events a shower is given.
    pub fn sin2w_under(&self, source: Option<&StateSource>) -> Option<f64> {
        let settings =
            source?.settings().filter(|_| self.run.is_from_madgraph || self.is_showered())?;
        Some((settings.parameters.sin2w() * 1e5).round() / 1e5)
    }

    /// `sin2w` is that of the generator's decays where the header has none; `stated` overrides all.
    pub fn past(&self, sin2w: f64, stated: Option<f64>) -> Past {
        Past::new(
            &self.history,
            &self.run,
            &self.first_events,
            self.run.sin2w().unwrap_or(sin2w),
            stated,
        )
    }

    pub fn is_of_first_version(&self) -> bool {
        self.file().is_some_and(|file| file.header.version() == Some(1))
    }

    pub fn file(&self) -> Option<&EventFile> {
        match &self.format {
            Format::Lhe(file) => Some(file),
            Format::HepMc(_) | Format::Arrays(_) => None,
        }
    }

    pub fn hepmc(&self) -> Option<&HepMcFile> {
        match &self.format {
            Format::HepMc(file) => Some(file),
            Format::Lhe(_) | Format::Arrays(_) => None,
        }
    }

    /// That of arrays which are grouped by decay.
    pub fn layout(&self) -> Option<&Layout<'a>> {
        self.arrays()?.layout()
    }

    /// HepMC states its cross section, whatever its weights mean.
    pub fn refuse_normalisation(&self, stated: Option<WeightMeaning>) -> Result<()> {
        stated.and(self.hepmc()).map_or(Ok(()), |_| Err(Error::request(StatesItsCrossSection)))
    }

    pub fn is_showered(&self) -> bool {
        self.file().is_none() && self.layout().is_none()
    }

    /// Of a file's first events.
    pub fn first_weights(&self) -> Option<WeightSums> {
        self.file().map(|file| file.first_weights).or(self.hepmc().map(|file| file.start.weights))
    }

    /// Those that a file declares.
    pub fn weight_ids(&self) -> &[String] {
        match &self.format {
            Format::Lhe(file) => &file.header.card.weights.ids,
            Format::HepMc(file) => &file.header.names,
            Format::Arrays(_) => &[],
        }
    }

    pub fn arrays(&self) -> Option<&Arrays<'a>> {
        match &self.format {
            Format::Lhe(_) | Format::HepMc(_) => None,
            Format::Arrays(arrays) => Some(arrays),
        }
    }

    pub fn name(&self) -> &str {
        match &self.format {
            Format::Lhe(file) => file.name(),
            Format::HepMc(file) => &file.source.name,
            Format::Arrays(arrays) => &arrays.rows.name,
        }
    }

    /// Arrays can be empty, as a partition of a selected sample is.
    pub fn is_empty_partition(&self) -> bool {
        self.arrays().is_some_and(|arrays| arrays.count == 0)
    }

    /// Gives an error the input's name, and its place in the input's terms.
    pub fn locate(&self, error: Error) -> Error {
        match &self.format {
            Format::Lhe(_) | Format::HepMc(_) => error.in_file(self.name()),
            Format::Arrays(arrays) => arrays.locate(error),
        }
    }

    /// Tells inputs apart by their first event, whatever their names, spelling and compression.
    pub fn digest(&self) -> String {
        if self.arrays().is_some() { self.name().to_owned() } else { self.digest_of_first_event() }
    }

    fn digest_of_first_event(&self) -> String {
        let first = self.first_events.first().into_iter().flatten();
        format!("{:016x}", digest(first.map(|line| line.momentum)))
    }

    /// The same for all inputs that hold the same decays, as a file's parts and weighed copies do.
    pub fn digest_of_decays(&self) -> String {
        let own = self.digest_of_first_event();
        let origin =
            Ancestry::of(&self.history.steps, &own).origins.first().copied().unwrap_or(&own);
        let runs = self.history.states().map(|(run, state)| {
            format!("{} {} {}", state.stored.request, run.stored.seed, run.stored.copies)
        });
        format!(
            "{:016x}",
            runs.chain([origin.to_owned()])
                .flat_map(String::into_bytes)
                .map(u64::from)
                .fold(0, absorb)
        )
    }

    /// That of the first event in the sample that these are a part of.
    pub fn first_position(&self) -> u64 {
        self.arrays().map_or_else(
            || first_position(&self.history.steps),
            |arrays| arrays.rows.first_position,
        )
    }

    /// Whether these can be one part of a sample, which need not have all that the sample has.
    pub fn may_be_part(&self, reading: Reading) -> bool {
        reading.is_range()
            || self.arrays().is_some()
            || Placement::of(&self.history.steps).is_some()
    }

    /// Before the first of several passes, since a pipe allows one.
    pub fn make_rereadable(&mut self) -> Result<()> {
        match &mut self.format {
            Format::Lhe(file) => file.source.make_rereadable(),
            Format::HepMc(file) => file.source.make_rereadable(),
            Format::Arrays(_) => Ok(()),
        }
    }
}
