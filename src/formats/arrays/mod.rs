//! Events as arrays of four-vectors, as analysts have them once a sample is simulated.

mod layout;
mod plausible;
mod records;

pub use layout::{Group, Layout};
pub use records::Records;

use self::plausible::{check_columns, check_masses};
use crate::error::{Error, Result};
use crate::record::Particle;
use crate::showered::{Reducer, Reductions};

#[derive(Debug, thiserror::Error)]
enum ArrayError {
    #[error("the weights have {0} rows, and the momenta {1}")]
    WeightRows(usize, usize),
    #[error("the weight is not finite")]
    Weight,
    #[error("no weight `{0}` is given")]
    NoSuchWeight(String),
}

/// Events in memory, which take the place of a file.
pub struct Rows<'a> {
    /// What messages call them.
    pub name: String,
    /// The particles.
    pub groups: Vec<Group<'a>>,
    /// In their place, whole showered events.
    pub records: Option<Records<'a>>,
    /// The nominal weights, if they are not all 1.
    pub weights: Option<&'a [f64]>,
    /// Other weights, each with its id.
    pub named_weights: Vec<(String, &'a [f64])>,
    /// The position of the first row in the whole sample.
    pub first_position: u64,
}

/// Rows whose layout has been checked.
pub struct Arrays<'a> {
    pub rows: &'a Rows<'a>,
    pub count: usize,
    content: Content<'a>,
}

enum Content<'a> {
    Decays(Layout<'a>),
    Showers(&'a Records<'a>),
}

/// Reused from row to row.
#[derive(Default)]
pub struct RowReader {
    particles: Vec<Particle>,
    reducer: Reducer,
}

impl<'a> Arrays<'a> {
    pub fn new(rows: &'a Rows<'a>) -> Result<Self> {
        let (count, content) = match &rows.records {
            Some(records) => (records.check()?, Content::Showers(records)),
            None => {
                Layout::new(&rows.groups).map(|layout| (layout.rows, Content::Decays(layout)))?
            }
        };
        let weights = rows.named_weights.iter().map(|(_, values)| *values).chain(rows.weights);
        if let Some(length) = weights.map(<[f64]>::len).find(|&length| length != count) {
            return Err(Error::request(ArrayError::WeightRows(length, count)));
        }
        let arrays = Self { rows, count, content };
        arrays.layout().map_or(Ok(()), check_columns).map_err(|error| arrays.locate(error))?;
        Ok(arrays)
    }

    /// Showered records have none.
    pub fn layout(&self) -> Option<&Layout<'a>> {
        match &self.content {
            Content::Decays(layout) => Some(layout),
            Content::Showers(_) => None,
        }
    }

    /// Calls `work` with one row's lines.
    #[inline]
    pub fn read<T>(
        &self,
        row: usize,
        RowReader { particles, reducer }: &mut RowReader,
        reductions: &mut Reductions,
        work: impl FnOnce(&[Particle]) -> Result<T>,
    ) -> Result<T> {
        match &self.content {
            Content::Decays(layout) => layout.fill(row, particles).and_then(|()| work(particles)),
            Content::Showers(records) => {
                let reduced = reducer.reduce(records.shower(row)?, row as u64, reductions);
                reduced
                    .and_then(|()| check_masses(reducer.lines()))
                    .and_then(|()| work(reducer.lines()))
                    .map_err(|error| reducer.locate(error))
            }
        }
    }

    pub fn named_weight(&self, id: &str) -> Result<&'a [f64]> {
        let found = self.rows.named_weights.iter().find(|(own, _)| own == id);
        found
            .map(|(_, values)| *values)
            .ok_or_else(|| Error::request(ArrayError::NoSuchWeight(id.to_owned())))
    }

    /// One row's value of some weights; `None` stands for ones.
    pub fn weight(weights: Option<&[f64]>, row: usize) -> Result<f64> {
        let weight = weights.map_or(1.0, |weights| weights[row]);
        if weight.is_finite() { Ok(weight) } else { Err(Error::data(ArrayError::Weight)) }
    }

    /// The records of the first rows that have one.
    pub fn first_events(&self) -> Vec<Vec<Particle>> {
        let (mut reader, mut reductions) = (RowReader::default(), Reductions::default());
        let record = |row: usize| {
            self.read(row, &mut reader, &mut reductions, |lines| Ok(lines.to_vec())).ok()
        };
        (0..self.count.min(32)).filter_map(record).collect()
    }

    /// Gives an error's place as a row and a particle's name.
    pub fn locate(&self, error: Error) -> Error {
        let Some(row) = error.event().map(|event| event - 1) else { return error };
        let name = error.particle().and_then(|line| match self.layout() {
            Some(layout) => layout.name_of(row as usize, line),
            None => Some(format!("particle {line}")),
        });
        let sample =
            Some(format!("{}, ", self.rows.name)).filter(|_| self.rows.name != "the arrays");
        let name = name.map(|name| format!(", {name}"));
        error.at_place(format!(
            "{}row {row}{}",
            sample.unwrap_or_default(),
            name.unwrap_or_default()
        ))
    }
}
