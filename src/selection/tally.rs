//! What a target found in a run of events, for summaries and warnings.

use super::{Assumptions, Frame, ResolvedFrame, SelectedDecay, Selection, WhyUnmatched};
use crate::chains::{DecayedEvent, Species};
use crate::record::{DecayKind, DecayKinds, pdg};

/// In how many events something was so, and the position of the first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Occurrences {
    pub count: u64,
    pub first: u64,
}

impl Occurrences {
    fn add(&mut self, later: Self) {
        self.first = if self.count > 0 { self.first } else { later.first };
        self.count += later.count;
    }
}

/// Decays are counted as written, so once for each copy; events as read.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub matched_events: u64,
    pub unmatched_events: u64,
    /// Those of them whose history does not say which state they are in.
    pub without_source: u64,
    pub doubtful: Occurrences,
    pub unlike_parents: Occurrences,
    pub extrapolated: Occurrences,
    pub barely_learnt: u64,
    /// Events with a decay within the ranges asked for.
    pub events_within: u64,
    pub assumed_higgs: Occurrences,
    pub assumed_unpolarised: Occurrences,
    pub assumed_photons: Occurrences,
    pub decays: u64,
    /// Decays outside the ranges asked for, once for each event.
    pub outside: u64,
    /// Bosons with no line of their own.
    pub inferred: u64,
    pub paired_by_mass: u64,
    /// Tops whose W has no line of its own.
    pub implied_w: u64,
    pub radiative: u64,
    /// Decays with a tau whose own decay is in the record.
    pub with_decayed_taus: u64,
    /// Those of them that are a Z's.
    pub z_with_decayed_taus: u64,
    /// Taus whose mode shows no spin.
    pub other_modes: u64,
    /// Whether any was a particle, an antiparticle, and one on axes that CP would turn.
    pub has_particles: bool,
    pub has_antiparticles: bool,
    pub has_turnable_axes: bool,
    frames: [u64; ResolvedFrame::ALL.len()],
    /// Of the decays that are the generator's own, and of those that were drawn anew.
    kinds: [DecayKinds; 2],
    /// A bit for each way in which the decays were made.
    models: u64,
    /// The first unmatched event's position, and why.
    pub first_unmatched: Option<(u64, WhyUnmatched)>,
    /// The same, among events that have the particle.
    first_obstacle: Option<(u64, WhyUnmatched)>,
    obstacles: u64,
}

/// One event's part in a tally.
pub struct Counted<'a> {
    pub event: DecayedEvent<'a>,
    pub selected: &'a [SelectedDecay],
    pub position: u64,
    pub copies: u64,
    /// False for a further copy of an event that is counted already.
    pub is_new: bool,
}

impl Tally {
    #[inline]
    pub fn count(&mut self, selection: &Selection, event: &Counted) {
        let Counted {
            event: DecayedEvent { particles, decays },
            selected,
            position,
            copies,
            is_new,
        } = *event;
        let once_if =
            |condition: bool| Occurrences { count: (condition && is_new).into(), first: position };
        self.matched_events +=
            once_if(!selection.selected.is_empty() || selection.outside > 0).count;
        self.outside += selection.outside;
        self.events_within += once_if(!selection.selected.is_empty()).count;
        if selection.assumptions != Assumptions::default()
            || selection.is_doubtful
            || selection.has_unlike_parents
        {
            self.assumed_higgs.add(once_if(selection.assumptions.higgs));
            self.assumed_unpolarised.add(once_if(selection.assumptions.unpolarised_top));
            self.assumed_photons.add(once_if(selection.assumptions.photons));
            self.barely_learnt += once_if(selection.assumptions.barely_learnt).count;
            self.extrapolated.add(once_if(selection.assumptions.extrapolation));
            self.doubtful.add(once_if(selection.is_doubtful));
            self.unlike_parents.add(once_if(selection.has_unlike_parents));
        }
        if let Some(why) = selection.unmatched.filter(|_| is_new) {
            self.unmatched_events += 1;
            self.without_source += u64::from(why.lacks_a_source());
            self.first_unmatched.get_or_insert((position, why));
            if !why.is_absence() {
                self.first_obstacle.get_or_insert((position, why));
                self.obstacles += 1;
            }
        }
        let is_decayed_tau = |line: usize| {
            particles[line].id.abs() == pdg::TAU
                && decays.tree.has_children(decays.tree.last_copy(line))
        };
        for SelectedDecay { index, decay, view, model, .. } in &selected[selection.selected.clone()]
        {
            let resonance = &decays.resonances[*index];
            let when = |condition: bool| copies * u64::from(condition);
            self.decays += copies;
            self.inferred += when(resonance.lines.is_none());
            self.paired_by_mass += when(resonance.paired_by_mass);
            self.implied_w += when(decay.has_implied_w());
            self.radiative += when(decay.radiates);
            if resonance.tau.is_some() {
                self.other_modes += when(resonance.is_of_other_mode());
            } else if is_decayed_tau(decay.analyser) || is_decayed_tau(decay.partner) {
                self.with_decayed_taus += copies;
                self.z_with_decayed_taus += when(resonance.species == Species::Z);
            }
            let is_antiparticle = resonance.species.is_antiparticle();
            self.has_particles |= !is_antiparticle && resonance.species.id() != pdg::Z;
            self.has_antiparticles |= is_antiparticle;
            self.has_turnable_axes |= is_antiparticle && view.has_own_axes;
            self.frames[view.frame as usize] += copies;
            resonance
                .kind_for_cuts(particles)
                .into_iter()
                .for_each(|kind| self.kinds[usize::from(*model > 0)].insert(kind));
            self.models |= 1 << (*model).min(63);
        }
    }

    /// Adds the counts of later events.
    pub fn absorb(&mut self, later: Self) {
        self.matched_events += later.matched_events;
        self.unmatched_events += later.unmatched_events;
        self.without_source += later.without_source;
        self.doubtful.add(later.doubtful);
        self.unlike_parents.add(later.unlike_parents);
        self.assumed_higgs.add(later.assumed_higgs);
        self.barely_learnt += later.barely_learnt;
        self.events_within += later.events_within;
        self.extrapolated.add(later.extrapolated);
        self.outside += later.outside;
        self.decays += later.decays;
        self.inferred += later.inferred;
        self.paired_by_mass += later.paired_by_mass;
        self.implied_w += later.implied_w;
        self.radiative += later.radiative;
        self.with_decayed_taus += later.with_decayed_taus;
        self.z_with_decayed_taus += later.z_with_decayed_taus;
        self.other_modes += later.other_modes;
        self.has_particles |= later.has_particles;
        self.has_antiparticles |= later.has_antiparticles;
        self.has_turnable_axes |= later.has_turnable_axes;
        self.frames.iter_mut().zip(later.frames).for_each(|(count, more)| *count += more);
        self.kinds.iter_mut().zip(later.kinds).for_each(|(kinds, more)| kinds.join(more));
        self.models |= later.models;
        self.assumed_photons.add(later.assumed_photons);
        self.assumed_unpolarised.add(later.assumed_unpolarised);
        self.obstacles += later.obstacles;
        self.first_obstacle = self.first_obstacle.or(later.first_obstacle);
        self.first_unmatched = self.first_unmatched.or(later.first_unmatched);
    }

    /// The kinds of decay that were counted.
    pub fn kinds(&self) -> impl Iterator<Item = DecayKind> + use<> {
        self.kinds.into_iter().flat_map(DecayKinds::iter)
    }

    /// Those of the decays that are still the generator's.
    pub fn original_kinds(&self) -> impl Iterator<Item = DecayKind> + use<> {
        self.kinds[0].iter()
    }

    /// Whether a decay that was counted may have been made in this way.
    pub fn has_model(&self, model: usize) -> bool {
        self.models >> model.min(63) & 1 == 1
    }

    /// The frames that `asked` came to mean, by name, each with its decays.
    pub fn frames(&self, asked: &Frame) -> impl Iterator<Item = (String, u64)> {
        let counts = ResolvedFrame::ALL.iter().zip(self.frames);
        counts.filter(|(_, count)| *count > 0).map(|(frame, count)| (frame.name(asked), count))
    }

    /// Where the first unmatched event merely lacks the particle: how many others have it, and the first.
    pub fn hidden_obstacles(&self) -> Option<(u64, (u64, WhyUnmatched))> {
        self.first_unmatched
            .filter(|(_, why)| why.is_absence())
            .and(self.first_obstacle)
            .map(|first| (self.obstacles, first))
    }

    /// Where the target matched in no event: the most telling reason, and its event's position.
    pub fn why_never_matched(&self) -> Option<(u64, WhyUnmatched)> {
        self.first_obstacle.or(self.first_unmatched).filter(|_| self.matched_events == 0)
    }
}
