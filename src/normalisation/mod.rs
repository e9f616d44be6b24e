//! The bookkeeping of cross sections, once for all commands.
//!
//! `evidence` decides how a file is normalised. `rescale` and `combine` then work out the factor on
//! the weights and the edits to the header that keep the cross section right, for a file that is
//! rewritten and for files that are joined.

mod combine;
mod evidence;
mod rescale;

pub use combine::{Contribution, combine, unlike_cross_sections};
pub use evidence::{Conflict, Verdict, decide, decide_from_start};
pub use rescale::{Polarised, Rescaling, Totals};

use crate::record::{Normalisation, WeightMeaning, WeightSums};

/// The cross section in pb that `weights` stand for, unless the file does not say.
pub fn cross_section(
    normalisation: &Normalisation,
    xsecup: Option<f64>,
    weights: &WeightSums,
) -> Option<f64> {
    match normalisation.convention {
        WeightMeaning::Mean => Some(weights.mean()),
        WeightMeaning::Xsecup => xsecup,
        WeightMeaning::Sum => Some(weights.mean() * summed_events(normalisation, weights)),
        WeightMeaning::Trials => {
            Some(weights.sum / weights.trials).filter(|sigma| sigma.is_finite())
        }
    }
}

fn summed_events(normalisation: &Normalisation, weights: &WeightSums) -> f64 {
    normalisation.summed_events.unwrap_or(weights.count as f64)
}

/// Whether so many weights of this mean add up to `total`, as nearly as generators' do.
fn add_up_to(weights: &WeightSums, events: f64, total: f64) -> bool {
    let tolerance = (0.02 + 4.0 * weights.relative_error()).min(0.5);
    (weights.mean() * events / total - 1.0).abs() < tolerance
}
