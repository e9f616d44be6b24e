//! What a sample's decays show: tomography, the template fit, and their plots.

mod entanglement;
mod estimate;
pub mod fit;
mod histogram;
mod moments;
mod observation;
mod physical;
pub mod plot;
mod shapes;
mod tomography;

pub use entanglement::Entanglement;
pub use estimate::Estimate;
pub use histogram::{Axis, Binning, Histogram, Sample};
pub use moments::{Copies, Moments};
pub use observation::{Accumulator, Observations, Observer, Study};
pub use physical::Excess;
pub use tomography::{Measurement, Tomography};
