//! Which off-shell currents a process has, and how each is made of smaller ones.
//!
//! A current is the sum of all diagrams that join some of the outer particles to one further line.
//! One outer particle, the root, is left for last.

use std::collections::BTreeMap;
use std::ops::Range;

use super::colour::Flow;
use super::rules::{Rule, Rules, Vertex, is_spinor};
use super::{MOST_LEGS, Process};
use crate::record::pdg;

/// What tells two currents of the same particles apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity {
    pub field: i32,
    /// Of a spinor: whether it has a left-handed part, and a right-handed one.
    pub hands: [bool; 2],
    pub strong_couplings: u8,
    pub flow: Flow,
}

pub struct Current {
    /// A bit for each outer particle that it holds.
    pub legs: usize,
    pub identity: Identity,
    /// None for an outer particle.
    pub terms: Vec<Term>,
}

pub struct Term {
    pub vertex: Vertex,
    /// Two or three currents.
    pub parts: Vec<usize>,
}

pub struct Currents {
    /// Each comes after its parts.
    pub all: Vec<Current>,
    /// For each set of legs, the places of its currents, field by field.
    of_legs: Vec<Vec<(i32, Range<usize>)>>,
    /// A bit for each leg that is a fermion.
    fermions: usize,
}

impl Currents {
    pub fn new(process: &Process, root: usize, rules: &Rules) -> Self {
        let count = process.legs.len();
        let fermions = (0..count)
            .filter(|&leg| is_spinor(process.legs[leg].field()))
            .map(|leg| 1 << leg)
            .sum();
        let mut currents =
            Self { all: Vec::new(), of_legs: vec![Vec::new(); 1 << count], fermions };
        // A set of legs comes after all of its subsets.
        for legs in (1..1usize << count).filter(|legs| legs >> root & 1 == 0 || *legs == 1 << root)
        {
            let mut found = BTreeMap::new();
            if legs.is_power_of_two() {
                let leg = legs.ilog2() as usize;
                let field = process.legs[leg].field();
                // The two helicities of a massless fermion share no diagram.
                let is_chiral = is_spinor(field) && rules.mass(field) == 0.0;
                for &hands in
                    if is_chiral { &[[true, false], [false, true]][..] } else { &[[true; 2]] }
                {
                    found.insert(
                        Identity {
                            field,
                            hands,
                            strong_couplings: 0,
                            flow: Flow::of_leg(leg, field),
                        },
                        Vec::new(),
                    );
                }
            }
            for a in subsets(legs) {
                currents.join(&[a, legs ^ a], rules, &mut found);
                subsets(legs ^ a)
                    .for_each(|b| currents.join(&[a, b, legs ^ a ^ b], rules, &mut found));
            }
            currents.add(legs, found);
        }
        currents
    }

    pub fn of(&self, legs: usize) -> impl Iterator<Item = usize> + Clone {
        self.of_legs[legs].iter().flat_map(|(_, places)| places.clone())
    }

    fn add(&mut self, legs: usize, found: BTreeMap<Identity, Vec<Term>>) {
        for (identity, terms) in found {
            let at = self.all.len();
            match self.of_legs[legs].last_mut().filter(|(field, _)| *field == identity.field) {
                Some((_, places)) => places.end = at + 1,
                None => self.of_legs[legs].push((identity.field, at..at + 1)),
            }
            self.all.push(Current { legs, identity, terms });
        }
    }

    /// Adds the terms that have a current of each of these sets of legs, in this order.
    fn join(&self, sets: &[usize], rules: &Rules, found: &mut BTreeMap<Identity, Vec<Term>>) {
        // Only bosons meet in fours.
        let kinds = |&legs: &usize| {
            self.of_legs[legs]
                .iter()
                .filter(|(field, _)| sets.len() == 2 || !is_spinor(*field))
                .collect()
        };
        for kinds in choices(sets.iter().map(kinds).collect()) {
            let fields: Vec<i32> = kinds.iter().map(|(field, _)| *field).collect();
            let are_alike =
                |at: usize| (fields[at] == pdg::HIGGS) == (fields[at - 1] == pdg::HIGGS);
            let is_first_order =
                (1..sets.len()).all(|at| !are_alike(at) || sets[at - 1] < sets[at]);
            for rule in rules.joining(&fields, is_first_order) {
                for parts in
                    choices(kinds.iter().map(|(_, places)| places.clone().collect()).collect())
                {
                    let identities: Vec<Identity> =
                        parts.iter().map(|&part| self.all[part].identity).collect();
                    if let Some((identity, vertex)) = apply(rule, &identities, rules) {
                        found
                            .entry(identity)
                            .or_default()
                            .push(Term { vertex: vertex.times(self.sign_of_order(sets)), parts });
                    }
                }
            }
        }
    }

    /// That of sorting the fermions, which anticommute.
    fn sign_of_order(&self, sets: &[usize]) -> f64 {
        let (mut before, mut swaps) = (0usize, 0);
        for set in sets.iter().map(|set| set & self.fermions) {
            swaps += (0..MOST_LEGS)
                .filter(|leg| set >> leg & 1 == 1)
                .map(|leg| (before >> leg).count_ones())
                .sum::<u32>();
            before |= set;
        }
        if swaps % 2 == 0 { 1.0 } else { -1.0 }
    }
}

/// Neither empty nor all.
fn subsets(legs: usize) -> impl Iterator<Item = usize> {
    (1..legs).filter(move |subset| subset & !legs == 0)
}

/// Every way of taking one from each list.
pub fn choices<T: Copy>(lists: Vec<Vec<T>>) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |so_far, list| {
        so_far
            .iter()
            .flat_map(|start| list.iter().map(move |&next| [&start[..], &[next]].concat()))
            .collect()
    })
}

/// What a rule makes of some currents, and its vertex less the hands that they lack.
fn apply(
    Rule { makes, vertex, strong_couplings }: Rule,
    parts: &[Identity],
    rules: &Rules,
) -> Option<(Identity, Vertex)> {
    let (a, b) = (parts[0], parts[1]);
    let kept = |couplings: [f64; 2]| {
        [0, 1].map(|hand| couplings[hand] * f64::from(a.hands[hand] && b.hands[hand]))
    };
    let product = parts[2..].iter().fold(a.flow.times(b.flow), |flow, part| flow.times(part.flow));
    let (vertex, flow) = match vertex {
        Vertex::FermionVector(couplings) => {
            (Vertex::FermionVector(kept(couplings)), b.flow.times(a.flow))
        }
        Vertex::AntifermionVector(couplings) => {
            (Vertex::AntifermionVector(kept(couplings)), product)
        }
        Vertex::VectorCurrent(couplings) if makes == pdg::GLUON => {
            (Vertex::VectorCurrent(kept(couplings)), a.flow.beside(b.flow))
        }
        Vertex::VectorCurrent(couplings) => (Vertex::VectorCurrent(kept(couplings)), product),
        Vertex::ScalarCurrent(_) if !(a.hands[0] && b.hands[1] || a.hands[1] && b.hands[0]) => {
            return None;
        }
        other => (other, product),
    };
    let hands = match vertex {
        _ if vertex.vanishes() => return None,
        _ if rules.mass(makes) > 0.0 => [true; 2],
        Vertex::FermionVector(couplings) | Vertex::AntifermionVector(couplings) => {
            couplings.map(|coupling| coupling != 0.0)
        }
        Vertex::SpinorScalar(_) => [a.hands[1], a.hands[0]],
        _ => [true; 2],
    };
    let strong_couplings =
        strong_couplings + parts.iter().map(|part| part.strong_couplings).sum::<u8>();
    Some((Identity { field: makes, hands, strong_couplings, flow }, vertex))
}
