//! What a row holds. Every value is a double until it is written.

use std::f64::consts::TAU;

use crate::chains::DecayedEvent;
use crate::kinematics::{Axes, Vec3};
use crate::selection::{SelectedDecay, Variable};
use crate::spin::SpinKind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Integer,
    Real,
    /// A place in the list of channels.
    Channel,
}

pub struct Column {
    pub name: String,
    pub content: Content,
}

const IDS: [&str; 2] = ["id", "analyser_id"];
const ANALYSER: [&str; 5] = ["x", "y", "z", "cos", "phi"];
const TOP_ANGLES: [&str; 4] = ["w_theta", "w_phi", "theta_star", "phi_star"];

/// In the order of [`push_row`].
pub fn columns(kinds: &[SpinKind], other_weights: &[String]) -> Vec<Column> {
    let real = |name: String| Column { name, content: Content::Real };
    let integer = |name: String| Column { name, content: Content::Integer };
    let mut columns = vec![integer("event".to_owned()), real("weight".to_owned())];
    columns.extend(Variable::all_of(None).map(|variable| Column {
        name: variable.to_string(),
        content: if variable == Variable::CHANNEL { Content::Channel } else { Content::Real },
    }));
    for (member, (kind, letter)) in kinds.iter().zip('a'..).enumerate() {
        let own = |name: &&str| format!("{letter}_{name}");
        let variable = |variable: Variable| variable.to_string().replace("_y", "_rapidity");
        columns.extend(IDS.iter().map(own).map(integer));
        columns.extend(Variable::all_of(Some(member)).map(variable).map(real));
        let angles = ANALYSER.iter().chain(TOP_ANGLES.iter().filter(|_| *kind == SpinKind::Half));
        columns.extend(angles.map(own).map(real));
    }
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
        }
    }
    values.extend(&weights[1..]);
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
