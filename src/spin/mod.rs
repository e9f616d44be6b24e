//! Spin states, the decay densities, sampling and estimators. Knows no event files.
//!
//! A state is held as real parameters, the expected values of the operators in [`Kind`], and a
//! decay as its *response*: the coefficient of each parameter in the density at the angles drawn.
//! So Tr[rho G1 x G2 x ...] is a contraction of real numbers, for one particle or four.

mod analyser;
pub mod boson;
mod conditional;
pub mod drell_yan;
mod entanglement;
pub mod isotropic;
mod kind;
pub mod lhc;
mod matrix;
mod names;
mod parse;
mod projector;
mod rotation;
pub mod standard_model;
mod state;
pub mod top;
pub mod wtb;

pub use analyser::{Analyser, AnalysingPowers, joint_estimate};
pub use conditional::Conditional;
pub use entanglement::concurrence;
pub use kind::{Coefficients, Kind};
pub use matrix::{Matrix, Operators, dimension, smallest_eigenvalue};
pub use names::{parameter_count, parameter_names, parameter_norms};
pub use parse::{FixedState, parse_state};
pub use projector::Projector;
pub use rotation::rotate_member;
pub use state::{State, StateError};

/// A joint state of four bosons already has 6560 parameters.
pub const MOST_MEMBERS: usize = 4;
