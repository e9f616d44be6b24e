//! The covariance, the quantum observables, and how they are shown.

use serde_json::{Value, json};

use crate::support::Shell;
use crate::support::stats::{assert_unit_pulls, estimate};

const NAMES: [&str; 10] =
    ["D", "Dk", "Dr", "Dn", "concurrence", "negativity", "chsh", "steering", "discord", "magic"];
const SAMPLES: usize = 100;

/// Independent samples of 2,000 events.
fn samples(shell: &Shell, input: &str, state: &str) -> Vec<Value> {
    let script = format!("for seed in $(seq {SAMPLES}); do polcraft craft {input} -o - --take 2000 --spin t,tbar={state} --seed $seed -q |
        polcraft measure - --target t,tbar --json; done");
    serde_json::Deserializer::from_str(&shell.ok(&script).0)
        .into_iter()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn intervals_cover_and_unbiased_observables_have_unit_pulls() {
    let shell = Shell::new();
    for (input, state) in [
        ("ttbar_sm", "U"),
        ("ttbar_sm", "singlet"),
        ("ttbar_sm", "D:-0.8"),
        ("ttbar_nlo", "C33:0.6"),
        ("ttbar_nlo", "C11:0.5,C22:-0.7,C33:0.6"),
    ] {
        let input = format!("data/{input}.lhe.gz");
        let truth =
            shell.json(&format!("polcraft measure {input} --target t,tbar --of {state} --json"));
        let found = samples(&shell, &input, state);
        for name in NAMES {
            let truth = estimate(&truth[name]).0;
            let covers = |found: &&Value| {
                (found[name]["interval"][0].as_f64().unwrap() - 1e-6
                    ..found[name]["interval"][1].as_f64().unwrap() + 1e-6)
                    .contains(&truth)
            };
            let pulls: Vec<f64> = found
                .iter()
                .map(|found| estimate(&found[name]))
                .map(|(value, error)| (value - truth) / error.max(1e-9))
                .collect();
            let (covered, rms) = (
                found.iter().filter(covers).count(),
                (pulls.iter().map(|pull| pull * pull).sum::<f64>() / SAMPLES as f64).sqrt(),
            );
            println!("{state} {name}: covered {covered}, r.m.s. pull {rms:.2}");
            // Three standard deviations of each.
            assert!(covered >= 88 && rms < 1.22, "{state} {name}: {covered}, {rms}");
            if name.starts_with('D') {
                assert_unit_pulls(pulls, name);
            }
        }
    }
}

#[test]
fn the_relatives_of_d_are_each_least_for_their_own_triplet() {
    let shell = Shell::new();
    for (state, name) in
        [("C11:1,C22:1,C33:-1", "Dk"), ("C11:-1,C22:1,C33:1", "Dr"), ("C11:1,C22:-1,C33:1", "Dn")]
    {
        let found = shell.json(&format!(
            "polcraft measure data/ttbar_undecayed.lhe.gz --target t,tbar --of {state} --json"
        ));
        for own in &NAMES[..4] {
            approx::assert_abs_diff_eq!(
                estimate(&found[own]).0,
                if *own == name { -1.0 } else { 1.0 / 3.0 },
                epsilon = 1e-9
            );
        }
    }
}

#[test]
fn the_covariance_is_that_of_independent_samples() {
    let shell = Shell::new();
    let found = samples(&shell, "data/ttbar_nlo.lhe.gz", "+k,-r");
    let names: Vec<&str> = found[0]["covariance"]["names"]
        .as_array()
        .unwrap()
        .iter()
        .map(|name| name.as_str().unwrap())
        .collect();
    assert!(found[0]["parameters"].as_object().unwrap().keys().eq(&names));
    // The two of each pair are strongly correlated, so that a wrong term shows in the pull of their sum.
    for ([a, b], truth) in
        [(["a.P3", "C31"], 0.0), (["b.P1", "C31"], -2.0), (["C33", "lhc.Crr"], 0.0)]
    {
        let [i, j] = [a, b].map(|name| names.iter().position(|own| *own == name).unwrap());
        let pull = |found: &Value| {
            let term = |i: usize, j: usize| found["covariance"]["matrix"][i][j].as_f64().unwrap();
            approx::assert_relative_eq!(
                term(i, i).sqrt(),
                estimate(&found["parameters"][a]).1,
                max_relative = 1e-9
            );
            (estimate(&found["parameters"][a]).0 + estimate(&found["parameters"][b]).0 - truth)
                / (term(i, i) + term(j, j) + 2.0 * term(i, j)).sqrt()
        };
        assert_unit_pulls(found.iter().map(pull).collect::<Vec<_>>(), a);
    }
    let binned =
        shell.json("polcraft measure data/wz_sm.lhe.gz --target W+ --by pt:0,50,inf --json");
    let (names, matrix) =
        (&binned["bins"][1]["covariance"]["names"], &binned["bins"][1]["covariance"]["matrix"]);
    assert_eq!(json!([names[8], names[10]]), json!(["FL", "FR"]));
    // The fractions sum to 1.
    approx::assert_abs_diff_eq!(
        (8..11).map(|at| matrix[9][at].as_f64().unwrap()).sum::<f64>(),
        0.0,
        epsilon = 1e-12
    );
}

#[test]
fn bins_are_a_table_of_the_names_chosen() {
    let shell = Shell::new();
    let (text, _) = shell.ok(
        "polcraft measure data/wz_sm.lhe.gz --target W+,Z --by a_pt:0,10,20,30,40,60,80,120,inf",
    );
    assert!(
        text.lines().count() < 25 && text.lines().skip(1).all(|line| line.len() <= 100),
        "{text}"
    );
    let measure = "polcraft measure data/ttbar_sm.lhe.gz --target t,tbar --by mass:0,450,inf";
    let (text, found) = (
        shell.quietly(&format!("{measure} --show dn,LHC.ckk --of sm --plot f.svg")),
        shell.json(&format!("{measure} --of sm --json")),
    );
    let rows: Vec<Vec<&str>> =
        text.lines().skip(2).map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows[0], ["bin", "events", "Dn", "lhc.Ckk"]);
    approx::assert_abs_diff_eq!(
        rows[2][2].parse::<f64>().unwrap(),
        estimate(&found["bins"][1]["Dn"]).0,
        epsilon = 1e-4
    );
    assert!(
        ["Dn(", "lhc.Ckk(", "threshold", "the decays", "the mean of sm"]
            .iter()
            .all(|word| shell.read("f.svg").contains(word))
    );
    shell.fails(2, &format!("{measure} --show concurence"), &["concurrence"]);
    shell.warns(&format!("{measure} --show discord"), &["bias `discord`", "interval"]);
    shell.quietly(
        "polcraft measure - --target t,tbar --of sm --plot g.svg < data/ttbar_undecayed.lhe.gz",
    );
    assert!(!shell.read("g.svg").contains("the decays"));
}
