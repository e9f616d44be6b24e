//! The paper's density for W and Z, seen in written files.

use crate::support::angles::{NEGATIVE, POSITIVE, V3, add, analyser};
use crate::support::record::Event;
use crate::support::stats::{Histogram, assert_mean, assert_within, bin, estimate};
use crate::support::{Shell, make};

const STATE: [(&str, f64); 8] = [
    ("S1", 0.2),
    ("S2", -0.17),
    ("S3", 0.22),
    ("T0", -0.1),
    ("A1", 0.06),
    ("A2", -0.07),
    ("B1", 0.08),
    ("B2", -0.06),
];

/// The paper's density, times 8 pi / 3.
fn density(eta: f64, cos: f64, phi: f64) -> f64 {
    let [s1, s2, s3, t0, a1, a2, b1, b2] = STATE.map(|(_, value)| value);
    let sin = (1.0 - cos * cos).sqrt();
    0.5 * (1.0 + cos * cos) - eta * s3 * cos
        + (1.0 / 6.0 - t0 / 6f64.sqrt()) * (1.0 - 3.0 * cos * cos)
        - eta * (s1 * phi.cos() + s2 * phi.sin()) * sin
        - (a1 * phi.cos() + a2 * phi.sin()) * 2.0 * sin * cos
        + (b1 * (2.0 * phi).cos() + b2 * (2.0 * phi).sin()) * sin * sin
}

/// Each of these moments is proportional to one parameter.
fn moments([x, y, z]: V3) -> [f64; 8] {
    [x, y, z, 3.0 * z * z - 1.0, x * z, y * z, x * x - y * y, x * y]
}

fn expected_moment(eta: f64, which: usize) -> f64 {
    const STEPS: u32 = 300;
    let middle = |step: u32| (f64::from(step) + 0.5) / f64::from(STEPS);
    let term = |cell: u32| {
        let (cos, phi) =
            (2.0 * middle(cell / STEPS) - 1.0, std::f64::consts::TAU * middle(cell % STEPS));
        let sin = (1.0 - cos * cos).sqrt();
        1.5 * density(eta, cos, phi) * moments([sin * phi.cos(), sin * phi.sin(), cos])[which]
    };
    (0..STEPS * STEPS).map(term).sum::<f64>() / f64::from(STEPS * STEPS)
}

#[test]
fn all_eight_parameters_come_back_with_their_signs() {
    let state = STATE.map(|(name, value)| format!("{name}:{value}")).join(",");
    // Target, decay, analyser, eta; a small sin2w makes the charged leptons' eta large enough to
    // see.
    for (target, tree, id, eta) in [
        ("W+", "24(12 -11)", -11, -1.0),
        ("W+", "24(-3 4)", -3, -1.0),
        ("W-", "-24(15 -16)", 15, 1.0),
        ("W-", "-24(-2 1)", 1, 1.0),
        ("Z", "23(-13 13)", 13, 0.6897),
        ("Z", "23(-14 14)", 14, 1.0),
        ("Z", "23(2 -2)", 2, 0.8824),
        ("Z", "23(-5 5)", 5, 0.9756),
    ] {
        let shell = Shell::new();
        shell.write("in.lhe", make::file(&format!("{tree} 21"), 400));
        let (events, _) =
            shell.craft("in.lhe", &format!("--spin {target}={state} --sin2w 0.15 --copies 100"));
        let of = |event: &Event| {
            moments(analyser(event.p(&[id]), event.p(&[23, 24, -24]), &[event.incoming()]))
        };
        let found: Vec<_> = events.iter().map(of).collect();
        let measured =
            shell.json(&format!("polcraft measure out.lhe --target {target} --sin2w 0.15 --json"));
        for (which, (name, value)) in STATE.into_iter().enumerate() {
            let what = format!("{name} of {tree}");
            assert_mean(
                found.iter().map(|moments| moments[which]),
                expected_moment(eta, which),
                &what,
            );
            let estimate = estimate(&measured["parameters"][name]);
            assert_within(estimate, value, &what);
            assert!(
                estimate.1 * 4.5 < 2.0 * value.abs(),
                "too few events to see the sign of {what}"
            );
        }
    }
}

#[test]
fn a_longitudinal_w_and_a_transverse_z_match_the_generators() {
    let full = Shell::with_shared().map(|shell| (shell, "shared/samples"));
    for (shell, folder) in full.into_iter().chain([(Shell::new(), "data")]) {
        let projected = shell.events(&format!("{folder}/wz_helicity_0T.lhe.gz"));
        let original = shell.events(&format!("{folder}/wz_sm.lhe.gz"));
        let (crafted, _) =
            shell.craft(&format!("{folder}/wz_sm.lhe.gz"), "--spin W+=0 --spin Z=T --copies 4");
        let cosines = |events: &[Event], lepton: i32, boson: i32| {
            let cosine = |event: &Event| {
                analyser(event.p(&[lepton]), event.p(&[boson]), &[event.incoming()])[2]
            };
            Histogram::new(10, events.iter().map(|event| bin(cosine(event), -1.0, 1.0, 10)))
        };
        cosines(&crafted, -13, 24).assert_agrees_with(&cosines(&projected, -13, 24), "W");
        cosines(&crafted, 11, 23).assert_agrees_with(&cosines(&projected, 11, 23), "Z");
        assert!(!cosines(&original, -13, 24).agrees_with(&cosines(&projected, -13, 24)));
    }
}

#[test]
fn a_w_in_a_top_decay_takes_helicity_fractions_in_the_tops_frame() {
    let shell = Shell::new();
    let original = shell.events("data/ttbar_sm.lhe.gz");
    let (events, _) =
        shell.craft_checked("data/ttbar_sm.lhe.gz", "--spin W+=F0:0.2,FL:0.1,FR:0.7 --spin W-=L");
    // A right-handed W+ and a left-handed W- both send their lepton forward.
    for (sign, ids, mean, square) in [(1, POSITIVE, 0.3, 0.36), (-1, NEGATIVE, 0.5, 0.4)] {
        let cosine = |event: &Event| {
            let frames = [add(event.p(&[6]), event.p(&[-6])), event.p(&[6 * sign])];
            analyser(event.p(&ids), event.p(&[24 * sign]), &frames)[2]
        };
        assert_mean(events.iter().map(cosine), mean, "cos(theta*)");
        assert_mean(events.iter().map(|event| cosine(event).powi(2)), square, "its square");
    }
    for (old, new) in original.iter().zip(&events) {
        assert_eq!([old.find(&[6]), old.find(&[5])], [new.find(&[6]), new.find(&[5])]);
        assert_eq!((new.find(&[24]).p, new.find(&[24]).spin), (old.find(&[24]).p, 9.0));
        assert_eq!(new.find(&POSITIVE).spin, old.find(&POSITIVE).spin);
    }
}

#[test]
fn a_zs_daughters_get_the_helicities_of_their_new_angles() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("23(15 -15) 21", 500));
    let (events, _) = shell.craft("in.lhe", "--spin Z=R --copies 60");
    assert!(
        events.iter().all(|event| event.find(&[15]).spin == -event.find(&[-15]).spin
            && event.find(&[23]).spin == 9.0)
    );
    assert_mean(events.iter().map(|event| event.find(&[15]).spin), -0.147, "tau polarisation");
    // Angular momentum sends a right-handed tau along the Z's spin, and a left-handed one against
    // it.
    for helicity in [-1.0, 1.0] {
        let chosen = events.iter().filter(|event| event.find(&[15]).spin == helicity);
        let cosine =
            |event: &Event| analyser(event.p(&[15]), event.p(&[23]), &[event.incoming()])[2];
        assert_mean(chosen.map(cosine), helicity / 2.0, "cos(theta*)");
    }
    shell.write("in.lhe", make::file("23(15 -15) 21", 20).replace("0.  1.\n", "0.  9.\n"));
    let (events, _) = shell.craft("in.lhe", "--spin Z=R");
    assert!(events.iter().flat_map(|event| &event.particles).all(|particle| particle.spin == 9.0));
}
