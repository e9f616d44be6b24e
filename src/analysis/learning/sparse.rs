//! Where in phase space the events are too few to learn from.

use super::Examples;
use super::examples::VARIABLES;
use super::scaling::sorted_sample;
use crate::selection::{Variable, VariableRange};
use crate::states::model::SparseCell;

/// With fewer, the decays of a top pair do not tell a correlation to 0.13.
const FEWEST_EVENTS: f64 = 500.0;
/// Of the energy's variable, in whose tail the state changes most.
const QUANTILES: [f64; 4] = [0.5, 0.8, 0.92, 0.98];
const COSINES: [f64; 4] = [0.0, 0.4, 0.8, f64::INFINITY];

/// Among the cells of a grid in the mass, or a single particle's pT, and the production angle.
pub(super) fn cells(examples: &Examples) -> Vec<SparseCell> {
    let energy = if examples.kinds.len() > 1 { Variable::MASS } else { Variable::FIRST_PT };
    let places = [energy, Variable::ABS_COS]
        .map(|own| VARIABLES.iter().position(|known| *known == own).unwrap_or(0));
    let sorted = sorted_sample(examples, |row| examples.get(row).variables[places[0]]);
    let edge = |quantile: f64| {
        format!("{:.1e}", sorted[(quantile * sorted.len() as f64) as usize]).parse().ok()
    };
    let mut edges: Vec<f64> = [0.0]
        .into_iter()
        .chain(QUANTILES.into_iter().filter_map(edge))
        .chain([f64::INFINITY])
        .collect();
    edges.dedup();
    let ranges = |variable, edges: &[f64]| {
        edges
            .windows(2)
            .filter_map(|pair| VariableRange::new(variable, pair[0], pair[1]).ok())
            .collect::<Vec<_>>()
    };
    let (energies, angles) = (ranges(energy, &edges), ranges(Variable::ABS_COS, &COSINES));
    let cell = |ranges: [VariableRange; 2]| {
        let within = examples.iter().filter(|example| {
            ranges.iter().zip(places).all(|(range, at)| range.holds(example.variables[at].into()))
        });
        let (sum, squares) = within
            .map(|example| f64::from(example.weight))
            .fold((0.0, 0.0), |(sum, squares), weight| (sum + weight, squares + weight * weight));
        // A cell with no event at all is outside the process.
        let effective_events = (sum * sum / squares).round();
        (effective_events < FEWEST_EVENTS)
            .then(|| SparseCell { ranges: ranges.into(), effective_events })
    };
    energies
        .iter()
        .flat_map(|&energy| angles.iter().map(move |&angle| [energy, angle]))
        .filter_map(cell)
        .collect()
}
