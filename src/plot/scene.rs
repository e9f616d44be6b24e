//! A drawing as plain marks, in pixels from the top left, and its SVG.

use super::colours::{BLACK, Colour};

pub type Point = (f64, f64);

/// Which part of a text stands at its point. Its height is always centred there.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upwards.
    Upright,
}

pub enum Mark {
    Line { points: Vec<Point>, colour: Colour, width: f64 },
    Box { corners: [Point; 2], colour: Colour },
    Dot { at: Point, colour: Colour },
    Text { at: Point, text: String, size: f64, anchor: Anchor },
}

pub const DOT_RADIUS: f64 = 3.5;
/// From the middle of a digit down to the baseline, over the font's size.
pub const BASELINE: f64 = 0.36;

#[derive(Default)]
pub struct Scene {
    pub size: Point,
    pub marks: Vec<Mark>,
}

impl Scene {
    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, colour: Colour, width: f64) {
        self.marks.push(Mark::Line { points: points.into_iter().collect(), colour, width });
    }

    pub fn rule(&mut self, from: Point, to: Point) {
        self.line([from, to], BLACK, 1.0);
    }

    pub fn text(&mut self, at: Point, text: &str, size: f64, anchor: Anchor) {
        self.marks.push(Mark::Text { at, text: text.to_owned(), size, anchor });
    }

    pub fn to_svg(&self) -> String {
        let ((width, height), marks) = (self.size, self.marks.iter().map(Mark::to_svg));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n\
             <g font-family=\"DejaVu Sans, Verdana, sans-serif\">\n{}</g>\n</svg>\n",
            marks.collect::<String>()
        )
    }
}

impl Mark {
    fn to_svg(&self) -> String {
        let hex = |[red, green, blue]: &Colour| format!("#{red:02x}{green:02x}{blue:02x}");
        match self {
            Self::Line { points, colour, width } => {
                let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
                let (points, colour) = (points.join(" "), hex(colour));
                format!(
                    "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" \
                     stroke-width=\"{width}\"/>\n"
                )
            }
            Self::Box { corners: [(left, top), (right, bottom)], colour } => format!(
                "<path d=\"M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z\" fill=\"{}\" \
                 shape-rendering=\"crispEdges\"/>\n",
                hex(colour)
            ),
            Self::Dot { at: (x, y), colour } => format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{DOT_RADIUS}\" fill=\"{}\"/>\n",
                hex(colour)
            ),
            Self::Text { at: (x, y), text, size, anchor } => {
                let text = text
                    .replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replace('>', "&gt;")
                    .replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
                let turn = match anchor {
                    Anchor::Upright => format!(" transform=\"rotate(-90 {x:.1} {y:.1})\""),
                    _ => String::new(),
                };
                let anchor = ["start", "middle", "end", "middle"][*anchor as usize];
                format!(
                    "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{size:.1}\" \
                     text-anchor=\"{anchor}\"{turn}>{text}</text>\n",
                    y + BASELINE * size
                )
            }
        }
    }
}
