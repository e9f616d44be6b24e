//! A file's subprocesses, and whether the Standard Model's state is known for each.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::chains::{DecayedEvent, Decays, Pairing, Resonance, Subprocess};
use crate::error::Result;
use crate::record::{Flavours, Particle, Run};
use crate::selection::{Conventions, Query, Region, Selected, Selector, Viewpoint};
use crate::states::{Evaluation, Request};

/// A damaged file must not fill the memory.
const MOST_KINDS: usize = 5000;

#[derive(Serialize)]
pub struct SubprocessCount {
    pub subprocess: String,
    pub count: u64,
    /// Whether `sm` has a state for all of its tops, Ws and Zs, or else for its taus.
    pub sm: bool,
    /// Why not.
    pub reason: Option<String>,
}

struct Example {
    particles: Vec<Particle>,
    has_obstacle: bool,
}

/// Each with its count, and with the first event that has it and whose decays can all be used.
#[derive(Default)]
pub struct Subprocesses(BTreeMap<Flavours, (u64, Example)>);

impl Subprocesses {
    pub fn add(&mut self, subprocess: &mut Subprocess, event: DecayedEvent) {
        subprocess.find(event, None);
        let is_blocked =
            |own: &Resonance| own.decay.is_err_and(|obstacle| !obstacle.is_undecayed());
        self.count(
            subprocess.flavours(),
            1,
            event.particles,
            event.decays.resonances.iter().any(is_blocked),
        );
    }

    fn count(
        &mut self,
        flavours: Flavours,
        count: u64,
        particles: &[Particle],
        has_obstacle: bool,
    ) {
        if self.0.len() < MOST_KINDS || self.0.contains_key(&flavours) {
            let example = || Example { particles: particles.to_vec(), has_obstacle };
            let (total, known) = self.0.entry(flavours).or_insert_with(|| (0, example()));
            *total += count;
            if known.has_obstacle && !has_obstacle {
                *known = example();
            }
        }
    }

    pub fn absorb(&mut self, later: &mut Self) {
        std::mem::take(&mut later.0).into_iter().for_each(|(flavours, (count, example))| {
            self.count(flavours, count, &example.particles, example.has_obstacle)
        });
    }

    /// The most frequent first.
    pub fn judge(
        self,
        run: &Run,
        first_events: &[Vec<Particle>],
        pairing: Pairing,
    ) -> Result<Vec<SubprocessCount>> {
        let request = |text: &str| {
            let mut request = Request::parse(&text.into(), &Conventions::default())?;
            request.resolve(run, first_events).map(|()| request)
        };
        let (of_all, of_taus) = (request("all=sm")?, request("tau=sm")?);
        let (mut decays, mut selector, mut found, mut evaluation) =
            (Decays::default(), Selector::default(), Selected::default(), Evaluation::default());
        let mut reason = |particles: &[Particle]| -> Result<Option<String>> {
            decays.find(particles, pairing)?;
            let has_taus_alone = decays.resonances.first().is_some_and(|first| first.tau.is_some());
            let request = if has_taus_alone { &of_taus } else { &of_all };
            let (event, query) = (
                DecayedEvent { particles, decays: &decays },
                Query { takes_undecayed: true, ..request.query() },
            );
            selector.select(std::iter::once(query), &Region::default(), event, &mut found)?;
            let missing = evaluation
                .run(&request.source, event, &found.decays, Viewpoint::SIN2W)?
                .map(|why| why.to_string());
            let absent = found.decays.is_empty().then(|| "it has no top, W or Z".to_owned());
            Ok(missing.or(found.selections[0].unmatched.map(|why| why.to_string())).or(absent))
        };
        let judged = self.0.into_iter().map(|(flavours, (count, example))| {
            let reason = reason(&example.particles).unwrap_or_else(|error| Some(error.to_string()));
            SubprocessCount {
                subprocess: flavours.to_string(),
                count,
                sm: reason.is_none(),
                reason,
            }
        });
        let mut judged: Vec<_> = judged.collect();
        judged.sort_by_key(|one| std::cmp::Reverse(one.count));
        Ok(judged)
    }
}
