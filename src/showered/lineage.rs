//! A particle's copies, and what it comes from and decays to.

use super::graph::Graph;
use crate::record::pdg;

/// The status of the lines that document the hard process, in Pythia 6 and in Sherpa.
pub(super) const DOCUMENTATION: i32 = 3;
/// No shower copies a particle more often.
const MOST_COPIES: usize = 200;

/// Which particles the hard process has taken, as themselves or as copies. None is taken twice,
/// which ends any loop.
#[derive(Default)]
pub(super) struct Claims(Vec<bool>);

impl Claims {
    pub fn reset(&mut self, graph: Graph) {
        self.0.clear();
        self.0.resize(graph.all().len(), false);
    }

    pub fn has(&self, particle: usize) -> bool {
        self.0[particle]
    }

    pub fn take(&mut self, particle: usize) {
        self.0[particle] = true;
    }

    /// The children that are still free, where the particle decays by itself. Pythia 6 has the
    /// showered decay beside the documented one.
    pub fn products(&self, graph: Graph, particle: usize) -> impl Iterator<Item = usize> + Clone {
        let children = graph.children(particle).filter(|&child| !self.has(child));
        let is_alone =
            children.clone().next().is_some_and(|child| graph.parents(child).count() == 1);
        let is_documented = move |child: usize| graph.status(child) == DOCUMENTATION;
        let has_documents =
            graph.status(particle) == DOCUMENTATION && children.clone().any(is_documented);
        children.filter(move |&child| is_alone && (!has_documents || is_documented(child)))
    }

    /// Follows a particle through the shower, and takes its copies.
    pub fn last_copy(&mut self, graph: Graph, first: usize) -> usize {
        let mut last = first;
        loop {
            let is_copy = |other: &usize| graph.id(*other) == graph.id(first) && !self.has(*other);
            let is_documented = graph.status(last) == DOCUMENTATION
                && self.products(graph, last).any(|child| {
                    graph.status(child) == DOCUMENTATION && graph.id(child) != graph.id(first)
                });
            match nearest(graph, last, graph.children(last).filter(is_copy))
                .filter(|_| !is_documented)
            {
                Some(copy) => last = copy,
                None => break,
            }
            self.take(last);
        }
        if graph.status(last) == 1 || self.products(graph, last).next().is_some() {
            return last;
        }
        // Sherpa and pruned records can lack the link to the copy that decays.
        let is_free =
            |other: &usize| graph.id(*other) == graph.id(first) && self.is_left_out(graph, *other);
        let last = nearest(graph, last, graph.all().filter(is_free)).unwrap_or(last);
        self.take(last);
        last
    }

    /// Whether it is the last copy of a particle that the hard process has not taken, and that comes
    /// from no hadron and no lepton.
    pub fn is_left_out(&self, graph: Graph, last: usize) -> bool {
        let is_copy = |other: &usize| graph.id(*other) == graph.id(last);
        if self.has(last) || graph.children(last).any(|child| is_copy(&child)) {
            return false;
        }
        let mut first = last;
        for _ in 0..MOST_COPIES {
            match graph.parents(first).take(16).find(is_copy) {
                Some(copy) if self.has(copy) => return false,
                Some(copy) => first = copy,
                None => break,
            }
        }
        !is_from_light_decay(graph, first)
    }
}

/// Whether a first copy comes from a hadron or a lepton that is no beam, or from their virtual W.
pub(super) fn is_from_light_decay(graph: Graph, first: usize) -> bool {
    let only_parent = |particle: usize| {
        graph.parents(particle).next().filter(|_| graph.parents(particle).nth(1).is_none())
    };
    let is_light = |parent: usize| {
        let is_beam = graph.status(parent) == 4
            || pdg::is_beam_hadron(graph.id(parent)) && graph.parents(parent).next().is_none();
        !is_beam
            && (graph.is_hadron(parent)
                || graph.id(parent).unsigned_abs() == pdg::TAU.unsigned_abs())
    };
    only_parent(first).is_some_and(|parent| {
        is_light(parent)
            || graph.id(parent).unsigned_abs() == pdg::W.unsigned_abs()
                && only_parent(parent).is_some_and(is_light)
    })
}

/// Of those, the one whose momentum is most like the particle's.
fn nearest(graph: Graph, particle: usize, others: impl Iterator<Item = usize>) -> Option<usize> {
    let distance = |other: &usize| {
        let (own, other) = (graph.momentum(particle), graph.momentum(*other));
        (own - other).spatial().norm() / (own.e + other.e)
    };
    others.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
