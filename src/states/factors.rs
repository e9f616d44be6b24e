//! An event's state as a product of factors: of a top pair, of a Higgs's bosons, of one set of a
//! table's targets. Each is on axes of its own, and can hold particles that were not asked for.

use std::ops::Range;

use crate::chains::DecayedEvent;
use crate::selection::{Assumptions, SelectedDecay, View};
use crate::spin::SpinKind;

#[derive(Clone, Copy)]
pub struct Place {
    pub resonance: usize,
    pub view: View,
    pub kind: SpinKind,
    pub factor: usize,
    /// The particle has had new angles since, which know nothing of this factor.
    pub is_stale: bool,
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Factors {
    pub assumptions: Assumptions,
    pub places: Vec<Place>,
    /// Of each factor: its places, and its parameters, in which the first place varies slowest.
    ranges: Vec<(Range<usize>, Range<usize>)>,
    parameters: Vec<f64>,
}

impl Factors {
    pub fn clear(&mut self) {
        self.assumptions = Assumptions::default();
        self.places.clear();
        self.ranges.clear();
        self.parameters.clear();
    }

    /// The state of these resonances, each on the axes of its view. Returns their places.
    pub fn push(
        &mut self,
        event: DecayedEvent,
        members: impl IntoIterator<Item = (usize, View)>,
        parameters: impl IntoIterator<Item = f64>,
    ) -> &mut [Place] {
        let (first, start, factor) = (self.places.len(), self.parameters.len(), self.ranges.len());
        self.places.extend(members.into_iter().map(|(resonance, view)| {
            let kind = event.decays.resonances[resonance].species.kind();
            Place { resonance, view, kind, factor, is_stale: false }
        }));
        self.parameters.extend(parameters);
        self.ranges.push((first..self.places.len(), start..self.parameters.len()));
        &mut self.places[first..]
    }

    pub fn push_set(
        &mut self,
        event: DecayedEvent,
        members: &[SelectedDecay],
        parameters: &[f64],
    ) -> &mut [Place] {
        self.push(
            event,
            members.iter().map(|member| (member.index, member.view)),
            parameters.iter().copied(),
        )
    }

    pub fn push_unpolarised(&mut self, event: DecayedEvent, member: &SelectedDecay) {
        let count = event.resonance(member).species.kind().operator_count();
        self.push(
            event,
            [(member.index, member.view)],
            (0..count).map(|operator| f64::from(operator == 0)),
        );
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Place], &[f64])> {
        (0..self.ranges.len()).map(|factor| self.get(factor))
    }

    pub fn get(&self, factor: usize) -> (&[Place], &[f64]) {
        let (places, parameters) = self.ranges[factor].clone();
        (&self.places[places], &self.parameters[parameters])
    }

    /// The place that holds a resonance's state: its own, or for the W of a top, the top's.
    pub fn place_for(&self, event: DecayedEvent, resonance: usize) -> Option<&Place> {
        let own = |resonance| {
            self.places.iter().find(|place| place.resonance == resonance && !place.is_stale)
        };
        own(resonance).or_else(|| own(event.decays.top_of(resonance)?))
    }

    /// Whether a factor of `members` holds a decayed particle that is none of them, nor their top.
    pub fn has_partners(&self, event: DecayedEvent, members: &[SelectedDecay]) -> bool {
        let own = || members.iter().filter_map(|member| self.place_for(event, member.index));
        self.places.iter().any(|place| {
            own().any(|own| own.factor == place.factor)
                && own().all(|own| own.resonance != place.resonance)
                && event.decays.resonances[place.resonance].decay.is_ok()
        })
    }
}
