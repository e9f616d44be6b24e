//! Checks that need no reference, on random processes.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::lorentz::{Number, of_momentum};
use super::*;
use crate::decays::closed_forms::{Channel, correlation, higgs_bosons};
use crate::decays::isotropic;
use crate::kinematics::{Axes, FourVector, RestFrame, TwoBody, Vec3};
use crate::spin::{MatrixReader, SpinKind, rotate_member};
use crate::testing::rng;

fn narrow() -> Parameters {
    Parameters { widths: Vec::new(), ..Parameters::default() }
}

fn process(incoming: &[i32], outgoing: &[i32], orders: Orders) -> Process {
    let legs = |ids: &[i32], is_outgoing| {
        ids.iter().map(|&id| Leg { is_outgoing, id }).collect::<Vec<_>>()
    };
    let massless = if incoming.iter().any(|id| id.abs() == 5) { 1 << 5 } else { 0 };
    Process {
        legs: [legs(incoming, false), legs(outgoing, true)].concat(),
        massless,
        orders,
        tau_mixing: None,
    }
}

/// In the frame of the two incoming particles, which are massless.
fn point(program: &Program, spare_energy: f64, rng: &mut Pcg64Mcg) -> Point {
    let masses = &program.masses[2..];
    let energy = masses.iter().sum::<f64>() + spare_energy;
    let mut left = FourVector::new(0.0, 0.0, 0.0, energy);
    let mut momenta = [0.5, -0.5].map(|z| FourVector::new(0.0, 0.0, z, 0.5) * energy).to_vec();
    for (at, &mass) in masses[..masses.len() - 1].iter().enumerate() {
        let (whole, least) = (left.mass_squared().sqrt(), masses[at + 1..].iter().sum::<f64>());
        let rest = least
            + (whole - mass - least)
                * if at + 2 < masses.len() { rng.random_range(0.3..0.9) } else { 0.0 };
        let own = TwoBody::new(whole, mass * mass, rest * rest).along(isotropic::direction(rng));
        momenta.push(RestFrame::LAB.boosted_to(left, whole).in_lab(own));
        left = left - momenta[at + 2];
    }
    momenta.push(left);
    Point { momenta, polarisations: [0.0; 2], alpha_s: 0.118 }
}

/// So many that have diagrams, each with a top, W or Z.
fn random_processes(
    count: usize,
    seed: u64,
    is_wanted: fn(&Process) -> bool,
) -> Vec<(Program, Point)> {
    const LIGHT: [i32; 14] = [21, 21, 22, 1, -1, 2, -2, 3, 4, -4, 5, -5, 11, -11];
    const HEAVY: [i32; 8] = [6, -6, 6, -6, 23, 24, -24, 25];
    let (mut rng, mut found) = (rng(seed), Vec::new());
    while found.len() < count {
        let legs = 2 + found.len() % 4;
        let mut draw = |ids: &[i32]| ids[rng.random_range(0..ids.len())];
        let incoming = [draw(&LIGHT), draw(&LIGHT)];
        let outgoing: Vec<i32> = (0..legs)
            .map(|at| {
                if at == 0 {
                    draw(&HEAVY[..7])
                } else {
                    draw(&[&LIGHT[..], &HEAVY, &[12, -12]].concat())
                }
            })
            .collect();
        let charge = |ids: &[i32]| {
            ids.iter().filter_map(|&id| crate::record::pdg::triple_charge(id)).sum::<i32>()
        };
        // With quark mixing, the diagrams of such a process can cancel exactly.
        let generations = |ids: &[i32]| {
            [1, 2, 3].map(|own| {
                ids.iter().filter(|id| (id.abs() + 1) / 2 == own).map(|id| id.signum()).sum::<i32>()
            })
        };
        let process = process(
            &incoming,
            &outgoing,
            [Orders::Strongest, Orders::Weakest, Orders::ALL][found.len() % 3],
        );
        if (charge(&incoming), generations(&incoming))
            == (charge(&outgoing), generations(&outgoing))
            && is_wanted(&process)
            && let Some(program) = Program::new(&process, &narrow())
        {
            let point = point(&program, 400.0, &mut rng);
            found.push((program, point));
        }
    }
    found
}

fn trace(evaluator: &Evaluator) -> f64 {
    evaluator.rho.iter().step_by(evaluator.rho.len().isqrt() + 1).map(|element| element.re).sum()
}

fn kinds(program: &Program) -> Vec<SpinKind> {
    program.process.kinds().collect()
}

/// The summed square, and the state.
fn evaluate(program: &Program, point: &Point) -> (f64, Vec<f64>) {
    let (mut evaluator, mut state) = (Evaluator::default(), Vec::new());
    evaluator.run(program, point);
    MatrixReader::default().read(&evaluator.rho, &kinds(program), &mut state);
    (trace(&evaluator), state)
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], process: &Process) {
    let worst = found.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(
        worst < 1e-6
            && found.len() == expected.len()
            && found.iter().all(|value| value.is_finite()),
        "{worst} for {process:?}"
    );
}

#[test]
fn a_gluon_or_photon_along_its_momentum_decouples() {
    let is_gauge = |leg: &Leg| matches!(leg.id, 21 | 22);
    for (program, point) in
        random_processes(120, 1, |process| process.legs.iter().any(|leg| matches!(leg.id, 21 | 22)))
    {
        let (square, mut evaluator) = (evaluate(&program, &point).0, Evaluator::default());
        for leg in (0..point.momenta.len()).filter(|&leg| is_gauge(&program.process.legs[leg])) {
            evaluator.set_outer_waves(&program, &point);
            for outer in program.outer.iter().filter(|outer| outer.leg == leg) {
                evaluator.waves[outer.wave] =
                    of_momentum(point.momenta[leg] * point.momenta[leg].e.recip())
                        .map(Number::from);
            }
            evaluator.run_on_waves(&program, &point);
            assert!(trace(&evaluator) < 1e-13 * square, "{:?}", program.process);
        }
    }
}

#[test]
fn another_frame_gives_the_same_state_on_its_axes() {
    let momentum = FourVector::new(0.3, -0.5, 0.8, 1.5);
    let frame = RestFrame::LAB
        .boosted_to(momentum, momentum.mass_squared().sqrt())
        .with_axes(&Axes::around(Vec3::new(0.6, 0.0, 0.8)));
    for (program, point) in random_processes(80, 2, |_| true) {
        let moved = Point {
            momenta: point.momenta.iter().map(|&p| frame.measure(p)).collect(),
            ..point.clone()
        };
        let ((square, mut state), (other_square, other)) =
            (evaluate(&program, &point), evaluate(&program, &moved));
        let kept = program
            .process
            .legs
            .iter()
            .zip(&point.momenta)
            .filter(|(leg, _)| program.process.kept_spin(**leg).is_some());
        for (member, (_, &p)) in kept.enumerate() {
            let [old, new] =
                [RestFrame::LAB, frame].map(|frame| frame.boosted_to(p, p.mass_squared().sqrt()));
            let axes = [Vec3::X, Vec3::Y, Vec3::Z].map(|axis| {
                old.measure(new.in_lab(FourVector::from_parts(axis, 0.0))).spatial().to_array()
            });
            rotate_member(&mut state, &kinds(&program), member, &axes);
        }
        assert_close(&state, &other, &program.process);
        assert_close(&[square / other_square], &[1.0], &program.process);
    }
}

#[test]
fn identical_particles_can_be_swapped() {
    fn twins(process: &Process) -> Option<(usize, usize)> {
        (0..process.legs.len())
            .flat_map(|b| (0..b).map(move |a| (a, b)))
            .find(|&(a, b)| process.legs[a] == process.legs[b])
    }
    for (program, point) in random_processes(80, 3, |process| twins(process).is_some()) {
        let ((a, b), legs, mut swapped) =
            (twins(&program.process).unwrap(), &program.process.legs, point.clone());
        swapped.momenta.swap(a, b);
        let ((square, state), (other_square, other)) =
            (evaluate(&program, &point), evaluate(&program, &swapped));
        let (mut order, mut sorted): (Vec<usize>, _) =
            ((0..kinds(&program).len()).collect(), Vec::new());
        if program.process.kept_spin(legs[a]).is_some() {
            let [a, b] = [a, b].map(|leg| {
                legs[..leg].iter().filter_map(|&leg| program.process.kept_spin(leg)).count()
            });
            order.swap(a, b);
        }
        crate::spin::reorder_members(&other, &kinds(&program), &order, &mut sorted);
        assert_close(&state, &sorted, &program.process);
        assert_close(&[square / other_square], &[1.0], &program.process);
    }
}

/// Without every coupling of the Higgs and the bosons in its place, a square times s^(n - 4) would grow.
#[test]
fn longitudinal_bosons_stay_unitary() {
    let all: [(&[i32], &[i32]); 9] = [
        (&[11, -11], &[24, -24, 23]),
        (&[11, -11], &[24, -24, 24, -24]),
        (&[2, -1], &[24, 23, 23, 23]),
        (&[2, -1], &[24, 25, 25]),
        (&[1, -1], &[23, 25, 25, 25]),
        (&[11, -11], &[24, -24, 25, 25]),
        (&[22, 22], &[24, -24, 23, 23]),
        (&[21, 21], &[6, -6, 23, 25]),
        (&[21, 21], &[6, -5, -24, 23]),
    ];
    for (incoming, outgoing) in all {
        let program = Program::new(&process(incoming, outgoing, Orders::ALL), &narrow()).unwrap();
        let scaled = |energy: f64| {
            evaluate(&program, &point(&program, energy, &mut rng(4))).0
                * energy.powi(2 * outgoing.len() as i32 - 4)
        };
        approx::assert_relative_eq!(scaled(6e4), scaled(1.8e5), max_relative = 0.15);
    }
}

#[test]
fn the_closed_forms_follow() {
    let mut rng = rng(5);
    for (incoming, channel) in [([21, 21], Channel::Gluons), ([-3, 3], Channel::Quarks)] {
        let program =
            Program::new(&process(&incoming, &[6, -6], Orders::Strongest), &narrow()).unwrap();
        let point = point(&program, 150.0, &mut rng);
        let (mut state, top) = (evaluate(&program, &point).1, point.momenta[2]);
        let axes = Axes::around(top.spatial().direction());
        (0..2).for_each(|member| {
            rotate_member(
                &mut state,
                &[SpinKind::Half; 2],
                member,
                &[axes.x, axes.y, axes.z].map(Vec3::to_array),
            )
        });
        let rows = correlation(channel, top.spatial().norm() / top.e, axes.z.z)
            .map(|[r, n, k]| [0.0, r, n, k]);
        assert_close(
            &state,
            &[&[1.0, 0.0, 0.0, 0.0], rows.as_flattened()].concat(),
            &program.process,
        );
    }
    let program = Program::new(&process(&[25], &[24, -24], Orders::Strongest), &narrow()).unwrap();
    let (higgs, w) =
        (FourVector::new(0.0, 0.0, 0.0, 125.0), TwoBody::new(125.0, 6400.0, 900.0).along(Vec3::Z));
    let state =
        evaluate(&program, &Point { momenta: vec![higgs, w, higgs - w], ..Point::default() }).1;
    assert_close(
        &state,
        &higgs_bosons(w.dot(higgs - w) / 2400.0).collect::<Vec<_>>(),
        &program.process,
    );
}

#[test]
fn quark_mixing_is_a_common_factor() {
    let programs = [-1, -3].map(|down| {
        Program::new(&process(&[2, down], &[24, 23, 21], Orders::Strongest), &narrow()).unwrap()
    });
    let point = point(&programs[0], 300.0, &mut rng(6));
    assert_close(
        &evaluate(&programs[1], &point).1,
        &evaluate(&programs[0], &point).1,
        &programs[1].process,
    );
    assert!(Program::new(&process(&[21, 21], &[23, 25], Orders::ALL), &narrow()).is_none());
}
