//! Tree amplitudes of the Standard Model, for any process, by the recursion of Berends and Giele.
//!
//! `rules` has the Feynman rules, and `currents` finds which of them a process can use, with the
//! colour flows of `colour`. `program` turns that into a list of steps, once for each subprocess.
//! `evaluator` runs the steps for one event, with the spinors of `waves` and the algebra of `lorentz`.
//!
//! All momenta flow inwards, and a field goes by the PDG code of the particle that it annihilates.

mod colour;
mod currents;
mod evaluator;
mod lorentz;
mod parameters;
mod process;
mod program;
mod rules;
mod square;
#[cfg(test)]
mod tests;
mod waves;

pub use evaluator::{Evaluator, Point};
pub use parameters::Parameters;
pub use process::{Leg, MOST_LEGS, Orders, Process};
pub use program::Program;
