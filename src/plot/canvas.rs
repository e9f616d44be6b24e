//! Figures, panels, points, lines and legends in one style.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::analysis::Estimate;
use crate::error::{Error, Result};

pub type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub const FONT: &str = "sans-serif";
pub const PANEL: (u32, u32) = (500, 400);
/// Told apart with any kind of colour vision.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(153, 153, 51),
];
pub const MODEL: RGBColor = RGBColor(213, 94, 0);

pub fn figure(
    title: &str,
    rows: usize,
    columns: usize,
    draw: impl Fn(&[Area]) -> Drawn,
) -> Result<String> {
    let mut svg = String::new();
    let size = (PANEL.0 * columns as u32, PANEL.1 * rows as u32 + 30);
    let drawn = {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        (root.fill(&WHITE))
            .and_then(|()| root.margin(8, 0, 0, 0).titled(title, (FONT, 18)))
            .and_then(|body| draw(&body.split_evenly((rows, columns))))
            .and_then(|()| root.present())
    };
    drawn.map(|()| svg).map_err(|error| Error::io("draw", "the plot", std::io::Error::other(error)))
}

/// A chart with cos(theta) across.
pub fn chart<'a, 'b>(
    area: &'a Area<'b>,
    caption: &str,
    name: &str,
    range: Range<f64>,
) -> Drawn<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(area)
        .caption(caption, (FONT, 17))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(58)
        .build_cartesian_2d(-1.0..1.0, range)?;
    (chart.configure_mesh().disable_mesh().x_labels(5).y_labels(7).x_desc("cos θ").y_desc(name))
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 17))
        .draw()?;
    Ok(chart)
}

pub fn edge(bin: usize, bins: usize) -> f64 {
    2.0 * bin as f64 / bins as f64 - 1.0
}

/// From zero, or the lowest point, to well above the highest, which leaves room for the legend.
pub fn range_for(points: &[Estimate], headroom: f64) -> Range<f64> {
    let lowest = points.iter().map(|point| point.value - point.error).fold(0.0, f64::min);
    lowest..headroom * points.iter().map(|point| point.value + point.error).fold(1e-3, f64::max)
}

pub fn draw_points(chart: &mut Chart, points: &[Estimate], label: &str) -> Drawn {
    let bar = |(bin, &Estimate { value, error }): (usize, &Estimate)| {
        let centre = edge(2 * bin + 1, 2 * points.len());
        ErrorBar::new_vertical(centre, value - error, value, value + error, BLACK.filled(), 5)
    };
    let series = chart.draw_series(points.iter().enumerate().map(bar))?;
    series.label(label).legend(|(x, y)| Circle::new((x + 10, y), 3, BLACK.filled()));
    Ok(())
}

pub fn draw_line(
    chart: &mut Chart,
    points: impl Iterator<Item = (f64, f64)>,
    colour: RGBColor,
    label: &str,
) -> Drawn {
    let series = chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
    series
        .label(label)
        .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    Ok(())
}

pub fn draw_legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>) -> Drawn {
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font((FONT, 15))
        .draw()
}
