//! What happened to each request, for the summary.

use super::Workbench;
use crate::chains::{Miss, ResolvedFrame, pdg};
use crate::lhe::Particle;

/// Decays are counted as written, so once for each copy; events as read.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub matched_events: u64,
    pub unmatched_events: u64,
    pub rewritten: u64,
    /// Bosons with no line of their own.
    pub inferred: u64,
    /// Tops whose W has no line of its own.
    pub implied_w: u64,
    pub rotated_rigidly: u64,
    /// Decays with a tau whose own decay is in the record.
    pub with_decayed_taus: u64,
    /// Inferred bosons that come from no other decay, whose leptons a generator's cuts apply to.
    pub inferred_in_production: u64,
    pub frames: [u64; ResolvedFrame::ALL.len()],
    /// The first unmatched event's position, and why.
    pub first_miss: Option<(u64, Miss)>,
    /// The same, among events that have the particle.
    pub first_obstacle: Option<(u64, Miss)>,
}

impl Tally {
    /// Adds the counts of later events.
    pub fn absorb(&mut self, later: Self) {
        self.matched_events += later.matched_events;
        self.unmatched_events += later.unmatched_events;
        self.rewritten += later.rewritten;
        self.inferred += later.inferred;
        self.implied_w += later.implied_w;
        self.rotated_rigidly += later.rotated_rigidly;
        self.with_decayed_taus += later.with_decayed_taus;
        self.inferred_in_production += later.inferred_in_production;
        self.frames.iter_mut().zip(later.frames).for_each(|(count, more)| *count += more);
        self.first_obstacle = self.first_obstacle.or(later.first_obstacle);
        self.first_miss = self.first_miss.or(later.first_miss);
    }
}

impl Workbench {
    /// Counts the loaded event, of which `copies` were written, in a tally for each request.
    pub fn count(&self, particles: &[Particle], position: u64, copies: u64, tallies: &mut [Tally]) {
        let tree = &self.decays.tree;
        let is_decayed_tau = |line: usize| {
            particles[line].id.abs() == pdg::TAU && tree.has_children(tree.last_copy(line))
        };
        for (found, tally) in self.matches.iter().zip(tallies) {
            tally.matched_events += u64::from(!found.picks.is_empty());
            if let Some(miss) = found.miss {
                tally.unmatched_events += 1;
                tally.first_miss.get_or_insert((position, miss));
                if !miss.is_absence() {
                    tally.first_obstacle.get_or_insert((position, miss));
                }
            }
            for pick in &self.picks[found.picks.clone()] {
                let (resonance, decay) = (&self.decays.resonances[pick.index], &pick.decay);
                let when = |condition: bool| copies * u64::from(condition);
                tally.rewritten += copies;
                tally.inferred += when(resonance.lines.is_none());
                tally.inferred_in_production +=
                    when(resonance.lines.is_none() && resonance.parent.is_none());
                tally.implied_w += when(decay.has_implied_w());
                tally.rotated_rigidly += when(decay.radiates);
                tally.with_decayed_taus +=
                    when(is_decayed_tau(decay.analyser) || is_decayed_tau(decay.partner));
                tally.frames[pick.view.frame as usize] += copies;
            }
        }
    }

    /// The frame of the first particle that a request matched in the loaded event.
    pub fn resolved_frame(&self, request: usize) -> Option<ResolvedFrame> {
        self.picks[self.matches.get(request)?.picks.clone()].first().map(|pick| pick.view.frame)
    }

    /// How many decays the loaded event gets anew.
    pub fn decay_count(&self) -> usize {
        self.picks.len()
    }
}
