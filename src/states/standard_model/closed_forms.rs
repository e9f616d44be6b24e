//! The events whose Standard Model state has a closed form.

use crate::chains::{DecayedEvent, Species};
use crate::decays::closed_forms::{Channel, correlation, higgs_bosons, w_of_top};
use crate::decays::top;
use crate::error::Result;
use crate::kinematics::{Axes, RestFrame};
use crate::record::precision::same_momentum;
use crate::record::{Particle, pdg};
use crate::selection::{ResolvedFrame, SelectedDecay, View};
use crate::states::Factors;

/// Whether partons have made a top pair, and nothing else but partons.
pub fn is_top_pair(event: DecayedEvent) -> bool {
    let is_parton = |particle: &Particle| particle.id == pdg::GLUON || pdg::is_quark(particle.id);
    event.decays.top_pair.is_some()
        && event.incoming().is_some_and(|incoming| incoming.iter().all(is_parton))
        && event
            .produced()
            .map(|line| &event.particles[line])
            .all(|line| is_parton(line) || line.id.abs() == pdg::TOP)
}

fn top_pair(event: DecayedEvent) -> Option<(Channel, [usize; 2])> {
    let channel = match event.incoming()?.map(|parton| parton.id) {
        [pdg::GLUON, pdg::GLUON] => Channel::Gluons,
        [a, b] if pdg::is_quark(a) && b == -a => Channel::Quarks,
        _ => return None,
    };
    let pair = event.decays.top_pair?;
    let [top, antitop] = pair.map(|index| &event.decays.resonances[index]);
    let whole = event.produced().map(|line| event.particles[line].momentum).sum();
    let only_the_pair = event.produced().all(|line| line == top.place || line == antitop.place);
    // A copy of a top may have shed a gluon on its way to the decay.
    (only_the_pair && same_momentum(whole, top.momentum + antitop.momentum, 4))
        .then_some((channel, pair))
}

/// `is_pure_qcd` is false where quarks can make the pair through a photon or a Z too.
pub(super) fn add_top_pair(
    event: DecayedEvent,
    is_pure_qcd: bool,
    members: &[SelectedDecay],
    factors: &mut Factors,
) -> Result<bool> {
    let Some((channel, pair)) =
        top_pair(event).filter(|(channel, _)| is_pure_qcd || *channel == Channel::Gluons)
    else {
        return Ok(false);
    };
    let seen_in_pair = |index: usize| {
        let view = &members.iter().find(|member| member.index == index)?.view;
        (view.frame == ResolvedFrame::TopPair && !view.is_mirrored).then_some(view)
    };
    let views = match pair.map(seen_in_pair) {
        [Some(top), Some(antitop)] => {
            let axes = Axes::around(top.flight);
            [View { axes, ..*top }, View { axes, ..*antitop }]
        }
        _ => View::of_pair(pair, event.decays)?,
    };
    let [top, antitop] = pair.map(|index| event.decays.resonances[index].momentum);
    let gamma = top.dot(top + antitop) / (views[0].mass * (top + antitop).mass_squared().sqrt());
    let speed = (1.0 - (gamma * gamma).recip()).max(0.0).sqrt();
    let rows = correlation(channel, speed, views[0].flight.z).map(|[r, n, k]| [0.0, r, n, k]);
    let parameters = [[1.0, 0.0, 0.0, 0.0]].into_iter().chain(rows).flatten();
    factors.push(event, pair.into_iter().zip(views), parameters);
    Ok(true)
}

/// The top's spin is along the down-type quark of the light line, and an antitop's against it.
pub(super) fn add_single_top(
    event: DecayedEvent,
    top: usize,
    factors: &mut Factors,
) -> Result<bool> {
    let resonance = &event.decays.resonances[top];
    let (Some([a, b]), sign) = (&event.incoming(), resonance.species.id().signum()) else {
        return Ok(false);
    };
    // An s-channel W can have a line, and is then the parent of both.
    let is_sibling = |line: &usize| {
        *line != resonance.place
            && event.particles[*line].status > 0
            && !event.decays.tree.is_aside(*line)
            && event.decays.tree.parent(*line) == resonance.parent
    };
    let mut siblings =
        (0..event.particles.len()).filter(is_sibling).map(|line| &event.particles[line]);
    let (Some(quark), None) = (siblings.next(), siblings.next()) else { return Ok(false) };
    let is_on_light_line = |parton: &&Particle| {
        pdg::is_down_type(parton.id) && parton.id.signum() * parton.status.signum() == sign
    };
    let is_whole = [a, b, quark].iter().all(|parton| pdg::is_quark(parton.id))
        && resonance.parent.is_none_or(|parent| event.particles[parent].id.abs() == pdg::W)
        && same_momentum(a.momentum + b.momentum, resonance.momentum + quark.momentum, 4);
    let Some(down) = [a, b, quark].into_iter().find(is_on_light_line).filter(|_| is_whole) else {
        return Ok(false);
    };
    let view = View::from_frame(resonance, RestFrame::LAB)?;
    let spin = view.rest.direction_of(down.momentum) * f64::from(sign);
    factors.push(event, [(top, view)], top::response(spin).into_iter().take(4));
    Ok(true)
}

pub(super) fn add_w_of_top(
    event: DecayedEvent,
    member: &SelectedDecay,
    factors: &mut Factors,
) -> Result<bool> {
    let w = event.resonance(member);
    let Some(parent) =
        w.parent.map(|line| &event.particles[line]).filter(|_| w.species != Species::Z)
    else {
        return Ok(false);
    };
    let (top, rest) = (parent.momentum, member.view.rest);
    // In the W's rest frame the top flies against the W's own flight in the top's.
    let view = View { axes: Axes::around(-rest.direction_of(top)), ..member.view };
    let recoil = (top - w.momentum).mass_squared().max(0.0);
    let state = w_of_top(parent.id.signum().into(), top.mass_squared().sqrt(), view.mass, recoil);
    factors.push(event, [(member.index, view)], state);
    Ok(state.iter().all(|value| value.is_finite()))
}

pub(super) fn add_higgs_bosons(
    event: DecayedEvent,
    member: &SelectedDecay,
    factors: &mut Factors,
) -> Result<bool> {
    let (resonances, first) = (&event.decays.resonances, event.resonance(member));
    // The pseudoscalar and the charged Higgs have other states.
    let is_scalar = |line: &usize| matches!(event.particles[*line].id, pdg::HIGGS | 35);
    let higgs = match (first.parent, event.incoming()) {
        (Some(line), _) if is_scalar(&line) => event.particles[line].momentum,
        // MadGraph leaves out a Higgs that is off its mass shell.
        (None, Some([a, b])) if [a.id, b.id] == [pdg::GLUON; 2] => a.momentum + b.momentum,
        _ => return Ok(false),
    };
    let is_partner = |index: &usize| {
        let other = &resonances[*index];
        *index != member.index
            && other.parent == first.parent
            && other.species.id().abs() == first.species.id().abs()
            && same_momentum(higgs, first.momentum + other.momentum, 4)
    };
    let Some(partner) = (0..resonances.len()).find(is_partner) else { return Ok(false) };
    factors.assumptions.higgs |= first.parent.is_none();
    let pair = [member.index, partner];
    let [own, other] = View::of_pair(pair, event.decays)?;
    let k = first.momentum.dot(resonances[partner].momentum) / (own.mass * other.mass);
    factors.push(
        event,
        pair.into_iter().zip([own, View { axes: own.axes, ..other }]),
        higgs_bosons(k),
    );
    Ok(true)
}
