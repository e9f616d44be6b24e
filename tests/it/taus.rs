//! Taus, against Pythia's decays.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::stats::{assert_mean, assert_within, estimate};
use crate::support::table::number;
use crate::support::{Shell, make};

const PAIR: &str = "--target tau-,tau+";
const NAMES: [&str; 7] = ["a.P3", "b.P3", "C11", "C22", "C33", "C12", "C21"];
const Z: [f64; 7] = [-0.14, -0.14, -0.47, 0.47, 1.0, 0.0, 0.0];
const EVEN: [f64; 7] = [0.0, 0.0, 1.0, 1.0, -1.0, 0.0, 0.0];
const MIXED: [f64; 7] = [0.0, 0.0, 0.0, 0.0, -1.0, 1.0, -1.0];

fn sample(name: &str) -> String {
    format!("shared/showered/{name}.hepmc3.xz")
}

fn state(shell: &Shell, arguments: &str) -> [(f64, f64); 7] {
    let found = shell.json(&format!("polcraft measure {arguments} {PAIR} --json"));
    NAMES.map(|name| estimate(&found["parameters"][name]))
}

fn assert_state(shell: &Shell, arguments: &str, expected: [f64; 7]) {
    for ((found, expected), name) in state(shell, arguments).into_iter().zip(expected).zip(NAMES) {
        assert_within(found, expected, &format!("{name} of {arguments}"));
    }
}

#[test]
fn every_mode_of_either_charge_has_its_analysing_power() {
    let Some(shell) = Shell::with_shared() else { return };
    let rows = shell.exported(&format!("{} --target tau.W", sample("w_taunu")));
    assert_eq!(rows.len(), 6000);
    for (mode, power) in [
        ("pi", 1.0),
        ("rho", 1.0),
        ("e", 1.0),
        ("mu", 1.0),
        ("a1_3prong", 0.97),
        ("a1_1prong", 0.8),
    ] {
        for (id, helicity) in [("15", -1.0), ("-15", 1.0)] {
            let own = rows.iter().filter(|row| row["a_mode"] == mode && row["a_id"] == id);
            assert!(own.clone().all(|row| number(row, "a_power") == power));
            assert_mean(
                own.map(|row| 3.0 * number(row, "a_z")),
                helicity * power,
                &format!("{mode} of {id}"),
            );
        }
    }
    assert_within(
        shell.measured(&format!("{} --target tau --cp-mirror", sample("w_taunu")), "P3"),
        -1.0,
        "mirrored",
    );
    shell.ok(&format!(
        "polcraft weigh {} -o out --target tau --from sm --to flat=U",
        sample("w_taunu")
    ));
    shell.fails(
        1,
        &format!("polcraft weigh {} -o new --target tau --from L --to flat=U", sample("w_taunu")),
        &["is off by"],
    );
}

#[test]
fn pairs_have_the_states_of_a_z_and_of_a_scalar() {
    let shell = Shell::new();
    assert_state(&shell, "data/z_tautau.hepmc.xz", Z);
    assert_state(&shell, "data/h_tautau.hepmc.xz", EVEN);
    let Some(shell) = Shell::with_shared() else { return };
    for (name, table) in [
        ("z_tautau", [-0.20, -0.14, -0.48, 0.47, 1.03, 0.01, -0.01]),
        ("z_tautau_unpolarised", [-0.02, -0.06, -0.02, 0.01, -0.04, 0.01, -0.05]),
        ("h_tautau_even", [-0.02, 0.01, 1.00, 0.98, -0.96, 0.05, -0.12]),
        ("h_tautau_mixed45", [-0.03, -0.01, 0.02, 0.06, -0.99, 1.04, -1.08]),
    ] {
        approx::assert_abs_diff_eq!(
            state(&shell, &sample(name)).map(|own| own.0)[..],
            table[..],
            epsilon = 0.006
        );
    }
    let predicted = state(&shell, &format!("{} --of sm", sample("z_tautau"))).map(|own| own.0);
    approx::assert_abs_diff_eq!(predicted[..], Z[..], epsilon = 0.015);
}

#[test]
fn weights_turn_one_sample_into_another() {
    let Some(shell) = Shell::with_shared() else { return };
    for (name, from, to, expected) in [
        ("z_tautau_unpolarised", "U", "sm", Z),
        ("z_tautau", "sm", "U", [0.0; 7]),
        ("h_tautau_even", "sm", "scalar:45", MIXED),
        ("h_tautau_mixed45", "scalar:45", "sm", EVEN),
    ] {
        shell.ok(&format!(
            "polcraft weigh {} -o out {PAIR} --from {from} --to new={to}",
            sample(name)
        ));
        assert_state(&shell, "out --weight new", expected);
    }
    for (name, from) in [
        ("z_tautau", "U"),
        ("z_tautau_unpolarised", "sm"),
        ("h_tautau_mixed45", "sm"),
        ("h_tautau_mixed45", "scalar:-45"),
    ] {
        shell.fails(
            1,
            &format!("polcraft weigh {} -o wrong {PAIR} --from {from} --to new=U", sample(name)),
            &["is off by"],
        );
    }
    let rows = shell.exported(&format!("{} {PAIR}", sample("h_tautau_mixed45")));
    let powers = |row: &_| number(row, "a_power") * number(row, "b_power");
    assert_mean(
        rows.iter().map(|row| number(row, "phi_cp").sin() / powers(row)),
        -PI * PI / 32.0,
        "the CP angle",
    );
}

#[test]
fn a_pairs_weight_does_not_depend_on_how_it_is_asked_for() {
    let shell = Shell::new();
    let weights = |input: &str, flags: &str| -> Vec<f64> {
        shell.ok(&format!("polcraft weigh data/{input}.hepmc.xz -o out {flags}"));
        shell
            .exported("out --target tau- --weight new")
            .iter()
            .map(|row| number(row, "new"))
            .collect()
    };
    let same = |input: &str, calls: &[&str]| {
        let first = weights(input, calls[0]);
        calls[1..].iter().for_each(|flags| {
            approx::assert_relative_eq!(
                weights(input, flags)[..],
                first[..],
                epsilon = 1e-7,
                max_relative = 1e-6
            )
        });
    };
    same(
        "h_tautau",
        &[
            "--target tau-,tau+ --from sm --to new=scalar:90",
            "--target tau+.higgs,tau-.higgs --from scalar:180 --to new=singlet",
            "--target tau-,tau+ --from sm --to new=scalar:-90 --frame lab --basis beam",
            "--target tau-,tau+ --from sm --to new=lhc.Ckk:1,lhc.Crr:1,lhc.Cnn:1",
        ],
    );
    same(
        "h_tautau",
        &[
            "--target tau-,tau+ --from sm --to new=scalar:20",
            "--target tau+,tau- --from sm --to new=scalar:20 --cp-mirror",
        ],
    );
    same(
        "z_tautau",
        &[
            "--target tau-,tau+ --from sm --to new=U",
            "--target tau.Z --from sm --to new=U --frame Z",
            "--target tau --from sm:all --to new=U --frame partonic --cp-mirror",
        ],
    );
    same(
        "z_tautau",
        &[
            "--target tau-,tau+ --from sm --part new=L,R",
            "--target tau-,tau+ --from sm --part new=-k,-k --frame tau-,tau+",
        ],
    );
    shell.fails(
        1,
        "polcraft weigh data/h_tautau.hepmc.xz -o new --target tau- --from U --to a=L",
        &["correlated with another"],
    );
    shell.warns(
        "polcraft weigh data/z_tautau.hepmc.xz -o out --target Z --from sm --to a=U",
        &["not for their spins"],
    );
}

#[test]
fn the_mixing_angle_sets_the_polarisation_and_fractions_can_be_fitted() {
    let (shell, input) = (Shell::new(), "data/z_tautau.hepmc.xz");
    let mean = |sin2w: f64| {
        shell
            .measured(
                &format!("{input} --target tau- --of sm --where mass:0:2 --sin2w {sin2w}"),
                "P3",
            )
            .0
    };
    assert!(mean(0.2222) < mean(0.2315) - 0.03 && mean(0.2315) < -0.05);
    shell.ok(&format!(
        "polcraft weigh {input} -o out --target tau- --from sm --part L=L --part R=R"
    ));
    let found: Value = shell.json(&format!(
        "polcraft fit {input} --target tau- --templates out --weight L --weight R --json"
    ));
    assert_within(estimate(&found["fractions"]["L"]), 0.57, "L");
    shell.ok("polcraft learn data/h_tautau.hepmc.xz --target tau-,tau+ -o model.json");
    assert!(
        shell.measured(&format!("data/h_tautau.hepmc.xz {PAIR} --of @model.json"), "C11").0 > 0.6
    );
}

/// These decays are isotropic, and some have radiation, an a1's line or a decayed pi0.
#[test]
fn taus_of_lhe_files_are_weighed_and_other_modes_bias_nothing() {
    let shell = Shell::new();
    let [pion, kaon, other] =
        ["16 -211", "16 -321@0.4937 22", "16 -211 111@0.135(22 22) 221@0.548"];
    let with_a1 = "-16 20213@1.2(211 113@0.77(211 -211))";
    let events = |(seed, [negative, positive]): (u64, [&str; 2])| {
        make::events_with(&format!("25(15({negative}) -15({positive}))"), 1500, 0.0, seed)
    };
    let all: String = (1..)
        .zip([[pion, "-16 211"], [kaon, "-16 211"], [other, "-16 211"], [other, with_a1]])
        .map(events)
        .collect();
    shell.write("in.lhe", [make::HEADER, &all, make::FOOTER].concat());
    let report = shell.json(&format!(
        "polcraft weigh in.lhe -o out.lhe {PAIR} --from U --to new=scalar:45 --report -"
    ));
    assert_eq!(report["other_modes"], 3000);
    assert_state(&shell, "out.lhe --weight new", MIXED);
    assert!(
        shell
            .quietly(&format!("polcraft measure in.lhe {PAIR}"))
            .contains("in 3000 events; frame parent, helicity basis; 3000 taus of other modes")
    );
    let rows = shell.exported(&format!("out.lhe {PAIR} --weight new"));
    assert_eq!([0, 1500, 3000].map(|at| &rows[at]["a_mode"][..]), ["pi", "K", "other"]);
    assert!(
        rows[4500]["b_mode"] == "a1_3prong"
            && rows[3000..].iter().all(|row| (number(row, "new") - 2.5).abs() < 1e-6)
    );
}

#[test]
fn sm_knows_the_taus_of_tops_and_of_any_z() {
    let (shell, [negative, positive]) = (Shell::new(), ["15(16 -211)", "-15(-16 211)"]);
    shell.write(
        "in.lhe",
        make::file(
            &format!("6(5 24({positive} 16)) -6(-5 -24(13 -14)) 23({negative} {positive}) "),
            300,
        ),
    );
    let mean = |target: &str, name: &str| {
        shell.measured(&format!("in.lhe --target {target} --of sm"), name).0
    };
    approx::assert_abs_diff_eq!(mean("tau.W", "P3"), 1.0, epsilon = 1e-9);
    approx::assert_abs_diff_eq!(mean("tau-.Z,tau+.Z", "C33"), 1.0, epsilon = 0.01);
    shell.ok("polcraft weigh in.lhe -o out.lhe --target tau --from U --to new=sm");
    assert_mean(
        shell.events_weighted("out.lhe", "new").iter().map(|event| event.weight),
        2.5,
        "the weight",
    );
    shell.fails(1, &format!("polcraft measure in.lhe {PAIR}"), &["names 2 particles"]);
    shell.warns(
        "polcraft craft in.lhe -o - --spin Z=0 | polcraft measure - --target tau.Z",
        &["lost its spin"],
    );
    shell.write("in.lhe", make::file(&format!("36@300({negative} {positive})"), 9));
    shell.fails(1, "polcraft measure in.lhe --target tau.higgs --of sm", &["a scalar Higgs"]);
}

#[test]
fn what_a_tau_cannot_do_is_refused_with_its_reason() {
    let (shell, input) = (Shell::new(), "data/h_tautau.hepmc.xz");
    for (call, words) in [
        ("craft data/ttbar_sm.lhe.gz -o out --spin tau=L", "weigh it instead"),
        ("craft data/ttbar_sm.lhe.gz -o out --decay tau --spin t=L", "weigh it instead"),
        (&format!("weigh {input} -o out --target tau --from sm --wtb a=gR:0.1"), "no top"),
        (&format!("weigh {input} -o out --target tau --from sm --to a=scalar:9"), "tau-,tau+"),
        (&format!("measure {input} --target t,tau-"), "after the shower"),
        (&format!("measure {input} --target tau.top"), "higgs Z W"),
    ] {
        shell.fails(2, &format!("polcraft {call}"), &[words]);
    }
    for (tree, words) in [
        ("23(15 -15)", "decay is not in the record"),
        ("521@5.28(-15(-16 211) 16) 21", "no such particle"),
    ] {
        shell.write("in.lhe", make::file(tree, 3));
        shell.fails(1, "polcraft measure in.lhe --target tau", &[words]);
    }
}
