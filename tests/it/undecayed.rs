//! Decaying undecayed particles, against generators that decay them.

use serde_json::Value;

use crate::support::Shell;
use crate::support::angles::{NEGATIVE, POSITIVE, analyser, pair_analysers};
use crate::support::record::Event;
use crate::support::spectra::{self, Spectrum, mass, pt};
use crate::support::stats::{assert_mean, assert_within, estimate};

#[track_caller]
fn assert_same_state(shell: &Shell, theirs: &str, flags: &str) {
    let measure = |file: &str| -> Value {
        shell.json(&format!("polcraft measure {file} {flags} --json"))["parameters"].clone()
    };
    let (ours, theirs) = (measure("out.lhe"), measure(theirs));
    for (name, value) in ours.as_object().unwrap() {
        let ((a, da), (b, db)) = (estimate(value), estimate(&theirs[name]));
        assert_within((a, da.hypot(db)), b, name);
    }
}

#[test]
fn top_pairs_decayed_with_sm_are_madgraphs() {
    let Some(shell) = Shell::with_shared() else { return };
    let sample = "shared/samples/ttbar_sm.lhe.gz";
    let decay = |flags: &str| {
        let input = "shared/samples/ttbar_undecayed_large.lhe.gz";
        shell.craft(input, &format!("--decay top=e+mu --branching lo --line-shape {flags}")).0
    };
    let (theirs, uncorrelated) = (shell.events(sample), decay("--spin top=U"));
    assert!(
        spectra::disagreements(&uncorrelated, &theirs, &spectra::TOP_PAIR)
            .contains(&"product on n")
    );
    let ours = decay("--spin t,tbar=sm");
    spectra::assert_agree(&ours, &theirs, &spectra::TOP_PAIR);
    spectra::assert_agree(
        &ours,
        &theirs,
        &[("top mass", 167.0, 179.0, |event| event.find(&[6]).mass)],
    );
    // Copies share their production, which spin correlations hardly feel.
    decay("--spin t,tbar=sm --copies 10");
    assert_same_state(&shell, sample, "--target t,tbar");
}

#[test]
fn nlo_top_pairs_decayed_with_a_model_are_madspins() {
    let Some(shell) = Shell::with_shared() else { return };
    // The undecayed sample holds the first 10,000 of MadSpin's events.
    let sample = "shared/samples/ttbar_nlo_madspin.lhe.gz";
    shell.quietly(&format!("polcraft learn {sample} --skip 10000 --target t,tbar -o model.json"));
    let (ours, report) = shell.craft(
        "shared/samples/ttbar_nlo_undecayed.lhe.gz",
        "--decay top=e+mu --branching lo --line-shape --spin t,tbar=@model.json --copies 5",
    );
    let theirs = &shell.events(sample)[..10_000];
    assert_eq!(report["warnings"][0], Value::Null);
    spectra::assert_agree(&ours, theirs, &spectra::TOP_PAIR);
    assert_same_state(&shell, sample, "--target t,tbar");
    approx::assert_relative_eq!(ours[0].weight, theirs[0].weight, max_relative = 1e-3);
}

#[test]
fn single_tops_decayed_with_sm_are_madgraphs() {
    let Some(shell) = Shell::with_shared() else { return };
    let sample = "shared/samples/single_top.lhe.gz";
    let (mut ours, _) =
        shell.craft("shared/samples/single_top_undecayed.lhe.gz", "--decay top=e+mu --spin top=sm");
    ours.retain(|event| event.particles.iter().any(|particle| particle.id == 6));
    let lepton: Spectrum = ("lepton pT", 0.0, 120.0, |event| pt(event.p(&POSITIVE[..3])));
    spectra::assert_agree(&ours, &shell.events(sample), &[lepton, spectra::TOP_PAIR[2]]);
    assert_same_state(&shell, sample, "--target t");
}

#[test]
fn wz_decayed_with_a_model_is_madgraphs() {
    let Some(shell) = Shell::with_shared() else { return };
    shell.quietly(
        "polcraft learn shared/samples/wz_sm_large.lhe.gz --take 60000 --target W+,Z -o model.json",
    );
    let (sample, input) = ("shared/samples/wz_sm.lhe.gz", "shared/samples/wz_undecayed.lhe.gz");
    let flags = "--decay W+=mu --decay Z=e --line-shape --spin W+,Z=@model.json";
    let spectra: [Spectrum; 5] = [
        ("W mass", 68.4, 92.4, |event| event.find(&[24]).mass),
        ("Z mass", 79.2, 103.2, |event| event.find(&[23]).mass),
        ("muon pT", 0.0, 150.0, |event| pt(event.p(&[-13]))),
        ("electron pT", 0.0, 150.0, |event| pt(event.p(&NEGATIVE[..1]))),
        ("mass of the antileptons", 0.0, 300.0, |event| mass(event, &[-11], &[-13])),
    ];
    spectra::assert_agree(&shell.craft(input, flags).0, &shell.events(sample), &spectra);
    shell.craft(input, &format!("{flags} --copies 10"));
    assert_same_state(&shell, sample, "--target W+,Z --sin2w 0.22225");
}

#[test]
fn spinup_gives_each_particle_the_helicity_of_its_column() {
    let (shell, input) = (Shell::new(), "data/ttbar_undecayed.lhe.gz");
    let (events, _) = shell.craft(input, "--decay top=lep --spin top=spinup --copies 8");
    let before = shell.events(input);
    for (id, leptons, power) in [(6, POSITIVE, 1.0), (-6, NEGATIVE, -1.0)] {
        let along_helicity = |(at, event): (usize, &Event)| {
            let cos = analyser(event.p(&leptons[..3]), event.p(&[id]), &[event.incoming()])[2];
            3.0 * power * cos * before[at / 8].find(&[id]).spin
        };
        assert_mean(events.iter().enumerate().map(along_helicity), 1.0, "helicity");
    }
    shell.fails(
        1,
        "polcraft craft data/ttbar_sm.lhe.gz -o no.lhe --spin top=spinup",
        &["SPINUP", "event 1"],
    );
}

#[test]
fn a_vertex_reaches_decayed_and_undecayed_tops_and_is_measured_with_its_own_power() {
    let shell = Shell::new();
    for input in ["data/ttbar_sm.lhe.gz --take 1000", "data/ttbar_undecayed.lhe.gz --decay top=lep"]
    {
        let (events, _) = shell.craft(input, "--spin t,tbar=singlet --wtb VR:1 --copies 30");
        let found = shell.json("polcraft measure out.lhe --target t,tbar --json");
        assert_within(estimate(&found["D"]), -1.0, "D");
        // With VR = VL the lepton keeps two thirds of its power; the SM has 1/3 here.
        let opening = |event: &Event| {
            let [a, b] = pair_analysers(event);
            (0..3).map(|at| a[at] * b[at]).sum()
        };
        assert!(spectra::mean(&events, opening).0 < 0.2);
        let w = shell.json("polcraft measure out.lhe --target W+ --json");
        assert_within(estimate(&w["parameters"]["S3"]), 0.0, "S3");
    }
}
