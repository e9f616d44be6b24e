//! The events that a model learns from, as rows of numbers in bounded memory.

use std::collections::BTreeSet;

use super::FOLDS;
use crate::chains::DecayedEvent;
use crate::decays::Analyser;
use crate::history::Copies;
use crate::kinematics::{Vec3, absorb, scramble};
use crate::selection::{SelectedDecay, Variable};
use crate::spin::SpinKind;
use crate::states::model::{Schooling, inputs};

/// In which a model is checked.
pub const VARIABLES: [Variable; 6] = [
    Variable::MASS,
    Variable::FIRST_PT,
    Variable::PT,
    Variable::ABS_Y,
    Variable::ABS_COS,
    Variable::CHANNEL,
];
/// Of a longer input, a random part of at most this size is kept.
const MOST_BYTES: usize = 300 << 20;
const MOST_CONTENTS: usize = 100;

/// A row is the weight, the variables, each member's analyser and its power, and the inputs.
#[derive(Default)]
pub struct Examples {
    pub kinds: Vec<SpinKind>,
    width: usize,
    /// How many of a row's last numbers are inputs, and how many of those are in use.
    pub(super) inputs: usize,
    pub(super) used_inputs: usize,
    rows: Vec<f32>,
    /// For each row: a random number, and digests of its production and of its decays.
    keys: Vec<[u32; 3]>,
    pub(super) folds_by_decays: bool,
    contents: BTreeSet<Vec<u32>>,
    /// The most neighbouring rows that can share their production.
    pub(super) most_copies: u64,
}

pub(super) struct Example<'a> {
    pub weight: f32,
    pub variables: &'a [f32],
    /// x, y, z and the analysing power.
    pub decays: &'a [[f32; 4]],
    pub inputs: &'a [f32],
    pub production: u32,
}

impl Example<'_> {
    pub fn analysers(&self) -> impl Iterator<Item = Analyser> {
        self.decays.iter().map(|decay| {
            let [x, y, z, power] = decay.map(f64::from);
            Analyser { direction: Vec3::new(x, y, z), helicity_cosine: z, power }
        })
    }
}

/// One thread's room for making rows.
#[derive(Default)]
pub struct Scratch {
    inputs: Vec<f32>,
    content: Vec<u32>,
}

impl Examples {
    /// Adds one set of members, which are given the model's axes.
    pub fn push(
        &mut self,
        event: DecayedEvent,
        members: &mut [SelectedDecay],
        weight: f64,
        copies: Copies,
        room: &mut Scratch,
    ) {
        inputs::describe(event, members, &mut room.inputs);
        inputs::content(event, &mut room.content);
        let start = self.rows.len();
        self.rows.push(weight as f32);
        self.rows.extend(VARIABLES.map(|variable| variable.value(event, members) as f32));
        for member in &*members {
            let Analyser { direction: Vec3 { x, y, z }, power, .. } = member.analyser(event);
            self.rows.extend([x, y, z, power].map(|value| value as f32));
        }
        self.rows.extend_from_slice(&room.inputs);
        // Momenta beyond single precision are no real events.
        self.rows[start..]
            .iter_mut()
            .for_each(|value| *value = if value.abs() < 1e25 { *value } else { 0.0 });
        let [production, decays] = Schooling::fold_keys(event, copies.digest(event));
        self.keys.push([0, production, decays]);
        if !self.contents.contains(&room.content) {
            self.contents.insert(room.content.clone());
        }
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub(super) fn get(&self, row: usize) -> Example<'_> {
        let (start, inputs) =
            self.rows[row * self.width..][..self.width].split_at(self.width - self.inputs);
        let (variables, decays) = start[1..].split_at(VARIABLES.len());
        let inputs = &inputs[..self.used_inputs];
        Example {
            weight: start[0],
            variables,
            decays: decays.as_chunks().0,
            inputs,
            production: self.keys[row][1],
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Example<'_>> {
        (0..self.len()).map(|row| self.get(row))
    }

    pub(super) fn inputs_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        self.rows.chunks_exact_mut(self.width).map(|row| &mut row[self.width - self.inputs..])
    }

    /// Copies of one production event are in one fold.
    pub(super) fn fold_of(&self, row: usize) -> usize {
        self.keys[row][1] as usize % FOLDS
    }
}

/// Takes in examples without end, and keeps a fair part of them.
pub struct Collection {
    kept: Examples,
    seed: u64,
    pub seen: u64,
    /// Rows whose random number is above this are let go.
    threshold: u32,
}

impl Collection {
    pub fn new(kinds: &[SpinKind], seed: u64) -> Self {
        let inputs = inputs::names(kinds.len()).len();
        let width = 1 + VARIABLES.len() + 4 * kinds.len() + inputs;
        let kept = Examples {
            kinds: kinds.to_vec(),
            width,
            inputs,
            used_inputs: inputs,
            ..Examples::default()
        };
        Self { kept, seed, seen: 0, threshold: u32::MAX }
    }

    /// Takes over `later`, and empties it. Its file has these `copies`.
    pub fn absorb(&mut self, later: &mut Examples, copies: Copies) {
        let width = self.kept.width;
        // An event can hold several particles of a single target.
        self.kept.most_copies = self.kept.most_copies.max(copies.most.saturating_mul(4));
        for (row, [_, production, decays]) in
            later.rows.chunks_exact(width).zip(later.keys.drain(..))
        {
            let draw = absorb(scramble(self.seed), self.seen) as u32;
            self.seen += 1;
            if draw <= self.threshold {
                self.kept.rows.extend_from_slice(row);
                self.kept.keys.push([draw, production, decays]);
                if self.kept.len() * (4 * width + 12) > MOST_BYTES {
                    self.thin();
                }
            }
        }
        later.rows.clear();
        let room = MOST_CONTENTS.saturating_sub(self.kept.contents.len());
        self.kept.contents.extend(std::mem::take(&mut later.contents).into_iter().take(room));
    }

    fn thin(&mut self) {
        self.threshold -= self.threshold / 8;
        let (Examples { rows, keys, width, .. }, mut count) = (&mut self.kept, 0);
        for row in 0..keys.len() {
            if keys[row][0] <= self.threshold {
                rows.copy_within(row * *width..(row + 1) * *width, count * *width);
                (keys[count], count) = (keys[row], count + 1);
            }
        }
        rows.truncate(count * *width);
        keys.truncate(count);
    }

    /// The sum of the weights kept, and their number as unit weights of the same power.
    pub fn weight_and_effective_count(&self) -> (f64, f64) {
        let weights = || self.kept.iter().map(|example| f64::from(example.weight));
        let sum: f64 = weights().sum();
        (sum, sum * sum / weights().map(|weight| weight * weight).sum::<f64>())
    }

    /// With what the hard processes made.
    pub(super) fn finish(self) -> (Examples, Vec<Vec<u32>>) {
        let mut examples = self.kept;
        let in_fold =
            |fold: usize| (0..examples.len()).filter(|&row| examples.fold_of(row) == fold).count();
        // With lepton beams or few production events, the production does not tell events apart.
        if (0..FOLDS).any(|fold| in_fold(fold) < examples.len() / (2 * FOLDS)) {
            examples.keys.iter_mut().for_each(|[_, production, decays]| *production = *decays);
            examples.folds_by_decays = true;
        }
        let contents = std::mem::take(&mut examples.contents);
        (examples, contents.into_iter().collect())
    }
}
