//! A density matrix as a smooth function of the production, as `learn` fits it.
//!
//! Each network gives a complex matrix A of four columns and a number s, and the state
//! (A A+ + s^2) / trace, which is physical whatever they are. The model is the networks' mean.

pub mod inputs;
mod network;
mod schooling;

use std::fmt;

use nalgebra::Complex;
use serde::{Deserialize, Serialize};
use wide::f32x8;

use super::file::{Notes, StateFile};
use super::file_error::StateFileError;
use crate::chains::DecayedEvent;
use crate::record::Beam;
use crate::selection::SelectedDecay;
use crate::spin::{Operators, SpinKind, dimension};

pub use network::{LANES, Layer, Network, Signal};
pub use schooling::{LearntSample, Schooling, SparseCell, Tempering};

/// A change to `inputs` needs a new one.
const FORMAT: u64 = 1;
/// Keeps the trace from zero.
pub const LEAST_MIXING: f32 = 1e-6;

/// One of [`inputs::names`], and how it is scaled.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    pub name: String,
    /// Of the events learnt from.
    pub range: [f32; 2],
    /// Points of the rising line from the value to what the networks get; none if they do not.
    pub knots: Vec<[f32; 2]>,
}

impl Input {
    #[inline]
    pub fn scaled(&self, value: f32) -> Option<f32> {
        let above = self.knots.partition_point(|knot| knot[0] < value);
        Some(match (self.knots.get(above.wrapping_sub(1)), self.knots.get(above)) {
            (Some(low), Some(high)) => {
                low[1] + (high[1] - low[1]) * ((value - low[0]) / (high[0] - low[0]))
            }
            (low, high) => low.or(high)?[1],
        })
    }

    fn is_far_from(&self, value: f32) -> bool {
        let [low, high] = self.range;
        let margin = 0.1 * (high - low) + 0.03 * high.abs() + 0.01;
        !(value > low - margin && value < high + margin)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    pub beams: Option<[Beam; 2]>,
    /// What the hard processes made; see [`inputs::content`].
    pub contents: Vec<Vec<u32>>,
    pub inputs: Vec<Input>,
    /// What `learn` warned of, which whoever uses the model must hear too.
    pub doubts: Vec<String>,
    #[serde(default)]
    pub schooling: Schooling,
    /// Each has learnt from all folds of the events but that of its own place.
    pub networks: Vec<Network>,
}

pub struct Model {
    pub fitted: Fitted,
    effective_events: f64,
    dimension: usize,
    operators: Operators,
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("dimension", &self.dimension).finish_non_exhaustive()
    }
}

impl Model {
    pub fn new(fitted: Fitted, kinds: &[SpinKind]) -> Self {
        Self {
            fitted,
            effective_events: f64::INFINITY,
            dimension: dimension(kinds),
            operators: Operators::new(kinds),
        }
    }

    /// Those that it was learnt from; without end where its file does not say.
    pub fn effective_events(&self) -> f64 {
        self.effective_events
    }

    /// A row of A to a vector, real parts first, and then one whose first lane is s.
    pub fn outputs(kinds: &[SpinKind]) -> usize {
        LANES * (dimension(kinds) + 1)
    }

    pub(super) fn parse(file: &StateFile, kinds: &[SpinKind]) -> Result<Self, StateFileError> {
        file.check_format("model", FORMAT)?;
        let fitted: Fitted = serde_path_to_error::deserialize(&file.json)
            .map_err(|error| StateFileError::at(error.path(), error.inner()))?;
        if !fitted.inputs.iter().map(|input| &input.name).eq(&inputs::names(kinds.len())) {
            return Err(StateFileError::at(
                "inputs",
                "they are not those of this format and target",
            ));
        }
        for (at, Input { knots, .. }) in fitted.inputs.iter().enumerate() {
            let is_bounded =
                knots.iter().all(|[value, scaled]| value.abs() < 1e30 && scaled.abs() < 1e4);
            if !is_bounded || !knots.is_sorted_by(|a, b| a[0] < b[0]) {
                return Err(StateFileError::at(
                    format!("inputs[{at}].knots"),
                    "they must be finite, and rise",
                ));
            }
        }
        if fitted.networks.is_empty() {
            return Err(StateFileError::at("networks", "there are none"));
        }
        let used = fitted.inputs.iter().filter(|input| !input.knots.is_empty()).count();
        for (at, Network(layers)) in fitted.networks.iter().enumerate() {
            let given = [used].into_iter().chain(layers.iter().map(Layer::outputs));
            if layers.is_empty()
                || !given.eq(layers.iter().map(Layer::inputs).chain([Self::outputs(kinds)]))
            {
                let cause = "its layers do not fit each other, the inputs and the target";
                return Err(StateFileError::at(format!("networks[{at}]"), cause));
            }
        }
        let effective_events =
            file.json["about"]["effective_events"].as_f64().filter(|&events| events >= 1.0);
        Ok(Self {
            effective_events: effective_events.unwrap_or(f64::INFINITY),
            ..Self::new(fitted, kinds)
        })
    }

    /// Of `about`, only the effective events are read back.
    pub fn to_json(&self, notes: &Notes, about: &serde_json::Value) -> String {
        fn spelt(value: &impl Serialize) -> String {
            serde_json::to_string(value).unwrap_or_default()
        }
        let list = |items: Vec<String>| format!("[\n    {}\n  ]", items.join(",\n    "));
        let Fitted { beams, contents, inputs, doubts, schooling, networks } = &self.fitted;
        let entries = [
            ("about", spelt(about)),
            ("doubts", spelt(doubts)),
            ("schooling", spelt(schooling)),
            ("beams", spelt(beams)),
            ("contents", spelt(contents)),
            ("inputs", list(inputs.iter().map(spelt).collect())),
            ("networks", list(networks.iter().map(spelt).collect())),
        ];
        let entries = entries.map(|(key, value)| format!("  \"{key}\": {value}")).join(",\n");
        format!(
            "{{\n  \"kind\": \"model\",\n  \"format\": {FORMAT},\n{}{entries}\n}}\n",
            notes.lines()
        )
    }
}

/// Reusable room for evaluating a model.
#[derive(Default)]
pub struct Evaluator {
    /// The parameters, on the model's axes.
    pub state: Vec<f64>,
    /// Set for an event that the model has learnt from: what its fold can go by. Only the network that
    /// did not see the event then judges it.
    pub fold_keys: Option<[u32; 2]>,
    raw: Vec<f32>,
    scaled: Vec<f32>,
    content: Vec<u32>,
    signals: Vec<Signal>,
    rows: Vec<[f64; LANES]>,
    rho: Vec<Complex<f64>>,
}

impl Evaluator {
    /// Gives `members` the model's axes, and sets their state. Returns whether the model has seen
    /// events like this.
    pub fn evaluate(
        &mut self,
        model: &Model,
        event: DecayedEvent,
        members: &mut [SelectedDecay],
    ) -> bool {
        let Fitted { inputs, contents, networks, schooling, .. } = &model.fitted;
        inputs::describe(event, members, &mut self.raw);
        inputs::content(event, &mut self.content);
        let mut scaled = std::mem::take(&mut self.scaled);
        scaled.clear();
        scaled
            .extend(inputs.iter().zip(&self.raw).filter_map(|(input, &value)| input.scaled(value)));
        let fold = self
            .fold_keys
            .map(|keys| keys[usize::from(schooling.folds_by_decays)] as usize % networks.len());
        self.mean_of(model, fold.map_or(networks, |fold| &networks[fold..=fold]), &scaled);
        if let Some(tempering) = fold.and(schooling.tempering.as_ref()) {
            tempering.apply(&mut self.state);
        }
        self.scaled = scaled;
        contents.contains(&self.content)
            && !inputs.iter().zip(&self.raw).any(|(input, &value)| input.is_far_from(value))
    }

    /// Sets the state to the mean of some of the model's networks, for inputs that are scaled.
    pub fn mean_of(&mut self, model: &Model, networks: &[Network], scaled: &[f32]) {
        let size = model.dimension;
        self.rho.clear();
        self.rho.resize(size * size, Complex::default());
        for network in networks {
            network.forward(scaled, &mut self.signals);
            let Some((mixing, rows)) = self.signals.last().and_then(|output| output.split_last())
            else {
                continue;
            };
            // In double precision the matrix is positive to the last digit that matters.
            let wide = |row: &f32x8| row.to_array().map(f64::from);
            let mixing = wide(mixing)[0].powi(2) + f64::from(LEAST_MIXING);
            self.rows.clear();
            self.rows.extend(rows.iter().map(wide));
            let rows = &self.rows;
            let squares = rows.iter().fold([0.0; LANES], |sums, row| {
                std::array::from_fn(|at| sums[at] + row[at] * row[at])
            });
            let trace = size as f64 * mixing + squares.iter().sum::<f64>();
            let scale = (trace * networks.len() as f64).recip();
            add_products(rows, mixing, scale, &mut self.rho);
        }
        for i in 0..size {
            (0..i).for_each(|j| self.rho[j * size + i] = self.rho[i * size + j].conj());
        }
        self.state.clear();
        model.operators.expect(|i, j| self.rho[i * size + j], &mut self.state);
    }
}

/// Adds `scale` times (A A+ + `mixing`) to the lower half of `rho`. Each of A's `rows` is its real
/// parts, and then its imaginary ones.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_products(rows: &[[f64; LANES]], mixing: f64, scale: f64, rho: &mut [Complex<f64>]) {
    let sum = |terms: [f64; 4]| terms[0] + terms[1] + (terms[2] + terms[3]);
    for (i, (a, sums)) in rows.iter().zip(rho.chunks_exact_mut(rows.len())).enumerate() {
        sums[i].re += mixing * scale;
        for (b, element) in rows[..=i].iter().zip(sums) {
            element.re +=
                sum(std::array::from_fn(|at| a[at] * b[at] + a[at + 4] * b[at + 4])) * scale;
            element.im +=
                sum(std::array::from_fn(|at| a[at + 4] * b[at] - a[at] * b[at + 4])) * scale;
        }
    }
}
