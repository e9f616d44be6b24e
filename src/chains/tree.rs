//! Who decays to whom, and whether the record adds up.

use crate::error::{Error, Result};
use crate::kinematics::FourVector;
use crate::record::{Particle, pdg, precision};

#[derive(Debug, thiserror::Error)]
pub enum RecordFault {
    #[error("mother {0} is out of range: the event has {1} particles")]
    MotherOutOfRange(i32, usize),
    #[error("the mothers form a loop: this particle descends from itself")]
    MotherLoop,
    #[error("the charge of this {0} is {1}/3, but its daughters' charges sum to {2}/3")]
    Charge(String, i32, i32),
    #[error("the momentum of this {0} differs from the sum of its daughters' by {1:.3e} GeV")]
    Momentum(String, f64),
    #[error("{0} has no rest frame: its momentum is not timelike with positive energy")]
    NoRestFrame(&'static str),
    #[error("this decay product's energy is below the size of its momentum")]
    Spacelike,
    #[error("the momenta are too large to compute with")]
    Overflow,
    #[error("the decay chain is deeper than the limit of {0} generations")]
    TooDeep(usize),
}

impl RecordFault {
    #[cold]
    pub fn at(self, particle: usize) -> Error {
        Error::data(self).at_particle(particle)
    }
}

/// A line's index plus one, so that an all-zero node has no links.
#[derive(Clone, Copy, Default, PartialEq)]
struct Link(u16);

impl Link {
    fn to(line: usize) -> Self {
        Self(line as u16 + 1)
    }

    fn line(self) -> Option<usize> {
        usize::from(self.0).checked_sub(1)
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    parent: Link,
    first_child: Link,
    next_sibling: Link,
    /// The one daughter of the same id, in which the particle lives on.
    copy: Link,
    child_count: u16,
    namesakes: u16,
    /// It shares a daughter with another particle, or something below it does.
    tangled: bool,
    /// It has two mothers that are not both incoming.
    shared: bool,
    role: Role,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Role {
    #[default]
    HardProcess,
    Beam,
    /// What a beam leaves behind: a scattered proton, or a photon that a lepton sheds on its way in.
    Remnant,
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    /// The lines whose daughters must add up to them.
    vertices: Vec<usize>,
    /// The one incoming particle of a decay process, such as h > Z Z or t > W b.
    decaying: Option<usize>,
    has_remnants: bool,
    visits: Vec<Visit>,
    path: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Not,
    OnPath,
    Done,
}

pub fn is_outgoing(particle: &Particle) -> bool {
    particle.status > 0
}

/// Both mothers as indices, equal where there is one; they must be in range.
pub fn mothers(particle: &Particle) -> Option<[usize; 2]> {
    let [first, second] = particle.mothers.map(|mother| mother as usize);
    let (low, high) = (first.min(second), first.max(second));
    (high > 0).then(|| [if low == 0 { high - 1 } else { low - 1 }, high - 1])
}

fn decaying_particle(particles: &[Particle]) -> Option<usize> {
    let mut incoming = (0..particles.len()).filter(|&line| particles[line].status == -1);
    let has_mother = |particle: &Particle| !is_outgoing(particle) || particle.mothers != [0; 2];
    incoming.next().filter(|_| incoming.next().is_none() && particles.iter().all(has_mother))
}

impl Tree {
    /// Looks at ids, statuses and mothers alone.
    pub fn build(&mut self, particles: &[Particle]) -> Result<()> {
        self.nodes.clear();
        self.nodes.resize(particles.len(), Node::default());
        let (mut in_order, mut any_shared) = (true, false);
        self.decaying = decaying_particle(particles);
        for (line, particle) in particles.iter().enumerate().rev() {
            if let Some(&wrong) = particle.mothers.iter().find(|&&m| m as usize > particles.len()) {
                return Err(RecordFault::MotherOutOfRange(wrong, particles.len()).at(line));
            }
            let Some([first, second]) = mothers(particle) else { continue };
            in_order &= second < line;
            if first == second && self.can_decay(first, particles) {
                self.adopt(first, line, particles[first].id == particle.id);
            } else if is_outgoing(&particles[first]) || is_outgoing(&particles[second]) {
                (self.nodes[line].shared, any_shared) = (true, true);
            }
        }
        if !in_order {
            self.refuse_loops(particles)?;
        }
        if any_shared {
            self.mark_tangles(particles);
        }
        self.mark_beams(particles);
        self.vertices.clear();
        self.vertices.extend((0..particles.len()).filter(|&line| {
            let is_plain = |child: usize| particles[child].status != Particle::RECOILED;
            self.nodes[line].first_child.line().is_some_and(is_plain) && !self.nodes[line].tangled
        }));
        self.vertices.iter().try_for_each(|&line| self.check_charge(particles, line))
    }

    /// Whether the line is an outgoing particle, or the start of a decay process.
    pub fn can_decay(&self, line: usize, particles: &[Particle]) -> bool {
        is_outgoing(&particles[line]) || self.decaying == Some(line)
    }

    fn adopt(&mut self, parent: usize, child: usize, same_id: bool) {
        self.nodes[child].parent = Link::to(parent);
        self.nodes[child].next_sibling = self.nodes[parent].first_child;
        let node = &mut self.nodes[parent];
        node.first_child = Link::to(child);
        node.child_count += 1;
        if same_id {
            node.namesakes += 1;
            node.copy = if node.namesakes == 1 { Link::to(child) } else { Link::default() };
        }
    }

    fn mark_beams(&mut self, particles: &[Particle]) {
        let is_incoming = |particle: &&Particle| particle.status == -1;
        for line in particles.iter().filter(is_incoming).filter_map(mothers).flatten() {
            self.nodes[line].role = Role::Beam;
        }
        let has_hadron_beam =
            particles.iter().any(|beam| beam.status < 0 && pdg::is_beam_hadron(beam.id));
        let names_both =
            particles.iter().filter_map(mothers).any(|[first, second]| first != second);
        self.has_remnants = false;
        for (line, particle) in particles.iter().enumerate() {
            let only_mother =
                mothers(particle).filter(|[first, second]| first == second).map(|[only, _]| only);
            let is_from_beam = |mother: usize| self.nodes[mother].role == Role::Beam;
            let is_shed = || match only_mother.map(|mother| &particles[mother]) {
                Some(mother) => mother.status < 0 && pdg::is_lepton(mother.id),
                None => particle.mothers == [0; 2],
            };
            let is_remnant = match particle.id {
                _ if !is_outgoing(particle) || self.nodes[line].role == Role::Beam => false,
                _ if only_mother.is_some_and(is_from_beam) => true,
                _ if self.parent(line).is_some() => false,
                pdg::PHOTON => names_both && is_shed(),
                id => pdg::is_beam_hadron(id) || has_hadron_beam && pdg::is_broken_hadron(id),
            };
            if is_remnant {
                (self.nodes[line].role, self.has_remnants) = (Role::Remnant, true);
            }
        }
    }

    fn refuse_loops(&mut self, particles: &[Particle]) -> Result<()> {
        self.visits.clear();
        self.visits.resize(particles.len(), Visit::Not);
        self.path.clear();
        for start in 0..particles.len() {
            self.path.push(start);
            while let Some(&line) = self.path.last() {
                self.visits[line] = Visit::OnPath;
                let mut mothers = mothers(&particles[line]).into_iter().flatten();
                match mothers.find(|&mother| self.visits[mother] != Visit::Done) {
                    Some(mother) if self.visits[mother] == Visit::OnPath => {
                        return Err(RecordFault::MotherLoop.at(line));
                    }
                    Some(mother) => self.path.push(mother),
                    None => {
                        self.visits[line] = Visit::Done;
                        self.path.pop();
                    }
                }
            }
        }
        Ok(())
    }

    fn mark_tangles(&mut self, particles: &[Particle]) {
        for (line, particle) in particles.iter().enumerate() {
            let shared = self.nodes[line].shared;
            for mother in mothers(particle).into_iter().flatten().filter(|_| shared) {
                let mut above = Some(mother);
                while let Some(line) = above.filter(|&line| !self.nodes[line].tangled) {
                    self.nodes[line].tangled = true;
                    above = self.parent(line);
                }
            }
        }
    }

    fn check_charge(&self, particles: &[Particle], line: usize) -> Result<()> {
        let charge = |line: usize| pdg::triple_charge(particles[line].id);
        match charge(line).zip(self.children(line).map(charge).sum::<Option<i32>>()) {
            Some((own, theirs)) if own != theirs => {
                Err(RecordFault::Charge(pdg::name(particles[line].id), own, theirs).at(line))
            }
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn check_momenta(&self, particles: &[Particle]) -> Result<()> {
        for &line in &self.vertices {
            let (Particle { id, momentum, .. }, sum) =
                (particles[line], self.daughters_sum(line, particles));
            if !precision::same_momentum(momentum, sum, self.nodes[line].child_count.into()) {
                let difference = (momentum - sum).largest_component();
                return Err(RecordFault::Momentum(pdg::name(id), difference).at(line));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn daughters_sum(&self, line: usize, particles: &[Particle]) -> FourVector {
        self.children(line).map(|child| particles[child].momentum).sum()
    }

    /// The particle whose decay made this one.
    pub fn parent(&self, line: usize) -> Option<usize> {
        self.nodes[line].parent.line()
    }

    pub fn is_from_production(&self, line: usize) -> bool {
        self.parent(line).is_none() && !self.nodes[line].shared && !self.is_aside(line)
    }

    /// Whether it is a beam or its remnant, and so no part of the hard process.
    pub fn is_aside(&self, line: usize) -> bool {
        self.nodes[line].role != Role::HardProcess
    }

    pub fn is_remnant(&self, line: usize) -> bool {
        self.nodes[line].role == Role::Remnant
    }

    pub fn has_remnants(&self) -> bool {
        self.has_remnants
    }

    pub fn is_tangled(&self, line: usize) -> bool {
        self.nodes[line].tangled
    }

    pub fn has_children(&self, line: usize) -> bool {
        self.nodes[line].first_child.line().is_some()
    }

    pub fn children(&self, line: usize) -> impl Iterator<Item = usize> {
        let first = self.nodes[line].first_child.line();
        std::iter::successors(first, |&child| self.nodes[child].next_sibling.line())
    }

    /// The line and its later copies.
    pub fn copies(&self, line: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(line), |&line| self.nodes[line].copy.line())
    }

    pub fn last_copy(&self, line: usize) -> usize {
        self.copies(line).last().unwrap_or(line)
    }

    /// The line that this one is a copy of.
    pub fn original(&self, line: usize) -> Option<usize> {
        self.parent(line).filter(|&parent| self.nodes[parent].copy == Link::to(line))
    }
}
