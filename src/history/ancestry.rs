//! Where a file's events come from, and how often each is there.

use std::collections::BTreeMap;

use super::{Action, Crafting, MergedFile, OwnShare, Step};
use crate::chains::DecayedEvent;

/// The craftings that every event of a file has been through, oldest first.
pub fn craftings(history: &[Step]) -> Vec<&Crafting> {
    history
        .iter()
        .flat_map(|step| match &step.action {
            Action::Craft(crafting) => vec![&**crafting],
            Action::Weigh(_) | Action::Split(_) => vec![],
            // `merge` joins only files that were crafted alike.
            Action::Merge { inputs } => {
                inputs.first().map_or(vec![], |input| craftings(&input.history))
            }
        })
        .collect()
}

/// Where weights sum to the cross section and the last crafting said so: the part that they hold.
/// Only format 1 needs this.
pub fn part_of_sum(history: &[Step]) -> Option<f64> {
    let since_merging = history.iter().rev().map_while(|step| match &step.action {
        Action::Craft(crafting) => Some(crafting.part_of_sum),
        _ => None,
    });
    let mut parts = since_merging.map(|part| part.map(|[held, all]| held as f64 / all as f64));
    let last = parts.next()??;
    Some(parts.flatten().fold(last, |product, part| product * part))
}

/// That of the crafting that gave a file its events and its weights.
pub fn own_share(history: &[Step]) -> Option<OwnShare> {
    for step in history.iter().rev() {
        match &step.action {
            Action::Craft(run) if run.own_share.is_some() => return run.own_share,
            Action::Weigh(run) if (run.skip, run.take) == (0, None) => {}
            _ => break,
        }
    }
    None
}

/// How the events of a file can be copies of one production event.
#[derive(Clone, Copy, Debug)]
pub struct Copies {
    /// The most that stand side by side. The bound keeps apart events that only look alike, as
    /// those of lepton beams can.
    pub most: u64,
    /// Whether they can also stand far apart.
    pub scattered: bool,
    /// Whether their masses can differ.
    pub have_line_shapes: bool,
}

impl Copies {
    pub const NONE: Self = Self { most: 1, scattered: false, have_line_shapes: false };

    pub fn exist(self) -> bool {
        self.most > 1 || self.scattered
    }

    /// Equal for copies of one production event.
    #[inline]
    pub fn digest(self, DecayedEvent { particles, decays }: DecayedEvent) -> u64 {
        match self.have_line_shapes && self.exist() {
            true => decays.digest_of_directions(particles),
            false => decays.production_digest(particles),
        }
    }
}

#[derive(Clone)]
pub struct Ancestry<'a> {
    pub copies: Copies,
    /// The generator's files that the events come from, as digests.
    pub origins: Vec<&'a str>,
    /// Of each crafting.
    seeds: Vec<u64>,
}

impl<'a> Ancestry<'a> {
    /// `own` is the digest of the file itself.
    pub fn of(steps: &'a [Step], own: &'a str) -> Self {
        let (start, later) = Self::start(steps, own);
        start.after(later)
    }

    /// That before any step but a merge, which can only be the first; and the other steps.
    fn start(steps: &'a [Step], own: &'a str) -> (Self, &'a [Step]) {
        let origin = match steps.first().map(|step| &step.action) {
            Some(Action::Merge { inputs }) => return (Self::of_merge(inputs), &steps[1..]),
            Some(Action::Craft(run)) => &run.source,
            Some(Action::Weigh(run)) => &run.source,
            Some(Action::Split(run)) => &run.source,
            None => own,
        };
        (Self::of_origins(vec![origin]), steps)
    }

    fn of_origins(origins: Vec<&'a str>) -> Self {
        Self {
            copies: Copies { most: 1, scattered: false, have_line_shapes: false },
            origins,
            seeds: Vec::new(),
        }
    }

    fn after(mut self, steps: &[Step]) -> Self {
        for step in steps {
            if let Action::Craft(run) = &step.action {
                self.copies.most = self.copies.most.saturating_mul(run.copies.max(1));
                self.seeds.push(run.seed);
            }
        }
        self
    }

    fn of_merge(inputs: &'a [MergedFile]) -> Self {
        let (mut merged, mut starts) = (Self::of_origins(Vec::new()), Vec::<Self>::new());
        let mut seeds_by_origin = BTreeMap::new();
        for input in inputs {
            let (start, later) = match input.starts_as.and_then(|earlier| starts.get(earlier)) {
                Some(shared) => (shared.clone(), &input.history[..]),
                None => Self::start(&input.history, &input.source),
            };
            let Self { copies, origins, seeds } = start.clone().after(later);
            merged.copies.most = merged.copies.most.max(copies.most);
            merged.copies.scattered |= copies.scattered;
            for origin in origins {
                let known = seeds_by_origin.entry(origin).or_insert_with(|| {
                    merged.origins.push(origin);
                    seeds.clone()
                });
                // Runs of one input with different seeds leave its copies far apart.
                merged.copies.scattered |= *known != seeds;
            }
            if starts.is_empty() {
                merged.seeds = seeds;
            }
            starts.push(start);
        }
        merged
    }
}

/// The parts of a merged file each hold the whole of that merge, which is stored only once.
pub fn without_repeats(mut inputs: Vec<MergedFile>) -> Vec<MergedFile> {
    let mut holders: Vec<usize> = Vec::new();
    for at in 0..inputs.len() {
        let [first @ Step { action: Action::Merge { .. }, .. }, later @ ..] =
            &inputs[at].history[..]
        else {
            continue;
        };
        // Only such a step says by itself which events the file holds.
        let has_own_lineage =
            later.iter().any(|step| matches!(step.action, Action::Split(_) | Action::Craft(_)));
        match holders.iter().find(|&&holder| has_own_lineage && inputs[holder].history[0] == *first)
        {
            Some(&holder) => {
                inputs[at].history.remove(0);
                inputs[at].starts_as = Some(holder);
            }
            None => holders.push(at),
        }
    }
    inputs
}
