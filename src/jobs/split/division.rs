//! Which part each event goes to.

#[derive(Clone, Copy, Debug)]
pub enum Division {
    /// So many in each part, and the rest in the last.
    Events(u64),
    /// Parts that differ by one event at most.
    Even { parts: u64, events: u64 },
}

impl Division {
    /// The position of a part's first event.
    pub fn start_of(self, part: u64) -> u64 {
        match self {
            Self::Events(size) => part.saturating_mul(size),
            Self::Even { parts, events } => {
                (u128::from(part) * u128::from(events)).div_ceil(parts.into()) as u64
            }
        }
    }

    pub fn part_of(self, position: u64) -> u64 {
        match self {
            Self::Events(size) => position / size,
            Self::Even { parts, events } => {
                (u128::from(position.min(events - 1)) * u128::from(parts) / u128::from(events))
                    as u64
            }
        }
    }

    /// Of a file with so many `events`.
    pub fn size_of(self, part: u64, events: u64) -> u64 {
        self.start_of(part + 1).min(events).saturating_sub(self.start_of(part))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_parts_hold_every_event_once() {
        for (parts, events) in
            (1..20).flat_map(|parts| (parts..50).map(move |events| (parts, events)))
        {
            let division = Division::Even { parts, events };
            for part in 0..parts {
                let size = (0..events)
                    .filter(|&position| division.part_of(position) == part)
                    .count() as u64;
                assert!(size == division.size_of(part, events) && size - events / parts <= 1);
            }
        }
    }
}
