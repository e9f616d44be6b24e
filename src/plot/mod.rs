//! SVG figures of what `analysis` finds.

mod canvas;
mod fit;
mod measurement;

pub use fit::fitted;
pub use measurement::measurement;
