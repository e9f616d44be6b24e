//! Events as arrays of four-vectors, as analysts have them once a sample is simulated.

mod layout;
mod plausible;

pub use layout::{Group, Layout};

use self::plausible::check_columns;
use crate::error::{Error, Result};
use crate::record::Particle;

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
    pub layout: Layout<'a>,
}

impl<'a> Arrays<'a> {
    pub fn new(rows: &'a Rows<'a>) -> Result<Self> {
        let layout = Layout::new(&rows.groups)?;
        let weights = rows.named_weights.iter().map(|(_, values)| *values).chain(rows.weights);
        let arrays = match weights.map(<[f64]>::len).find(|&length| length != layout.rows) {
            Some(length) => Err(Error::request(ArrayError::WeightRows(length, layout.rows))),
            None => Ok(Self { rows, layout }),
        }?;
        check_columns(&arrays.layout).map_err(|error| arrays.locate(error))?;
        Ok(arrays)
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
        let record = |row: usize| {
            let mut particles = Vec::new();
            self.layout.fill(row, &mut particles).ok().map(|()| particles)
        };
        (0..self.layout.rows.min(32)).filter_map(record).collect()
    }

    /// Gives an error's place as a row and a particle's name.
    pub fn locate(&self, error: Error) -> Error {
        let Some(row) = error.event().map(|event| event - 1) else { return error };
        let name = error.particle().and_then(|line| self.layout.name_of(row as usize, line));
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
