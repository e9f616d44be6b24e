//! The state `sm` and its parts, against MadGraph's samples.

use serde_json::Value;

use crate::support::Shell;
use crate::support::angles::{add, mass_squared};
use crate::support::record::Event;
use crate::support::stats::{assert_within, estimate, mean_and_error};

/// The sample's own decays, and new ones in the state `sm`, show the same parameters.
fn assert_sm_is_the_generators(shell: &Shell, sample: &str, target: &str, flags: &str) -> Value {
    let measure = format!("polcraft measure --target {target} --sin2w 0.22225 {flags} --json");
    let theirs = shell.json(&format!("{measure} {sample}"));
    let ours = shell.json(&format!(
        "polcraft craft {sample} -o - --spin {target}=sm --sin2w 0.22225 --copies 30 | {measure} -"
    ));
    let pull = |(name, found): (&String, &Value)| {
        let ((a, da), (b, db)) = (estimate(found), estimate(&ours["parameters"][name]));
        assert_within((a, da.hypot(db)), b, &format!("{sample} {name}"));
        ((a - b) / da.hypot(db)).powi(2)
    };
    let pulls: Vec<f64> = theirs["parameters"].as_object().unwrap().iter().map(pull).collect();
    println!("{sample} {target}: chi-square {:.1} for {}", pulls.iter().sum::<f64>(), pulls.len());
    ours
}

#[test]
fn sm_is_the_state_of_the_samples_in_data() {
    let shell = Shell::new();
    for (sample, target, flags) in [
        ("zh_h4l", "Z.e,Z.mu", ""),
        ("single_top", "t", "--basis spectator"),
        ("single_top", "t", "--basis beam"),
        ("ttbar_sm", "W+", ""),
        ("ttbar_sm", "W-", ""),
    ] {
        assert_sm_is_the_generators(&shell, &format!("data/{sample}.lhe.gz"), target, flags);
    }
}

#[test]
fn a_higgs_to_ww_agrees_in_all_80_parameters_and_in_its_parts() {
    let Some(shell) = Shell::with_shared() else { return };
    let sample = "shared/samples/h_ww.lhe.gz";
    assert_sm_is_the_generators(&shell, sample, "W+,W-", "");
    let craft = format!("polcraft craft {sample} -o out.lhe --spin W+,W-=sm");
    shell.warns(&craft, &["no Higgs's line", "--unmatched drop"]);
    // The reference values are those on the mass shell.
    let ours = shell.json(&format!(
        "{craft} --unmatched drop --copies 10; polcraft measure out.lhe --target W+,W- --json"
    ));
    for (name, reference) in
        [("a.F0_b.F0", 0.604), ("a.S1_b.S1", -0.632), ("a.S3_b.S3", -0.396), ("a.F0_b.FT", 0.0)]
    {
        assert_within(estimate(&ours["parameters"][name]), reference, name);
    }
    let (bound, error) = estimate(&ours["concurrence_squared_bound"]);
    assert!(bound > 10.0 * error, "{bound} +- {error}");
    let lighter = |event: &Event| {
        let pairs = [add(event.p(&[-11]), event.p(&[12])), add(event.p(&[13]), event.p(&[-14]))];
        pairs.map(|w| mass_squared(w).sqrt()).into_iter().fold(f64::INFINITY, f64::min)
    };
    for (part, mass) in [("0,0", 28.1), ("T,T", 35.4)] {
        let (events, _) =
            shell.craft(sample, &format!("--spin W+,W-={part} --production lo --unmatched drop"));
        assert_within(mean_and_error(events.iter().map(lighter)), mass, part);
    }
    // The transverse part is (|+-> + |-+>) / sqrt 2, and no even mix.
    let transverse = shell.json("polcraft measure out.lhe --target W+,W- --json");
    assert_within(estimate(&transverse["parameters"]["a.S3_b.S3"]), -1.0, "S3 S3");
    assert_within(estimate(&transverse["parameters"]["a.B1_b.B1"]), 0.25, "B1 B1");
}

#[test]
fn a_singlet_of_bosons_is_entangled_and_a_product_is_not() {
    let shell = Shell::new();
    for (state, bound) in [("singlet", 4.0 / 3.0), ("0,L", 0.0)] {
        let measured = shell.json(&format!(
            "polcraft craft data/ttbar_sm.lhe.gz -o - --spin W+,W-={state} --copies 20 | polcraft measure - --target W+,W- --json"
        ));
        assert_within(estimate(&measured["concurrence_squared_bound"]), bound, state);
    }
}

#[test]
fn a_single_antitop_points_against_its_light_quark() {
    let shell = Shell::new();
    shell.write("image.lhe", crate::targets::cp_image(&shell.read("data/single_top.lhe.gz")));
    assert_sm_is_the_generators(&shell, "image.lhe", "tbar", "--basis spectator");
}

#[test]
fn a_target_of_both_tops_keeps_their_correlation() {
    let (shell, craft) = (Shell::new(), "polcraft craft data/ttbar_sm.lhe.gz");
    let found = shell.json(&format!(
        "{craft} -o - --spin top=sm --copies 9 | polcraft measure - --target t,tbar --json"
    ));
    assert_within(estimate(&found["parameters"]["C33"]), -0.336, "C33");
    shell.fails(2, &format!("{craft} -o c --spin t=sm --spin tbar=sm"), &["t,tbar=sm"]);
}

#[test]
fn an_unpolarised_member_has_the_state_that_the_other_leaves_it() {
    let (shell, craft) =
        (Shell::new(), "polcraft craft data/ttbar_sm.lhe.gz --production lo --copies 20");
    let report = shell.json(&format!("{craft} -o a --spin t=+n --spin tbar=U --report -"));
    assert_eq!(estimate(&report["production"]["share"]).0 as f32, 0.5);
    let found = &shell.json("polcraft measure a --target t,tbar --json")["parameters"];
    for (name, truth) in [("a.P2", 1.0), ("b.P2", -0.332), ("C33", 0.0)] {
        assert_within(estimate(&found[name]), truth, name);
    }
    shell.ok(&format!("{craft} -o b --spin tbar=U --spin t=+n"));
    assert_eq!(shell.events("a"), shell.events("b"));
    // A W's transverse part keeps FL apart from FR.
    let report = shell.json(&format!("{craft} -o c --spin W+=T --report -"));
    assert!((estimate(&report["production"]["share"]).0 - 0.302).abs() < 0.003);
    assert_within(
        estimate(&shell.json("polcraft measure c --target W+ --json")["parameters"]["FL"]),
        1.0,
        "FL",
    );
}
