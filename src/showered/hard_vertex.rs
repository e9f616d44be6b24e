//! What goes into the hard process, and what comes out of it.

use super::graph::Graph;
use super::lineage::{DOCUMENTATION, is_from_light_decay};
use crate::record::pdg;

/// How the hard process was told from the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Way {
    PythiaStatus,
    Documentation,
    FirstVertex,
    #[default]
    FirstCopies,
}

impl Way {
    pub const ALL: [Self; 4] =
        [Self::PythiaStatus, Self::Documentation, Self::FirstVertex, Self::FirstCopies];

    pub fn meaning(self) -> &'static str {
        match self {
            Self::PythiaStatus => "the partons of status 21 and their products",
            Self::Documentation => "the vertex of status 3",
            Self::FirstVertex => {
                "the vertex in which two partons make a heavy particle or a lepton"
            }
            Self::FirstCopies => "the first copies alone, since no incoming partons are recorded",
        }
    }
}

#[derive(Default)]
pub(super) struct HardVertex {
    pub way: Way,
    pub incoming: Option<[usize; 2]>,
    pub outgoing: Vec<usize>,
}

impl HardVertex {
    pub fn find(&mut self, graph: Graph) {
        self.outgoing.clear();
        let mut partons =
            graph.all().filter(|&own| graph.status(own) == 21 && graph.can_collide(own));
        if let (Some(a), Some(b)) = (partons.next(), partons.next()) {
            return self.take_by_status(graph, [a, b]);
        }
        let is_documented = |own: usize| graph.status(own) == DOCUMENTATION;
        let documented = || {
            let products = graph.all().filter(|&own| is_documented(own));
            products
                .filter_map(|own| makers(graph, own))
                .find(|pair| pair.iter().all(|&own| is_documented(own)))
        };
        let making = |is_wanted: &dyn Fn(usize) -> bool| {
            let is_new = |own: usize, pair: &[usize; 2]| {
                pair.iter().all(|&maker| graph.id(maker) != graph.id(own))
            };
            graph
                .all()
                .filter(|&own| is_wanted(own))
                .find_map(|own| makers(graph, own).filter(|pair| is_new(own, pair)))
        };
        let first = || {
            making(&|own| graph.is_heavy(own))
                .or_else(|| making(&|own| pdg::is_lepton(graph.id(own))))
        };
        let found = (documented().map(|pair| (Way::Documentation, pair)))
            .or_else(|| Some((Way::FirstVertex, first()?)));
        let Some((way, pair)) = found else { return self.take_first_copies(graph) };
        (self.way, self.incoming) = (way, Some(pair));
        self.outgoing.extend(graph.children(pair[0]).filter(|&own| {
            !pair.contains(&own)
                && !graph.is_hadron(own)
                && (way != Way::Documentation || is_documented(own))
        }));
    }

    fn take_by_status(&mut self, graph: Graph, pair: [usize; 2]) {
        (self.way, self.incoming) = (Way::PythiaStatus, Some(pair));
        // A pruned record gives a particle its nearest ancestor that is left, or none.
        let is_product = |&own: &usize| match graph.parents(own).next() {
            Some(_) => graph.parents(own).take(2).any(|parent| pair.contains(&parent)),
            None => matches!(graph.status(own), 22..=24),
        };
        let may_be_hard = |&own: &usize| match graph.status(own) {
            22..=24 => true,
            1 | 2 => graph.id(own).unsigned_abs() <= 80 || graph.is_heavy(own),
            _ => graph.id(own).unsigned_abs() != 22 && graph.is_heavy(own),
        };
        self.outgoing.extend(graph.all().filter(may_be_hard).filter(is_product));
    }

    fn take_first_copies(&mut self, graph: Graph) {
        (self.way, self.incoming) = (Way::FirstCopies, None);
        let is_first = |&own: &usize| {
            let is_earlier =
                |parent: usize| graph.id(parent) == graph.id(own) || graph.is_heavy(parent);
            !graph.parents(own).take(16).any(is_earlier) && !is_from_light_decay(graph, own)
        };
        let is_hard = |&own: &usize| graph.is_heavy(own) || matches!(graph.status(own), 22 | 23);
        self.outgoing.extend(graph.all().filter(is_hard).filter(is_first));
        if self.outgoing.is_empty() {
            let is_converted = |own: usize| {
                graph.parents(own).take(1).any(|parent| graph.id(parent) == pdg::PHOTON)
            };
            let is_lepton = |&own: &usize| {
                pdg::is_lepton(graph.id(own)) && graph.status(own) != 4 && !is_converted(own)
            };
            self.outgoing.extend(graph.all().filter(is_lepton).filter(is_first));
        }
    }
}

/// The two particles whose collision made this one. Where each has one mother, the second maker is
/// the childless parton beside the first.
fn makers(graph: Graph, particle: usize) -> Option<[usize; 2]> {
    let mut parents = graph.parents(particle);
    let first = parents.next().filter(|&first| graph.can_collide(first))?;
    let is_partner = |&other: &usize| {
        graph.all().contains(&other)
            && graph.has_single_mothers()
            && graph.status(other) == graph.status(first)
            && graph.can_collide(other)
            && graph.children(other).next().is_none()
            && graph.parents(other).all(|mother| mother != first)
    };
    let second = parents
        .next()
        .or_else(|| [first + 1, first.wrapping_sub(1)].into_iter().find(is_partner))?;
    (graph.can_collide(second) && parents.next().is_none()).then_some([first, second])
}
