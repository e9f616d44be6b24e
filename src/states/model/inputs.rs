//! What a model is told of an event's production, and the axes that its state is on.
//!
//! Nothing here depends on the decay angles, on the event's azimuth, or on which beam is which.

use crate::chains::DecayedEvent;
use crate::kinematics::{Axes, FourVector, Vec3};
use crate::record::precision::size;
use crate::record::{Particle, pdg};
use crate::selection::SelectedDecay;

const FLAVOUR: [&str; 4] = ["gluon", "sign", "isospin", "family"];
const OF_EVENT: [&str; 11] = [
    "mass",
    "boost",
    "pt",
    "forward",
    "partonic energy",
    "cos",
    "first energy",
    "second energy",
    "partons",
    "parton pt",
    "parent mass",
];
const DIRECTIONS: [&str; 3] = ["first", "second", "parton"];
const OF_MEMBER: [&str; 6] = ["sign", "mass", "pt", "x", "y", "z"];

/// In the order of [`describe`].
pub fn names(members: usize) -> Vec<String> {
    let of = |owners: &[&str], parts: &[&str]| -> Vec<String> {
        owners
            .iter()
            .flat_map(|owner| parts.iter().map(move |part| format!("{owner} {part}")))
            .collect()
    };
    let of_event = OF_EVENT.map(str::to_owned).to_vec();
    [
        of(&DIRECTIONS, &FLAVOUR),
        of_event,
        of(&DIRECTIONS, &["x", "y", "z"]),
        of(&["a", "b", "c", "d"][..members], &OF_MEMBER),
    ]
    .concat()
}

/// Whether an input of this name is in GeV, or has another scale that its ranks should replace.
pub fn needs_ranks(name: &str) -> bool {
    ["mass", "pt", "energy", "forward", "cos", "boost"].iter().any(|end| name.ends_with(end))
}

fn is_parton(id: i32) -> bool {
    pdg::is_quark(id) || id == pdg::GLUON || id == pdg::PHOTON
}

fn flavour(id: i32) -> [f64; 4] {
    let fermion = f64::from(pdg::is_fermion(id));
    let family =
        f64::from(id.abs() == pdg::BOTTOM) - f64::from(pdg::is_lepton(id) || id == pdg::PHOTON);
    let isospin = if pdg::is_down_type(id) { -fermion } else { fermion };
    [f64::from(id == pdg::GLUON), fermion * f64::from(id.signum()), isospin, family]
}

/// The incoming particles: a quark before a gluon before an antiquark, and of two alike the one
/// that the first member follows.
fn ordered_beams(event: DecayedEvent, cos_theta: f64) -> [Particle; 2] {
    let along =
        |z: f64| Particle { momentum: FourVector::new(0.0, 0.0, z, 1.0), ..Particle::default() };
    let [a, b] = event.incoming().unwrap_or([along(1.0), along(-1.0)]);
    let rank = |own: &Particle, other: &Particle| {
        let [_, sign, isospin, family] = flavour(own.id);
        [sign, -family.abs(), isospin, cos_theta * (own.momentum.z - other.momentum.z)]
    };
    if rank(&a, &b) < rank(&b, &a) { [b, a] } else { [a, b] }
}

/// The production lines that are partons, and no part of a boson without a line.
fn partons<'a>(event: DecayedEvent<'a>) -> impl Iterator<Item = &'a Particle> {
    event
        .produced()
        .filter(move |&line| is_parton(event.particles[line].id) && !is_inferred(event, line))
        .map(move |line| &event.particles[line])
}

fn is_inferred(event: DecayedEvent, line: usize) -> bool {
    let mut inferred = event.decays.resonances.iter().filter(|resonance| resonance.lines.is_none());
    inferred.any(|boson| boson.decay.is_ok_and(|decay| decay.fermions().any(|own| own == line)))
}

/// Sets `content` to the sizes of the ids of what the hard process makes beside partons, sorted.
pub fn content(event: DecayedEvent, content: &mut Vec<u32>) {
    let is_other =
        |&line: &usize| !is_parton(event.particles[line].id) && !is_inferred(event, line);
    let bare = event
        .decays
        .resonances
        .iter()
        .filter(|one| one.lines.is_none() && one.parent.is_none() && one.decay.is_ok());
    content.clear();
    content.extend(
        event.produced().filter(is_other).map(|line| event.particles[line].id.unsigned_abs()),
    );
    content.extend(bare.map(|boson| boson.species.id().unsigned_abs()));
    content.sort_unstable();
}

/// Sets `inputs`, and gives all members the model's axes: z along the first member's flight, and x
/// towards the first incoming particle.
pub fn describe(event: DecayedEvent, members: &mut [SelectedDecay], inputs: &mut Vec<f32>) {
    let (view, first) = (members[0].view, event.resonance(&members[0]));
    let beams = ordered_beams(event, view.cos_theta);
    let side = if beams[0].momentum.z < beams[1].momentum.z { -1.0 } else { 1.0 };
    let beam = view.rest.direction_of(beams[0].momentum);
    // A particle at rest in its frame has only the beam for an axis.
    let z = if view.cos_theta.abs() == 1.0 { beam } else { view.flight };
    let axes = Axes::with_x_along(beam - z * z.dot(beam), z);
    let hardest =
        partons(event).max_by(|a, b| a.momentum.pt_squared().total_cmp(&b.momentum.pt_squared()));
    let total: FourVector = members.iter().map(|member| event.resonance(member).momentum).sum();
    let parent = first.parent.map(|line| event.particles[line].momentum);
    let partonic = beams[0].momentum + beams[1].momentum;
    let frame = if members.len() > 1 { total } else { parent.unwrap_or(partonic) };

    inputs.clear();
    let mut push = |values: &[f64]| inputs.extend(values.iter().map(|&value| value as f32));
    [beams[0].id, beams[1].id, hardest.map_or(0, |parton| parton.id)]
        .into_iter()
        .for_each(|id| push(&flavour(id)));
    push(&[
        size(total.mass_squared()),
        first.momentum.dot(frame) / (view.mass * frame.mass_squared().sqrt()),
        size(total.pt_squared()),
        side * total.z / total.e,
        size(partonic.mass_squared()),
        if view.cos_theta.abs() == 1.0 { 1.0 } else { side * view.cos_theta },
        beams[0].momentum.dot(first.momentum) / view.mass,
        beams[1].momentum.dot(first.momentum) / view.mass,
        partons(event).count() as f64,
        hardest.map_or(0.0, |parton| size(parton.momentum.pt_squared())),
        parent.map_or(0.0, |parent| size(parent.mass_squared())),
    ]);
    for particle in [Some(&beams[0]), Some(&beams[1]), hardest] {
        let direction =
            particle.map_or(Vec3::default(), |particle| view.rest.direction_of(particle.momentum));
        push(&axes.components(direction).to_array());
    }
    for member in members {
        let resonance = event.resonance(member);
        push(&[
            resonance.species.id().signum().into(),
            member.view.mass,
            size(resonance.momentum.pt_squared()),
        ]);
        push(
            &axes
                .components(if view.cos_theta.abs() == 1.0 { z } else { member.view.flight })
                .to_array(),
        );
        member.view.axes = axes;
    }
}
