//! The coefficients that the experiments quote. They have a frame and axes of their own, whatever
//! the user has chosen for the other parameters.

use crate::chains::DecayedEvent;
use crate::decays::{Analyser, drell_yan, joint_estimate};
use crate::selection::{ResolvedFrame, SelectedDecay, View};
use crate::spin::{SpinKind, lhc};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoted {
    /// Of one boson, on Collins-Soper axes.
    DrellYan,
    /// Of a top and an antitop, or of two taus, in their pair's frame.
    TopPair,
}

impl Quoted {
    pub fn for_kinds(kinds: &[SpinKind]) -> Option<Self> {
        match kinds {
            [SpinKind::One] => Some(Self::DrellYan),
            [SpinKind::Half, SpinKind::Half] => Some(Self::TopPair),
            _ => None,
        }
    }

    pub fn includes(name: &str) -> bool {
        drell_yan::is_named_in(name) || lhc::is_named_in(name)
    }

    pub fn names(self) -> Vec<&'static str> {
        match self {
            Self::DrellYan => drell_yan::NAMES.to_vec(),
            Self::TopPair => lhc::NAMES.map(|(name, ..)| name).to_vec(),
        }
    }

    /// The members on the experiments' axes, with the top first; a boson stands twice. Two tops of one
    /// charge have no such axes.
    pub fn on_own_axes(
        self,
        event: DecayedEvent,
        members: &[SelectedDecay],
    ) -> Option<[SelectedDecay; 2]> {
        let [first, last] = [members[0], members[members.len() - 1]];
        if self == Self::DrellYan {
            return Some(
                [SelectedDecay {
                    view: first.view.on_collins_soper_axes(event.resonance(&first).momentum),
                    ..first
                }; 2],
            );
        }
        let species = [first, last].map(|member| event.resonance(&member).species);
        let pair = if species[0].is_antiparticle() { [last, first] } else { [first, last] };
        let views = View::of_pair(pair.map(|member| member.index), event.decays)
            .ok()
            .filter(|_| species[0] != species[1])?;
        Some([0, 1].map(|at| SelectedDecay { view: views[at], ..pair[at] }))
    }

    /// After the members' own analysers, appends one for each on those axes, or else one with no analysing power.
    pub fn analysers(
        self,
        event: DecayedEvent,
        members: &[SelectedDecay],
        out: &mut Vec<Analyser>,
    ) {
        // The usual target is on those axes already, and its analysers are the last in `out`.
        let is_usual = |[top, antitop]: &[SelectedDecay; 2]| {
            event.decays.top_pair == Some([top.index, antitop.index])
                && top.view.frame == ResolvedFrame::TopPair
                && top.view.axes.z == top.view.flight
                && !antitop.view.has_own_axes
                && !antitop.view.is_mirrored
                && top.view.has_own_axes
        };
        if members.first_chunk().is_some_and(is_usual) {
            return out.extend_from_within(out.len() - 2..);
        }
        match self.on_own_axes(event, members) {
            Some(own) => {
                out.extend(own[..members.len()].iter().map(|member| member.analyser(event)))
            }
            None => out.extend([Analyser { power: 0.0, ..members[0].analyser(event) }; 2]),
        }
    }

    /// Appends those of a state on those axes; `power` is a boson's decay's.
    pub fn push_coefficients(self, state: &[f64], power: f64, out: &mut Vec<f64>) {
        match self {
            Self::DrellYan => out.extend(
                state
                    .first_chunk()
                    .into_iter()
                    .flat_map(|state| drell_yan::coefficients(power, state)),
            ),
            Self::TopPair => {
                out.extend(state.first_chunk().into_iter().flat_map(lhc::coefficients))
            }
        }
    }

    /// Adds one decay's weighted estimates to `sums`; false where the names mean nothing for it.
    pub fn add(self, analysers: &[Analyser], weight: f64, sums: &mut [f64]) -> bool {
        let mut add = |values: &[f64]| {
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value)
        };
        match (self, &analysers[0]) {
            (Self::DrellYan, boson) => {
                add(&drell_yan::coefficients(boson.power, &boson.estimate(SpinKind::One)))
            }
            (Self::TopPair, top) if top.power == 0.0 => return false,
            (Self::TopPair, _) => {
                let mut parameters = [0.0; 16];
                joint_estimate(analysers, &[SpinKind::Half; 2], 1.0, &mut parameters);
                add(&lhc::coefficients(&parameters));
            }
        }
        true
    }
}
