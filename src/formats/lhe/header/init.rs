//! The `<init>` block.

use std::ops::Range;

use crate::error::Result;
use crate::formats::lhe::markup::next_line;
use crate::formats::text::TextFault;
use crate::formats::text::number::{exact_fields, integer_field, parse_real, real_field};

#[derive(Clone, Debug)]
pub struct Init {
    pub beams: [i32; 2],
    pub energies: [f64; 2],
    /// IDWTUP
    pub strategy: i32,
    pub(in crate::formats::lhe) strategy_field: Range<usize>,
    pub processes: Vec<Process>,
    /// The places of each process's cross section, error and largest weight.
    pub(in crate::formats::lhe) process_fields: Vec<[Range<usize>; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Process {
    /// LPRUP
    pub id: i32,
    /// XSECUP, in pb
    pub cross_section: f64,
    /// XERRUP
    pub error: f64,
    /// XMAXUP
    pub largest_weight: f64,
}

impl Init {
    pub(in crate::formats::lhe) fn parse(text: &[u8], body: Range<usize>) -> Result<Self> {
        let mut lines = std::iter::successors(next_line(text, body.clone()), |line| {
            next_line(text, line.end..body.end)
        });
        let line = lines.next().unwrap_or(body.start..body.start);
        let [a, b, energy_a, energy_b, _, _, _, _, strategy, _] =
            exact_fields(text, line.clone()).map_err(|_| TextFault::InitLine.at(line.start))?;
        let beam = |field| integer_field(text, &field, "a beam's id");
        let energy = |field| real_field(text, &field, "a beam's energy");
        let mut init = Self {
            beams: [beam(a)?, beam(b)?],
            energies: [energy(energy_a)?, energy(energy_b)?],
            strategy: integer_field(text, &strategy, "IDWTUP")?,
            strategy_field: strategy,
            processes: Vec::new(),
            process_fields: Vec::new(),
        };
        // NPRUP is often wrong, so the lines are counted instead.
        for line in lines {
            let Ok(found) = exact_fields::<4>(text, line) else { break };
            if found.iter().filter(|&field| parse_real(&text[field.clone()]).is_some()).count() < 2
            {
                break;
            }
            let [cross_section, error, largest, id] = found;
            init.processes.push(Process {
                id: integer_field(text, &id, "LPRUP")?,
                cross_section: real_field(text, &cross_section, "XSECUP")?,
                error: real_field(text, &error, "XERRUP")?,
                largest_weight: real_field(text, &largest, "XMAXUP")?,
            });
            init.process_fields.push([cross_section, error, largest]);
        }
        Ok(init)
    }

    /// The sum of XSECUP, unless the generator did not know it.
    pub fn cross_section(&self) -> Option<f64> {
        let known = || self.processes.iter().filter(|process| process.is_known());
        let any_unknown = self.processes.iter().any(|process| process.cross_section == UNKNOWN);
        (!any_unknown && known().next().is_some())
            .then(|| known().map(|process| process.cross_section).sum())
    }

    /// Whether, by the accord, XSECUP and not the mean weight is the cross section.
    pub fn gives_cross_section(&self) -> bool {
        matches!(self.strategy.unsigned_abs(), 2 | 3)
    }
}

/// POWHEG's XSECUP where it does not know the cross section.
const UNKNOWN: f64 = -1.0;

impl Process {
    pub fn is_known(&self) -> bool {
        self.cross_section != UNKNOWN && self.cross_section != 0.0
    }
}
