//! What a sample's decays show: tomography and the template fit.

mod entanglement;
mod estimate;
pub mod fit;
mod histogram;
mod moments;
mod observation;
mod physical;
mod shapes;
mod tomography;

pub use entanglement::Entanglement;
pub use estimate::Estimate;
pub use histogram::{Axis, Binning, Histogram, Sample};
pub use moments::{Copies, Moments};
pub use observation::{Accumulator, Observations, Observer, Study};
pub use physical::Excess;
pub use shapes::{MAP_BINS, Shape};
pub use tomography::{Measurement, Tomography};
