//! The state `sm` from amplitudes, against generators' samples.

use crate::support::Shell;
use crate::support::record::Event;
use crate::support::stats::{Histogram, assert_within, bin, estimate};

/// Every parameter of two results of `measure` agrees.
#[track_caller]
fn assert_same_state(shell: &Shell, target: &str, [ours, theirs]: [&str; 2]) {
    let [ours, theirs] = [ours, theirs].map(|arguments| {
        shell.json(&format!("polcraft measure {arguments} --target {target} --json"))
    });
    for (name, found) in ours["parameters"].as_object().unwrap() {
        let [(value, error), (expected, other)] =
            [found, &theirs["parameters"][name]].map(estimate);
        assert_within((value, error.hypot(other)), expected, name);
    }
}

#[test]
fn nlo_top_pairs_agree_with_madspins() {
    let Some(shell) = Shell::with_shared() else { return };
    shell.quietly("polcraft craft shared/samples/ttbar_nlo_undecayed.lhe.gz -o out.lhe --decay all=lep --spin all=sm --copies 10");
    for range in ["mass:0:inf", "pt:0:1", "mass:0:450"] {
        let [ours, theirs] = ["out.lhe", "shared/samples/ttbar_nlo_madspin.lhe.gz"]
            .map(|file| format!("{file} --where {range}"));
        assert_same_state(&shell, "t,tbar", [&ours, &theirs]);
    }
    assert_same_state(
        &shell,
        "t,tbar",
        ["out.lhe", "shared/samples/ttbar_nlo_undecayed.lhe.gz --of sm"],
    );
}

#[test]
fn every_standard_model_sample_passes_the_test_of_its_state() {
    let Some(shell) = Shell::with_shared() else { return };
    for (name, targets) in [
        ("ee_ttbar_polarised", &["t,tbar", "W+"][..]),
        ("h_4mu", &[]),
        ("h_ww", &["W+,W-", "W-"]),
        ("single_top", &["t", "W+"]),
        ("ttbar_jet_semileptonic", &["t,tbar"]),
        ("ttbar_nlo_madspin", &["t,tbar", "W"]),
        ("ttbar_sm", &["tbar", "W+,W-"]),
        ("ttw", &["t,tbar,W.prompt", "W.prompt"]),
        ("ww_scattering", &["W.e,W.mu"]),
        ("wz_sm", &["W+,Z", "Z"]),
        ("wz_sm_large", &["W+,Z"]),
        ("z_jet", &["Z"]),
        ("zh_h4l", &["Z.prompt", "Z.higgs.1,Z.higgs.2"]),
    ] {
        for target in targets.iter().chain(&["all"]).filter(|_| !targets.is_empty()) {
            shell.ok(&format!("polcraft weigh shared/samples/{name}.lhe.gz -o /dev/null --target {target} --from sm --to off=U"));
        }
    }
    for wrong in [
        "ee_ttbar_polarised.lhe.gz --target t,tbar --from sm --beam-pol -0.3,0.8",
        "wz_helicity_0T.lhe.gz --target all --from sm",
    ] {
        shell.fails(
            1,
            &format!("polcraft weigh shared/samples/{wrong} -o out.lhe --to off=U"),
            &["is off by"],
        );
    }
}

#[test]
fn new_decays_of_a_w_and_a_z_agree_with_madgraphs() {
    let Some(shell) = Shell::with_shared() else { return };
    shell.quietly("polcraft craft shared/samples/wz_undecayed.lhe.gz -o out.lhe --decay W=mu --decay Z=e --spin all=sm --sin2w 0.22225 --copies 30");
    for theirs in ["wz_sm.lhe.gz --sin2w 0.22225", "wz_sm_large.lhe.gz"] {
        assert_same_state(&shell, "W+,Z", ["out.lhe", &format!("shared/samples/{theirs}")]);
    }
    let (value, error) = shell.measured("out.lhe --target W+,Z", "a.B1");
    assert!(value < -10.0 * error, "the interference is missing");
}

#[test]
fn polarised_production_gives_madgraphs_shares_and_spectra() {
    let Some(shell) = Shell::with_shared() else { return };
    for (state, name, share) in [("0,T", "0T", 0.0936), ("T,T", "TT", 0.758)] {
        let (ours, report) = shell.craft(
            "shared/samples/wz_sm_large.lhe.gz",
            &format!("--spin W+,Z={state} --production sm"),
        );
        let found = estimate(&report["production"]["share"]).0;
        println!("{state}: the share is {found:.4}");
        assert!((found - share).abs() < 0.002, "{found}");
        let theirs = shell.events(&format!("shared/samples/wz_helicity_{name}.lhe.gz"));
        let z = |event: &Event| {
            event
                .particles
                .iter()
                .filter(|line| line.status == 1)
                .rev()
                .take(2)
                .fold([0.0; 4], |sum, line| crate::support::angles::add(sum, line.p))
        };
        let spectra: [&dyn Fn(&Event) -> usize; 2] =
            [&|event| bin(z(event)[0].hypot(z(event)[1]), 0.0, 150.0, 15), &|event| {
                bin(crate::support::angles::mass_squared(event.incoming()).sqrt(), 160.0, 600.0, 15)
            }];
        for spectrum in spectra {
            let [ours, theirs] =
                [&ours, &theirs].map(|events| Histogram::new(15, events.iter().map(spectrum)));
            ours.assert_agrees_with(&theirs, state);
        }
    }
}

#[test]
fn weights_from_file_to_file_are_the_matrix_elements() {
    let shell = Shell::new();
    // The paper's density for a top differs from the matrix element's by the b's mass.
    for (name, state, tolerance) in [
        ("ee_ww", "sm", 1e-6),
        ("uu_wwdd_all", "sm:all", 1e-6),
        ("uux_wwz", "sm", 2e-3),
        ("gg_tth", "sm", 0.02),
    ] {
        let input = format!("data/amplitudes/{name}.lhe.gz");
        shell.ok(&format!("polcraft weigh {input} -o out.lhe --target all --from U --to x={state} --sin2w 0.2222465"));
        for (ours, theirs) in shell
            .events_weighted("out.lhe", "x")
            .iter()
            .zip(shell.events_weighted(&input, "density"))
        {
            approx::assert_abs_diff_eq!(ours.weight, theirs.weight, epsilon = tolerance);
        }
    }
}

#[test]
fn the_mean_of_a_state_is_what_its_decays_show() {
    let shell = Shell::new();
    for (file, target, flags) in [
        ("wz_sm", "Z,W+", "--frame lab"),
        ("wz_sm", "Z", "--basis collins-soper"),
        ("ttbar_nlo", "top", "--cp-mirror"),
        ("ttbar_sm", "W", "--cp-mirror"),
        ("ttbar_nlo", "tbar,t", ""),
    ] {
        shell.quietly(&format!("polcraft craft data/{file}.lhe.gz -o out.lhe --spin all=sm --sin2w 0.1 --copies 50 --take 1000"));
        assert_same_state(
            &shell,
            target,
            [&format!("out.lhe {flags}"), &format!("out.lhe {flags} --of sm")],
        );
    }
    let found = shell.json("polcraft measure data/ttbar_undecayed.lhe.gz --target t,tbar --of D:-0.5 --by mass:0,500,inf --json --plot d.svg");
    approx::assert_abs_diff_eq!(estimate(&found["bins"][1]["concurrence"]).0, 0.25, epsilon = 1e-6);
}
