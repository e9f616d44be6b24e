//! What a command changes in an event, whatever its format.

use crate::record::{Change, Particle};

/// What is to differ in an event as it is written.
#[derive(Clone, Copy)]
pub struct EventEdits<'a> {
    /// One for each particle, or none.
    pub changes: &'a [Change],
    /// On the nominal weight and its variations.
    pub weight_factor: f64,
    /// Set the event's `trials` to 1, so that the mean weight is the weight for each trial.
    pub single_trial: bool,
    /// In place of `changes`: all lines as they are to be, with new ones after the event's own.
    pub record: Option<&'a [Particle]>,
    pub new_weights: Option<NewWeights<'a>>,
    /// It goes from a file of the accord's first version into one of a later.
    pub leaves_first_version: bool,
}

impl EventEdits<'_> {
    pub const NONE: Self = Self {
        changes: &[],
        weight_factor: 1.0,
        single_trial: false,
        record: None,
        new_weights: None,
        leaves_first_version: false,
    };
}

/// Weights to add to an event.
#[derive(Clone, Copy, Default)]
pub struct NewWeights<'a> {
    pub ids: &'a [String],
    pub values: &'a [f64],
    /// Each one's share of the cross section, where the file has a cross section for each weight.
    pub shares: &'a [f64],
    pub newline: &'static str,
}
