//! SVG figures of what `analysis` finds.

mod canvas;
mod fit;
mod measurement;
mod trend;

pub use fit::fitted;
pub use measurement::measurement;
pub use trend::{binned, checked};
