//! Figures of what `analysis` finds, as SVG or PNG.
//!
//! `measurement`, `trend` and `fit` say what a figure shows. `figure` and `panel` lay it out as a
//! `scene` of lines, boxes and text, which is written as SVG or painted by `raster`.

mod colours;
mod figure;
mod fit;
mod measurement;
mod names;
mod panel;
mod raster;
mod scale;
mod scene;
mod trend;

pub use figure::Figure;
pub use fit::fitted;
pub use measurement::measurement;
pub use trend::{Results, binned, checked, side_by_side};
