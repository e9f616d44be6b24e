//! What a row holds. Every value is a double until it is written.

use std::f64::consts::TAU;

use crate::analysis::Quoted;
use crate::binding::CHANNELS;
use crate::chains::DecayedEvent;
use crate::decays::tau::Mode;
use crate::kinematics::{Axes, Vec3};
use crate::selection::{SelectedDecay, Targets, Variable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Integer,
    Real,
    /// A place in this list.
    Label(&'static [&'static str]),
}

pub struct Column {
    pub name: String,
    pub content: Content,
}

const IDS: [&str; 2] = ["id", "analyser_id"];
const ANALYSER: [&str; 5] = ["x", "y", "z", "cos", "phi"];
const TOP_ANGLES: [&str; 4] = ["w_theta", "w_phi", "theta_star", "phi_star"];

/// In the order of [`push_row`].
pub fn columns(targets: &Targets, other_weights: &[String]) -> Vec<Column> {
    let real = |name: String| Column { name, content: Content::Real };
    let integer = |name: String| Column { name, content: Content::Integer };
    let mut columns = vec![integer("event".to_owned()), real("weight".to_owned())];
    columns.extend(Variable::all_of(None).map(|variable| Column {
        name: variable.to_string(),
        content: if variable == Variable::CHANNEL {
            Content::Label(&CHANNELS)
        } else {
            Content::Real
        },
    }));
    for (member, (target, letter)) in targets.members().zip('a'..).enumerate() {
        let own = |name: &&str| format!("{letter}_{name}");
        let variable = |variable: Variable| variable.to_string().replace("_y", "_rapidity");
        columns.extend(IDS.iter().map(own).map(integer));
        columns.extend(Variable::all_of(Some(member)).map(variable).map(real));
        let angles = ANALYSER.iter().chain(TOP_ANGLES.iter().filter(|_| target.has_tops()));
        columns.extend(angles.map(own).map(real));
        if target.has_taus() {
            columns.extend([
                Column { name: own(&"mode"), content: Content::Label(&Mode::NAMES) },
                real(own(&"power")),
            ]);
        }
    }
    columns.extend((targets.has_taus() && targets.len() == 2).then(|| real("phi_cp".to_owned())));
    columns.extend(other_weights.iter().cloned().map(real));
    columns
}

/// `weights` start with the nominal one.
pub fn push_row(
    values: &mut Vec<f64>,
    position: u64,
    weights: &[f64],
    event: DecayedEvent,
    members: &[SelectedDecay],
) {
    values.extend([position as f64, weights[0]]);
    values.extend(Variable::all_of(None).map(|variable| variable.value(event, members)));
    for (at, member) in members.iter().enumerate() {
        let ids = [event.resonance(member).species.id(), event.particles[member.decay.analyser].id];
        values.extend(ids.map(f64::from));
        values.extend(Variable::all_of(Some(at)).map(|variable| variable.value(event, members)));
        let direction = member.analyser(event).direction;
        values.extend([direction.x, direction.y, direction.z, direction.z, azimuth(direction)]);
        if member.decay.bottom.is_some() {
            values.extend(top_angles(event, member));
        } else if let Some(tau) = event.resonance(member).tau {
            values.extend([f64::from(tau.mode as u8), member.power]);
        }
    }
    if members.len() == 2 && event.resonance(&members[0]).tau.is_some() {
        values.push(cp_angle(event, members).unwrap_or(f64::NAN));
    }
    values.extend(&weights[1..]);
}

/// The angle from the tau-'s polarimeter to the tau+'s around the tau-'s flight, and pi more. A scalar's
/// taus then have it most often opposite to twice the mixing angle, as the experiments have it.
fn cp_angle(event: DecayedEvent, members: &[SelectedDecay]) -> Option<f64> {
    let pair =
        Quoted::TopPair.on_own_axes(event, members).filter(|_| event.shows_spins(members))?;
    let [negative, positive] = pair.map(|member| azimuth(member.analyser(event).direction));
    Some((positive - negative + TAU / 2.0).rem_euclid(TAU))
}

fn azimuth(direction: Vec3) -> f64 {
    direction.y.atan2(direction.x).rem_euclid(TAU)
}

fn polar_angle(direction: Vec3) -> f64 {
    direction.z.clamp(-1.0, 1.0).acos()
}

/// The paper's: the W in the top's rest frame, and the analyser in the W's, on its primed axes.
fn top_angles(event: DecayedEvent, SelectedDecay { decay, view, .. }: &SelectedDecay) -> [f64; 4] {
    let (w, sign) = (decay.boson(event.particles), if view.is_mirrored { -1.0 } else { 1.0 });
    let w_rest = view.rest.boosted_to(w, w.mass_squared().sqrt());
    let [z, analyser] =
        [view.rest.direction_of(w), w_rest.direction_of(event.particles[decay.analyser].momentum)]
            .map(|direction| view.axes.components(direction) * sign);
    let y = Vec3::Z.cross(z).direction_if_longer_than(0.0).unwrap_or(Vec3::Y);
    let starred = Axes { x: y.cross(z), y, z }.components(analyser);
    [polar_angle(z), azimuth(z), polar_angle(starred), azimuth(starred)]
}
