//! Spin states, the decay densities, sampling and estimators. Knows no event files.
//!
//! A state is held as real parameters, the expected values of the operators in [`Kind`], and a
//! decay as its *response*: the coefficient of each parameter in the density at the angles drawn.
//! So Tr[rho G1 x G2 x ...] is a contraction of real numbers, for one particle or four.

mod analyser;
pub mod boson;
mod conditional;
mod entanglement;
pub mod isotropic;
mod kind;
mod matrix;
mod names;
mod parse;
pub mod qcd;
mod state;
pub mod state_file;
pub mod top;

pub use analyser::Analyser;
pub use conditional::Conditional;
pub use entanglement::concurrence;
pub use kind::{Coefficients, Kind};
pub use matrix::{dimension, smallest_eigenvalue};
pub use names::{parameter_count, parameter_names};
pub use parse::{Choice, parse_state};
pub use state::{State, StateError};

/// A joint state of four bosons already has 6560 parameters.
pub const MOST_MEMBERS: usize = 4;
