//! Entangled states.

use std::f64::consts::PI;

use nalgebra::{Complex, DMatrix};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::angles::{add, cross, direction, dot, pair_analysers, unit};
use crate::support::record::Event;
use crate::support::stats::{Histogram, assert_mean, assert_within, bin, estimate};
use crate::support::{Shell, make};

type Matrix = DMatrix<Complex<f64>>;

fn assert_pair_shows(events: &[Event], a: [f64; 3], b: [f64; 3], c: [[f64; 3]; 3]) {
    let analysers: Vec<_> = events.iter().map(pair_analysers).collect();
    for i in 0..3 {
        assert_mean(analysers.iter().map(|[u, _]| 3.0 * u[i]), a[i], &format!("a.P{i}"));
        assert_mean(analysers.iter().map(|[_, v]| -3.0 * v[i]), b[i], &format!("b.P{i}"));
        for (j, &expected) in c[i].iter().enumerate() {
            assert_mean(
                analysers.iter().map(|[u, v]| -9.0 * u[i] * v[j]),
                expected,
                &format!("C{i}{j}"),
            );
        }
    }
}

#[test]
fn a_singlet_is_anticorrelated_on_every_axis_and_maximally_entangled() {
    let shell = Shell::new();
    let (events, _) = shell.craft("data/ttbar_sm.lhe.gz", "--spin t,tbar=singlet --copies 10");
    assert_pair_shows(
        &events,
        [0.0; 3],
        [0.0; 3],
        [[-1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, -1.0]],
    );
    for basis in ["helicity", "beam"] {
        let measured =
            shell.json(&format!("polcraft measure out.lhe --target t,tbar --basis {basis} --json"));
        assert_within(estimate(&measured["D"]), -1.0, "D");
        assert_within(estimate(&measured["concurrence"]), 1.0, "concurrence");
        assert!(estimate(&measured["concurrence"]).1 < 0.03);
    }
}

#[test]
fn an_inline_state_keeps_its_members_and_indices_apart() {
    let state = "a.P3:0.2,b.P1:-0.2,C13:0.4,C21:-0.3";
    let (events, _) =
        Shell::new().craft("data/ttbar_sm.lhe.gz", &format!("--spin t,tbar={state} --copies 10"));
    assert_pair_shows(
        &events,
        [0.0, 0.0, 0.2],
        [-0.2, 0.0, 0.0],
        [[0.0, 0.0, 0.4], [-0.3, 0.0, 0.0], [0.0; 3]],
    );
}

#[test]
fn a_werner_state_is_entangled_beyond_one_third() {
    let shell = Shell::new();
    for p in [0.25, 1.0 / 3.0, 0.42, 0.8f64] {
        let measured = shell.json(&format!(
            "polcraft craft data/ttbar_sm.lhe.gz -o - --spin t,tbar=C11:-{p},C22:-{p},C33:-{p} --copies 25 |
             polcraft measure - --target t,tbar --json"
        ));
        let concurrence = estimate(&measured["concurrence"]);
        assert_within(estimate(&measured["D"]), -p, "D");
        assert_within(concurrence, ((3.0 * p - 1.0) / 2.0).max(0.0), "concurrence");
        assert_eq!(concurrence.0 > 5.0 * concurrence.1, p > 0.34, "{p}: {concurrence:?}");
    }
}

#[test]
fn a_product_state_given_jointly_is_distributed_as_when_given_singly() {
    let shell = Shell::new();
    let histogram = |flags: &str| {
        let (events, _) = shell.craft("data/ttbar_sm.lhe.gz", &format!("{flags} --copies 5"));
        let cell = |[u, v]: [[f64; 3]; 2]| 6 * bin(u[2], -1.0, 1.0, 6) + bin(v[0], -1.0, 1.0, 6);
        Histogram::new(36, events.iter().map(pair_analysers).map(cell))
    };
    let singly = histogram("--spin t=P3:-0.8 --spin tbar=P1:0.5 --seed 1");
    singly.assert_agrees_with(&histogram("--spin t,tbar=a.P3:-0.8,b.P1:0.5,C31:-0.4"), "product");
    assert!(!singly.agrees_with(&histogram("--spin t,tbar=a.P3:-0.8,b.P1:-0.5,C31:0.4")));
}

/// The operators of the paper, written out.
fn operator(name: &str, size: usize) -> Matrix {
    let (h, s, i) = (0.5f64.sqrt(), 6f64.sqrt().recip(), Complex::i());
    let real = |entries: &[f64]| {
        Matrix::from_row_iterator(size, size, entries.iter().map(|&entry| entry.into()))
    };
    match name {
        "P1" => real(&[0., 1., 1., 0.]),
        "P2" => real(&[0., -1., 1., 0.]) * i,
        "P3" => real(&[1., 0., 0., -1.]),
        "S1" => real(&[0., h, 0., h, 0., h, 0., h, 0.]),
        "S2" => real(&[0., -h, 0., h, 0., -h, 0., h, 0.]) * i,
        "S3" => real(&[1., 0., 0., 0., 0., 0., 0., 0., -1.]),
        "T0" => real(&[s, 0., 0., 0., -2. * s, 0., 0., 0., s]),
        "A1" => real(&[0., -h, 0., -h, 0., h, 0., h, 0.]).scale(0.5),
        "A2" => real(&[0., h, 0., -h, 0., -h, 0., h, 0.]).scale(0.5) * i,
        "B1" => real(&[0., 0., 0.5, 0., 0., 0., 0.5, 0., 0.]),
        "B2" => real(&[0., 0., -0.5, 0., 0., 0., 0.5, 0., 0.]) * i,
        _ => Matrix::identity(size, size),
    }
}

fn expected(rho: &Matrix, sizes: &[usize], name: &str) -> f64 {
    let name = name
        .strip_prefix('C')
        .map_or(name.to_owned(), |ij| format!("a.P{}_b.P{}", &ij[..1], &ij[1..]));
    let of_member = |(size, member): (&usize, char)| {
        operator(
            name.split('_').find_map(|part| part.strip_prefix(&format!("{member}."))).unwrap_or(""),
            *size,
        )
    };
    (rho * sizes.iter().zip('a'..).map(of_member).reduce(|a, b| a.kronecker(&b)).unwrap())
        .trace()
        .re
}

#[test]
fn random_states_come_back_within_errors() {
    let four_tops = "6@175(5 24(-11 12)) 6(5 24(2 -1)) -6(-5 -24(13 -14)) -6@170(-5 21 -24(3 -4))";
    for (seed, (tree, target, sizes, count)) in (0..).zip([
        (make::TOP_PAIR, "t,tbar", &[2, 2][..], 15),
        ("6(5 24(-11 12)) -24(13 -14)", "t,W-", &[2, 3], 35),
        (make::TOP_PAIR, "W-,t", &[3, 2], 35),
        ("24(-11 12) 23(1 -1)", "W+,Z", &[3, 3], 80),
        (four_tops, "t.1,t.2,tbar.1,tbar.2", &[2, 2, 2, 2], 255),
    ]) {
        let (shell, mut rng) = (Shell::new(), rand_pcg::Pcg64Mcg::seed_from_u64(seed));
        let entry = |_, _| Complex::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
        let root = Matrix::from_fn(sizes.iter().product(), 2, entry);
        let rho = (&root * root.adjoint()).unscale(root.norm_squared());
        let rows: Vec<Vec<[f64; 2]>> =
            rho.row_iter().map(|row| row.iter().map(|z| [z.re, z.im]).collect()).collect();
        shell.write("rho.json", json!({ "rho": rows }).to_string());
        shell.write("in.lhe", make::file(tree, 4000));
        let measured = shell.json(&format!(
            "polcraft craft in.lhe -o - --spin {target}=@rho.json --copies 25 | polcraft measure - --target {target} --json"
        ));
        let parameters = measured["parameters"]
            .as_object()
            .unwrap()
            .iter()
            .filter(|(name, _)| !name.contains('F') && !name.starts_with("lhc."));
        let pull = |(name, found): (&String, &Value)| {
            let ((value, error), truth) = (estimate(found), expected(&rho, sizes, name));
            [(value - truth) / error, truth / error].map(|pull| pull * pull)
        };
        let pulls: Vec<[f64; 2]> = parameters.map(pull).collect();
        let [chi_square, signal] = [0, 1].map(|at| pulls.iter().map(|pull| pull[at]).sum::<f64>());
        assert_eq!(pulls.len(), count);
        assert_within((chi_square, (2.0 * count as f64).sqrt()), count as f64, target);
        assert!(signal > 20.0 * count as f64, "{target}: {signal}");
    }
}

#[test]
fn the_higgs_bosons_z_pair_in_a_singlet_has_its_decay_planes_correlated() {
    let shell = Shell::new();
    // A small sin2w makes the term in cos(phi), which goes with eta^2, visible too.
    for (sin2w, eta) in [(0.23153, 0.147), (0.1, 0.8824f64)] {
        let flags = format!("--spin Z.e,Z.mu=singlet --sin2w {sin2w} --copies 100");
        let (events, report) = shell.craft("data/zh_h4l.lhe.gz", &flags);
        assert!(report["targets"]["Z.e,Z.mu"]["inferred"].as_u64().unwrap() >= 49_000);
        let angle = |event: &Event| {
            let in_higgs = |p| direction(p, &[event.p(&[25])]);
            let axis = in_higgs(add(event.p(&[11]), event.p(&[-11])));
            let [a, b] = [11, 13].map(|id| unit(cross(axis, in_higgs(event.p(&[id])))));
            dot(a, b).clamp(-1.0, 1.0).acos()
        };
        let found = Histogram::new(12, events.iter().map(|event| bin(angle(event), 0.0, PI, 12)));
        // From the sum over m of (-1)^m D(m) D(-m), with the polar angles integrated out.
        let curve = |first: f64, second: f64| {
            let integral =
                |phi: f64| (phi + first * phi.sin() + second * (2.0 * phi).sin() / 2.0) / PI;
            Histogram::exact(12, |bin| {
                integral(PI * (bin + 1) as f64 / 12.0) - integral(PI * bin as f64 / 12.0)
            })
        };
        let first = -3.0 * PI * PI / 32.0 * eta * eta;
        found.assert_agrees_with(&curve(first, 1.0 / 6.0), "angle between the planes");
        assert!(
            !found.agrees_with(&curve(first, -1.0 / 6.0))
                && !found.agrees_with(&curve(-first, 1.0 / 6.0))
        );
    }
}
