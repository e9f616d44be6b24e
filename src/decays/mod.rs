//! The densities of the decays of the top and the bosons, their sampling and their estimators.
//!
//! A decay is held as its *response*: the coefficient of each of a state's parameters in the density
//! at its angles. So Tr[rho G1 x G2 x ...] is a contraction of real numbers.

mod analyser;
pub mod boson;
pub mod closed_forms;
pub mod drell_yan;
pub mod isotropic;
pub mod tau;
pub mod top;
pub mod wtb;

pub use analyser::{Analyser, joint_estimate};
