//! A process as a list of steps on numbered waves.
//!
//! A current has one wave for each set of spins of its own outer particles that does not vanish, so
//! it is shared by all helicities and colour flows that hold it.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::colour::orthonormal_sums;
use super::currents::{Current, Currents, Term};
use super::rules::{Rules, Vertex};
use super::square::Shape;
use super::{Leg, MOST_LEGS, Parameters, Process};
use crate::record::pdg;

/// The wave of a scalar 1, which stands for the third part of a vertex that has two.
pub const ONE: usize = 0;

pub struct OuterWave {
    pub leg: usize,
    pub spin: usize,
    pub wave: usize,
}

pub struct Step {
    pub vertex: Vertex,
    /// Where the waves of its parts start.
    pub parts: [u32; 3],
    /// The legs of the first two, for their momenta.
    pub legs: [u8; 2],
    pub pattern: u32,
}

/// One current's waves, and what they are the sum of.
pub struct Stage {
    pub field: i32,
    pub legs: usize,
    pub waves: Range<usize>,
    pub steps: Range<usize>,
    /// Its mass and its width; the root's source has none.
    pub propagator: Option<(f64, f64)>,
}

/// One term of one amplitude: the root's wave times its source.
pub struct Closing {
    pub root: u32,
    pub source: u32,
    pub amplitude: u32,
    pub strong_couplings: u8,
}

pub struct Program {
    pub process: Process,
    /// Of each leg; a top's pole.
    pub masses: Vec<f64>,
    pub(super) root: usize,
    pub(super) wave_count: usize,
    pub(super) outer: Vec<OuterWave>,
    pub(super) stages: Vec<Stage>,
    pub(super) steps: Vec<Step>,
    /// For each product of spins: its place among the waves of each part, and among the sum's.
    pub(super) patterns: Vec<Vec<[u16; 4]>>,
    pub(super) closings: Vec<Closing>,
    pub(super) shape: Shape,
}

impl Program {
    /// `None` where the process has no tree diagram.
    pub fn new(process: &Process, parameters: &Parameters) -> Option<Self> {
        let is_known = |leg: &Leg| pdg::is_in_standard_model(leg.id);
        if !(3..=MOST_LEGS).contains(&process.legs.len()) || !process.legs.iter().all(is_known) {
            return None;
        }
        // A tau's polarisation needs the effective angle, and gauge invariance the W's mass that goes with it.
        let parameters = &mut parameters.clone();
        if let Some(sin2w) = process.tau_mixing.map(f64::from_bits) {
            parameters.set_mass(pdg::W, parameters.mass(pdg::Z) * (1.0 - sin2w).sqrt());
        }
        // The root's spins multiply nothing but the last step, so it should have the most.
        let root = (0..process.legs.len()).max_by_key(|&leg| {
            (process.legs[leg].spin_states(), process.kept_spin(process.legs[leg]).is_some())
        })?;
        // Generators leave quark mixing out, unless a process needs it.
        [false, true].into_iter().find_map(|mixes_quarks| {
            let rules = Rules::new(parameters, process, mixes_quarks);
            let currents = Currents::new(process, root, &rules);
            let ends = ends(process, root, &currents)?;
            Some(Builder::new(process, root, &rules, &currents).build(&ends, parameters))
        })
    }

    /// Whether the state depends on the size of the strong coupling.
    pub fn mixes_orders(&self) -> bool {
        self.closings.iter().any(|closing| closing.strong_couplings > 0)
    }

    pub fn bytes(&self) -> usize {
        let patterns: usize = self.patterns.iter().map(|pattern| size_of_val(&pattern[..])).sum();
        size_of_val(&self.steps[..])
            + size_of_val(&self.stages[..])
            + size_of_val(&self.closings[..])
            + patterns
            + 4 * self.shape.flows * self.shape.flows
    }
}

/// The root's currents, each with a source that it fits, at the orders that count.
fn ends(process: &Process, root: usize, currents: &Currents) -> Option<Vec<[usize; 2]>> {
    let (others, identity) =
        ((1 << process.legs.len()) - 1 - (1 << root), |at: usize| currents.all[at].identity);
    let fits = |&[own, source]: &[usize; 2]| {
        let (own, source) = (identity(own), identity(source));
        source.field == pdg::antiparticle(own.field)
            && (0..2).any(|hand| own.hands[hand] && source.hands[hand])
    };
    let pairs = currents
        .of(1 << root)
        .flat_map(|own| currents.of(others).map(move |source| [own, source]))
        .filter(fits);
    let order = |&[_, source]: &[usize; 2]| identity(source).strong_couplings;
    let (low, high) = process.orders.choose(pairs.clone().map(|pair| order(&pair)))?;
    Some(pairs.filter(|pair| (low..=high).contains(&order(pair))).collect())
}

struct Builder<'a> {
    rules: &'a Rules<'a>,
    currents: &'a Currents,
    program: Program,
    /// What each leg's spin is multiplied by, in the number of a set of spins.
    strides: Vec<usize>,
    /// The different lists of such numbers.
    spin_lists: Vec<Vec<usize>>,
    /// For each current: its list, and its first wave.
    placed: Vec<(usize, usize)>,
    known_patterns: HashMap<Vec<usize>, u32>,
}

impl<'a> Builder<'a> {
    fn new(process: &Process, root: usize, rules: &'a Rules, currents: &'a Currents) -> Self {
        let (mut strides, mut count, mut kept_spins) = (vec![0; process.legs.len()], 1, 1);
        for is_kept in [true, false] {
            for (leg, stride) in process
                .legs
                .iter()
                .zip(&mut strides)
                .rev()
                .filter(|(leg, _)| process.kept_spin(**leg).is_some() == is_kept)
            {
                (*stride, count) = (count, count * leg.spin_states());
                kept_spins = if is_kept { count } else { kept_spins };
            }
        }
        let program = Program {
            process: process.clone(),
            masses: process.legs.iter().map(|leg| rules.mass(leg.id)).collect(),
            root,
            wave_count: ONE + 1,
            outer: Vec::new(),
            stages: Vec::new(),
            steps: Vec::new(),
            patterns: Vec::new(),
            closings: Vec::new(),
            shape: Shape { kept_spins, ..Shape::default() },
        };
        Self {
            rules,
            currents,
            program,
            strides,
            spin_lists: Vec::new(),
            placed: vec![(0, 0); currents.all.len()],
            known_patterns: HashMap::new(),
        }
    }

    fn build(mut self, ends: &[[usize; 2]], parameters: &Parameters) -> Program {
        let all = &self.currents.all;
        let mut is_needed = vec![false; all.len()];
        ends.iter().flatten().for_each(|&at| is_needed[at] = true);
        for (at, current) in all.iter().enumerate().rev() {
            if is_needed[at] {
                current
                    .terms
                    .iter()
                    .flat_map(|term| &term.parts)
                    .for_each(|&part| is_needed[part] = true);
            }
        }
        for (at, current) in all.iter().enumerate().filter(|(at, _)| is_needed[*at]) {
            self.placed[at] = if current.terms.is_empty() {
                self.add_outer(current)
            } else {
                self.add_stage(current, parameters)
            };
        }
        self.close(ends);
        self.program
    }

    /// Returns the list's number, and the first of its waves.
    fn place(&mut self, spins: Vec<usize>) -> (usize, usize) {
        let first = self.program.wave_count;
        self.program.wave_count += spins.len();
        let list = self
            .spin_lists
            .iter()
            .position(|known| *known == spins)
            .unwrap_or(self.spin_lists.len());
        self.spin_lists.extend((list == self.spin_lists.len()).then_some(spins));
        (list, first)
    }

    fn add_outer(&mut self, current: &Current) -> (usize, usize) {
        let leg = current.legs.ilog2() as usize;
        let spins = (0..self.program.process.legs[leg].spin_states())
            .filter(|&spin| current.identity.hands.get(spin) != Some(&false));
        let (list, first) =
            self.place(spins.clone().map(|spin| spin * self.strides[leg]).collect());
        self.program.outer.extend(spins.zip(first..).map(|(spin, wave)| OuterWave {
            leg,
            spin,
            wave,
        }));
        (list, first)
    }

    /// Each product of the lists' entries, as their places and as its number.
    fn products(&self, lists: &[usize]) -> Vec<([u16; 4], usize)> {
        lists.iter().enumerate().fold(vec![([0; 4], 0)], |so_far, (part, &list)| {
            let extend = |(mut places, sum): ([u16; 4], usize), (at, spins): (u16, &usize)| {
                places[part] = at;
                (places, sum + spins)
            };
            so_far
                .iter()
                .flat_map(|&start| {
                    (0..).zip(&self.spin_lists[list]).map(move |next| extend(start, next))
                })
                .collect()
        })
    }

    fn add_stage(&mut self, current: &Current, parameters: &Parameters) -> (usize, usize) {
        let lists_of = |term: &Term| term.parts.iter().map(|&part| self.placed[part].0).collect();
        let lists: Vec<Vec<usize>> = current.terms.iter().map(lists_of).collect();
        let spins: BTreeSet<usize> = BTreeSet::from_iter(&lists)
            .into_iter()
            .flat_map(|lists| self.products(lists))
            .map(|(_, spins)| spins)
            .collect();
        let ((list, first), first_step) =
            (self.place(spins.into_iter().collect()), self.program.steps.len());
        for (term, lists) in current.terms.iter().zip(lists) {
            let pattern = self.pattern(&lists, list);
            self.program.steps.push(Step {
                vertex: term.vertex,
                parts: [0, 1, 2]
                    .map(|at| term.parts.get(at).map_or(ONE, |&part| self.placed[part].1) as u32),
                legs: [0, 1].map(|at| self.currents.all[term.parts[at]].legs as u8),
                pattern,
            });
        }
        let (field, is_source) =
            (current.identity.field, current.legs.count_ones() as usize + 1 == self.strides.len());
        self.program.stages.push(Stage {
            field,
            legs: current.legs,
            waves: first..self.program.wave_count,
            steps: first_step..self.program.steps.len(),
            propagator: (!is_source).then(|| (self.rules.mass(field), parameters.width(field))),
        });
        (list, first)
    }

    fn pattern(&mut self, parts: &[usize], sum: usize) -> u32 {
        let key = [parts, &[sum]].concat();
        if let Some(&known) = self.known_patterns.get(&key) {
            return known;
        }
        let with_sum = |([a, b, c, _], spins): ([u16; 4], usize)| {
            [a, b, c, self.spin_lists[sum].partition_point(|&other| other < spins) as u16]
        };
        let pattern = self.products(parts).into_iter().map(with_sum).collect();
        self.program.patterns.push(pattern);
        *self.known_patterns.entry(key).or_insert(self.program.patterns.len() as u32 - 1)
    }

    fn close(&mut self, ends: &[[usize; 2]]) {
        let identity = |at: usize| self.currents.all[at].identity;
        let flow_of =
            |&[own, source]: &[usize; 2]| identity(own).flow.closed_by(identity(source).flow);
        let products_of = |end: &[usize; 2]| self.products(&end.map(|at| self.placed[at].0));
        let kept = self.program.shape.kept_spins;
        let flows = Vec::from_iter(ends.iter().map(flow_of).collect::<BTreeSet<_>>());
        let summed = Vec::from_iter(
            ends.iter()
                .flat_map(products_of)
                .map(|(_, spins)| spins / kept)
                .collect::<BTreeSet<_>>(),
        );
        let lowest = ends.iter().map(|end| identity(end[1]).strong_couplings).min().unwrap_or(0);
        let gluons: Vec<usize> = (0..self.strides.len())
            .filter(|&leg| self.program.process.legs[leg].id == pdg::GLUON)
            .collect();
        let shape = Shape {
            summed_spins: summed.len(),
            kept_spins: kept,
            flows: flows.len(),
            colour_sums: orthonormal_sums(&flows, &gluons),
        };
        let mut closings = Vec::new();
        for end @ &[own, source] in ends {
            let flow = flows.partition_point(|other| *other < flow_of(end));
            closings.extend(products_of(end).into_iter().map(
                |([of_own, of_source, ..], spins)| Closing {
                    root: self.placed[own].1 as u32 + u32::from(of_own),
                    source: self.placed[source].1 as u32 + u32::from(of_source),
                    amplitude: shape.place(
                        flow,
                        spins % kept,
                        summed.partition_point(|&other| other < spins / kept),
                    ),
                    strong_couplings: identity(source).strong_couplings - lowest,
                },
            ));
        }
        (self.program.closings, self.program.shape) = (closings, shape);
    }
}
