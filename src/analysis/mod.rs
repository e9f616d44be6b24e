//! What a sample's decays show: tomography, the template fit, and their plots.

mod estimate;
pub mod fit;
mod histogram;
mod moments;
mod observation;
pub mod plot;
mod shapes;
mod tomography;

pub use estimate::Estimate;
pub use histogram::{Axis, Binning, Histogram, Sample};
pub use observation::{Accumulator, Observations, Observer, Study};
pub use tomography::{Measurement, Tomography};
