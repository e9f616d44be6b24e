//! Gives the top quarks, W and Z bosons of simulated events a chosen spin state, by custom angle
//! replacement: each decay gets new angles, and production is left alone.
//!
//! A [`Crafter`] rewrites an [`lhef::HEPEUP`] in place, or a whole file. Targets and states are
//! spelt as on the command line.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! use std::{fs::File, io::BufReader};
//!
//! let file = flate2::read::GzDecoder::new(File::open("data/ttbar_sm.lhe.gz")?);
//! let mut reader = polcraft::lhef::Reader::new(BufReader::new(file))?;
//! let mut crafter = polcraft::Crafter::builder().spin("t=-k").spin("tbar=+k").seed(7).build()?;
//!
//! let mut position = 0;
//! while let Some(mut event) = reader.hepeup()? {
//!     let rewritten = crafter.craft(&mut event, position)?;
//!     assert_eq!(rewritten, 2);
//!     position += 1;
//! }
//! # Ok(())
//! # }
//! ```

mod amplitudes;
mod analysis;
#[doc(hidden)]
pub mod binding;
mod chains;
mod cli;
mod craft;
mod crafter;
mod decays;
mod error;
mod figures;
mod formats;
mod history;
mod io;
mod jobs;
mod kinematics;
mod normalisation;
mod pipeline;
mod plot;
mod record;
mod remedy;
mod requests;
mod selection;
mod showered;
mod spin;
mod states;
mod suggest;
mod weigh;

#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(test)]
mod testing;

pub use cli::run_command_line;
pub use crafter::{Crafter, CrafterBuilder, FileSummary};
pub use error::{Error, ErrorKind};
/// The version of `lhef` whose events a [`Crafter`] takes.
pub use lhef;
pub use selection::Basis;
