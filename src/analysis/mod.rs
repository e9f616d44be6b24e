//! What a sample's decays show: tomography, the template fit, and a model of the state.

mod binning;
mod entanglement;
mod estimate;
mod experiments;
pub mod fit;
mod histogram;
pub mod learning;
mod moments;
mod observation;
mod pair_shapes;
mod physical;
mod shapes;
mod state_means;
mod state_test;
mod tomography;
pub mod training_error;

pub use binning::{Axis, Binning};
pub use entanglement::Observable;
pub use estimate::{Estimate, is_bad_chi_square};
pub use experiments::Quoted;
pub use histogram::{Histogram, Sample};
pub use moments::Moments;
pub use observation::{Accumulator, Cut, Observations, Observed, Observer, Study};
pub use pair_shapes::PairShape;
pub use physical::Excess;
pub use shapes::{MAP_BINS, Shape};
pub use state_test::{Discrepancy, Residuals, StateTest};
pub use tomography::{Measurement, Measurements, Tomography, all_names};
