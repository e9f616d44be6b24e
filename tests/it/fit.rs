//! The template fit.

use rand::{RngExt, SeedableRng};

use crate::support::Shell;
use crate::support::make::{FOOTER, HEADER};
use crate::support::stats::{assert_unit_pulls, assert_within, estimate};

const PAIRS: [(&str, &str); 4] = [("LL", "--"), ("LR", "-+"), ("RL", "+-"), ("RR", "++")];
const TEMPLATES: &str = "--template LL=LL --template LR=LR --template RL=RL --template RR=RR";

fn spins(signs: &str, axis: &str) -> String {
    format!("--spin t={}{axis} --spin tbar={}{axis}", &signs[..1], &signs[1..])
}

fn make_templates(shell: &Shell, input: &str, axis: &str, flags: &str) {
    for (seed, (name, signs)) in (1..).zip(PAIRS) {
        shell.ok(&format!(
            "polcraft craft {input} -o {name} {} --seed {seed} {flags}",
            spins(signs, axis)
        ));
    }
}

#[test]
fn the_papers_efficiencies_and_the_true_fractions_come_out_on_every_axis() {
    let Some(shell) = Shell::with_shared() else { return };
    let input = "shared/samples/ttbar_sm.lhe.gz";
    shell.ok(&format!("for seed in 8 9; do polcraft craft {input} -o sm$seed --spin t,tbar=sm --copies 3 --seed $seed; done"));
    for (axis, correlation, efficiencies) in [
        ("k", -0.336, [0.288, 0.347, 0.346, 0.508]),
        ("r", -0.013, [0.433, 0.349, 0.350, 0.329]),
        ("n", -0.332, [0.367, 0.364, 0.364, 0.368]),
    ] {
        make_templates(&shell, input, axis, "--production lo --copies 4");
        for data in ["sm8", input] {
            let fit = shell.json(&format!("polcraft fit {data} --target t,tbar --axis {axis} --min-pt 30 --sm sm9 {TEMPLATES} --json"));
            for (((name, _), sign), paper) in
                PAIRS.into_iter().zip([1.0, -1.0, -1.0, 1.0]).zip(efficiencies)
            {
                let (value, error) = estimate(&fit["fractions"][name]);
                assert!(
                    (value - (1.0 + sign * correlation) / 4.0).abs() < 3.0 * error,
                    "{data} {axis} {name}: {value} +- {error}"
                );
                assert_within(estimate(&fit["efficiencies"][name]), paper, name);
            }
            assert_within(estimate(&fit["efficiencies"]["data"]), 0.362, data);
            assert_within(estimate(&fit["C"]), correlation, "C");
        }
    }
}

#[test]
fn w_helicity_fractions_come_out_of_the_generators_top_decays() {
    let shell = Shell::new();
    let fit = shell.json(
        "seed=0; for w in L 0 R; do polcraft craft data/ttbar_sm.lhe.gz -o $w --spin W+=$w --copies 5 --seed $((++seed)); done
         polcraft fit data/ttbar_sm.lhe.gz --target W+ --min-pt 25 --template FL=L --template F0=0 --template FR=R --json --plot fit.svg",
    );
    for (name, truth) in [("FL", 0.302), ("F0", 0.698), ("FR", 0.0)] {
        assert_within(estimate(&fit["fractions"][name]), truth, name);
        assert!(estimate(&fit["fractions"][name]).1 < 0.05 && shell.read("fit.svg").contains(name));
    }
    assert_within(
        (fit["chi2"].as_f64().unwrap(), 34f64.sqrt()),
        fit["ndf"].as_f64().unwrap(),
        "chi-square",
    );
    assert!(fit["C"].is_null() && fit["warnings"][0].is_null());
}

/// Every sample of every experiment draws its own production events from one pool.
fn assert_pulls_have_unit_width(experiments: u32) {
    let shell = Shell::new();
    let pool = shell.read("data/ttbar_sm.lhe.gz").replace(FOOTER, "");
    let pool: Vec<&str> = pool.split("<event>").skip(1).collect();
    let truths = PAIRS.map(|(_, signs)| {
        let (_, report) =
            shell.craft("data/ttbar_sm.lhe.gz", &format!("{} --production lo", spins(signs, "k")));
        estimate(&report["production"]["share"]).0
    });
    let mut rng = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let mut pulls: [Vec<f64>; 5] = Default::default();
    for _ in 0..experiments {
        let mut craft = |name: &str, count: usize, flags: &str| {
            let events: String = (0..count)
                .flat_map(|_| ["<event>", pool[rng.random_range(0..pool.len())]])
                .collect();
            shell.write("in", [HEADER, &events, FOOTER].concat());
            shell.ok(&format!("polcraft craft in -o {name} {flags} --threads 1"));
        };
        craft("pseudo", 3000, "--spin t,tbar=sm");
        craft("sm", 1000, "--spin t,tbar=sm --copies 3");
        for (name, signs) in PAIRS {
            craft(name, 600, &format!("{} --production lo --copies 8", spins(signs, "k")));
        }
        // Half of the experiments go without the cut, where there is no interference.
        let cut = if pulls[0].len().is_multiple_of(2) { "--min-pt 30 --sm sm" } else { "" };
        let fit = shell.json(&format!(
            "polcraft fit pseudo --target t,tbar --bins 4 {cut} {TEMPLATES} --json"
        ));
        let found = PAIRS
            .map(|(name, _)| &fit["fractions"][name])
            .into_iter()
            .chain([&fit["C"]])
            .map(estimate);
        let truths = truths.into_iter().chain([truths[0] - truths[1] - truths[2] + truths[3]]);
        for ((pulls, (value, error)), truth) in pulls.iter_mut().zip(found).zip(truths) {
            pulls.push((value - truth) / error);
        }
    }

    for (pulls, name) in pulls.into_iter().zip(["LL", "LR", "RL", "RR", "C"]) {
        assert_unit_pulls(pulls, name);
    }
}

#[test]
fn pulls_have_unit_width() {
    assert_pulls_have_unit_width(50);
}

#[test]
#[ignore = "takes minutes; gives the figures in the manual"]
fn pulls_have_unit_width_in_many_experiments() {
    assert_pulls_have_unit_width(500);
}

#[test]
fn unfit_templates_get_a_clear_message() {
    let (shell, input) = (Shell::new(), "data/ttbar_sm.lhe.gz");
    make_templates(&shell, input, "k", "");
    let (craft, fit) =
        (format!("polcraft craft {input} -o"), format!("polcraft fit {input} --target t,tbar"));
    shell.ok(&format!("{craft} twin {0} --seed 9; {craft} lab {0} --frame lab; {craft} beam {0} --basis beam; {craft} own --spin top=L --seed 1", spins("--", "k")));
    for (status, flags, words) in [
        (1, "--template A=LL --template B=LL", &["A, B are degenerate"][..]),
        (1, "--template A=LL --template B=twin --template C=RR", &["A, B are degenerate"]),
        (1, &format!("--axis n {TEMPLATES}"), &["degenerate", "--axis"]),
        (1, "--template LL=lab --template RR=RR", &["lab:", "in the frame `lab`"]),
        (1, "--template LL=beam --template RR=RR", &["beam:", "in the basis `beam`"]),
        (1, &format!("--min-pt 9000 {TEMPLATES}"), &["--min-pt"]),
        (2, "--template A=LL --template a=RR", &["is taken"]),
        (2, "--template A=LL --sm RR", &["from its name"]),
        (2, "--template LL=LL --sm RR --sm-template RR=RR", &["no --template"]),
        (2, "--template LL=LL --bins 1", &["--bins"]),
    ] {
        shell.fails(status, &format!("{fit} {flags}"), words);
    }
    let (_, stderr) = shell.ok(&format!("{fit} --template LL=own --template RR=RR --frame t,tbar"));
    assert!(stderr.contains("the template LL has only"), "{stderr}");
    let (_, stderr) = shell.ok(&format!("{fit} --template LL=LL --template LR=own"));
    assert!(stderr.contains("one seed"), "{stderr}");
}

#[test]
fn an_even_mix_is_fitted_in_the_size_of_the_cosine() {
    let (shell, craft) = (Shell::new(), "polcraft craft data/wz_sm.lhe.gz --copies 30");
    shell.ok(&format!(
        "{craft} -o data.lhe --spin W+=F0:0.15,FL:0.6,FR:0.25
         for w in 0 T L; do {craft} -o $w --spin W+=$w --seed $((++seed)); done"
    ));
    let fit = "polcraft fit data.lhe --target W+ --template long=0";
    let found = shell.json(&format!("{fit} --template transverse=T --json --plot fit.svg"));
    assert_within(estimate(&found["fractions"]["long"]), 0.15, "F0");
    assert_eq!(serde_json::json!([found["ndf"], found["warnings"]]), serde_json::json!([8, []]));
    shell.warns(&format!("{fit} --template T=T --min-pt 20"), &["even mix"]);
    shell.warns(&format!("{fit} --template L=L"), &["chi-square"]);
}

#[test]
fn templates_that_crafted_another_particle_too_are_warned_of_under_a_cut() {
    let shell = Shell::new();
    shell.ok("for w in L 0 R; do polcraft craft data/ttbar_sm.lhe.gz -o $w --spin W=$w --seed $((++seed)); done");
    let fit = "polcraft fit data/ttbar_sm.lhe.gz --target W+ --template L=L --template 0=0 --template R=R";
    shell.warns(&format!("{fit} --min-pt 30"), &["`W=L` crafted other particles too"]);
    shell.quietly(fit);
}
