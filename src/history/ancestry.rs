//! Where a file's events come from, and how often each is there.

use std::collections::BTreeMap;

use super::{Action, Crafting, OwnShare, Step, Weighing};

/// The latest run that added a weight of this id.
pub fn weighing_of<'a>(history: &'a [Step], id: &str) -> Option<&'a Weighing> {
    history.iter().rev().find_map(|step| match &step.action {
        Action::Weigh(weighing) => {
            Some(&**weighing).filter(|run| run.weights.iter().any(|(own, _)| own == id))
        }
        Action::Merge { inputs } => weighing_of(&inputs.first()?.history, id),
        Action::Craft(_) | Action::Split(_) => None,
    })
}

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

/// The most events of a file that can share one production event.
pub fn most_copies(history: &[Step]) -> u64 {
    let of_step = |step: &Step| match &step.action {
        Action::Craft(crafting) => crafting.copies,
        Action::Weigh(_) | Action::Split(_) => 1,
        Action::Merge { inputs } => {
            inputs.iter().map(|input| most_copies(&input.history)).max().unwrap_or(1)
        }
    };
    history.iter().map(of_step).fold(1, u64::saturating_mul).max(1)
}

/// The generator's files that the events come from, as digests; `own` is that of the file itself.
pub fn origins<'a>(history: &'a [Step], own: &'a str) -> Vec<&'a str> {
    match history.first().map(|step| &step.action) {
        None => vec![own],
        Some(Action::Craft(crafting)) => vec![&crafting.source],
        Some(Action::Weigh(weighing)) => vec![&weighing.source],
        Some(Action::Split(splitting)) => vec![&splitting.source],
        Some(Action::Merge { inputs }) => {
            inputs.iter().flat_map(|input| origins(&input.history, &input.source)).collect()
        }
    }
}

/// Whether runs of one input with different seeds were merged, so that copies of a production
/// event can stand far apart.
pub fn has_scattered_copies(history: &[Step]) -> bool {
    let Some(Action::Merge { inputs }) = history.first().map(|step| &step.action) else {
        return false;
    };
    let mut seeds_by_origin = BTreeMap::new();
    inputs.iter().any(|input| {
        let seeds: Vec<u64> = craftings(&input.history).iter().map(|run| run.seed).collect();
        let mut origins = origins(&input.history, &input.source).into_iter();
        has_scattered_copies(&input.history)
            || origins
                .any(|origin| *seeds_by_origin.entry(origin).or_insert(seeds.clone()) != seeds)
    })
}

/// How the events of a file can be copies of one production event.
#[derive(Clone, Copy, Debug)]
pub struct Copies {
    /// The most that stand side by side. The bound keeps apart events that only look alike, as
    /// those of lepton beams can.
    pub most: u64,
    /// Whether they can also stand far apart.
    pub scattered: bool,
}

impl Copies {
    pub fn exist(self) -> bool {
        self.most > 1 || self.scattered
    }
}
