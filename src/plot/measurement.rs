//! The angular distributions of a measured state.

use std::f64::consts::TAU;

use plotters::prelude::*;

use super::canvas::*;
use crate::analysis::{MAP_BINS, Shape};
use crate::error::Result;

/// A row for each member: its cos(theta) over the measured state's curve, and its map.
pub fn measurement(title: &str, members: &[String], shapes: &[Shape]) -> Result<String> {
    figure(title, shapes.len(), 2, |areas| {
        for ((row, shape), member) in areas.chunks(2).zip(shapes).zip(members) {
            let range = range_for(&shape.cosines, 1.3);
            let mut chart =
                chart(&row[0], &format!("analyser of {member}"), "(1/σ) dσ/dcos θ", range)?;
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
    let mut chart = chart(&map, &caption, "φ (rad)", 0.0..TAU)?;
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
