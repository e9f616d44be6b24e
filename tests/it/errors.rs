//! Errors hold all that makes a number scatter, and what can bias one is said.

use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::support::Shell;
use crate::support::make::{FOOTER, HEADER};
use crate::support::stats::{assert_unit_pulls, assert_within, estimate};

const PARTS: [(&str, &str); 4] =
    [("LL", "-k,-k"), ("LR", "-k,+k"), ("RL", "+k,-k"), ("RR", "+k,+k")];
const TEMPLATES: &str = "--template LL=LL --template LR=LR --template RL=RL --template RR=RR";

/// Returns their shares.
fn make_templates(shell: &Shell, input: &str, flags: &str) -> Vec<f64> {
    let make = |(seed, (name, state))| {
        let report = shell.json(&format!("polcraft craft {input} -o {name} --spin t,tbar={state} --production sm --seed {seed} --report - {flags}"));
        estimate(&report["production"]["share"]).0
    };
    (1..).zip(PARTS).map(make).collect()
}

#[test]
fn fits_of_small_samples_with_negative_weights_are_unbiased() {
    let shell = Shell::new();
    let truths = make_templates(&shell, "data/ttbar_nlo.lhe.gz", "--copies 20");
    let pool = shell.read("data/ttbar_nlo.lhe.gz").replace(FOOTER, "");
    let (pool, mut rng): (Vec<&str>, _) =
        (pool.split("<event>").skip(1).collect(), rand_pcg::Pcg64Mcg::seed_from_u64(2));
    let fit = |_| {
        let events: String =
            (0..500).flat_map(|_| ["<event>", pool[rng.random_range(0..pool.len())]]).collect();
        shell.write("in", [HEADER, &events, FOOTER].concat());
        shell.json(&format!("polcraft craft in -o - --spin t,tbar=sm | polcraft fit - --target t,tbar {TEMPLATES} --json"))
    };
    let fits: Vec<Value> = (0..100).map(fit).collect();
    let sum = fits.iter().map(|fit| estimate(&fit["sum"]).0).sum::<f64>() / fits.len() as f64;
    println!("the fractions sum to {sum:.4} on average");
    assert!((sum - 1.0).abs() < 0.005, "{sum}");
    let pulls = |found: &dyn Fn(&Value) -> &Value, truth: f64| {
        fits.iter()
            .map(|fit| estimate(found(fit)))
            .map(|(value, error)| (value - truth) / error)
            .collect::<Vec<_>>()
    };
    for ((name, _), truth) in PARTS.into_iter().zip(truths) {
        assert_unit_pulls(pulls(&|fit| &fit["fractions"][name], truth), name);
    }
}

#[test]
fn fractions_are_fitted_in_a_range() {
    let (shell, input, range) = (Shell::new(), "data/ttbar_sm.lhe.gz", "--where a_pt:200:inf");
    let shares = make_templates(&shell, input, &format!("--copies 20 {range}"));
    let correlation = shell.measured(&format!("{input} --target t,tbar --of sm {range}"), "C33").0;
    approx::assert_abs_diff_eq!(shares[0], (1.0 + correlation) / 4.0, epsilon = 1e-9);
    let fit = format!(
        "polcraft craft {input} -o - --spin t,tbar=sm --copies 10 --seed 9 | polcraft fit - --target t,tbar {TEMPLATES}"
    );
    let found: Value =
        serde_json::from_str(&shell.quietly(&format!("{fit} {range} --json"))).unwrap();
    assert_within(estimate(&found["C"]), correlation, "C");
    shell.warns(
        &format!("{fit} --where a_pt:199:inf"),
        &["only where a_pt:200:inf", "--where a_pt:200:inf"],
    );

    // Outside the range the events and their cross section stay.
    let pt = |event: &crate::support::record::Event| event.p(&[6])[0].hypot(event.p(&[6])[1]);
    let (before, (after, report)) = (
        shell.events(input),
        shell.craft(input, &format!("--spin t,tbar=-k,-k --production sm {range}")),
    );
    let [old, new] = [&before, &after].map(|events| {
        events
            .iter()
            .filter(|event| pt(event) < 200.0)
            .map(|event| &event.particles)
            .collect::<Vec<_>>()
    });
    assert!(old == new);
    let [whole, within] = ["cross_section", "cross_section_in_range"]
        .map(|key| report["production"][key].as_f64().unwrap());
    let part = old.len() as f64 / before.len() as f64;
    approx::assert_relative_eq!(whole - within, before[0].weight * part, max_relative = 1e-6);
    approx::assert_relative_eq!(
        within,
        before[0].weight * (1.0 - part) * shares[0],
        max_relative = 1e-6
    );
}

#[test]
fn production_is_refused_on_a_file_in_another_state() {
    let shell = Shell::new();
    shell.ok("polcraft learn data/wz_sm.lhe.gz --target W+,Z --sin2w 0.22225 -o model.json");
    for call in [
        "data/ttbar_helicity_LL.lhe.gz --spin t,tbar=+k,-k --production lo",
        "- --spin t=+k --spin tbar=U --production sm < data/ttbar_helicity_LL.lhe.gz",
        "data/wz_helicity_0T.lhe.gz --spin W+,Z=T,T --production @model.json",
        "data/wz_helicity_0T.lhe.gz --spin W=T --production sm --take 5",
    ] {
        shell.fails(
            1,
            &format!("polcraft craft -o out.lhe {call}"),
            &["is off by", "craft them to U"],
        );
    }
    shell.quietly("polcraft craft data/ttbar_sm.lhe.gz -o - --spin top=L | polcraft craft - -o out.lhe --spin t,tbar=+k,-k --production sm");
}

#[test]
fn the_error_of_a_models_share_holds_its_training() {
    let Some(shell) = Shell::with_shared() else { return };
    let craft = "polcraft craft shared/samples/wz_undecayed.lhe.gz --decay W=mu --decay Z=e --sin2w 0.22225 -q";
    let share = |state: &str, source: &str| {
        estimate(
            &shell.json(&format!(
                "{craft} -o /dev/null --report - --spin W+,Z={state} --production {source}"
            ))["production"]["share"],
        )
    };
    let mut pulls = Vec::new();
    for seed in 0..4 {
        shell.ok(&format!("{craft} -o - --spin all=sm --seed {seed} --copies 2 | polcraft learn - --target W+,Z -o model.json"));
        for state in ["0,0", "0,T", "T,0", "T,T"] {
            let ((value, error), (truth, _)) = (share(state, "@model.json"), share(state, "sm"));
            pulls.push((value - truth) / error);
        }
    }
    let rms = (pulls.iter().map(|pull| pull * pull).sum::<f64>() / pulls.len() as f64).sqrt();
    println!("the r.m.s. pull of a model's shares is {rms:.2}");
    assert!((0.4..1.5).contains(&rms), "{pulls:?}");
    shell.warns(
        &format!("{craft} -o /dev/null --spin W+,Z=T,0 --production @model.json"),
        &["knows this share only to"],
    );
    let mean = shell
        .measured("shared/samples/wz_undecayed.lhe.gz --target W+,Z --of @model.json", "a.FT_b.F0");
    approx::assert_relative_eq!(mean.1, share("T,0", "@model.json").1, max_relative = 0.02);
}

#[test]
fn a_model_judges_its_own_events_by_networks_that_did_not_see_them() {
    let Some(shell) = Shell::with_shared() else { return };
    let (input, target) =
        ("shared/samples/ww_scattering.lhe.gz", "--target W.e,W.mu --frame W.e,W.mu");
    let weigh = format!("{target} --from @model.json --parts helicity");
    let report = shell.json(&format!("polcraft learn {input} {target} -o model.json > /dev/null; polcraft weigh {input} -o all.lhe {weigh} --report -"));
    let interference = &report["weights"]["helicity_interference"];
    let [share, effective] =
        ["share", "effective_events"].map(|key| interference[key].as_f64().unwrap());
    println!("the interference has the share {share:.4}");
    assert_within((share, share.abs() / effective.sqrt()), 0.0, "the interference");
    shell.ok(&format!("polcraft split {input} -o part{{}}.lhe --parts 2; polcraft weigh part1.lhe -o second.lhe {weigh}"));
    assert!(
        shell
            .events_weighted("all.lhe", "helicity_00")
            .ends_with(&shell.events_weighted("second.lhe", "helicity_00"))
    );
    let [a, b] =
        ["0,T", "T,0"].map(|state| {
            estimate(
                &shell.craft(input, &format!("--spin W.e,W.mu={state} --production @model.json")).1
                    ["production"]["share"],
            )
        });
    assert!((a.0 - b.0).abs() < 2.0 * a.1.hypot(b.1), "{a:?} {b:?}");
}

#[test]
fn a_model_says_where_it_had_too_few_events() {
    let Some(shell) = Shell::with_shared() else { return };
    let (input, tail) =
        ("shared/samples/ttbar_nlo_madspin.lhe.gz", "--where mass:800:inf --where abscos:0:0.4");
    let text = shell.quietly(&format!("polcraft learn {input} --target t,tbar -o model.json"));
    assert!(text.contains("too few events") && text.contains(":inf abscos:0:0.4"), "{text}");
    shell.quietly(&format!("polcraft craft {input} -o out.lhe --spin t,tbar=@model.json; polcraft measure out.lhe --target t,tbar"));
    for call in [
        format!("measure out.lhe --target t,tbar {tail}"),
        "measure out.lhe --target t,tbar --by mass:0,800,inf --by abscos:0,0.4,1".to_owned(),
        format!("measure {input} --target t,tbar --of @model.json {tail}"),
        format!("craft {input} -o /dev/null --spin t,tbar=@model.json {tail}"),
    ] {
        shell.warns(&format!("polcraft {call}"), &["too few events to learn from"]);
    }
}

#[test]
fn a_state_file_that_is_far_from_the_result_is_warned_of() {
    let shell = Shell::new();
    shell.warns(
        "polcraft measure data/wz_sm.lhe.gz --target W+,Z --state-out f.json",
        &["nearest physical", "was measured as"],
    );
    shell.quietly("polcraft measure data/ttbar_sm.lhe.gz --target t,tbar --state-out f.json");
}

#[test]
fn a_default_mixing_angle_is_called_one() {
    let shell = Shell::new();
    assert!(
        shell
            .ok("polcraft measure data/wz_sm.lhe.gz --target Z")
            .0
            .contains("sin2w 0.23153 (a default")
    );
    assert!(
        !shell
            .ok("polcraft measure data/wz_sm.lhe.gz --target Z --sin2w 0.22225")
            .0
            .contains("default")
    );
    shell.fails(
        1,
        "polcraft weigh data/wz_helicity_0T.lhe.gz -o out.lhe --target W+,Z --from U --parts k",
        &["can also be sin2w", "--sin2w"],
    );
}
