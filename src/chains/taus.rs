//! The taus of an event that has a decayed one, and what their decays show.

use super::decays::is_light;
use super::{Decay, Family, Obstacle, Origin, Resonance, Species, Tree, channel};
use crate::decays::tau::Mode;
use crate::kinematics::{FourVector, RestFrame, Vec3};
use crate::record::{Particle, pdg};

/// A W, an a1 and a rho can stand between a tau and its products.
const MOST_STEPS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Tau {
    pub mode: Mode,
    /// The lines that [`Mode::polarimeter`] needs.
    products: [usize; 3],
    /// That of a decay whose products are a rho's.
    photon: Option<usize>,
    /// The first line of the other fermion of its parent's decay.
    pub sibling: Option<usize>,
}

/// With the energy that its mass gives it, which rounding leaves too uncertain in a fast tau's decay.
fn on_shell(particle: &Particle) -> FourVector {
    let squared = pdg::light_mass(particle.id)
        .map_or(particle.momentum.mass_squared().max(0.0), |mass| mass * mass);
    let spatial = particle.momentum.spatial();
    FourVector::from_parts(spatial, (spatial.dot(spatial) + squared).sqrt())
}

/// A pi0 is a product, also where it has decayed.
fn for_each_product(
    line: usize,
    particles: &[Particle],
    tree: &Tree,
    steps: usize,
    visit: &mut impl FnMut(usize),
) {
    for child in tree.children(line) {
        match steps > 0 && pdg::is_inside_tau_decay(particles[child].id) && tree.has_children(child)
        {
            true => for_each_product(tree.last_copy(child), particles, tree, steps - 1, visit),
            false => visit(child),
        }
    }
}

/// That of a tau whose last copy is in this line: the sum of its products.
fn momentum(last: usize, is_decayed: bool, particles: &[Particle], tree: &Tree) -> FourVector {
    if !is_decayed {
        return on_shell(&particles[last]);
    }
    let mut sum = FourVector::default();
    for_each_product(last, particles, tree, MOST_STEPS, &mut |line| {
        sum = sum + on_shell(&particles[line])
    });
    sum
}

/// Adds the taus that come from no hadron, after the other resonances.
pub(super) fn add(particles: &[Particle], tree: &Tree, resonances: &mut Vec<Resonance>) {
    let is_first_copy = |&line: &usize| {
        let is_from_hadron = std::iter::successors(tree.parent(line), |&above| tree.parent(above))
            .take(3)
            .any(|above| is_light(&particles[above]));
        particles[line].id.abs() == pdg::TAU && tree.can_decay(line, particles) && !is_from_hadron
    };
    let taus = (0..particles.len()).filter(is_first_copy);
    if taus.clone().any(|line| tree.has_children(tree.last_copy(line))) {
        for line in taus {
            resonances.push(resonance(line, particles, tree, resonances));
        }
    }
}

fn resonance(first: usize, particles: &[Particle], tree: &Tree, others: &[Resonance]) -> Resonance {
    let (last, parent) = (tree.last_copy(first), tree.parent(first));
    let boson =
        others.iter().filter(|other| other.species.family() == Family::Boson).find_map(|boson| {
            let Decay { analyser, partner, .. } = boson.decay.ok()?;
            [analyser, partner]
                .contains(&first)
                .then(|| (boson.species.id(), Some(analyser + partner - first)))
        });
    let of_parent = |parent: usize| {
        let mut leptons = tree
            .children(parent)
            .filter(|&line| line != first && pdg::is_fermion(particles[line].id));
        (particles[parent].id, leptons.next().filter(|_| leptons.next().is_none()))
    };
    let (parent_id, sibling) = boson.or(parent.map(of_parent)).unwrap_or_default();
    let decay = match () {
        () if tree.is_tangled(last) => Err(Obstacle::Tangled),
        () if !tree.has_children(last) => Err(Obstacle::StableTau),
        () => classify(last, particles, tree),
    };
    let (mode, products) =
        decay.map_or((Mode::Other, [last; 3]), |(mode, products, _)| (mode, products));
    Resonance {
        species: if particles[first].id > 0 { Species::TauMinus } else { Species::TauPlus },
        lines: Some((first, last)),
        place: first,
        parent,
        origin: match parent_id.abs() {
            pdg::W => Origin::W,
            pdg::Z | pdg::PHOTON => Origin::Z,
            _ => Origin::of(parent, particles),
        },
        may_be_from_top: false,
        is_internal: false,
        paired_by_mass: false,
        momentum: FourVector::default(),
        channels: decay.map_or(0, |_| channel::of_tau(mode)),
        decay: decay.map(|(.., decay)| decay),
        tau: Some(Tau {
            mode,
            products,
            photon: tree
                .children(last)
                .find(|&line| particles[line].id == pdg::PHOTON && mode == Mode::Rho),
            sibling,
        }),
    }
}

/// Photons change no mode. The decay's analyser is its lepton, its meson or its unlike pion.
fn classify(
    last: usize,
    particles: &[Particle],
    tree: &Tree,
) -> Result<(Mode, [usize; 3], Decay), Obstacle> {
    // As they are for a tau-.
    let id = |line: usize| {
        if particles[line].id == 111 {
            111
        } else {
            particles[line].id.saturating_mul(particles[last].id.signum())
        }
    };
    let (mut lines, mut count, mut neutrino, mut is_whole) = ([last; 4], 0, None, true);
    for_each_product(last, particles, tree, MOST_STEPS, &mut |line| match id(line) {
        16 if neutrino.is_none() => neutrino = Some(line),
        22 | -22 => {}
        pdg::MISSING => is_whole = false,
        _ => (lines[count.min(3)], count) = (line, count + 1),
    });
    let lines = &mut lines[..count.min(4)];
    lines.sort_by_key(|&line| id(line));
    let (Some(neutrino), Some(&first), true) = (neutrino, lines.first(), is_whole) else {
        return Err(Obstacle::Incomplete);
    };
    let (ids, [a, b, c]) = (
        [0, 1, 2, 3].map(|at| lines.get(at).map_or(0, |&line| id(line))),
        [0, 1, 2].map(|at| *lines.get(at).unwrap_or(&first)),
    );
    let (mode, products, analyser) = match ids {
        [-12, 11, 0, 0] => (Mode::Electron, [a; 3], b),
        [-14, 13, 0, 0] => (Mode::Muon, [a; 3], b),
        [-211, 0, 0, 0] => (Mode::Pion, [a; 3], a),
        [-321, 0, 0, 0] => (Mode::Kaon, [a; 3], a),
        [-211, 111, 0, 0] => (Mode::Rho, [a, b, c], a),
        [-211, 111, 111, 0] => (Mode::OneProngA1, [b, c, a], a),
        [-211, -211, 211, 0] => (Mode::ThreeProngA1, [a, b, c], c),
        _ => (Mode::Other, [a; 3], a),
    };
    Ok((
        mode,
        products,
        Decay { analyser, partner: neutrino, bottom: None, w_line: None, radiates: false },
    ))
}

impl Resonance {
    /// All else about a tau whose last copy is in this line follows from the codes alone.
    pub(super) fn update_tau(&mut self, last: usize, particles: &[Particle], tree: &Tree) {
        /// In GeV. A heavier pi0 and photon are an omega that has no line, and not radiation.
        const LEAST_OMEGA: f64 = 0.6;
        self.momentum = momentum(last, self.decay.is_ok(), particles, tree);
        if let Some(Tau { mode, products: [_, neutral, _], photon: Some(photon), .. }) =
            &mut self.tau
        {
            let pair = on_shell(&particles[*neutral]) + on_shell(&particles[*photon]);
            *mode = if pair.mass_squared() > LEAST_OMEGA * LEAST_OMEGA {
                Mode::Other
            } else {
                Mode::Rho
            };
            self.channels = channel::of_tau(*mode);
        }
    }

    /// A decayed tau's, in the coordinates of its rest frame; zero where its mode shows no spin.
    pub fn polarimeter(&self, particles: &[Particle], rest: &RestFrame) -> Option<Vec3> {
        let (Tau { mode, products, .. }, decay) = self.tau.zip(self.decay.ok())?;
        // CP takes a tau+ to a tau- of the same spin, whose products fly the other way.
        let sign = if self.species.is_antiparticle() { -1.0 } else { 1.0 };
        let seen = |line: usize| {
            let local = rest.measure(on_shell(&particles[line]));
            FourVector::from_parts(local.spatial() * sign, local.e)
        };
        Some(mode.polarimeter(seen(decay.partner).spatial().direction(), products.map(seen)))
    }

    /// Whether it is a tau whose decay shows nothing of its spin.
    pub fn is_of_other_mode(&self) -> bool {
        self.tau.is_some_and(|tau| tau.mode == Mode::Other)
    }
}
