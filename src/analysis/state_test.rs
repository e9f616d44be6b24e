//! Whether a file's decays are in the state that it is said to be in.

use super::{Estimate, Moments};
use crate::chains::DecayedEvent;
use crate::decays::{Analyser, AnalysingPowers, joint_estimate};
use crate::history::Copies;
use crate::selection::{SelectedDecay, Variable};
use crate::spin::{MOST_MEMBERS, SpinKind, parameter_names};

/// A state can be right on average and wrong in each event, so the events are also halved in these.
const VARIABLES: [Variable; 2] = [Variable::FIRST_PT, Variable::ABS_COS];

/// For each set of members: its weight, its variables, and what its decays show less its state.
#[derive(Default)]
pub struct Residuals {
    rows: Vec<f64>,
    productions: Vec<u64>,
}

impl Residuals {
    pub fn push(
        &mut self,
        event: DecayedEvent,
        members: &[SelectedDecay],
        state: &[f64],
        weight: f64,
        powers: AnalysingPowers,
    ) {
        let first = members[0].analyser(event, powers);
        let (mut analysers, mut kinds): ([Analyser; MOST_MEMBERS], _) =
            ([first; MOST_MEMBERS], [SpinKind::Half; MOST_MEMBERS]);
        for (at, member) in members.iter().enumerate() {
            kinds[at] = event.resonance(member).species.kind();
            analysers[at] = if at == 0 { first } else { member.analyser(event, powers) };
        }
        self.rows.extend(VARIABLES.map(|variable| variable.value(event, members)));
        let start = self.rows.len();
        self.rows.resize(start + state.len(), 0.0);
        joint_estimate(
            &analysers[..members.len()],
            &kinds[..members.len()],
            weight,
            &mut self.rows[start..],
        );
        self.rows[start..]
            .iter_mut()
            .zip(state)
            .skip(1)
            .for_each(|(shown, said)| *shown -= weight * said);
        self.productions.push(event.decays.production_digest(event.particles));
    }
}

/// A parameter that is not what the state says.
#[derive(Debug, thiserror::Error)]
#[error("{name} is off by {difference} {place}")]
pub struct Discrepancy {
    name: String,
    /// The decays' value less the state's.
    difference: Estimate,
    place: String,
}

pub struct StateTest {
    names: Vec<String>,
    /// The first events' medians of the variables.
    edges: Option<[f64; 2]>,
    /// Of all events, and of those below and above each edge.
    sums: [Moments; 5],
}

impl StateTest {
    pub fn new(kinds: &[SpinKind], copies: Copies) -> Self {
        let names = parameter_names(kinds);
        Self { sums: [(); 5].map(|()| Moments::new(names.len(), 0, copies)), names, edges: None }
    }

    /// Takes over `residuals`, and empties it.
    pub fn add(&mut self, residuals: &mut Residuals) {
        let rows = || residuals.rows.chunks_exact(VARIABLES.len() + self.names.len());
        if !residuals.productions.is_empty() {
            let edges = *self.edges.get_or_insert_with(|| {
                [0, 1].map(|at| {
                    let mut values: Vec<f64> = rows().map(|row| row[at]).collect();
                    values.sort_by(f64::total_cmp);
                    values[values.len() / 2]
                })
            });
            for (row, &production) in rows().zip(&residuals.productions) {
                for at in
                    [0, 1 + usize::from(row[0] >= edges[0]), 3 + usize::from(row[1] >= edges[1])]
                {
                    self.sums[at].event.copy_from_slice(&row[VARIABLES.len()..]);
                    self.sums[at].end_event(production);
                }
            }
        }
        residuals.rows.clear();
        residuals.productions.clear();
    }

    /// The most significant difference beyond chance and beyond `tolerance`; or else whether there
    /// were events enough for a wrong state to show.
    pub fn finish(mut self, tolerance: f64) -> Result<bool, Discrepancy> {
        /// With fewer, the errors themselves are too uncertain.
        const FEWEST: f64 = 30.0;
        self.sums.iter_mut().for_each(Moments::finish);
        // A right state is refused less than once in 10,000 runs.
        let sigmas = 4.0 + 0.45 * (5.0 * self.names.len() as f64).log10();
        let edges = self.edges.unwrap_or_default();
        for (at, sums) in self
            .sums
            .iter()
            .enumerate()
            .filter(|(_, sums)| sums.is_usable() && sums.effective_count() > FEWEST)
        {
            let sigmas = sigmas * (1.0 + 8.0 / sums.effective_count());
            let significance =
                |difference: &Estimate| (difference.value.abs() - tolerance) / difference.error;
            let differences =
                (1..self.names.len()).map(|parameter| (parameter, sums.estimate(parameter)));
            let worst = differences
                .filter(|(_, found)| found.error > 1e-6 && significance(found) > sigmas)
                .max_by(|a, b| significance(&a.1).total_cmp(&significance(&b.1)));
            if let Some((parameter, difference)) = worst {
                let place = match at.checked_sub(1) {
                    None => "over all events".to_owned(),
                    Some(half) => format!(
                        "where {} is {} {:.3}",
                        VARIABLES[half / 2],
                        ["below", "above"][half % 2],
                        edges[half / 2]
                    ),
                };
                return Err(Discrepancy { name: self.names[parameter].clone(), difference, place });
            }
        }
        Ok(self.sums[0].effective_count() > 500.0)
    }
}
