//! Density matrices for spin 1/2 and spin 1. Knows no particle.
//!
//! A state is held as real parameters, the expected values of the operators in [`SpinKind`].

mod conditional;
mod entanglement;
mod kind;
pub mod lhc;
mod matrix;
mod matrix_reader;
mod members;
mod names;
mod parse;
mod projector;
mod rotation;
mod scalar;
mod state;

pub use conditional::Conditional;
pub use entanglement::PairState;
pub use kind::{Coefficients, SpinKind};
pub use matrix::{Matrix, Operators, dimension, real, smallest_eigenvalue, to_parameters};
pub use matrix_reader::MatrixReader;
pub use members::{map_operators, reorder_members};
pub use names::{parameter_count, parameter_names, parameter_norms};
pub use parse::{FixedState, parse_state, values_of};
pub use projector::Projector;
pub use rotation::rotate_member;
pub use scalar::{names_a_scalar, parse_scalar, scalar_pair};
#[cfg(test)]
pub use state::tests::random_state;
pub use state::{State, StateError};

/// A joint state of four bosons already has 6560 parameters.
pub const MOST_MEMBERS: usize = 4;
/// Of a state that nobody types or prints. That of six bosons takes 4 MB.
pub const MOST_JOINT: usize = 6;
