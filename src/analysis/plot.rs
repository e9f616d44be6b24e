//! SVG figures for `measure` and `fit`.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::DVector;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::fit::{Fit, Template};
use super::shapes::{MAP_BINS, Shape};
use super::{Binning, Estimate, Sample};
use crate::error::{Error, Result};

type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

const FONT: &str = "sans-serif";
const PANEL: (u32, u32) = (500, 400);
/// Told apart with any kind of colour vision.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(153, 153, 51),
];
const MODEL: RGBColor = RGBColor(213, 94, 0);

fn figure(
    title: &str,
    (rows, columns): (usize, usize),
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
fn chart<'a, 'b>(
    area: &'a Area<'b>,
    caption: &str,
    (name, range): (&str, Range<f64>),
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

fn edge(bin: usize, bins: usize) -> f64 {
    2.0 * bin as f64 / bins as f64 - 1.0
}

/// From zero, or the lowest point, to well above the highest, which leaves room for the legend.
fn range_for(points: &[Estimate], headroom: f64) -> Range<f64> {
    let lowest = points.iter().map(|point| point.value - point.error).fold(0.0, f64::min);
    lowest..headroom * points.iter().map(|point| point.value + point.error).fold(1e-3, f64::max)
}

fn draw_points(chart: &mut Chart, points: &[Estimate], label: &str) -> Drawn {
    let bar = |(bin, &Estimate { value, error }): (usize, &Estimate)| {
        let centre = edge(2 * bin + 1, 2 * points.len());
        ErrorBar::new_vertical(centre, value - error, value, value + error, BLACK.filled(), 5)
    };
    let series = chart.draw_series(points.iter().enumerate().map(bar))?;
    series.label(label).legend(|(x, y)| Circle::new((x + 10, y), 3, BLACK.filled()));
    Ok(())
}

fn draw_line(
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

fn draw_legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>) -> Drawn {
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font((FONT, 15))
        .draw()
}

/// A row for each member: its cos(theta) over the measured state's curve, and its map.
pub fn measurement(title: &str, members: &[String], shapes: &[Shape]) -> Result<String> {
    figure(title, (shapes.len(), 2), |areas| {
        for ((row, shape), member) in areas.chunks(2).zip(shapes).zip(members) {
            let density = ("(1/σ) dσ/dcos θ", range_for(&shape.cosines, 1.3));
            let mut chart = chart(&row[0], &format!("analyser of {member}"), density)?;
            let curve =
                (0..=24).map(|step| edge(step, 24)).map(|cosine| (cosine, shape.curve(cosine)));
            draw_line(&mut chart, curve, MODEL, "measured state")?;
            draw_points(&mut chart, &shape.cosines, "events")?;
            draw_legend(&mut chart)?;
            draw_map(&row[1], shape, member)?;
        }
        Ok(())
    })
}

fn draw_map(area: &Area, shape: &Shape, member: &str) -> Drawn {
    const SHADES: usize = 64;
    let (map, key) = area.split_horizontally(PANEL.0 - 80);
    let highest = shape.map.iter().copied().fold(1e-3, f64::max);
    let shade =
        |density: f64| ViridisRGB::get_color((density / highest).clamp(0.0, 1.0) as f32).filled();
    let caption = format!("{member}: (1/σ) dσ/dcos θ dφ");
    let mut chart = chart(&map, &caption, ("φ (rad)", 0.0..TAU))?;
    let corner =
        |cosine: usize, phi: usize| (edge(cosine, MAP_BINS), TAU * phi as f64 / MAP_BINS as f64);
    chart.draw_series(shape.map.iter().enumerate().map(|(cell, &density)| {
        let (cosine, phi) = (cell / MAP_BINS, cell % MAP_BINS);
        Rectangle::new([corner(cosine, phi), corner(cosine + 1, phi + 1)], shade(density))
    }))?;
    let mut key = ChartBuilder::on(&key)
        .margin_top(38)
        .margin_bottom(56)
        .margin_right(6)
        .right_y_label_area_size(56)
        .build_cartesian_2d(0.0..1.0, 0.0..highest)?;
    key.configure_mesh()
        .disable_mesh()
        .y_labels(6)
        .y_label_formatter(&|density| format!("{density:.2}"))
        .label_style((FONT, 15))
        .draw()?;
    let level = |step: usize| highest * step as f64 / SHADES as f64;
    key.draw_series((0..SHADES).map(|step| {
        Rectangle::new([(0.0, level(step)), (1.0, level(step + 1))], shade(level(step)))
    }))?;
    Ok(())
}

/// A panel for each member: the data, the fit and its parts, summed over the other member's bins.
pub fn fitted(
    title: &str,
    members: &[String],
    binning: &Binning,
    (data, templates, fit): (&Sample, &[Template], &Fit),
) -> Result<String> {
    let bins = binning.per_member;
    let parts: Vec<DVector<f64>> =
        templates.iter().zip(&fit.fractions).map(|(t, &a)| &t.sample.bins * a).collect();
    let total = parts.iter().fold(fit.interference.clone(), |sum, part| sum + part);
    let covariance = data.bin_covariance();
    figure(title, (1, members.len()), |areas| {
        for (at, (area, member)) in areas.iter().zip(members).enumerate() {
            let stride = bins.pow((members.len() - 1 - at) as u32);
            let per_width = bins as f64 / 2.0;
            let projection = |bin: usize| {
                DVector::from_fn(total.len(), |cell, _| {
                    let share = |bin: usize| f64::from(cell / stride % bins == bin) * per_width;
                    // A fit in the size of the cosine knows only the mean of a bin and its mirror.
                    (share(bin) + share(if fit.folded[at] { bins - 1 - bin } else { bin })) / 2.0
                })
            };
            let point =
                |along: DVector<f64>| Estimate::of_combination(&along, &data.bins, &covariance);
            let points: Vec<Estimate> = (0..bins).map(projection).map(point).collect();
            let steps = |cells: &DVector<f64>| -> Vec<(f64, f64)> {
                let height = |bin| projection(bin).dot(cells);
                (0..bins)
                    .flat_map(|bin| {
                        [(edge(bin, bins), height(bin)), (edge(bin + 1, bins), height(bin))]
                    })
                    .collect()
            };
            let density = (
                "ε (1/σ) dσ/dcos θ",
                range_for(&points, 1.35 + 0.1 * templates.len().min(6) as f64),
            );
            let mut chart = chart(area, &format!("analyser of {member}"), density)?;
            draw_points(&mut chart, &points, "data")?;
            draw_line(&mut chart, steps(&total).into_iter(), MODEL, "fit")?;
            for ((part, template), &colour) in
                parts.iter().zip(templates).zip(COLOURS.iter().cycle())
            {
                draw_line(&mut chart, steps(part).into_iter(), colour, &template.name)?;
            }
            draw_legend(&mut chart)?;
        }
        Ok(())
    })
}
