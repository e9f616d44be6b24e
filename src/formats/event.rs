//! One event of any input, and its way out again.

use std::ops::Range;

use super::arrays::Layout;
use super::lhe::{Event, EventSpan, WeightName, write_event};
use super::{EventEdits, hepmc};
use crate::error::Result;
use crate::io::OutputBlock;
use crate::record::{Particle, Weight};

pub struct InputEvent<'a> {
    /// Counted from 0.
    pub position: u64,
    pub particles: &'a [Particle],
    /// The one that it counts with, and then the others that were asked for.
    pub weights: &'a [f64],
    pub original: Original<'a>,
}

/// What an event was read from.
pub enum Original<'a> {
    Text {
        event: &'a Event,
        text: &'a [u8],
        span: &'a EventSpan,
        before: &'a [u8],
    },
    HepMc {
        event: &'a hepmc::Event,
        header: &'a hepmc::Header,
        text: &'a [u8],
        span: &'a Range<usize>,
        before: &'a [u8],
    },
    /// Showered records have no layout.
    Row(Option<&'a Layout<'a>>),
}

/// What has been written of a run of events.
#[derive(Default)]
pub struct Written {
    pub block: OutputBlock,
    /// Of arrays, row by row: the new weights, or else the daughters' momenta.
    pub values: Vec<f64>,
}

impl InputEvent<'_> {
    #[inline]
    pub fn nominal_weight(&self) -> Weight {
        match self.original {
            Original::Text { event, text, span, .. } => event.weight(text, span),
            Original::HepMc { .. } | Original::Row(_) => {
                Weight { value: self.weights[0], trials: 1.0 }
            }
        }
    }

    pub fn process(&self) -> i32 {
        match self.original {
            Original::Text { event, .. } => event.first_line.process,
            Original::HepMc { .. } | Original::Row(_) => 0,
        }
    }

    pub fn strong_coupling(&self) -> Option<f64> {
        match self.original {
            Original::Text { event, text, .. } => event.first_line.strong_coupling(text),
            Original::HepMc { event, .. } => event.strong_coupling,
            Original::Row(_) => None,
        }
    }

    pub fn has_weight(&self, name: &WeightName) -> bool {
        matches!(self.original, Original::Text { event, text, span, .. } if event.has_weight(text, span, name))
    }

    /// Passes on whatever stands between the last event and this.
    #[inline]
    pub fn write_preceding(&self, out: &mut Written) {
        if let Original::Text { before, .. } = self.original {
            out.block.text.extend_from_slice(before);
        }
    }

    /// Keeps a further copy from starting in the line in which the last one ended.
    #[inline]
    pub fn write_separator(&self, newline: &str, out: &mut Written) {
        if matches!(self.original, Original::Text { text, span, .. } if text[span.whole.end - 1] != b'\n')
        {
            out.block.text.extend_from_slice(newline.as_bytes());
        }
    }

    #[inline]
    pub fn write(&self, edits: &EventEdits, out: &mut Written) -> Result<()> {
        match (&self.original, edits.new_weights) {
            (Original::Text { event, text, span, .. }, _) => {
                return write_event(&mut out.block.text, text, span, event, edits);
            }
            (Original::HepMc { event, header, text, span, before }, weights) => {
                let weights = weights.unwrap_or_default();
                header.write_between(before, weights.ids, &mut out.block.text);
                return hepmc::write_event(&mut out.block.text, text, span, event, header, weights);
            }
            (Original::Row(_), Some(weights)) => out.values.extend(weights.values),
            (Original::Row(layout), None) => {
                for (.., line) in layout.iter().flat_map(|layout| layout.daughters()) {
                    let new = edits.changes[line].momentum;
                    out.values.extend(new.unwrap_or(self.particles[line].momentum).to_array());
                }
            }
        }
        Ok(())
    }
}
