//! The decays of the hard process's taus.
//!
//! A shower decays a tau's last copy, so no boost is undone for these. Each tau gets that copy as a
//! line below its own, and so do the fermions that its frame can be made of.

use super::graph::Graph;
use super::reducer::Record;
use crate::error::Result;
use crate::record::{Particle, pdg};

impl Record {
    pub(super) fn add_taus(&mut self, graph: Graph) -> Result<()> {
        let is_tau = |line: &Particle| line.status == 1 && line.id.abs() == pdg::TAU;
        if !self.lines.iter().any(is_tau) {
            return Ok(());
        }
        for line in 0..self.lines.len() {
            let (own @ Particle { id, status, mothers: [mother, other], .. }, first) =
                (self.lines[line], self.sources[line]);
            let is_product = mother > 0 && mother == other;
            if status != 1 || !(pdg::is_lepton(id) || pdg::is_quark(id) && is_product) {
                continue;
            }
            let last = if pdg::is_lepton(id) { self.claims.last_copy(graph, first) } else { first };
            let copy = self.push(
                last,
                id,
                Particle::RECOILED,
                [line as i32 + 1; 2],
                graph.momentum(last),
            )?;
            if is_tau(&own) && (graph.status(last) != 1 || graph.children(last).next().is_some()) {
                self.lines[line].status = 2;
                self.add_tau_decay(graph, last, copy)?;
            }
        }
        Ok(())
    }

    fn add_tau_decay(&mut self, graph: Graph, tau: usize, mothers: [i32; 2]) -> Result<()> {
        let (mut next, mut parent) = (0, Some(tau));
        self.products.clear();
        while let Some(own) = parent {
            let start = self.products.len();
            self.products.extend(self.claims.products(graph, own));
            self.products[start..].iter().for_each(|&product| self.claims.take(product));
            let is_short_lived = |&product: &usize| {
                pdg::is_inside_tau_decay(graph.id(product))
                    && self.claims.products(graph, product).next().is_some()
            };
            parent = self.products[next..].iter().position(is_short_lived).map(|at| {
                next += at;
                self.products.remove(next)
            });
        }
        let (line, whole) = (self.lines.len() - 1, self.sum_if_whole(graph, tau, 0));
        let mut missing = graph.momentum(tau);
        for at in 0..self.products.len() {
            let product = self.products[at];
            self.push(product, graph.id(product), 1, mothers, graph.momentum(product))?;
            missing = missing - graph.momentum(product);
        }
        match whole {
            Some(sum) => self.lines[line].momentum = sum,
            None => _ = self.push(tau, pdg::MISSING, 1, mothers, missing)?,
        }
        Ok(())
    }
}
