//! Parameters against a variable: measured in bins, or a model beside the moments.

use super::colours::{BLACK, MODEL};
use super::figure::{Figure, Symbol};
use super::panel::{Panel, Series};
use super::scale::Scale;
use super::{colours, names};
use crate::analysis::Measurement;
use crate::analysis::learning::{Check, CheckedVariable};
use crate::selection::{Grid, Targets, VariableRange};

const COLUMNS: usize = 3;

/// Against the grid's first variable, with a series for each bin of the others.
pub fn binned(
    title: &str,
    targets: &Targets,
    grid: &Grid,
    cells: &[Option<Measurement>],
    is_drell_yan: bool,
) -> Figure {
    let values = |found: &Measurement| [found.parameters.clone(), found.derived()].concat();
    let (members, bins) = (names::members(targets), &grid.0[0].0);
    let stride = cells.len() / bins.len();
    let cells_of = |other: usize| cells[other..].iter().step_by(stride);
    let filled: Vec<usize> =
        (0..stride).filter(|&other| cells_of(other).any(Option::is_some)).collect();
    let panel = |parameter: &String| {
        let value = |cell: &Option<Measurement>| {
            Some(values(cell.as_ref()?).into_iter().find(|(name, _)| name == parameter)?.1)
        };
        let series = |(at, &other): (usize, &usize)| Series::Points {
            bins: cells_of(other).map(value).collect(),
            colour: if stride == 1 { BLACK } else { colours::of_series(at) },
            shift: 0.6 * ((at as f64 + 0.5) / filled.len() as f64 - 0.5),
        };
        let name = names::parameter(parameter, &members);
        Panel::new(scale(bins, &members), &name, filled.iter().enumerate().map(series).collect())
    };
    let entry = |(at, &other): (usize, &usize)| {
        let ranges: Vec<String> =
            grid.ranges_of(other)[1..].iter().map(ToString::to_string).collect();
        (Symbol::Point(colours::of_series(at)), ranges.join(" "))
    };
    let names = cells.iter().flatten().take(1).flat_map(values).map(|(name, _)| name);
    let names: Vec<String> =
        names.filter(|name| is_drell_yan || !name.starts_with("cs.")).collect();
    let shown: Vec<&String> = most_telling(&names).collect();
    Figure {
        title: title.to_owned(),
        legend: filled.iter().enumerate().filter(|_| stride > 1).map(entry).collect(),
        rows: shown.chunks(COLUMNS).map(|row| row.iter().copied().map(panel).collect()).collect(),
    }
}

/// The first of these lists that the target has in full; else each member's own parameters.
fn most_telling(names: &[String]) -> impl Iterator<Item = &String> {
    const LISTS: [&[&str]; 4] = [
        &["cs.A0", "cs.A1", "cs.A2", "cs.A3", "cs.A4", "cs.A5", "cs.A6", "cs.A7"],
        &["C11", "C22", "C33", "D", "a.P3", "b.P3"],
        &["a.F0_b.F0", "a.F0_b.FT", "a.FT_b.F0", "a.FT_b.FT", "a.S3", "b.S3"],
        &["FL", "F0", "FR", "S1", "A1", "B1"],
    ];
    let list =
        LISTS.into_iter().find(|list| list.iter().all(|name| names.iter().any(|own| own == name)));
    let is_own = |name: &str| {
        !name.contains('_') && (names.len() == 3 || name.ends_with('3') || name.ends_with("F0"))
    };
    names.iter().filter(move |name| list.map_or(is_own(name), |list| list.contains(&name.as_str())))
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
