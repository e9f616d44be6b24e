//! Showered events as flat columns, as the experiments' truth records are.

use crate::error::{Error, Result};
use crate::showered::Shower;

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("the columns of the records differ in length, or from the sum of the counts")]
    Lengths,
    #[error("its mother is {0}, but the event has {1} particles, which are counted from 0")]
    Mother(i32, usize),
    #[error("its vertex is {0}, which is too large a number for an event of {1} particles")]
    Vertex(i32, usize),
}

/// The particles of many events.
pub struct Records<'a> {
    /// Where each event starts, and where the last one ends.
    pub offsets: &'a [u64],
    /// Each event counts its mothers and vertices from 0.
    pub particles: Shower<'a>,
}

impl<'a> Records<'a> {
    /// Returns the number of events.
    pub(super) fn check(&self) -> Result<usize> {
        let Shower { ids, statuses, momenta, starts, ends } = self.particles;
        let lengths = [statuses.len(), momenta.len(), starts.len(), ends.unwrap_or(ids).len()];
        let is_sound = lengths == [ids.len(); 4]
            && self.offsets.is_sorted()
            && self.offsets.last() == Some(&(ids.len() as u64));
        if is_sound { Ok(self.offsets.len() - 1) } else { Err(Error::request(Fault::Lengths)) }
    }

    #[inline]
    pub(super) fn shower(&self, row: usize) -> Result<Shower<'a>> {
        let (all, own) =
            (self.particles, self.offsets[row] as usize..self.offsets[row + 1] as usize);
        let (count, starts, ends) =
            (own.len(), &all.starts[own.clone()], all.ends.map(|ends| &ends[own.clone()]));
        let bound = if ends.is_some() { 4 * count + 1000 } else { count } as i64;
        for links in [starts, ends.unwrap_or_default()] {
            if let Some(&largest) =
                links.iter().max().filter(|&&largest| i64::from(largest) >= bound)
            {
                let fault = if ends.is_some() {
                    Fault::Vertex(largest, count)
                } else {
                    Fault::Mother(largest, count)
                };
                return Err(Error::data(fault)
                    .at_particle(links.iter().position(|&link| link == largest).unwrap_or(0)));
            }
        }
        Ok(Shower {
            ids: &all.ids[own.clone()],
            statuses: &all.statuses[own.clone()],
            momenta: &all.momenta[own],
            starts,
            ends,
        })
    }
}
