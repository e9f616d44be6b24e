//! Public files of eight generators.

use std::io::BufReader;

use crate::support::Shell;
use crate::support::record::Event;

fn files(shell: &Shell) -> Vec<String> {
    shell
        .ok("ls shared/corpus/*.lhe.gz shared/corpus/more/*.lhe.gz")
        .0
        .lines()
        .map(str::to_owned)
        .collect()
}

/// The lines of these ids, leaving out the virtual bosons of tau decays.
fn lines_of(events: &[Event], ids: &[i32], status: i32) -> u64 {
    let count = |event: &Event| {
        let from_tau = |mother: usize| event.particles[mother].id.abs() == 15;
        event
            .particles
            .iter()
            .filter(|p| {
                ids.contains(&p.id) && p.status == status && !p.mother.is_some_and(from_tau)
            })
            .count()
    };
    events.iter().map(count).sum::<usize>() as u64
}

#[test]
fn every_file_is_crafted_with_each_target_or_refused_for_a_true_reason() {
    let Some(shell) = Shell::with_shared() else { return };
    let files = files(&shell);
    assert_eq!(files.len(), 33);
    for file in &files {
        let events = shell.events(file);
        let undecayed_ws = lines_of(&events, &[24, -24], 1);
        for (target, ids) in [
            ("t", &[6][..]),
            ("tbar", &[-6]),
            ("top", &[6, -6]),
            ("W+", &[24]),
            ("W-", &[-24]),
            ("W", &[24, -24]),
            ("Z", &[23]),
        ] {
            let flags = format!("--spin {target}=R --unmatched keep");
            // The W of the heavy neutrino's file decays to that neutrino.
            let is_exotic = file.contains("heavy_neutrino");
            let decayed = if undecayed_ws > 0 || is_exotic { 0 } else { lines_of(&events, ids, 2) };
            let output = shell.run(&format!("polcraft craft {file} -o /dev/null {flags}"));
            if output.status.success() {
                let counts = &shell.craft_checked(file, &flags).1["targets"][target];
                assert_eq!(
                    counts["rewritten"].as_u64().unwrap() - counts["inferred"].as_u64().unwrap(),
                    decayed,
                    "{file} {target}"
                );
            } else {
                let stderr = String::from_utf8_lossy(&output.stderr);
                let reasons = [
                    "no such particle",
                    "not decayed",
                    "own line is missing",
                    "not one of",
                    "more than one way",
                ];
                assert!(
                    decayed == 0 && reasons.iter().any(|reason| stderr.contains(reason)),
                    "{file} {target}: {stderr}"
                );
                let present = lines_of(&events, ids, 1) + lines_of(&events, ids, 2) > 0;
                assert_eq!(
                    stderr.contains("--decay decays it")
                        || stderr.contains("W is not decayed") && present,
                    present && !is_exotic,
                    "{file} {target}: {stderr}"
                );
            }
        }
    }
}

#[test]
fn the_hard_files_have_the_counts_of_their_descriptions() {
    let Some(shell) = Shell::with_shared() else { return };
    for (file, target, expected) in [
        ("powheg_ttbar_gluon_in_top_decay_negw", "top", [300, 0, 0, 236, 0]),
        ("mg5_Zll_mlm_clustering", "Z", [150, 37, 0, 0, 0]),
        ("amcatnlo_Zll_fxfx_negw", "Z", [150, 27, 0, 0, 0]),
        ("mg5_ZH_llbb_smeft", "Z", [150, 77, 0, 0, 0]),
        ("jhugen_ttH_tautau", "W", [200, 0, 0, 0, 0]),
        ("ttbar_dilep_missing_resonances", "top", [195, 0, 3, 0, 5]),
        ("ttbar_dilep_missing_resonances", "W", [200, 3, 0, 0, 0]),
    ] {
        let (_, report) = shell.craft(
            &format!("shared/corpus/{file}.lhe.gz"),
            &format!("--spin {target}=L --unmatched keep"),
        );
        let keys = ["rewritten", "inferred", "implied_w", "rotated_rigidly", "unmatched"];
        assert_eq!(
            keys.map(|key| report["targets"][target][key].as_u64().unwrap()),
            expected,
            "{file}"
        );
    }
}

fn events_read_by_lhef(text: &str) -> Option<usize> {
    let mut reader = lhef::Reader::new(BufReader::new(text.as_bytes())).ok()?;
    std::iter::from_fn(|| reader.hepeup().transpose())
        .try_fold(0, |count, event| event.ok().map(|_| count + 1))
}

#[test]
fn the_lhef_crate_reads_our_output_wherever_it_reads_the_input() {
    let Some(shell) = Shell::with_shared() else { return };
    let mut compared = 0;
    for file in files(&shell) {
        let Some(count) = events_read_by_lhef(&shell.read(&file)) else { continue };
        for target in ["top", "W", "Z"] {
            let craft = format!(
                "polcraft craft {file} -o out.lhe --spin {target}=L --unmatched keep --copies 2"
            );
            if shell.run(&craft).status.success() {
                assert_eq!(events_read_by_lhef(&shell.read("out.lhe")), Some(2 * count), "{file}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 20, "{compared}");
}
