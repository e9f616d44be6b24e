//! Records of every shape: missing lines, copies, taus, radiation, large boosts.

use serde_json::{Value, json};

use crate::support::angles::{add, analyser, direction, dot, mass_squared};
use crate::support::record::Event;
use crate::support::stats::assert_mean;
use crate::support::{Shell, make};

const EVENTS: usize = 30;

/// Rewritten, inferred and rotated rigidly, for each event.
fn counts(report: &Value, target: &str) -> [usize; 3] {
    ["rewritten", "inferred", "rotated_rigidly"]
        .map(|key| report["targets"][target][key].as_u64().unwrap() as usize / EVENTS)
}

fn moved_ids(old: &Event, new: &Event) -> Vec<i32> {
    old.particles
        .iter()
        .zip(&new.particles)
        .filter(|(a, b)| a.p != b.p)
        .map(|(a, _)| a.id)
        .collect()
}

#[test]
fn each_kind_of_record_moves_the_right_lines() {
    const TAU: &str = "15(16 -24@0.9(11 -12))";
    for (tree, target, expected, moved) in [
        (format!("{} 1", make::TOP), "t", [1, 0, 0], &[5, 24, -11, 12][..]),
        ("6(24(2 -1) 3) 1".into(), "top.had", [1, 0, 0], &[24, 2, -1, 3]),
        ("6(5 ~24(-11 12)) 1".into(), "t", [1, 0, 0], &[5, -11, 12]),
        ("-6(~-24(5 -4) -5) 1".into(), "tbar", [1, 0, 0], &[5, -4, -5]),
        ("6(5 ~24(2 -1)) 1".into(), "W+", [1, 1, 0], &[2, -1]),
        ("6(6(5 24(24(-11 12)))) 1".into(), "t", [1, 0, 0], &[5, 24, 24, -11, 12]),
        (format!("6@200(21 {}) 1", make::TOP), "t", [1, 0, 0], &[5, 24, -11, 12]),
        ("6(5@20(5 21) 24(-11 12)) 1".into(), "t", [1, 0, 0], &[5, 5, 21, 24, -11, 12]),
        ("6(5 21 24(-11 12)) 21".into(), "t", [1, 0, 1], &[5, 21, 24, -11, 12]),
        ("6(5 24(-11 12 22)) 21".into(), "t", [1, 0, 1], &[5, 24, -11, 12, 22]),
        ("6(5 24@90(22 24(-11 12))) 21".into(), "t", [1, 0, 1], &[5, 24, 22, 24, -11, 12]),
        ("23(11 22 -11) 21".into(), "Z", [1, 0, 1], &[11, 22, -11]),
        ("~23(11 -11) 22 21".into(), "Z", [1, 1, 0], &[11, -11]),
        ("~23(11 -11) ~-24(13 -14)".into(), "W", [1, 1, 0], &[13, -14]),
        (
            "25(23(11 -11) ~23@20(13 -13)) 23(12 -12)".into(),
            "Z",
            [3, 1, 0],
            &[11, -11, 13, -13, 12, -12],
        ),
        ("25(23(11 -11) ~23@20(13 -13)) 23@95(12 -12)".into(), "Z.3", [1, 1, 0], &[13, -13]),
        ("25(24(-11 12) ~-24@20(1 -2)) 21".into(), "W.had", [1, 1, 0], &[1, -2]),
        ("23(13 -13) 23(11 -11) 23@95(1 -1)".into(), "Z.2", [1, 0, 0], &[13, -13]),
        ("23(13 -13) 23(11 -11) 23".into(), "Z.e", [1, 0, 0], &[11, -11]),
        (format!("-24({TAU} -16) 21"), "W", [1, 0, 0], &[15, 16, -24, 11, -12, -16]),
        (
            format!("23({TAU} -15(-16 211)) 21"),
            "Z.tau",
            [1, 0, 0],
            &[15, 16, -24, 11, -12, -15, -16, 211],
        ),
        (format!("25({TAU} -15) 24(-13 14)"), "W", [1, 0, 0], &[-13, 14]),
        ("25(15 -15) 23(13 -13)".into(), "Z", [1, 0, 0], &[13, -13]),
    ] {
        let shell = Shell::new();
        shell.write("in.lhe", make::file(&tree, EVENTS));
        let (events, report) = shell.craft_checked("in.lhe", &format!("--spin {target}=L"));
        assert_eq!(counts(&report, target), expected, "{tree}");
        for (old, new) in shell.events("in.lhe").iter().zip(&events) {
            assert_eq!(moved_ids(old, new), moved, "{tree}");
        }
    }
}

#[test]
fn what_cannot_be_crafted_is_unmatched_with_the_reason() {
    for (tree, target, reason) in [
        ("6 -6", "t", "--decay"),
        ("6(5 24) 1", "t", "--decay"),
        ("23(11 -11) 23", "Z", "not decayed"),
        ("23 21", "Z.e", "--decay"),
        ("~23(11 -11) ~23(11 -11)", "Z", "more than one way"),
        ("~24(-11 12) ~-24(11 -12)", "W+", "more than one way"),
        ("23(12 -12) 25(~23(13 -13) ~23@20(13 -13))", "Z.1", "more than one way"),
        ("6(5 24(-11 12)) ~-6(-5 -24(13 -14))", "top", "own line is missing"),
        ("~6(5 ~24(-11 12)) 1", "t", "own line is missing"),
        ("6(4 23(11 -11)) 1", "t", "not one of"),
        ("23(11 -11 13 -13) 21", "Z", "not one of"),
        ("23(11 -11) 21", "Z.2", "no such particle"),
        ("23(11 -11) 23(13 -13) 24(2 -1)", "Z,W", "names 2 particles"),
    ] {
        let shell = Shell::new();
        shell.write("in.lhe", make::file(tree, 3));
        let craft = format!("polcraft craft in.lhe -o out.lhe --spin {target}=U");
        shell.fails(1, &craft, &[reason, "event 1", "line ", "--unmatched"]);
    }
}

#[test]
fn unmatched_events_are_refused_kept_or_dropped() {
    let shell = Shell::new();
    let lone = make::events("6(5 24(-11 12)) ~-6(-5 -24(13 -14))", 2);
    shell.write(
        "in.lhe",
        [make::HEADER, &make::events(make::TOP_PAIR, 5), &lone, make::FOOTER].concat(),
    );
    let spins = "--spin t=L --spin tbar=R";
    shell.fails(
        1,
        &format!("polcraft craft in.lhe -o out.lhe {spins}"),
        &["event 6", "`tbar` is unmatched"],
    );

    let (kept, report) = shell.craft_checked("in.lhe", &format!("{spins} --unmatched keep"));
    let tally = |target: &str| {
        [&report["targets"][target]["rewritten"], &report["targets"][target]["unmatched"]]
    };
    assert_eq!(json!([tally("t"), tally("tbar")]), json!([[7, 0], [5, 2]]));
    assert_eq!(moved_ids(&shell.events("in.lhe")[6], &kept[6]), [5, 24, -11, 12]);
    assert!(report["warnings"][0].as_str().unwrap().contains("2 events were kept"));

    let (dropped, report) = shell.craft("in.lhe", &format!("{spins} --unmatched drop"));
    assert_eq!((dropped.as_slice(), &report["events_dropped"]), (&kept[..5], &json!(2)));
    for setting in ["keep", "drop"] {
        let craft =
            format!("polcraft craft in.lhe -o new.lhe --spin t=L --spin Z=L --unmatched {setting}");
        shell.fails(1, &craft, &["`Z=L` matched in no event"]);
    }
}

#[test]
fn a_five_tev_top_keeps_its_masses_and_sums() {
    let shell = Shell::new();
    let events = make::events_with("6(5 24(-15(-16 211) 16)) -6(-5 21 -24(1 -2))", 500, 9654.0, 3);
    shell.write("in.lhe", [make::HEADER, &events, make::FOOTER].concat());
    let (events, _) = shell.craft_checked("in.lhe", "--spin top=R");
    for event in &events {
        assert!(event.p(&[6])[3] > 1800.0);
        for particle in [event.find(&[5]), event.find(&[24]), event.find(&[-15]), event.find(&[16])]
        {
            assert!(
                (mass_squared(particle.p) - particle.mass.powi(2)).abs()
                    < 4e-10 * particle.p[3].powi(2)
            );
        }
        assert_eq!([6, -6, 24, -24, 5].map(|id| event.find(&[id]).spin), [9.0, 9.0, 9.0, 9.0, 1.0]);
    }
}

#[test]
fn a_mass_column_is_used_only_where_it_agrees() {
    let shell = Shell::new();
    let clean = make::file("23(5 -5) 21", 50);
    let rounded = make::respell(&clean, |value| format!("{value:.3}"));
    for input in [rounded, make::with_field(&clean, 3, 10, "0.0")] {
        shell.write("in.lhe", input);
        for event in shell.craft_checked("in.lhe", "--spin Z=0").0 {
            assert!((mass_squared(event.p(&[5])) - 4.7 * 4.7).abs() < 1e-4);
        }
    }
}

#[test]
fn a_tau_keeps_the_angles_of_its_own_decay() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("6(5 24(-15(-16 211) 16)) 1", 100));
    let (events, report) = shell.craft("in.lhe", "--spin t=L");
    let pion = |event: &Event| analyser(event.p(&[211]), event.p(&[-15]), &[event.p(&[24])])[2];
    for (old, new) in shell.events("in.lhe").iter().zip(&events) {
        assert!((pion(old) - pion(new)).abs() < 1e-4);
    }
    assert!(report["warnings"][0].as_str().unwrap().contains("100 decays have a tau"));
}

#[test]
fn a_decay_with_radiation_turns_as_one_body() {
    for (tree, request, [parent, lepton, radiation], mean) in [
        ("6(5 21 24(-11 12)) 1", "t=L", [6, -11, 21], -1.0 / 3.0),
        ("-6(-5 21 -24(11 -12)) 1", "tbar=L", [-6, 11, 21], 1.0 / 3.0),
        ("24(-11 12 22) 1", "W=R", [24, -11, 22], 0.5),
    ] {
        let shell = Shell::new();
        shell.write("in.lhe", make::file(tree, 1));
        let (old, (events, _)) = (
            shell.events("in.lhe"),
            shell.craft("in.lhe", &format!("--spin {request} --copies 5000")),
        );
        let inner = |event: &Event| mass_squared(add(event.p(&[lepton]), event.p(&[radiation])));
        assert!(events.iter().all(|event| (inner(event) / inner(&old[0]) - 1.0).abs() < 1e-6));
        let of = |event: &Event, id: i32| {
            analyser(event.p(&[id]), event.p(&[parent]), &[event.incoming()])
        };
        assert_mean(events.iter().map(|event| of(event, lepton)[2]), mean, tree);
        // With a uniform turn about the analyser, the radiation averages to its projection on it.
        let at_rest = |id: i32| direction(old[0].p(&[id]), &[old[0].p(&[parent])]);
        for (axis, expected) in
            [0.0, 0.0, mean * dot(at_rest(lepton), at_rest(radiation))].into_iter().enumerate()
        {
            assert_mean(events.iter().map(|event| of(event, radiation)[axis]), expected, tree);
        }
    }
}
