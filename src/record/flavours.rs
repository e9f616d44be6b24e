//! The particles of a subprocess, for messages.

use std::fmt;

use super::pdg;

/// Beyond so many, only their number is kept.
const MOST_NAMED: usize = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Flavours {
    ids: [i32; MOST_NAMED],
    incoming: u16,
    count: u16,
}

impl Flavours {
    /// The incoming particles come first.
    pub fn push(&mut self, id: i32, is_outgoing: bool) {
        self.ids.get_mut(usize::from(self.count)).into_iter().for_each(|place| *place = id);
        self.count = self.count.saturating_add(1);
        self.incoming = if is_outgoing { self.incoming } else { self.count };
    }
}

impl fmt::Display for Flavours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words: Vec<String> =
            self.ids.iter().take(self.count.into()).map(|&id| pdg::name(id)).collect();
        words.insert(usize::from(self.incoming).min(words.len()), ">".to_owned());
        words.extend(
            usize::from(self.count)
                .checked_sub(MOST_NAMED + 1)
                .map(|more| format!("and {} more", more + 1)),
        );
        f.write_str(&words.join(" "))
    }
}
