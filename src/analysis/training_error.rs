//! How well a model knows the mean of its states.
//!
//! In independent samples it misses by about as much as the plain moments of its own sample do: it
//! scatters less, and is pulled towards the mean state. So their error stands for its own.

use crate::chains::Species;
use crate::decays::{Analyser, boson};
use crate::kinematics::Vec3;
use crate::record::pdg;
use crate::selection::Targets;
use crate::spin::{SpinKind, parameter_norms};
use crate::states::Request;

/// The corners of an icosahedron, which average a polynomial of degree five exactly.
fn directions() -> impl Iterator<Item = Vec3> + Clone {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let corners = [1.0, -1.0].into_iter().flat_map(move |a| [golden, -golden].map(|b| [0.0, a, b]));
    corners
        .flat_map(|[a, b, c]| [Vec3::new(a, b, c), Vec3::new(b, c, a), Vec3::new(c, a, b)])
        .map(Vec3::direction)
}

/// Isotropic decays of one member. A Z's are to charged leptons, unless its target says otherwise.
fn decays_of(member: &Targets, sin2w: f64) -> impl Iterator<Item = Analyser> + Clone + use<> {
    let charge =
        f64::from(pdg::triple_charge(member.usual_analyser().unwrap_or(2)).unwrap_or(3)) / 3.0;
    let power = if member.has(Species::Z) { boson::z_eta(charge, sin2w) } else { 1.0 };
    directions().map(move |direction| Analyser { direction, helicity_cosine: direction.z, power })
}

/// Sets of decays that stand for all directions of each member.
pub(super) fn isotropic_sets(targets: &Targets, sin2w: f64) -> Vec<Vec<Analyser>> {
    targets.members().fold(vec![Vec::new()], |sets, member| {
        let decays = decays_of(&member, sin2w);
        sets.iter()
            .flat_map(|set| decays.clone().map(move |decay| [&set[..], &[decay]].concat()))
            .collect()
    })
}

/// The variance that a model's training gives `share`, the mean share in the states of `requests` over
/// `part` of the events.
pub fn of_share(requests: &[Request], model: &Request, share: f64, part: f64) -> f64 {
    let Some(stored) = model.source.model() else { return 0.0 };
    let mean_square = |request: &Request| {
        let Some(state) = request.source.fixed().map(|fixed| &fixed.state) else { return 1.0 };
        let of_member = |(member, kind): (Targets, &SpinKind)| {
            let of = |operator: usize| {
                decays_of(&member, model.viewpoint.sin2w)
                    .map(|decay| decay.estimate(*kind)[operator].powi(2) / 12.0)
                    .sum()
            };
            (0..kind.operator_count()).map(of).collect::<Vec<f64>>()
        };
        let squares = request
            .targets
            .members()
            .zip(&request.kinds)
            .map(of_member)
            .fold(vec![1.0], |all, own| {
                all.iter().flat_map(|a| own.iter().map(move |b| a * b)).collect()
            });
        // The projector is the state times its rank.
        let coefficients = state
            .parameters()
            .iter()
            .zip(parameter_norms(state.kinds()))
            .map(|(value, norm)| value / norm / state.purity());
        let once: f64 = coefficients
            .zip(squares)
            .map(|(coefficient, square)| coefficient * coefficient * square)
            .sum();
        let sets =
            stored.targets.members().filter(|member| member.may_overlap(&request.targets)).count()
                / request.targets.len();
        once.powi(sets.max(1) as i32)
    };
    (requests.iter().map(mean_square).product::<f64>() - share * share).max(0.0)
        / (part * stored.content.effective_events())
}
