//! The hard process of showered events, against the LHE files that were showered.

use serde_json::{Value, json};

use crate::support::Shell;
use crate::support::table::{Row, number};

fn assert_as_before_the_shower(
    shell: &Shell,
    [showered, original]: [&str; 2],
    target: &str,
    events: usize,
) {
    let [after, before] = [showered, original].map(|input| {
        shell.ok(&format!("polcraft weigh {input} -o weighed --take {events} --target {target} --from sm --to off=U"));
        shell.exported(&format!("weighed --target {target} --weight off"))
    });
    assert!(after.len() == before.len() && after.len() >= events);
    let differences = |of: &dyn Fn(&Row) -> f64| -> Vec<f64> {
        after.iter().zip(&before).map(|(a, b)| (of(a) - of(b)).abs()).collect()
    };
    for column in ["a_x", "a_y", "a_z", "b_x", "b_y", "b_z", "cos"]
        .into_iter()
        .filter(|&column| after[0].contains_key(column))
    {
        let mean = differences(&|row| number(row, column)).iter().sum::<f64>() / after.len() as f64;
        println!("{showered} {target} {column}: {mean:.1e}");
        assert!(mean < 1e-5, "{target} {column}: {mean}");
    }
    let mut ratios = differences(&|row| number(row, "off") / number(row, "weight"));
    ratios.sort_by(f64::total_cmp);
    println!("{showered} {target} weights: {:.1e}", ratios[ratios.len() / 2]);
    assert!(ratios[ratios.len() / 2] < 1e-5);
}

#[test]
fn angles_and_weights_are_those_of_the_unshowered_events() {
    for target in ["t,tbar", "W", "tbar --basis collins-soper", "W+,W- --frame lab"] {
        assert_as_before_the_shower(
            &Shell::new(),
            ["data/ttbar_showered.hepmc.xz", "data/ttbar_sm.lhe.gz"],
            target,
            150,
        );
    }
    let Some(shell) = Shell::with_shared() else { return };
    for (showered, original, target, events) in [
        ("ttbar_sm_showered", "ttbar_sm", "t,tbar", 3000),
        ("ttbar_sm_hadronised", "ttbar_sm", "t,tbar", 50),
        ("wz_sm_showered", "wz_sm", "W+,Z", 2000),
    ] {
        let inputs = [
            &format!("shared/showered/{showered}.hepmc3.xz")[..],
            &format!("shared/samples/{original}.lhe.gz"),
        ];
        assert_as_before_the_shower(&shell, inputs, target, events);
    }
}

#[test]
fn every_generators_record_gives_its_targets_or_a_reason() {
    let Some(shell) = Shell::with_shared() else { return };
    for (name, targets, warning) in [
        ("pythia8_ttbar.hepmc3", json!({"t,tbar": 10, "W+,W-": 10, "tau.W": 3}), ""),
        ("pythia8_z_mev.hepmc2", json!({"Z.had": 1}), "units"),
        ("pythia6_wgamma.hepmc2", json!({"W": 9, "tau": 2}), "recoil"),
        ("sherpa1_ww.hepmc2", json!({"W+,W-": 10}), ""),
        ("sherpa1_zjet.hepmc3", json!({"Z.e": 10}), ""),
        ("sherpa2_zjets_weights.hepmc2", json!({"Z.e": 6}), ""),
        ("herwigpp_dy.hepmc2", json!({"Z.e": 1}), "virtual photon"),
    ] {
        let input = format!("shared/corpus/showered/{name}.gz");
        let found = shell.json(&format!("polcraft inspect {input} --json"));
        let warnings = found["warnings"].to_string();
        assert!(
            warnings.contains(warning) && warning.is_empty() == (warnings == "[]"),
            "{name}: {warnings}"
        );
        for (target, count) in targets.as_object().unwrap() {
            assert_eq!(&found["targets"][target], count, "{name} {target}");
            let report = shell.json(&format!("polcraft weigh {input} -o out --target {target} --from sm --to off=U --unmatched keep --report -"));
            assert_eq!(
                report["unmatched"],
                found["events"].as_u64().unwrap() - count.as_u64().unwrap(),
                "{name} {target}"
            );
            let again = shell.json("polcraft inspect out --json");
            assert_eq!(
                [&again["chains"], &again["weights"]["sum"]],
                [&found["chains"], &found["weights"]["sum"]]
            );
        }
    }
    shell.fails(
        1,
        "polcraft measure shared/corpus/showered/pythia6_wgamma.hepmc2.gz --target W --unmatched error",
        &["decay is not one of", "line"],
    );
    let sherpa = shell
        .json("polcraft inspect shared/corpus/showered/sherpa2_zjets_weights.hepmc2.gz --json");
    assert_eq!([&sherpa["weights"]["nominal"], &sherpa["weights"]["names"][144]], ["Weight"; 2]);
}

/// One event of HepMC3 from lines of `PARENT ID PX PY PZ MASS STATUS`, where vertex -1 joins the first two.
fn record(shell: &Shell, particles: &[&str]) -> Value {
    let mut parents = std::collections::BTreeSet::from([-1]);
    let line = |(number, text): (usize, &&str)| {
        let numbers: Vec<f64> = text.split(' ').map(|field| field.parse().unwrap()).collect();
        let [parent, id, x, y, z, mass, status] = numbers[..] else { panic!("{text}") };
        parents.extend((parent > 2.0).then_some(parent as i32));
        format!(
            "P {number} {parent} {id} {x} {y} {z} {} {mass} {status}\n",
            (x * x + y * y + z * z + mass * mass).sqrt()
        )
    };
    let lines: String = (1..).zip(particles).map(line).collect();
    let (vertices, count) = (parents.len(), particles.len());
    shell.write("in", format!("HepMC::Asciiv3-START_EVENT_LISTING\nE 0 {vertices} {count}\nV -1 0 [1,2]\n{lines}HepMC::Asciiv3-END_EVENT_LISTING\n"));
    shell.json("polcraft inspect in --json")
}

#[test]
fn what_a_pruned_record_lacks_is_reported() {
    let shell = Shell::new();
    let start = ["0 2 0 0 45 0 21", "0 -2 0 0 -45 0 21", "-1 23 0 0 0 90 22"];
    let with = |rest: &[&str]| record(&shell, &[&start, rest].concat());
    assert_eq!(with(&["3 11 45 0 0 0 1", "3 -11 -45 0 0 0 1"])["targets"]["Z.e"], 1);
    for rest in [&[][..], &["3 11 45 0 0 0 1"], &["3 11 45 0 0 0 1", "3 -11 -30 0 0 0 1"]] {
        with(rest);
        shell.fails(
            1,
            "polcraft measure in --target Z --unmatched error",
            &["lacks some of its decay products", "event 1, particle 3, line 6"],
        );
    }
    for (rest, words) in [
        (&["3 11 45 0 0 0 1", "3 -11 -44 0 0 0 1"][..], "taken for rounding"),
        (&["3 11 45 0 0 0 1", "3 -11 -45 0 0 0 1", "-1 21 30 0 0 0 23"], "does not balance"),
        (
            &["3 11 45 0 0 0 1", "3 -11 -45 0 0 0 1", "0 1 0 9 0 0 51", "6 24 0 9 0 80 56"],
            "left out",
        ),
    ] {
        assert!(with(rest)["warnings"].to_string().contains(words), "{words}");
    }
    // The Z's copies form a loop, and the one that decays is joined to nothing.
    let looped = with(&[
        "5 23 0 0 1 90 44",
        "4 23 0 0 2 90 44",
        "0 23 0 0 0 90 62",
        "6 13 0 45 0 0 1",
        "6 -13 0 -45 0 0 1",
    ]);
    assert_eq!(looped["targets"]["Z.mu"], 1);
    let without_partons = record(
        &shell,
        &[
            "0 2212 0 0 99 1 4",
            "0 2212 0 0 -99 1 4",
            "-1 23 0 0 0 90 2",
            "3 11 45 0 0 0 1",
            "3 -11 -45 0 0 0 1",
        ],
    );
    assert!(
        without_partons["targets"]["Z"] == 1
            && without_partons["warnings"].to_string().contains("no incoming")
    );
}

#[test]
fn showered_events_serve_every_analysis() {
    let (shell, input) = (Shell::new(), "data/ttbar_showered.hepmc.xz");
    for flags in ["--of sm", "--by mass:0,500,inf --where abscos:0:0.9", "--cp-mirror --basis beam"]
    {
        let [after, before] = [input, "data/ttbar_sm.lhe.gz --take 150"]
            .map(|input| shell.measured(&format!("{input} --target t,tbar {flags}"), "C33").0);
        approx::assert_abs_diff_eq!(after, before, epsilon = 1e-5);
    }
    let weights = "--target W --from sm --part L=L --part long=0 --part R=R";
    let [after, before] = [input, "data/ttbar_sm.lhe.gz --take 150"].map(|input| {
        let report = shell.json(&format!("polcraft weigh {input} -o out {weights} --report -"));
        report["weights"]["long"]["share"].as_f64().unwrap()
    });
    approx::assert_abs_diff_eq!(after, before, epsilon = 1e-5);
    shell.ok("polcraft learn data/ttbar_sm.lhe.gz --target t,tbar -o model.json");
    shell.ok(&format!(
        "polcraft weigh {input} -o out --target t,tbar --from @model.json --wtb right=VL:1,gR:0.2"
    ));
    for call in
        ["craft {} -o new --spin t=L", "split {} -o part{}.lhe --parts 2", "merge {} -o new"]
    {
        shell.fails(
            1,
            &format!("polcraft {}", call.replacen("{}", input, 1)),
            &["before the shower", "weigh"],
        );
    }
}

#[test]
fn the_pt_that_rounding_leaves_a_lone_boson_is_zero_and_sorts_no_decays() {
    let shell = Shell::new();
    let rows = shell.exported("data/z_tautau.hepmc.xz --target Z");
    assert!(rows.len() > 500 && rows.iter().all(|row| number(row, "pt") == 0.0));
    let Some(shell) = Shell::with_shared() else { return };
    shell.ok(
        "polcraft weigh shared/showered/z_tautau.hepmc3.xz -o out -q --target Z --from sm --to a=U",
    );
}
