//! Bosons and tops that the generator left out of the record.

use super::tree::{is_outgoing, mothers};
use super::{Obstacle, Resonance, Species, Tree, pdg};
use crate::lhe::Particle;

/// Fermions can pair only within one family: the same mothers, and the same lepton generation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Family {
    mothers: Option<[usize; 2]>,
    /// `None` for quarks.
    generation: Option<u32>,
}

#[derive(Default)]
pub struct Inference {
    orphans: Vec<(Family, usize)>,
}

impl Inference {
    /// `tops` counts the tops and the antitops that have a line.
    pub fn add_missing(
        &mut self,
        particles: &[Particle],
        tree: &Tree,
        tops: [usize; 2],
        found: &mut Vec<Resonance>,
    ) {
        self.orphans.clear();
        for (line, particle) in particles.iter().enumerate() {
            let parent = tree.parent(line).map(|parent| particles[parent].id);
            let generation = match particle.id {
                _ if parent.is_some_and(|id| !may_hide_a_boson(id)) || !is_outgoing(particle) => {
                    continue;
                }
                id if pdg::is_lepton(id) && (parent.is_some() || tree.is_from_production(line)) => {
                    Some(pdg::generation(id))
                }
                // Elsewhere a quark pair may as well come from a gluon.
                id if pdg::is_quark(id) && parent == Some(pdg::HIGGS) => None,
                _ => continue,
            };
            self.orphans.push((Family { mothers: mothers(particle), generation }, line));
        }
        self.orphans.sort_unstable();
        for family in self.orphans.chunk_by(|a, b| a.0 == b.0) {
            add_bosons(family, particles, tree, found);
        }
        if tops[0] != tops[1] || tops[0] == 0 {
            add_tops(particles, tree, tops, found);
        }
    }
}

fn may_hide_a_boson(parent: i32) -> bool {
    let explained =
        Species::of(parent).is_some() || pdg::is_lepton(parent) || pdg::is_quark(parent);
    !(explained || parent == pdg::PHOTON || pdg::is_hadron(parent))
}

fn add_bosons(
    family: &[(Family, usize)],
    particles: &[Particle],
    tree: &Tree,
    found: &mut Vec<Resonance>,
) {
    let (Family { generation, mothers }, first) = family[0];
    let lines = || family.iter().map(|&(_, line)| line);
    if family.len() == 2 && is_whole_decay(first, particles, tree) {
        return;
    }
    // With a lepton of this generation coming in, the outgoing one may be that lepton, scattered.
    let scattered = mothers.into_iter().flatten().any(|mother| {
        let Particle { id, status, .. } = particles[mother];
        status < 0 && pdg::is_lepton(id) && Some(pdg::generation(id)) == generation
    });
    if let [(_, a), (_, b)] = *family
        && !scattered
    {
        found.extend(Resonance::from_pair([a, b], particles, tree));
        return;
    }
    // Each kind of fermion once is enough to list what the family could make.
    let mut kinds = [None; 4];
    for line in lines() {
        let id = particles[line].id;
        kinds[2 * usize::from(id < 0) + usize::from(pdg::is_down_type(id))].get_or_insert(line);
    }
    for (a, b) in [(0, 2), (0, 3), (1, 2), (1, 3)] {
        let possible =
            kinds[a].zip(kinds[b]).and_then(|(a, b)| Resonance::from_pair([a, b], particles, tree));
        found.extend(possible.map(|boson| Resonance { decay: Err(Obstacle::Ambiguous), ..boson }));
    }
}

/// In H > tau tau, with or without radiation, the pair is its parent's whole decay and no Z.
fn is_whole_decay(line: usize, particles: &[Particle], tree: &Tree) -> bool {
    let is_radiation = |child: &usize| matches!(particles[*child].id, pdg::GLUON | pdg::PHOTON);
    tree.parent(line).is_some_and(|parent| {
        tree.children(parent).filter(|child| !is_radiation(child)).nth(2).is_none()
    })
}

/// A W and a b from production stand for a top where one is needed to balance the others.
fn add_tops(particles: &[Particle], tree: &Tree, tops: [usize; 2], found: &mut Vec<Resonance>) {
    let sides = [
        (Species::Top, Species::WPlus, pdg::BOTTOM),
        (Species::Antitop, Species::WMinus, -pdg::BOTTOM),
    ];
    for (side, (species, w, bottom)) in sides.into_iter().enumerate() {
        let is_bottom = |line: usize| {
            particles[line].id == bottom
                && is_outgoing(&particles[line])
                && tree.is_from_production(line)
        };
        if tops[side] <= tops[1 - side]
            && let Some(w) = found.iter().find(|boson| boson.species == w && boson.parent.is_none())
            && (0..particles.len()).any(is_bottom)
        {
            let undecayed = matches!(w.decay, Err(Obstacle::Undecayed));
            let obstacle =
                if undecayed { Obstacle::MissingUndecayedTop } else { Obstacle::MissingTop };
            found.push(Resonance { species, lines: None, decay: Err(obstacle), ..*w });
        }
    }
}
