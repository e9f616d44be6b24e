//! Polarised production, against samples generated with spin projectors.

use crate::support::Shell;
use crate::support::angles::{add, mass_squared};
use crate::support::record::Event;
use crate::support::stats::{Histogram, assert_within, estimate};

/// The pair's mass and the top's pT, with the copies of an event as one entry.
fn spectra(events: &[Event]) -> [Histogram; 2] {
    let productions = || events.chunk_by(|a, b| a.p(&[6]) == b.p(&[6]));
    let histogram = |edges: [f64; 7], value: fn(&Event) -> f64| {
        let entry = |copies: &[Event]| {
            (
                edges.partition_point(|&edge| edge < value(&copies[0])),
                copies.iter().map(|copy| copy.weight).sum(),
            )
        };
        Histogram::weighted(8, productions().map(entry))
    };
    [
        histogram([375., 400., 440., 490., 550., 630., 750.], |event| {
            mass_squared(add(event.p(&[6]), event.p(&[-6]))).sqrt()
        }),
        histogram([40., 65., 90., 120., 150., 190., 250.], |event| {
            event.p(&[6])[0].hypot(event.p(&[6])[1])
        }),
    ]
}

fn assert_spectra_match(shell: &Shell, folder: &str) {
    let input = format!("{folder}/ttbar_sm.lhe.gz");
    let sm = shell.events(&input);
    for (sample, antitop) in [("LL", "+k"), ("LR", "-k")] {
        let projected = shell.events(&format!("{folder}/ttbar_helicity_{sample}.lhe.gz"));
        for production in ["lo --copies 2", "decays"] {
            let (events, report) = shell.craft(
                &input,
                &format!("--spin t=-k --spin tbar={antitop} --production {production}"),
            );
            for (found, expected) in spectra(&events).iter().zip(spectra(&projected)) {
                println!(
                    "{folder} {sample} {production}: chi-square {:.1} in 8 bins",
                    found.chi_square(&expected)
                );
                found.assert_agrees_with(&expected, &format!("{sample} {production}"));
            }
            // The generator's cross sections are themselves uncertain by up to a percent.
            let (share, error) = estimate(&report["production"]["share"]);
            assert_within(
                (share, error.hypot(0.005 * share)),
                projected[0].weight / sm[0].weight,
                sample,
            );
            let power =
                report["production"]["effective_events"].as_f64().unwrap() / events.len() as f64;
            assert!(
                if production == "decays" {
                    (0.015..0.13).contains(&power)
                } else {
                    (power - 1.0).abs() < 1e-9
                },
                "{power}"
            );
        }
    }
    let opposite = spectra(&shell.events(&format!("{folder}/ttbar_helicity_LR.lhe.gz")));
    assert!(!spectra(&sm)[0].agrees_with(&opposite[0]));
}

#[test]
fn both_ways_give_the_spectra_and_cross_sections_of_projected_samples() {
    assert_spectra_match(&Shell::new(), "data");
}

#[test]
fn both_ways_give_those_of_the_full_projected_samples() {
    let Some(shell) = Shell::with_shared() else { return };
    assert_spectra_match(&shell, "shared/samples");
}

#[test]
fn the_state_sm_has_the_generators_correlations() {
    let measured = Shell::new().json(
        "polcraft craft data/ttbar_sm.lhe.gz -o - --spin t,tbar=sm --copies 25 | polcraft measure - --target t,tbar --json",
    );
    for (name, expected) in [
        ("C11", -0.013),
        ("C22", -0.332),
        ("C33", -0.336),
        ("C13", 0.112),
        ("C31", 0.112),
        ("a.P3", 0.0),
    ] {
        assert_within(estimate(&measured["parameters"][name]), expected, name);
    }
}

#[test]
fn the_two_ways_agree_in_any_frame_and_for_an_entangled_state() {
    let Some(shell) = Shell::with_shared() else { return };
    for flags in [
        "--spin t,tbar=singlet",
        "--spin t=+r --spin tbar=+k",
        "--spin top=L --frame lab",
        "--spin top=+z --basis beam",
    ] {
        let share = |production: &str| {
            let craft = format!(
                "polcraft craft shared/samples/ttbar_sm.lhe.gz -o /dev/null --report - {flags} --production {production}"
            );
            estimate(&shell.json(&craft)["production"]["share"])
        };
        assert_within(share("decays"), share("lo").0, flags);
    }
}

#[test]
fn the_shares_of_a_bosons_helicities_are_its_fractions() {
    let shell = Shell::new();
    let share = |state: &str| {
        let (_, report) =
            shell.craft("data/ttbar_sm.lhe.gz", &format!("--spin W+={state} --production decays"));
        estimate(&report["production"]["share"])
    };
    assert_within(share("0"), 0.698, "F0");
    assert_within(share("L"), 0.302, "FL");
}

#[test]
fn a_process_with_no_tree_is_refused_and_the_other_ways_are_named() {
    let shell = Shell::new();
    shell.write("in.lhe", crate::support::make::file("23(11 -11) 25", 3));
    let craft = "polcraft craft in.lhe -o out.lhe --spin Z=0 --production lo";
    shell.fails(
        1,
        craft,
        &["event 1", "the state `sm` needs", "--production decays", "polcraft learn"],
    );
}
