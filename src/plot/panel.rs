//! One pair of axes with what is drawn on it.

use super::colours::{BLACK, Colour, GREY};
use super::raster::text_width;
use super::scale::{Scale, signed_number};
use super::scene::{Anchor, Mark, Point, Scene};
use crate::analysis::Estimate;

pub const PANEL: Point = (500.0, 400.0);
const TICK_TEXT: f64 = 15.0;
const NAME_TEXT: f64 = 17.0;
/// What a panel of ratios takes of its figure's height.
pub const RATIO_HEIGHT: f64 = 120.0;

/// Bins have equal widths, and fill the axis across.
pub enum Series {
    /// `shift` moves them from their bins' middles, in widths of a bin.
    Points {
        bins: Vec<Option<Estimate>>,
        colour: Colour,
        shift: f64,
    },
    Steps(Vec<f64>, Colour),
    /// A line across each bin, on a pale band of its error.
    Bands(Vec<Option<Estimate>>, Colour),
    /// At equal steps from one end to the other.
    Curve(Vec<f64>, Colour),
    /// A line to guide the eye.
    Level(f64),
    /// Columns of equal cells, each from the bottom up.
    Map {
        columns: Vec<Vec<f64>>,
        key: Scale,
        shade: fn(f64) -> Colour,
        /// Where there are any, each cell shows its value and its error.
        errors: Vec<Vec<f64>>,
    },
}

impl Series {
    pub fn points(bins: impl IntoIterator<Item = Estimate>) -> Self {
        Self::Points { bins: bins.into_iter().map(Some).collect(), colour: BLACK, shift: 0.0 }
    }

    fn values(&self) -> Vec<Estimate> {
        let exact = |&value: &f64| Estimate { value, error: 0.0 };
        match self {
            Self::Points { bins, .. } | Self::Bands(bins, _) => {
                bins.iter().flatten().copied().collect()
            }
            Self::Steps(values, _) | Self::Curve(values, _) => values.iter().map(exact).collect(),
            Self::Level(value) => vec![exact(value)],
            Self::Map { .. } => Vec::new(),
        }
    }
}

pub struct Panel {
    pub across: Scale,
    pub up: Scale,
    pub series: Vec<Series>,
    /// A low panel beneath, which shares the axis across.
    pub ratio: Option<Box<Panel>>,
}

impl Panel {
    /// The axis up has this name, and room for all series.
    pub fn new(across: Scale, name: &str, series: Vec<Series>) -> Self {
        let up = Scale::around(name, series.iter().flat_map(Series::values), 7);
        Self { across, up, series, ratio: None }
    }

    pub fn with_ratio(self, name: &str, series: Vec<Series>) -> Self {
        let up = Scale::around(name, series.iter().flat_map(Series::values), 4);
        let ratio = Self { across: self.across.clone(), up, series, ratio: None };
        Self { ratio: Some(ratio.into()), ..self }
    }

    pub fn draw(&self, scene: &mut Scene, (x, y): Point) {
        let is_map = matches!(self.series[..], [Series::Map { .. }]);
        let right = x + PANEL.0 - if is_map { 105.0 } else { 25.0 };
        let mut frame = Frame { left: x + 85.0, right, top: y + 15.0, bottom: y + PANEL.1 - 62.0 };
        self.draw_in(scene, frame);
        if let Some(ratio) = &self.ratio {
            frame =
                Frame { top: frame.bottom + 14.0, bottom: frame.bottom + RATIO_HEIGHT, ..frame };
            ratio.draw_in(scene, frame);
        }
        for (value, label) in &self.across.ticks {
            let x = frame.at(self.across.fraction(*value), 0.0).0;
            scene.text((x, frame.bottom + 17.0), label, TICK_TEXT, Anchor::Middle);
        }
        let (name, middle) = (&self.across.name, frame.at(0.5, 0.0).0);
        scene.text((middle, frame.bottom + 42.0), name, fitting(name, 420.0), Anchor::Middle);
    }

    /// All but the labels across.
    fn draw_in(&self, scene: &mut Scene, frame: Frame) {
        self.series.iter().for_each(|series| self.draw_series(scene, frame, series));
        frame.outline(scene);
        for (value, _) in &self.across.ticks {
            let (x, y) = frame.at(self.across.fraction(*value), 0.0);
            scene.rule((x, y), (x, y + 5.0));
        }
        for (value, label) in &self.up.ticks {
            let (x, y) = frame.at(0.0, self.up.fraction(*value));
            scene.rule((x - 5.0, y), (x, y));
            scene.text((x - 8.0, y), label, TICK_TEXT, Anchor::End);
        }
        let (name, (x, y)) = (&self.up.name, frame.at(0.0, 0.5));
        scene.text((x - 70.0, y), name, fitting(name, 340.0), Anchor::Upright);
    }

    fn draw_series(&self, scene: &mut Scene, frame: Frame, series: &Series) {
        let at = |bin: f64, bins: usize, value: f64| {
            frame.at(bin / bins as f64, self.up.fraction(value))
        };
        match *series {
            Series::Points { ref bins, colour, shift } => {
                for (bin, point) in bins.iter().enumerate() {
                    let Some(Estimate { value, error }) = *point else { continue };
                    let at = |value| at(bin as f64 + 0.5 + shift, bins.len(), value);
                    scene.line([at(value - error), at(value + error)], colour, 1.5);
                    scene.marks.push(Mark::Dot { at: at(value), colour });
                }
            }
            Series::Bands(ref bins, colour) => {
                for (bin, band) in bins.iter().enumerate() {
                    let Some(Estimate { value, error }) = *band else { continue };
                    let at = |edge: usize, value| at((bin + edge) as f64, bins.len(), value);
                    let pale = colour.map(|part| 255 - (255 - part) / 4);
                    scene.marks.push(Mark::Box {
                        corners: [at(0, value + error), at(1, value - error)],
                        colour: pale,
                    });
                    scene.line([at(0, value), at(1, value)], colour, 2.0);
                }
            }
            Series::Steps(ref values, colour) => {
                let ends =
                    |(bin, &value)| [bin, bin + 1].map(|edge| at(edge as f64, values.len(), value));
                scene.line(values.iter().enumerate().flat_map(ends), colour, 2.0);
            }
            Series::Curve(ref values, colour) => {
                let point = |(step, &value)| at(step as f64, values.len() - 1, value);
                scene.line(values.iter().enumerate().map(point), colour, 2.0);
            }
            Series::Level(value) => scene.line([at(0.0, 1, value), at(1.0, 1, value)], GREY, 1.0),
            Series::Map { ref columns, ref key, shade, ref errors } => {
                for (column, cells) in columns.iter().enumerate() {
                    for (row, &value) in cells.iter().enumerate() {
                        let cell = frame.cell([column, row], [columns.len(), cells.len()]);
                        cell.fill(scene, shade(key.fraction(value)));
                        let size = ((cell.right - cell.left) / 3.5).min(NAME_TEXT);
                        if let Some(error) = errors.get(column).map(|errors| errors[row]) {
                            let ((x, y), error) = (cell.at(0.5, 0.5), format!("±{error:.2}"));
                            scene.text(
                                (x, y - 0.55 * size),
                                &signed_number(value, 2),
                                size,
                                Anchor::Middle,
                            );
                            scene.text((x, y + 0.65 * size), &error, 0.8 * size, Anchor::Middle);
                        }
                    }
                }
                let bar = Frame { left: frame.right + 10.0, right: frame.right + 24.0, ..frame };
                draw_key(scene, bar, key, shade);
            }
        }
    }
}

fn draw_key(scene: &mut Scene, bar: Frame, key: &Scale, shade: fn(f64) -> Colour) {
    const SHADES: usize = 48;
    for step in 0..SHADES {
        bar.cell([0, step], [1, SHADES]).fill(scene, shade((step as f64 + 0.5) / SHADES as f64));
    }
    bar.outline(scene);
    for (value, label) in &key.ticks {
        let (x, y) = bar.at(1.0, key.fraction(*value));
        scene.text((x + 4.0, y), label, 13.0, Anchor::Start);
    }
    scene.text((bar.right + 58.0, bar.at(0.0, 0.5).1), &key.name, TICK_TEXT, Anchor::Upright);
}

/// The size at which an axis's name fits into this length.
fn fitting(name: &str, length: f64) -> f64 {
    NAME_TEXT.min(length / text_width(name, 1.0))
}

/// A rectangle of the scene.
#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl Frame {
    /// From fractions of its width and its height.
    fn at(self, across: f64, up: f64) -> Point {
        (self.left + across * (self.right - self.left), self.bottom + up * (self.top - self.bottom))
    }

    fn cell(self, [column, row]: [usize; 2], [columns, rows]: [usize; 2]) -> Self {
        let [(left, bottom), (right, top)] = [0, 1].map(|step| {
            self.at((column + step) as f64 / columns as f64, (row + step) as f64 / rows as f64)
        });
        Self { left, right, top, bottom }
    }

    fn fill(self, scene: &mut Scene, colour: Colour) {
        scene.marks.push(Mark::Box { corners: [self.at(0.0, 1.0), self.at(1.0, 0.0)], colour });
    }

    fn outline(self, scene: &mut Scene) {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        scene.line(corners.map(|(across, up)| self.at(across, up)), BLACK, 1.0);
    }
}
