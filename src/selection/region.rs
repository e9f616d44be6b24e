//! The part of the production's phase space that a command is limited to.

use super::{Frame, SelectedDecay, VariableRange};
use crate::chains::DecayedEvent;
use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Region {
    /// A set of decays must lie in all of them.
    pub ranges: Vec<VariableRange>,
    /// The user's frame, where one was named. A state's own frame has no say in a range.
    pub frame: Option<Frame>,
}

impl Region {
    pub fn new(ranges: &[VariableRange], frame: Option<Frame>) -> Self {
        Self { ranges: ranges.to_vec(), frame }
    }

    pub fn is_everything(&self) -> bool {
        self.ranges.is_empty()
    }

    pub fn check(&self, members: usize) -> Result<()> {
        self.ranges
            .iter()
            .try_for_each(|range| range.variable.check(members))
            .map_err(Error::request)
    }

    /// Whether it matters which member is the first, and which the second.
    pub fn tells_members_apart(&self) -> bool {
        self.ranges
            .iter()
            .any(|range| range.variable.names_a_member() || range.variable.needs_frame())
    }

    /// The frame that the ranges need, unless it is `own`.
    pub(super) fn other_frame(&self, own: &Frame) -> Option<&Frame> {
        let needs_frame = self.ranges.iter().any(|range| range.variable.needs_frame());
        self.frame.as_ref().filter(|&frame| needs_frame && frame != own)
    }

    pub(super) fn holds(&self, event: DecayedEvent, members: &[SelectedDecay]) -> bool {
        self.ranges.iter().all(|range| range.holds(range.variable.value(event, members)))
    }
}
