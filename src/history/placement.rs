//! Where the events of a part, and of all that has been made from it, stood in the file that was
//! split.

use super::{Action, Step};

pub struct Placement<'a> {
    pub source: &'a str,
    pub start: u64,
    pub end: u64,
    /// Whether that file goes on after `end`.
    pub continues: bool,
    /// Of the last crafting since the split.
    pub seed: Option<u64>,
    /// The events that there are now for each of the part's, unless that varies.
    copies: Option<u64>,
}

impl<'a> Placement<'a> {
    /// `None` for a file that is no part, or a range whose events cannot be traced.
    pub fn of(history: &'a [Step]) -> Option<Self> {
        let (at, part) =
            history.iter().enumerate().rev().find_map(|(at, step)| match &step.action {
                Action::Split(part) => Some((at, part)),
                _ => None,
            })?;
        let mut placement = Self {
            source: &part.source,
            start: part.skip,
            end: part.skip.saturating_add(part.take),
            continues: part.continues,
            seed: None,
            copies: Some(1),
        };
        for step in &history[at + 1..] {
            match &step.action {
                Action::Weigh(run) => placement.narrow(run.skip, run.take)?,
                Action::Craft(run) => {
                    placement.narrow(run.skip, run.take)?;
                    let keeps_all =
                        run.unmatched != "drop" && matches!(&run.production[..], "keep" | "decays");
                    placement.copies = placement
                        .copies
                        .and_then(|copies| copies.checked_mul(run.copies))
                        .filter(|_| keeps_all);
                    placement.seed = Some(run.seed);
                }
                Action::Merge { .. } | Action::Split(_) => return None,
            }
        }
        Some(placement)
    }

    fn narrow(&mut self, skip: u64, take: Option<u64>) -> Option<()> {
        self.start = self.start.saturating_add(skip);
        if let Some(end) =
            take.map(|take| self.start.saturating_add(take)).filter(|&end| end < self.end)
        {
            (self.end, self.continues) = (end, true);
        }
        (self.copies == Some(1) || (skip, take) == (0, None)).then_some(())
    }
}

/// The position that a file's first event would have had, had its sample never been split.
pub fn first_position(history: &[Step]) -> u64 {
    Placement::of(history)
        .map_or(0, |placement| placement.start.wrapping_mul(placement.copies.unwrap_or(1)))
}
