//! Parameters against a variable: measured in bins, or a model beside the moments.

use super::colours::{BLACK, GREY, MODEL};
use super::figure::{Figure, Symbol};
use super::panel::{Panel, Series};
use super::scale::Scale;
use super::{colours, names};
use crate::analysis::learning::{Check, CheckedVariable};
use crate::analysis::{Estimate, Measurements, Observable};
use crate::selection::{Grid, Targets, VariableRange};

const COLUMNS: usize = 3;

/// What the decays show, and the mean of a state with its name; there is at least one of them.
#[derive(Clone, Copy)]
pub struct Results<'a> {
    pub measured: Option<&'a Measurements>,
    pub predicted: Option<(&'a str, &'a Measurements)>,
}

impl Results<'_> {
    /// The `at`-th of `count` that share a panel; `values` reads one bin after another from a result.
    fn series(
        self,
        at: usize,
        count: usize,
        values: impl Fn(&Measurements) -> Vec<Option<Estimate>>,
    ) -> Vec<Series> {
        let colour = |alone| if count == 1 { alone } else { colours::of_series(at) };
        let shift = 0.6 * ((at as f64 + 0.5) / count as f64 - 0.5);
        let bands = self.predicted.map(|(_, found)| Series::Bands(values(found), colour(MODEL)));
        bands
            .into_iter()
            .chain(self.measured.map(|found| Series::Points {
                bins: values(found),
                colour: colour(BLACK),
                shift,
            }))
            .collect()
    }

    fn legend(self, names: &[String]) -> Vec<(Symbol, String)> {
        let entries = [
            self.measured
                .and(self.predicted)
                .map(|_| (Symbol::Point(BLACK), "the decays".to_owned())),
            self.predicted.map(|(state, _)| (Symbol::Line(MODEL), format!("the mean of {state}"))),
            names
                .iter()
                .find_map(|name| Observable::threshold(name))
                .map(|_| (Symbol::Line(GREY), "threshold".to_owned())),
        ];
        entries.into_iter().flatten().collect()
    }
}

/// Against the grid's first variable, with a series for each bin of the others.
pub fn binned(
    title: &str,
    targets: &Targets,
    grid: &Grid,
    shown: &[String],
    results: Results,
) -> Figure {
    let (members, bins) = (names::members(targets), &grid.0[0].0);
    let stride = grid.cell_count() / bins.len();
    let is_filled = |other: &usize| {
        let mut all = results.measured.into_iter().chain(results.predicted.map(|(_, found)| found));
        all.any(|found| found.cells[*other..].iter().step_by(stride).any(Option::is_some))
    };
    let filled: Vec<usize> = (0..stride).filter(is_filled).collect();
    let panel = |name: &String| {
        let series = |(at, &other): (usize, &usize)| {
            results.series(at, filled.len(), |found| {
                found.cells[other..]
                    .iter()
                    .step_by(stride)
                    .map(|cell| cell.as_ref()?.get(name))
                    .collect()
            })
        };
        let all = filled
            .iter()
            .enumerate()
            .flat_map(series)
            .chain(Observable::threshold(name).map(Series::Level));
        Panel::new(scale(bins, &members), &names::parameter(name, &members), all.collect())
    };
    let entry = |(at, &other): (usize, &usize)| {
        let ranges: Vec<String> =
            grid.ranges_of(other)[1..].iter().map(ToString::to_string).collect();
        (Symbol::Point(colours::of_series(at)), ranges.join(" "))
    };
    let columns = if shown.len() == 4 { 2 } else { COLUMNS };
    Figure {
        title: title.to_owned(),
        legend: filled
            .iter()
            .enumerate()
            .filter(|_| stride > 1)
            .map(entry)
            .chain(results.legend(shown))
            .collect(),
        rows: shown.chunks(columns).map(|row| row.iter().map(panel).collect()).collect(),
    }
}

/// The parameters of all events, a few to a panel.
pub fn side_by_side(title: &str, shown: &[String], results: Results) -> Figure {
    let panel = |names: &[String]| {
        let exact =
            |name: &String| Observable::threshold(name).map(|value| Estimate { value, error: 0.0 });
        let mut series = vec![Series::Bands(names.iter().map(exact).collect(), GREY)];
        series.extend(
            results
                .series(0, 1, |found| names.iter().map(|name| found.overall.get(name)).collect()),
        );
        Panel::new(Scale::of_cells(String::new(), names.iter().cloned()), "value", series)
    };
    Figure {
        title: title.to_owned(),
        legend: results.legend(shown),
        rows: shown.chunks(3 * COLUMNS).map(|row| row.chunks(3).map(panel).collect()).collect(),
    }
}

/// A row for each variable, with the three parameters that it moves most beyond their errors.
pub fn checked(title: &str, targets: &Targets, check: &Check) -> Figure {
    let members = names::members(targets);
    let row = |checked: &CheckedVariable| {
        let of = |parameter: usize| checked.bins.iter().map(move |bin| bin.parameters[parameter]);
        let movement = |parameter: usize| {
            let mean =
                of(parameter).map(|found| found.model).sum::<f64>() / checked.bins.len() as f64;
            of(parameter)
                .map(|found| ((found.model - mean) / found.moments.error).powi(2))
                .sum::<f64>()
        };
        let mut parameters: Vec<usize> = (0..check.names.len()).collect();
        parameters.sort_by(|&a, &b| movement(b).total_cmp(&movement(a)));
        let bins: Vec<_> = checked.bins.iter().filter_map(|bin| bin.range).collect();
        let panel = |&parameter: &usize| {
            let series = vec![
                Series::Steps(of(parameter).map(|found| found.model).collect(), MODEL),
                Series::points(of(parameter).map(|found| found.moments)),
            ];
            Panel::new(
                scale(&bins, &members),
                &names::parameter(&check.names[parameter], &members),
                series,
            )
        };
        parameters[..COLUMNS].iter().map(panel).collect()
    };
    Figure {
        title: title.to_owned(),
        legend: vec![
            (Symbol::Point(BLACK), "moments".to_owned()),
            (Symbol::Line(MODEL), "model".to_owned()),
        ],
        rows: check.variables.iter().filter(|checked| checked.bins.len() > 1).map(row).collect(),
    }
}

/// Bins have equal widths, since an edge can be infinite.
fn scale(bins: &[VariableRange], members: &[String]) -> Scale {
    let name = names::variable(bins[0].variable, members);
    if bins[0].channel().is_some() {
        return Scale::of_cells(
            name,
            bins.iter().filter_map(|bin| bin.channel()).map(str::to_owned),
        );
    }
    let edges = bins.iter().map(|bin| bin.low).chain([bins[bins.len() - 1].high]);
    let is_cosine = bins[0].variable.to_string().ends_with("cos");
    let tick = |(at, edge): (usize, f64)| {
        let edge = if is_cosine { edge.clamp(-1.0, 1.0) } else { edge };
        (at as f64, edge.to_string().replace("inf", "∞").replace('-', "−"))
    };
    let ticks = edges.enumerate().step_by(bins.len().div_ceil(8)).map(tick).collect();
    Scale { name, low: 0.0, high: bins.len() as f64, ticks }
}
