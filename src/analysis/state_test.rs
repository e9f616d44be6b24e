//! Whether a file's decays are in the state that it is said to be in.

use super::{Estimate, Moments};
use crate::chains::{Decay, DecayedEvent};
use crate::decays::{boson, joint_estimate};
use crate::history::Copies;
use crate::kinematics::{RestFrame, Vec3};
use crate::selection::{SelectedDecay, Variable, Viewpoint};
use crate::spin::{MOST_MEMBERS, SpinKind, parameter_count, parameter_names};
use crate::states::JointState;

/// A state can be right on average and wrong in each event, so the events are also halved in these.
const VARIABLES: [Variable; 2] = [Variable::FIRST_PT, Variable::ABS_COS];
/// For each member: its spin vector with another particle's, and its alignment with the other's.
const CORRELATIONS: usize = 10;

/// What the decays of each set of members show, less their state.
#[derive(Default)]
pub struct Residuals {
    /// The variables, and then the weighted residual of each parameter, the first being the weight.
    rows: Vec<f64>,
    /// For each row: its event's production, and whether it is the event's last.
    ends: Vec<(u64, bool)>,
    /// For the rows of events with another decay: the weight, and the correlations with that.
    with_partner: Vec<f64>,
    has_partner: Vec<bool>,
}

impl Residuals {
    /// `state` is that of the members, given all other decays. A row has `size` parameters, which
    /// a top among the particles of `all` does not fill.
    pub fn push(
        &mut self,
        event: DecayedEvent,
        members: &[SelectedDecay],
        state: &JointState,
        size: usize,
        weight: f64,
        production: u64,
    ) {
        let mut analysers = [members[0].analyser(event); MOST_MEMBERS];
        analysers
            .iter_mut()
            .zip(members)
            .skip(1)
            .for_each(|(analyser, member)| *analyser = member.analyser(event));
        self.rows.extend(VARIABLES.map(|variable| variable.value(event, members)));
        let start = self.rows.len();
        self.rows.resize(start + size, 0.0);
        let residuals = &mut self.rows[start..];
        joint_estimate(&analysers[..members.len()], &state.kinds, weight, residuals);
        residuals
            .iter_mut()
            .zip(&state.parameters)
            .skip(1)
            .for_each(|(shown, said)| *shown -= weight * said);
        self.ends.push((production, false));

        // If the state has all that the members are entangled with, no other decay can tell more.
        let partner = partner_direction(event, members);
        self.has_partner.push(partner.is_some());
        let Some(partner) = partner else { return };
        self.with_partner.push(weight);
        for (at, member) in members.iter().enumerate() {
            let own = |operator: usize| {
                residuals.get(operator * parameter_count(&state.kinds[at + 1..])).copied()
            };
            let other = member.view.axes.components(partner);
            for axis in 1..4 {
                self.with_partner
                    .extend(other.to_array().map(|part| 3.0 * part * own(axis).unwrap_or(0.0)));
            }
            let alignment = own(4).filter(|_| state.kinds[at] == SpinKind::One).unwrap_or(0.0);
            self.with_partner.push(alignment * boson::estimate(1.0, other)[4]);
        }
    }

    /// After the sets of one event, which are one draw.
    pub fn end_event(&mut self) {
        self.ends.last_mut().into_iter().for_each(|(_, is_last)| *is_last = true);
    }
}

/// The analyser of the first other decay, in its rest frame and signed as its spin is.
fn partner_direction(event: DecayedEvent, members: &[SelectedDecay]) -> Option<Vec3> {
    let is_other =
        |decay: &Decay| members.iter().all(|member| member.decay.analyser != decay.analyser);
    let mut others = event
        .decays
        .resonances
        .iter()
        .filter(|other| {
            other.tau.is_some() == event.resonance(&members[0]).tau.is_some()
                && !other.is_of_other_mode()
        })
        .filter_map(|other| Some((other, other.decay.ok().filter(is_other)?)));
    let (other, decay) = others.next()?;
    let (pair, _) =
        RestFrame::LAB.try_boosted_to(event.resonance(&members[0]).momentum + other.momentum)?;
    let analyser = &event.particles[decay.analyser];
    let sign = other.analysing_power(analyser, Viewpoint::SIN2W).signum();
    let (rest, _) = pair.try_boosted_to(other.momentum)?;
    other
        .polarimeter(event.particles, &rest)
        .or_else(|| Some(rest.direction_of(analyser.momentum) * sign))
}

#[derive(Debug, thiserror::Error)]
pub enum Discrepancy {
    /// The decays' value less the state's.
    #[error("{name} is off by {difference} {place}")]
    Parameter { name: String, difference: Estimate, place: String },
    #[error(
        "they are correlated with another particle's decay by {0} beyond what that state says; if it \
         leaves that particle out, name both in the target, or give a source that has both"
    )]
    Correlation(Estimate),
}

pub struct StateTest {
    names: Vec<String>,
    ignores_spin_vectors: bool,
    /// The first events' medians of the variables.
    edges: Option<[f64; 2]>,
    /// Of all events, of those below and above each edge, and of the correlations with a partner.
    sums: [Moments; 6],
}

impl StateTest {
    pub fn new(kinds: &[SpinKind], copies: Copies) -> Self {
        let names = parameter_names(kinds);
        let size = |at: usize| if at < 5 { names.len() } else { 1 + CORRELATIONS * kinds.len() };
        Self {
            sums: std::array::from_fn(|at| Moments::new(size(at), 0, copies)),
            names,
            edges: None,
            ignores_spin_vectors: false,
        }
    }

    /// Where a boson's analysing power is unknown, only its alignment can be tested.
    pub fn ignore_spin_vectors(&mut self) {
        self.ignores_spin_vectors = true;
    }

    /// Takes over `residuals`, and empties it.
    pub fn add(&mut self, residuals: &mut Residuals) {
        let rows = || residuals.rows.chunks_exact(VARIABLES.len() + self.names.len());
        if !residuals.ends.is_empty() {
            let edges = *self.edges.get_or_insert_with(|| {
                [0, 1].map(|at| {
                    let mut values: Vec<f64> = rows().map(|row| row[at]).collect();
                    values.sort_by(f64::total_cmp);
                    values[values.len() / 2]
                })
            });
            let (mut correlations, mut is_touched) =
                (residuals.with_partner.chunks_exact(self.sums[5].event.len()), [false; 6]);
            for ((row, &(production, is_last)), &has_partner) in
                rows().zip(&residuals.ends).zip(&residuals.has_partner)
            {
                let halves =
                    [0, 1 + usize::from(row[0] >= edges[0]), 3 + usize::from(row[1] >= edges[1])];
                let with_partner =
                    has_partner.then(|| correlations.next()).flatten().map(|values| (5, values));
                for (at, values) in
                    halves.map(|at| (at, &row[VARIABLES.len()..])).into_iter().chain(with_partner)
                {
                    self.sums[at]
                        .event
                        .iter_mut()
                        .zip(values)
                        .for_each(|(sum, value)| *sum += value);
                    is_touched[at] = true;
                }
                for (sums, is_touched) in self.sums.iter_mut().zip(&mut is_touched) {
                    if is_last && std::mem::take(is_touched) {
                        sums.end_event(production);
                    }
                }
            }
        }
        residuals.rows.clear();
        residuals.ends.clear();
        residuals.with_partner.clear();
        residuals.has_partner.clear();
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
            let differences = (1..sums.event.len())
                .filter(|&parameter| {
                    !self.ignores_spin_vectors || at < 5 && !self.names[parameter].contains('S')
                })
                .map(|parameter| (parameter, sums.estimate(parameter)));
            let worst = differences
                .filter(|(_, found)| found.error > 1e-6 && significance(found) > sigmas)
                .max_by(|a, b| significance(&a.1).total_cmp(&significance(&b.1)));
            let Some((parameter, difference)) = worst else { continue };
            let place = match at.checked_sub(1) {
                None => "over all events".to_owned(),
                Some(4) => return Err(Discrepancy::Correlation(difference)),
                Some(half) => format!(
                    "where {} is {} {:.3}",
                    VARIABLES[half / 2],
                    ["below", "above"][half % 2],
                    edges[half / 2]
                ),
            };
            return Err(Discrepancy::Parameter {
                name: self.names[parameter].clone(),
                difference,
                place,
            });
        }
        Ok(self.sums[0].effective_count() > 500.0)
    }
}
