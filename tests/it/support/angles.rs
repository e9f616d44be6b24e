//! Textbook boosts and the paper's axes.

use super::record::Event;

pub type P4 = [f64; 4];
pub type V3 = [f64; 3];

pub const POSITIVE: [i32; 5] = [-11, -13, -15, -1, -3];
pub const NEGATIVE: [i32; 5] = [11, 13, 15, 1, 3];

pub fn add(a: P4, b: P4) -> P4 {
    [0, 1, 2, 3].map(|at| a[at] + b[at])
}

pub fn dot(a: V3, b: V3) -> f64 {
    (0..3).map(|at| a[at] * b[at]).sum()
}

pub fn cross(a: V3, b: V3) -> V3 {
    [1, 2, 0].map(|i| a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i])
}

pub fn spatial(p: P4) -> V3 {
    [p[0], p[1], p[2]]
}

pub fn unit(v: V3) -> V3 {
    v.map(|component| component / dot(v, v).sqrt())
}

pub fn mass_squared(p: P4) -> f64 {
    p[3] * p[3] - dot(spatial(p), spatial(p))
}

/// `p` in the rest frame of `of`.
pub fn boost(p: P4, of: P4) -> P4 {
    let beta = spatial(of).map(|component| component / of[3]);
    let gamma = of[3] / mass_squared(of).sqrt();
    let along = dot(beta, spatial(p));
    let shift = gamma * gamma / (1.0 + gamma) * along - gamma * p[3];
    [p[0] + shift * beta[0], p[1] + shift * beta[1], p[2] + shift * beta[2], gamma * (p[3] - along)]
}

/// The direction of `p` after pure boosts to the rest frame of each of `chain` in turn.
pub fn direction(p: P4, chain: &[P4]) -> V3 {
    match chain {
        [] => unit(spatial(p)),
        [first, rest @ ..] => {
            direction(boost(p, *first), &rest.iter().map(|&q| boost(q, *first)).collect::<Vec<_>>())
        }
    }
}

/// The components of `u` on (r, n, k).
pub fn on_axes(u: V3, k: V3) -> V3 {
    let sine = (1.0 - k[2] * k[2]).sqrt();
    let r = [-k[2] * k[0], -k[2] * k[1], 1.0 - k[2] * k[2]]
        .map(|component| component * k[2].signum() / sine);
    [dot(u, r), dot(u, cross(k, r)), dot(u, k)]
}

/// The analyser in the rest frame of `particle`, on its helicity axes in the last of `frames`.
pub fn analyser(analyser: P4, particle: P4, frames: &[P4]) -> V3 {
    on_axes(direction(analyser, &[frames, &[particle]].concat()), direction(particle, frames))
}

/// The analysers of the top and the antitop, both on the top's axes in the pair's frame.
pub fn pair_analysers(event: &Event) -> [V3; 2] {
    let (top, antitop) = (event.p(&[6]), event.p(&[-6]));
    let pair = add(top, antitop);
    let of = |ids: &[i32], parent| {
        let from_w = |particle: &&super::record::Particle| {
            ids.contains(&particle.id)
                && particle.mother.is_some_and(|mother| event.particles[mother].status == 2)
        };
        let p = event.particles.iter().find(from_w).unwrap().p;
        on_axes(direction(p, &[pair, parent]), direction(top, &[pair]))
    };
    [of(&POSITIVE, top), of(&NEGATIVE, antitop)]
}
