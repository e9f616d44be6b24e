//! The paper's third section.

use std::f64::consts::{PI, TAU};

use crate::support::angles::{
    NEGATIVE, POSITIVE, V3, add, direction, dot, on_axes, pair_analysers,
};
use crate::support::record::{Event, body};
use crate::support::stats::{Histogram, assert_mean, bin};
use crate::support::{Shell, make};

const BINS: usize = 6;

fn cell(u: V3) -> usize {
    BINS * bin(u[2], -1.0, 1.0, BINS) + bin(u[1].atan2(u[0]), -PI, PI, BINS)
}

/// The integral of (1 + P.u) / (4 pi) over a cell.
fn expected_in_cell(cell: usize, p: V3) -> f64 {
    let edges = |at: usize, low: f64, width: f64| {
        [at, at + 1].map(|edge| low + width * edge as f64 / BINS as f64)
    };
    let ([c0, c1], [phi0, phi1]) = (edges(cell / BINS, -1.0, 2.0), edges(cell % BINS, -PI, TAU));
    let sine = |c: f64| (c * (1.0 - c * c).sqrt() + c.asin()) / 2.0;
    let across = p[0] * (phi1.sin() - phi0.sin()) - p[1] * (phi1.cos() - phi0.cos());
    ((c1 - c0 + p[2] * (c1 * c1 - c0 * c0) / 2.0) * (phi1 - phi0) + (sine(c1) - sine(c0)) * across)
        / (4.0 * PI)
}

fn assert_analysers_follow(events: &[Event], polarisations: [V3; 2]) {
    let analysers: Vec<[V3; 2]> = events.iter().map(pair_analysers).collect();
    for (side, alpha) in [1.0, -1.0].into_iter().enumerate() {
        let p = polarisations[side].map(|component| alpha * component);
        let map = Histogram::new(BINS * BINS, analysers.iter().map(|pair| cell(pair[side])));
        map.assert_agrees_with(
            &Histogram::exact(BINS * BINS, |cell| expected_in_cell(cell, p)),
            "map",
        );
        let flipped = Histogram::exact(BINS * BINS, |cell| {
            expected_in_cell(cell, p.map(|component| -component))
        });
        assert!(!map.agrees_with(&flipped));

        let size = dot(p, p).sqrt();
        let cosines = Histogram::new(
            20,
            analysers.iter().map(|pair| bin(dot(pair[side], p) / size, -1.0, 1.0, 20)),
        );
        let line = Histogram::exact(20, |bin| (1.0 + size * (bin as f64 - 9.5) / 10.0) / 20.0);
        cosines.assert_agrees_with(&line, "cosine");
    }
}

#[test]
fn leptons_follow_spins_along_k_r_and_n() {
    for (axis, u) in [("k", [0.0, 0.0, 1.0]), ("r", [1.0, 0.0, 0.0]), ("n", [0.0, 1.0, 0.0])] {
        let flags = format!("--spin t=-{axis} --spin tbar=+{axis} --copies 6");
        let (events, _) = Shell::new().craft("data/ttbar_sm.lhe.gz", &flags);
        assert_analysers_follow(&events, [u.map(|component: f64| -component), u]);
    }
}

#[test]
fn any_vector_works_with_a_jet_and_a_hadronic_w() {
    let flags = "--spin t=P1:0.3,P2:0.6,P3:-0.5 --spin tbar=P1:-0.7,P2:0.2 --copies 100";
    let (events, _) = Shell::new().craft("data/ttbar_jet_semileptonic.lhe.gz", flags);
    assert_analysers_follow(&events, [[0.3, 0.6, -0.5], [-0.7, 0.2, 0.0]]);
}

#[test]
fn tops_far_off_shell_are_still_fully_analysed() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("6@900(5@0 24@5(-11 12)) -6@82(-5@0 -24(13@0 -14))", 500));
    let (events, _) = shell.craft("in.lhe", "--spin t=+r --spin tbar=-n --copies 40");
    assert_analysers_follow(&events, [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]);
}

/// cos(theta) of the W, cos(theta*) and phi*.
fn decay_angles(event: &Event, sign: i32) -> [f64; 3] {
    let (top, w, pair) =
        (event.p(&[6 * sign]), event.p(&[24 * sign]), add(event.p(&[6]), event.p(&[-6])));
    let k = direction(event.p(&[6]), &[pair]);
    let z = on_axes(direction(w, &[pair, top]), k);
    let lepton = on_axes(
        direction(event.p(if sign > 0 { &POSITIVE } else { &NEGATIVE }), &[pair, top, w]),
        k,
    );
    let sine = z[0].hypot(z[1]);
    let (x, y) =
        ([z[2] * z[0] / sine, z[2] * z[1] / sine, -sine], [-z[1] / sine, z[0] / sine, 0.0]);
    [z[2], dot(lepton, z), dot(lepton, y).atan2(dot(lepton, x))]
}

fn assert_like_spin_projectors(shell: &Shell, folder: &str) {
    for (sample, antitop) in [("LL", "+k"), ("LR", "-k")] {
        let projected = shell.events(&format!("{folder}/ttbar_helicity_{sample}.lhe.gz"));
        let (crafted, _) = shell.craft(
            &format!("{folder}/ttbar_sm.lhe.gz"),
            &format!("--spin t=-k --spin tbar={antitop}"),
        );
        for sign in [1, -1] {
            let histogram = |events: &[Event]| {
                let cell = |[w, star, phi]: [f64; 3]| {
                    9 * bin(w, -1.0, 1.0, 3)
                        + 3 * bin(star, -1.0, 1.0, 3)
                        + bin(phi.abs(), 0.0, PI, 3)
                };
                Histogram::new(27, events.iter().map(|event| cell(decay_angles(event, sign))))
            };
            histogram(&crafted).assert_agrees_with(&histogram(&projected), sample);
            let (wrong, _) = shell.craft(
                "data/ttbar_sm.lhe.gz",
                if sign > 0 { "--spin t=+k" } else { "--spin tbar=U" },
            );
            assert!(!histogram(&wrong).agrees_with(&histogram(&projected)));
        }
    }
}

#[test]
fn decay_angles_match_samples_made_with_spin_projectors() {
    assert_like_spin_projectors(&Shell::new(), "data");
}

#[test]
fn decay_angles_match_the_full_samples_made_with_spin_projectors() {
    let Some(shell) = Shell::with_shared() else { return };
    assert_like_spin_projectors(&shell, "shared/samples");
}

#[test]
fn helicities_are_along_each_particles_own_flight() {
    let shell = Shell::new();
    let crafted = |flags: &str| {
        shell.craft("data/ttbar_sm.lhe.gz", flags);
        body(&shell.read("out.lhe")).to_owned()
    };
    let on_the_axis = crafted("--spin t=-k --spin tbar=+k");
    for same in
        ["--spin t=L --spin tbar=L", "--spin TOP=l --basis beam", "--spin t~=+z --spin T=P3:-1"]
    {
        assert!(crafted(same) == on_the_axis, "{same}");
    }
}

#[test]
fn an_unpolarised_pair_loses_its_correlation_and_keeps_the_w_helicities() {
    let (events, _) = Shell::new().craft("data/ttbar_sm.lhe.gz", "--spin top=U --copies 5");
    assert_mean(events.iter().map(pair_analysers).map(|[a, b]| dot(a, b)), 0.0, "correlation");
    // The mean of cos(theta*) is -FL / 2, with FL = 2 MW^2 / (mt^2 + 2 MW^2) = 0.302.
    for sign in [1, -1] {
        assert_mean(events.iter().map(|event| decay_angles(event, sign)[1]), -0.151, "cos(theta*)");
    }
}
