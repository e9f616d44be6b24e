//! A title, a legend and rows of panels. The legend stands above them, so that it covers no data.

use std::path::Path;

use super::colours::Colour;
use super::panel::{PANEL, Panel, RATIO_HEIGHT};
use super::raster::{text_width, to_png};
use super::scene::{Anchor, Mark, Scene};
use crate::error::{Error, Result};

const TITLE_TEXT: f64 = 19.0;
const LEGEND_TEXT: f64 = 16.0;
const LINE_HEIGHT: f64 = 28.0;
const MARGIN: f64 = 15.0;
/// Before an entry's label, with the gap to the entry before it.
const SYMBOL_WIDTH: f64 = 52.0;

pub enum Symbol {
    Point(Colour),
    Line(Colour),
    None,
}

pub struct Figure {
    pub(super) title: String,
    pub(super) legend: Vec<(Symbol, String)>,
    pub(super) rows: Vec<Vec<Panel>>,
}

impl Figure {
    /// As PNG where the name says so, and else as SVG.
    pub fn render(&self, name: &Path) -> Result<Vec<u8>> {
        match name.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png")) {
            true => to_png(&self.lay_out()).map_err(|error| Error::io("draw", "the plot", error)),
            false => Ok(self.lay_out().to_svg().into_bytes()),
        }
    }

    fn lay_out(&self) -> Scene {
        let width = PANEL.0 * self.rows.iter().map(Vec::len).max().unwrap_or(1) as f64;
        let (mut scene, mut top) = (Scene::default(), 6.0);
        let (room, clauses) = (width - 2.0 * MARGIN, self.title.split_inclusive("; "));
        for line in wrapped(clauses, room, |clause| text_width(clause, TITLE_TEXT)) {
            let text = line.concat();
            let size = TITLE_TEXT.min(room / text_width(&text, 1.0));
            scene.text((width / 2.0, top + LINE_HEIGHT / 2.0), &text, size, Anchor::Middle);
            top += LINE_HEIGHT;
        }
        let entry_width =
            |entry: &&(Symbol, String)| SYMBOL_WIDTH + text_width(&entry.1, LEGEND_TEXT);
        for line in wrapped(self.legend.iter(), room, entry_width) {
            let mut left = (width - line.iter().map(entry_width).sum::<f64>()) / 2.0;
            for entry in line {
                draw_entry(&mut scene, entry, left + SYMBOL_WIDTH - 10.0, top + LINE_HEIGHT / 2.0);
                left += entry_width(&entry);
            }
            top += LINE_HEIGHT;
        }
        for row in &self.rows {
            let left = (width - PANEL.0 * row.len() as f64) / 2.0;
            for (column, panel) in row.iter().enumerate() {
                panel.draw(&mut scene, (left + PANEL.0 * column as f64, top));
            }
            let has_ratio = row.iter().any(|panel| panel.ratio.is_some());
            top += PANEL.1 + if has_ratio { RATIO_HEIGHT } else { 0.0 };
        }
        Scene { size: (width, top), ..scene }
    }
}

/// (`x`, `y`) is where the label starts.
fn draw_entry(scene: &mut Scene, (symbol, label): &(Symbol, String), x: f64, y: f64) {
    match *symbol {
        Symbol::Point(colour) => scene.marks.push(Mark::Dot { at: (x - 12.0, y), colour }),
        Symbol::Line(colour) => scene.line([(x - 30.0, y), (x - 6.0, y)], colour, 3.0),
        Symbol::None => {}
    }
    scene.text((x, y), label, LEGEND_TEXT, Anchor::Start);
}

fn wrapped<T>(items: impl Iterator<Item = T>, room: f64, width: impl Fn(&T) -> f64) -> Vec<Vec<T>> {
    let mut lines: Vec<Vec<T>> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.iter().map(&width).sum::<f64>() + width(&item) <= room => {
                line.push(item)
            }
            _ => lines.push(vec![item]),
        }
    }
    lines
}
