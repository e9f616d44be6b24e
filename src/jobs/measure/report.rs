//! What `measure` found, as JSON, as a state file and as a figure.

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::analysis::{Estimate, Measurement, Measurements};
use crate::jobs::observe::Context;
use crate::plot;
use crate::plot::Figure;
use crate::requests::Analysis;
use crate::selection::{Basis, VariableRange, Viewpoint};
use crate::states::file::{Notes, matrix_to_json};
use crate::states::table;
use crate::states::table::MeasuredBin;

pub struct Measured {
    pub analysis: Analysis,
    /// The state whose mean this is, where it is not what the decays show.
    pub of: Option<String>,
    pub has_default_sin2w: bool,
    /// The names that the user chose.
    pub shown: Vec<String>,
    pub measurements: Measurements,
    /// To draw beside the mean of a state.
    pub of_decays: Option<Measurements>,
    pub context: Context,
}

/// A cell of the grid, and its result if it has one.
pub type Bin<'a> = (Vec<VariableRange>, Option<&'a Measurement>);

impl Measured {
    pub fn title(&self) -> String {
        let (Analysis { targets, weight, ranges, .. }, viewpoint) =
            (&self.analysis, &self.context.viewpoint);
        let (events, frames, basis) =
            (self.measurements.overall.events, self.context.frames(), viewpoint.basis.name());
        let mut title = format!("{targets} in {events} events; frame {frames}, {basis} basis");
        title.extend(
            (viewpoint.sin2w != Viewpoint::SIN2W || self.has_default_sin2w)
                .then(|| format!(", sin2w {}", viewpoint.sin2w)),
        );
        title.extend(
            self.has_default_sin2w.then_some(" (a default, which the file does not confirm)"),
        );
        title.extend(viewpoint.cp_mirror.then_some(", CP mirror"));
        title.extend(self.of.iter().map(|state| format!("; the mean of {state}")));
        title.extend(weight.iter().map(|id| format!("; weight {id}")));
        title.extend(ranges.iter().map(|range| format!("; {range}")));
        if self.of.is_some() { title } else { title + &self.context.other_modes() }
    }

    pub fn bins(&self) -> Vec<Bin<'_>> {
        let cells = self.measurements.cells.iter().enumerate();
        cells.map(|(cell, found)| (self.analysis.grid.ranges_of(cell), found.as_ref())).collect()
    }

    /// Those that the user chose, or else a few that tell most.
    pub fn names_to_show(&self) -> Vec<String> {
        match self.shown.is_empty() {
            true => super::shown::most_telling(
                &self.analysis.targets.kinds(),
                self.context.viewpoint.basis == Basis::CollinsSoper,
            ),
            false => self.shown.clone(),
        }
    }

    pub(super) fn figure(&self) -> Figure {
        let Analysis { targets, grid, .. } = &self.analysis;
        let results = match &self.of {
            Some(state) => plot::Results {
                measured: self.of_decays.as_ref(),
                predicted: Some((state, &self.measurements)),
            },
            None => plot::Results { measured: Some(&self.measurements), predicted: None },
        };
        let title = self
            .of
            .iter()
            .filter(|_| self.of_decays.is_some())
            .fold(self.title(), |title, state| {
                title.replace(&format!("; the mean of {state}"), "")
            });
        match grid.0.is_empty() {
            true if self.of.is_none() && self.shown.is_empty() => {
                plot::measurement(&title, targets, &self.measurements.overall)
            }
            true => plot::side_by_side(&title, &self.names_to_show(), results),
            false => plot::binned(&title, targets, grid, &self.names_to_show(), results),
        }
    }

    /// A matrix, or a table of the bins that have events.
    pub(super) fn state_text(&self) -> String {
        let (bins, notes) = (
            self.bins(),
            Notes::new(&self.analysis.targets, &self.context.viewpoint, self.context.frames()),
        );
        let filled = bins.iter().filter_map(|(ranges, found)| {
            found.map(|found| MeasuredBin {
                ranges,
                events: found.events,
                state: &found.nearest_state,
            })
        });
        match bins.is_empty() {
            true => matrix_to_json(&self.measurements.overall.nearest_state, &notes),
            false => table::to_json(filled, &notes),
        }
    }
}

impl Serialize for Measured {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Context { viewpoint, tally, .. }, bins) = (&self.context, self.bins());
        let mut result = as_json(&self.measurements.overall);
        let about = [
            ("target", json!(self.analysis.targets.to_string())),
            ("frame", json!(self.context.frames())),
            ("basis", json!(viewpoint.basis.name())),
            ("sin2w", json!(viewpoint.sin2w)),
            ("sin2w_is_default", json!(self.has_default_sin2w)),
            ("cp_mirror", json!(viewpoint.cp_mirror)),
            ("unmatched", json!(tally.unmatched_events)),
            ("other_modes", json!(tally.other_modes)),
            ("paired_by_mass", json!(tally.paired_by_mass)),
        ];
        result.extend(about.map(|(key, value)| (key.to_owned(), value)));
        result.extend(self.of.iter().map(|state| ("of".to_owned(), json!(state))));
        result.extend(
            (!bins.is_empty()).then(|| ("bins".to_owned(), bins.iter().map(bin_as_json).collect())),
        );
        result.serialize(serializer)
    }
}

fn bin_as_json((ranges, found): &Bin) -> Value {
    let empty = || Map::from_iter([("events".into(), json!(0)), ("parameters".into(), json!({}))]);
    let mut bin = Map::from_iter([("range".into(), table::ranges_to_json(ranges))]);
    bin.extend(found.map_or_else(empty, as_json));
    bin.into()
}

/// Each member's own parameters first, and then the correlations.
fn reading_order(Measurement { parameters, .. }: &Measurement) -> Vec<usize> {
    let mut order: Vec<usize> = (0..parameters.len()).collect();
    order.sort_by_key(|&at| match parameters[at].0.as_bytes() {
        name @ [member, b'.', ..] if !name.contains(&b'_') => *member,
        _ => u8::MAX,
    });
    order
}

pub fn in_reading_order(measured: &Measurement) -> Vec<(String, Estimate)> {
    reading_order(measured).into_iter().map(|at| measured.parameters[at].clone()).collect()
}

fn as_json(measured: &Measurement) -> Map<String, Value> {
    let entry = |(name, estimate): (String, Estimate)| (name, json!(estimate));
    let parameters: Map<_, _> = in_reading_order(measured).into_iter().map(entry).collect();
    let mut result = Map::from_iter([
        ("events".into(), json!(measured.events)),
        ("parameters".into(), json!(parameters)),
    ]);
    result.extend(measured.observables.iter().map(|own| (own.name.to_owned(), json!(own))));
    let covariance = measured.covariance.as_ref().map(|matrix| {
        let order = reading_order(measured);
        let names: Vec<&String> = order.iter().map(|&at| &measured.parameters[at].0).collect();
        let rows: Vec<Vec<f64>> =
            order.iter().map(|&i| order.iter().map(|&j| matrix[(i, j)]).collect()).collect();
        json!({"names": names, "matrix": rows})
    });
    result.insert("covariance".into(), json!(covariance));
    result.insert("effective_events".into(), json!(measured.effective_events));
    result
}
