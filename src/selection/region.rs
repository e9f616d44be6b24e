//! The part of the production's phase space that a command is limited to.

use super::{Frame, SelectedDecay, Variable, VariableRange};
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};

#[derive(Debug, thiserror::Error)]
#[error(
    "`{0}` is of one particle, and which would depend on the order of the requests; name the \
     particles in one request, as in t,tbar=L,L"
)]
pub struct WhichMember(Variable);

#[derive(Clone, Debug, Default)]
pub struct Region {
    /// A set of decays must lie in all of them.
    pub ranges: Vec<VariableRange>,
    /// The user's frame, where one was named. A state's own frame has no say in a range.
    pub frame: Option<Frame>,
    /// Earlier releases gave the first request the first place, and their files are read so.
    pub follows_typed_order: bool,
}

impl Region {
    pub fn new(ranges: &[VariableRange], frame: Option<Frame>) -> Self {
        Self { ranges: ranges.to_vec(), frame, follows_typed_order: false }
    }

    pub fn is_everything(&self) -> bool {
        self.ranges.is_empty()
    }

    /// For targets with so many members each.
    pub fn check(&self, members: &[usize]) -> Result<()> {
        for VariableRange { variable, .. } in &self.ranges {
            variable.check(members.iter().sum()).map_err(Error::request)?;
            let is_of_one = variable.names_a_member() || *variable == Variable::COS;
            if is_of_one && members.len() > 1 && !self.follows_typed_order {
                return Err(Error::request(WhichMember(*variable)));
            }
        }
        Ok(())
    }

    /// The frame that the ranges need, unless it is `own`.
    pub(super) fn other_frame(&self, own: &Frame) -> Option<&Frame> {
        let needs_frame = self.ranges.iter().any(|range| range.variable.needs_frame());
        self.frame.as_ref().filter(|&frame| needs_frame && frame != own)
    }

    pub(super) fn holds(&self, event: DecayedEvent, members: &[SelectedDecay]) -> bool {
        self.ranges.iter().all(|range| range.holds(range.variable.value(event, members)))
    }

    /// For the decays of several targets together, each of which starts at one of `starts`.
    pub(super) fn holds_for_all(
        &self,
        event: DecayedEvent,
        decays: &[SelectedDecay],
        starts: impl Iterator<Item = usize>,
    ) -> Result<bool> {
        let holds = self.holds(event, decays);
        let of_angle = self.ranges.iter().filter(|range| range.variable.needs_frame());
        let is_within = |start: usize| {
            of_angle.clone().all(|range| range.holds(range.variable.value(event, &decays[start..])))
        };
        // The size of the cosine is the same for two particles that fly back to back.
        let mut starts = starts.filter(|&start| start < decays.len() && !self.follows_typed_order);
        match starts.any(|start| is_within(start) != is_within(0)) {
            true => Err(Error::request(WhichMember(Variable::ABS_COS))),
            false => Ok(holds),
        }
    }
}
