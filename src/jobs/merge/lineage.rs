//! Which events of which input a file holds: overlaps and gaps between the files of a merge.

use crate::history::{Action, MergedFile, Placement, Step};
use crate::jobs::Warning;

#[derive(Debug, thiserror::Error)]
#[error("{0} and {1} hold the same events: {2}")]
pub struct Overlap(String, String, &'static str);

/// A range of one input, crafted with one seed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stretch<'a> {
    pub source: &'a str,
    /// `None` for a file that was not crafted.
    pub seed: Option<u64>,
    pub start: u64,
    /// `u64::MAX` where it runs to the input's end.
    end: u64,
    /// Whether the input is known to go on after it.
    continues: bool,
    file: &'a str,
}

pub fn stretches(file: &MergedFile) -> Vec<Stretch<'_>> {
    let whole = Stretch {
        source: &file.source,
        seed: None,
        start: 0,
        end: u64::MAX,
        continues: false,
        file: &file.file,
    };
    if let Some(Placement { source, start, end, continues, seed, .. }) =
        Placement::of(&file.history)
    {
        return vec![Stretch { source, seed, start, end, continues, ..whole }];
    }
    // Weights that are added to a whole file leave it the events that it had.
    let is_whole_weighing = |step: &&Step| matches!(&step.action, Action::Weigh(run) if run.skip == 0 && run.take.is_none());
    match file.history.iter().rev().find(|step| !is_whole_weighing(step)).map(|step| &step.action) {
        None | Some(Action::Split(_)) => vec![whole],
        Some(Action::Weigh(weighing)) => vec![Stretch {
            source: &weighing.source,
            start: weighing.skip,
            end: weighing.take.map_or(u64::MAX, |take| weighing.skip.saturating_add(take)),
            continues: weighing.continues == Some(true),
            ..whole
        }],
        Some(Action::Craft(crafting)) => vec![Stretch {
            source: &crafting.source,
            seed: Some(crafting.seed),
            start: crafting.skip,
            end: crafting.take.map_or(u64::MAX, |take| crafting.skip.saturating_add(take)),
            continues: crafting.continues == Some(true),
            ..whole
        }],
        Some(Action::Merge { inputs }) => inputs
            .iter()
            .flat_map(stretches)
            .map(|stretch| Stretch { file: whole.file, ..stretch })
            .collect(),
    }
}

/// Refuses events that would be there twice, and warns of those that would be missing.
pub fn check<'a>(files: impl Iterator<Item = &'a MergedFile>) -> Result<Vec<Warning>, Overlap> {
    let mut all: Vec<Stretch> = files.flat_map(stretches).collect();
    all.sort();
    for pair in all.windows(2) {
        let [a, b] = [&pair[0], &pair[1]];
        if (a.source, a.seed) == (b.source, b.seed) && b.start < a.end {
            let why = if a.seed.is_some() {
                "their ranges of one input overlap, with the same seed"
            } else {
                "they start with the same event, or are overlapping ranges of one input"
            };
            return Err(Overlap(a.file.to_owned(), b.file.to_owned(), why));
        }
    }
    all.sort_by_key(|stretch| (stretch.source, stretch.start));
    Ok(all.chunk_by(|a, b| a.source == b.source).filter_map(gaps).collect())
}

fn gaps(of_one_source: &[Stretch]) -> Option<Warning> {
    const MOST_LISTED: usize = 20;
    let (mut covered, mut continues, mut missing) = (0, false, Vec::new());
    for stretch in of_one_source {
        if stretch.start > covered {
            missing.push(format!("{} to {}", covered + 1, stretch.start));
        }
        if stretch.end > covered {
            (covered, continues) = (stretch.end, stretch.continues);
        }
    }
    if continues {
        missing.push(format!("{} to the end", covered.saturating_add(1)));
    }
    if missing.len() > MOST_LISTED {
        missing.splice(MOST_LISTED.., ["and more".to_owned()]);
    }
    let file = of_one_source.first()?.file.to_owned();
    (!missing.is_empty())
        .then(|| Warning::Gap { file, events: format!("events {}", missing.join(", ")) })
}
