//! The state `spinup`: the helicity that the generator wrote for each particle.

use super::event_state::Factors;
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};
use crate::selection::SelectedDecay;
use crate::spin::SpinKind;

#[derive(Debug, thiserror::Error)]
#[error(
    "the state `spinup` needs a helicity in SPINUP, -1 or 1, or 0 for a boson, but this particle has {0}"
)]
struct NoHelicity(String);

/// The members' views must be in the partonic frame.
pub(super) fn add_factors(
    event: DecayedEvent,
    members: &[SelectedDecay],
    factors: &mut Factors,
) -> Result<()> {
    for member in members {
        let resonance = event.resonance(member);
        let (kind, spin) =
            (resonance.species.kind(), resonance.lines.map(|(_, last)| event.particles[last].spin));
        let Some(spin) =
            spin.filter(|&spin| spin.abs() == 1.0 || spin == 0.0 && kind == SpinKind::One)
        else {
            let found = spin.map_or("no line".to_owned(), |spin| spin.to_string());
            return Err(Error::data(NoHelicity(found)).at_particle(resonance.place));
        };
        let state =
            [1.0, 0.0, 0.0, spin, (3.0 * spin * spin - 2.0) / 6f64.sqrt(), 0.0, 0.0, 0.0, 0.0];
        let own = [(member.index, member.view.along_flight())];
        factors.push(event, own.into_iter(), state.into_iter().take(kind.operator_count()));
    }
    Ok(())
}
