//! A scene as PNG. The font is built in, since a batch node may have none.

use std::io;
use std::sync::LazyLock;

use tiny_skia::{Color, FillRule, Paint, PathBuilder, Pixmap, Rect, Stroke, Transform};
use ttf_parser::{Face, OutlineBuilder};

use super::colours::{BLACK, Colour};
use super::scene::{Anchor, BASELINE, DOT_RADIUS, Mark, Point, Scene};

/// Pixels for each of the scene's, so that a figure is sharp on a slide.
const SCALE: f32 = 2.0;
/// The bar of an antiparticle, which follows its letter.
const BAR: char = '\u{304}';

static FONT: LazyLock<Option<Face>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// Of text in the built-in font, which is wider than most that an SVG viewer may take instead.
pub fn text_width(text: &str, size: f64) -> f64 {
    let Some(font) = &*FONT else { return 0.0 };
    let advance = |letter| font.glyph_hor_advance(font.glyph_index(letter).unwrap_or_default());
    text.chars().filter_map(advance).map(f64::from).sum::<f64>() * size
        / f64::from(font.units_per_em())
}

pub fn to_png(scene: &Scene) -> io::Result<Vec<u8>> {
    let (width, height) = scene.size;
    let mut pixmap = Pixmap::new((width as f32 * SCALE) as u32, (height as f32 * SCALE) as u32)
        .ok_or_else(|| io::Error::other("it is too large"))?;
    pixmap.fill(Color::WHITE);
    for mark in &scene.marks {
        // A mark of no extent has no path.
        let _ = paint(&mut pixmap, mark);
    }
    pixmap.encode_png().map_err(io::Error::other)
}

fn ink([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn paint(pixmap: &mut Pixmap, mark: &Mark) -> Option<()> {
    let (scale, single) =
        (Transform::from_scale(SCALE, SCALE), |(x, y): Point| (x as f32, y as f32));
    match *mark {
        Mark::Line { ref points, colour, width } => {
            let (mut path, mut points) = (PathBuilder::new(), points.iter().copied().map(single));
            points.next().map(|(x, y)| path.move_to(x, y))?;
            points.for_each(|(x, y)| path.line_to(x, y));
            let stroke = Stroke { width: width as f32, ..Stroke::default() };
            pixmap.stroke_path(&path.finish()?, &ink(colour), &stroke, scale, None);
        }
        Mark::Box { corners, colour } => {
            let [(left, top), (right, bottom)] = corners.map(single);
            // Smooth edges would leave seams between the cells of a map.
            let paint = Paint { anti_alias: false, ..ink(colour) };
            pixmap.fill_rect(Rect::from_ltrb(left, top, right, bottom)?, &paint, scale, None);
        }
        Mark::Dot { at, colour } => {
            let path = PathBuilder::from_circle(at.0 as f32, at.1 as f32, DOT_RADIUS as f32)?;
            pixmap.fill_path(&path, &ink(colour), FillRule::Winding, scale, None);
        }
        Mark::Text { at, ref text, size, anchor } => {
            let font = FONT.as_ref()?;
            let before = text_width(text, size) * [0.0, 0.5, 1.0, 0.5][anchor as usize];
            let per_unit = size as f32 / f32::from(font.units_per_em());
            let place = (scale.pre_translate(at.0 as f32, at.1 as f32))
                .pre_rotate(if anchor == Anchor::Upright { -90.0 } else { 0.0 })
                .pre_translate(-before as f32, (BASELINE * size) as f32)
                .pre_scale(per_unit, -per_unit);
            let path = outline(font, text).finish()?;
            pixmap.fill_path(&path, &ink(BLACK), FillRule::Winding, place, None);
        }
    }
    Some(())
}

/// In the font's units.
fn outline(font: &Face, text: &str) -> PathBuilder {
    let (mut pen, mut advanced) = (Pen { path: PathBuilder::new(), x: 0.0, y: 0.0 }, 0.0);
    let em = f32::from(font.units_per_em());
    for letter in text.chars() {
        let glyph = font.glyph_index(letter).unwrap_or_default();
        // The font has the bar where it suits an o, and ours stands on a t.
        (pen.x, pen.y) =
            if letter == BAR { (advanced + 0.06 * em, 0.1 * em) } else { (advanced, 0.0) };
        font.outline_glyph(glyph, &mut pen);
        advanced += f32::from(font.glyph_hor_advance(glyph).unwrap_or(0));
    }
    pen.path
}

/// Draws a letter at its place.
struct Pen {
    path: PathBuilder,
    x: f32,
    y: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, self.y + y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, self.y + y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, self.y + y1, self.x + x, self.y + y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let (dx, dy) = (self.x, self.y);
        self.path.cubic_to(dx + x1, dy + y1, dx + x2, dy + y2, dx + x, dy + y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
