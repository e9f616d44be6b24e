//! What a selection gives: sets of decays, each with its frame and axes.

use std::ops::Range;

use super::{View, WhyUnmatched};
use crate::chains::{Decay, DecayedEvent, Resonance};
use crate::decays::Analyser;

#[derive(Clone, Copy, Debug)]
pub struct SelectedDecay {
    /// An index into the event's resonances.
    pub index: usize,
    pub decay: Decay,
    pub view: View,
    /// The paper's lambda or eta, or a tau's alpha.
    pub power: f64,
    /// Among the ways in which the input's decays were made; 0 is the generator's.
    pub model: usize,
}

impl SelectedDecay {
    /// The decay as it stands in the record.
    #[inline]
    pub fn analyser(&self, event: DecayedEvent) -> Analyser {
        // CP reverses an analyser, and the sign of its power with it. It leaves a tau's polarimeter.
        let (direction, sign) =
            match event.resonance(self).polarimeter(event.particles, &self.view.rest) {
                Some(polarimeter) => (polarimeter, 1.0),
                None => {
                    let sign = if self.view.is_mirrored { -1.0 } else { 1.0 };
                    (
                        self.view.rest.direction_of(event.particles[self.decay.analyser].momentum)
                            * sign,
                        sign,
                    )
                }
            };
        Analyser {
            direction: self.view.axes.components(direction),
            helicity_cosine: direction.dot(self.view.flight),
            power: sign * self.power,
        }
    }
}

impl<'a> DecayedEvent<'a> {
    pub fn resonance(self, selected: &SelectedDecay) -> &'a Resonance {
        &self.decays.resonances[selected.index]
    }

    /// False where one of them is a tau of a mode that shows no spin.
    #[inline]
    pub fn shows_spins(self, members: &[SelectedDecay]) -> bool {
        members
            .iter()
            .all(|member| member.power != 0.0 || !self.resonance(member).is_of_other_mode())
    }
}

/// What a target found in one event.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Its place in the list of selected.
    pub selected: Range<usize>,
    /// How many decays make one set: the members of a joint target, or one.
    pub set_size: usize,
    pub unmatched: Option<WhyUnmatched>,
    /// A missing line could have changed it.
    pub is_doubtful: bool,
    pub has_unlike_parents: bool,
    /// Decays of the target that lie outside the ranges asked for, and are not among the selected.
    pub outside: u64,
    pub assumptions: Assumptions,
}

/// What an event's state rests on, beyond what the event shows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Assumptions {
    /// It comes from a model that has seen no event like this.
    pub extrapolation: bool,
    /// Or too few.
    pub barely_learnt: bool,
    /// It is that of a Higgs that has no line.
    pub higgs: bool,
    /// It is that of the W of an unpolarised top, since the top's own is unknown.
    pub unpolarised_top: bool,
    /// It is that of photons from beams that go on, although gluons could make the process too.
    pub photons: bool,
}

/// What the targets of one command found in one event.
#[derive(Clone, Default)]
pub struct Selected {
    pub decays: Vec<SelectedDecay>,
    /// One for each target.
    pub selections: Vec<Selection>,
}

impl Selected {
    pub fn of(&self, target: usize) -> &[SelectedDecay] {
        &self.decays[self.selections[target].selected.clone()]
    }

    pub fn sets(&self, target: usize) -> impl Iterator<Item = &[SelectedDecay]> {
        self.of(target).chunks(self.selections[target].set_size)
    }

    pub fn is_matched(&self) -> bool {
        self.selections.iter().all(|selection| selection.unmatched.is_none())
    }

    /// For the selection of one target.
    pub fn keep_sets(&mut self, is_kept: impl Fn(&[SelectedDecay]) -> bool) {
        let (size, mut kept) = (self.selections[0].set_size, 0);
        for start in (0..self.decays.len()).step_by(size) {
            if is_kept(&self.decays[start..start + size]) {
                self.decays.copy_within(start..start + size, kept);
                kept += size;
            }
        }
        self.decays.truncate(kept);
        self.selections[0].selected = 0..kept;
    }

    /// Takes a target's decays out of the selection.
    pub fn give_up(&mut self, target: usize, why: WhyUnmatched) {
        (self.selections[target].unmatched, self.selections[target].selected) = (Some(why), 0..0);
    }
}
