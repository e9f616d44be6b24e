//! The state `spinup`: the helicity that the generator wrote for each particle.

use super::Factors;
use crate::chains::{DecayedEvent, Decays, Pairing};
use crate::error::{Error, Result};
use crate::kinematics::FourVector;
use crate::record::{Particle, Run, precision};
use crate::selection::{Frame, SelectedDecay, Targets};
use crate::spin::SpinKind;

#[derive(Debug, thiserror::Error)]
#[error(
    "the state `spinup` needs a helicity in SPINUP, -1 or 1, or 0 for a boson, but this particle has {0}"
)]
struct NoHelicity(String);

/// The members' views must be in the frame of the helicities.
pub(super) fn add_factors(
    event: DecayedEvent,
    members: &[SelectedDecay],
    allows_unknown: bool,
    factors: &mut Factors,
) -> Result<()> {
    for member in members {
        let resonance = event.resonance(member);
        let (kind, spin) =
            (resonance.species.kind(), resonance.lines.map(|(_, last)| event.particles[last].spin));
        let Some(spin) =
            spin.filter(|&spin| spin.abs() == 1.0 || spin == 0.0 && kind == SpinKind::One)
        else {
            if allows_unknown {
                factors.push_unpolarised(event, member);
                continue;
            }
            let found = spin.map_or("no line".to_owned(), |spin| spin.to_string());
            return Err(Error::data(NoHelicity(found)).at_particle(resonance.place));
        };
        let state =
            [1.0, 0.0, 0.0, spin, (3.0 * spin * spin - 2.0) / 6f64.sqrt(), 0.0, 0.0, 0.0, 0.0];
        let own = [(member.index, member.view.along_flight())];
        factors.push(event, own, state.into_iter().take(kind.operator_count()));
    }
    Ok(())
}

#[derive(Debug, thiserror::Error)]
#[error(
    "the run card's me_frame says that the helicities hold in the frame of the particles {0:?}, which \
     no list of tops, Ws and Zs names"
)]
struct UnnamedFrame(Vec<usize>);

/// The frame in which the run's helicities hold, by what its first event has in those places.
pub(super) fn helicity_frame(run: &Run, first_events: &[Vec<Particle>]) -> Result<Frame> {
    let legs = &run.helicity_frame;
    let Some(particles) =
        first_events.first().filter(|_| legs.iter().any(|&leg| leg > 2) || legs.len() == 1)
    else {
        return Ok(Frame::Partonic);
    };
    let mut decays = Decays::default();
    decays.find(particles, Pairing::Unique)?;
    let is_leg = |line: &usize| match run.was_decayed_later {
        true => particles[*line].status != -9 && decays.tree.parent(*line).is_none(),
        false => particles[*line].status.abs() == 1,
    };
    let lines: Vec<usize> = (0..particles.len()).filter(is_leg).collect();
    let listed = legs.iter().filter_map(|leg| lines.get(leg.checked_sub(1)?));
    let total: FourVector = listed.map(|&line| particles[line].momentum).sum();
    if precision::same_momentum(
        total,
        crate::chains::DecayedEvent { particles, decays: &decays }.partonic_momentum(),
        legs.len(),
    ) {
        return Ok(Frame::Partonic);
    }
    // Each name stands for all of its particles, and those of both charges are tried first.
    const NAMES: [&str; 9] = [
        "top.prompt",
        "W.prompt",
        "Z.prompt",
        "t.prompt",
        "tbar.prompt",
        "W+.prompt",
        "W-.prompt",
        "W.higgs",
        "Z.higgs",
    ];
    let sum_of = |targets: &Targets| {
        let named = targets.members().map(|member| member.named(particles, &decays));
        let momentum = |indices: Vec<usize>| {
            indices.iter().map(|&index| decays.resonances[index].momentum).reduce(|a, b| a + b)
        };
        named.map(momentum).sum::<Option<FourVector>>()
    };
    let choices = (1..1u32 << NAMES.len()).filter_map(|bits| {
        let names = NAMES.into_iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1);
        names.map(|(_, name)| name).collect::<Vec<_>>().join(",").parse::<Targets>().ok()
    });
    let mut fitting = choices.filter(|targets| {
        sum_of(targets).is_some_and(|sum| precision::same_momentum(total, sum, legs.len()))
    });
    fitting.next().map(Frame::RestOf).ok_or_else(|| Error::data(UnnamedFrame(legs.clone())))
}
