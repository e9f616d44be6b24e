//! Parameters against a variable: measured in bins, or a model beside the moments.

use plotters::prelude::*;

use super::canvas::{Area, COLOURS, Drawn, FONT, MODEL, figure};
use crate::analysis::learning::Check;
use crate::analysis::{Estimate, Measurement};
use crate::chains::{Grid, VariableRange};
use crate::error::Result;

const COLUMNS: usize = 3;

/// Bins have equal widths, since an edge can be infinite.
struct Panel {
    parameter: String,
    bins: Vec<VariableRange>,
    /// Each with its label, and a value for the bins that have one.
    series: Vec<(String, Vec<Option<Estimate>>)>,
    model: Vec<f64>,
}

/// Against the grid's first variable, with a series for each bin of the others.
pub fn binned(
    title: &str,
    grid: &Grid,
    cells: &[Option<Measurement>],
    is_drell_yan: bool,
) -> Result<String> {
    let values = |found: &Measurement| [found.parameters.clone(), found.derived()].concat();
    let bins = &grid.0[0].0;
    let others = cells.len() / bins.len();
    let panel = |parameter: &String| {
        let series = |other: usize| {
            let label: Vec<String> =
                grid.ranges_of(other)[1..].iter().map(ToString::to_string).collect();
            let value = |cell: &Option<Measurement>| {
                values(cell.as_ref()?).into_iter().find(|(name, _)| name == parameter)
            };
            (
                label.join(" "),
                cells[other..].iter().step_by(others).map(|cell| Some(value(cell)?.1)).collect(),
            )
        };
        Panel {
            parameter: parameter.clone(),
            bins: bins.clone(),
            series: (0..others).map(series).collect(),
            model: Vec::new(),
        }
    };
    let names: Vec<String> = cells
        .iter()
        .flatten()
        .take(1)
        .flat_map(values)
        .map(|(name, _)| name)
        .filter(|name| is_drell_yan || !name.starts_with("cs."))
        .collect();
    draw(title, &most_telling(&names).map(panel).collect::<Vec<_>>())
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
pub fn checked(title: &str, check: &Check) -> Result<String> {
    let mut panels = Vec::new();
    let binned = check.variables.iter().filter(|checked| checked.bins.len() > 1);
    for checked in binned {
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
        panels.extend(parameters[..COLUMNS].iter().map(|&parameter| Panel {
            parameter: check.names[parameter].clone(),
            bins: checked.bins.iter().filter_map(|bin| bin.range).collect(),
            series: vec![(
                "moments".to_owned(),
                of(parameter).map(|found| Some(found.moments)).collect(),
            )],
            model: of(parameter).map(|found| found.model).collect(),
        }));
    }
    draw(title, &panels)
}

fn draw(title: &str, panels: &[Panel]) -> Result<String> {
    figure(title, panels.len().div_ceil(COLUMNS).max(1), COLUMNS, |areas| {
        areas.iter().zip(panels).try_for_each(|(area, panel)| draw_panel(area, panel))
    })
}

fn draw_panel(area: &Area, Panel { parameter, bins, series, model }: &Panel) -> Drawn {
    let points = series.iter().flat_map(|(_, points)| points.iter().flatten());
    let ends = points
        .flat_map(|point| [point.value - point.error, point.value + point.error])
        .chain(model.iter().copied());
    let (low, high) = ends
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), end| (low.min(end), high.max(end)));
    let legend_rows =
        series.iter().filter(|(label, _)| !label.is_empty()).count().min(COLOURS.len())
            + model.len().min(1);
    let span = (high - low).max(0.02);
    let range = low - 0.08 * span..high + (0.08 + 0.13 * legend_rows as f64) * span;
    let mut chart = (ChartBuilder::on(area).margin(16).x_label_area_size(44).y_label_area_size(66))
        .build_cartesian_2d(0..2 * bins.len(), range)?;
    // Even places are edges, and odd ones the middles of bins.
    let step = bins.len().div_ceil(8);
    let label = |&place: &usize| match (bins.get(place / 2), bins[0].channel()) {
        (Some(bin), Some(_)) if place % 2 == 1 => bin.channel().unwrap_or_default().to_owned(),
        (bin, None) if place % (2 * step) == 0 => {
            bin.map_or(bins[bins.len() - 1].high, |bin| bin.low).to_string().replace("inf", "∞")
        }
        _ => String::new(),
    };
    let variable = bins[0].variable;
    (chart
        .configure_mesh()
        .disable_mesh()
        .x_labels(2 * bins.len() + 1)
        .y_labels(7)
        .x_label_formatter(&label))
    .x_desc(format!("{variable}{}", variable.unit()))
    .y_label_formatter(&|value| ((value * 1e6).round() / 1e6 + 0.0).to_string())
    .y_desc(parameter)
    .label_style((FONT, 15))
    .axis_desc_style((FONT, 17))
    .draw()?;
    if !model.is_empty() {
        let steps = model
            .iter()
            .enumerate()
            .flat_map(|(bin, &value)| [(2 * bin, value), (2 * bin + 2, value)]);
        (chart.draw_series(LineSeries::new(steps, MODEL.stroke_width(2)))?.label("model"))
            .legend(|(x, y)| PathElement::new([(x, y), (x + 20, y)], MODEL.stroke_width(2)));
    }
    for (at, ((label, points), &colour)) in series.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let colour = if series.len() == 1 { BLACK } else { colour };
        let bar = |(bin, point): (usize, &Option<Estimate>)| {
            let Estimate { value, error } = (*point)?;
            Some(ErrorBar::new_vertical(
                2 * bin + 1,
                value - error,
                value,
                value + error,
                colour.filled(),
                7,
            ))
        };
        let drawn = chart.draw_series(points.iter().enumerate().filter_map(bar))?;
        if !label.is_empty() && at < COLOURS.len() {
            drawn.label(label).legend(move |(x, y)| Circle::new((x + 10, y), 3, colour.filled()));
        }
    }
    if legend_rows > 0 {
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperRight)
            .label_font((FONT, 15))
            .draw()?;
    }
    Ok(())
}
