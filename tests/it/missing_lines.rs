//! No top, W or Z is passed over because its line is missing.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::support::Shell;
use crate::support::make::{self, FOOTER, HEADER};

/// The event without the lines that `remove` picks; their daughters go to their mothers.
fn without_lines(event: &str, mut remove: impl FnMut(i32) -> bool) -> String {
    let mut rows = event
        .lines()
        .skip(1)
        .map(|line| line.split_whitespace().map(str::to_owned).collect::<Vec<_>>());
    let mut first = rows.next().unwrap();
    let mut rows: Vec<_> = rows.take(first[0].parse().unwrap()).collect();
    for line in (0..rows.len()).rev() {
        if rows[line][1] != "2" || !remove(rows[line][0].parse().unwrap()) {
            continue;
        }
        let removed = rows.remove(line);
        for row in &mut rows {
            if row[2] == (line + 1).to_string() {
                row[2..4].clone_from_slice(&removed[2..4]);
            }
            for mother in &mut row[2..4] {
                let number: usize = mother.parse().unwrap();
                *mother = (number - usize::from(number > line + 1)).to_string();
            }
        }
    }
    first[0] = rows.len().to_string();
    let lines: String = [first].iter().chain(&rows).map(|row| row.join(" ") + "\n").collect();
    format!("<event>\n{lines}</event>\n")
}

/// Each event must be crafted in full, or be refused, or give a warning.
fn assert_none_is_passed_over(shell: &Shell, files: &[String]) {
    let (mut rng, mut outcomes) = (Pcg64Mcg::seed_from_u64(7), [0; 3]);
    for file in files {
        let text = shell.read(file);
        let starts = text
            .match_indices("<event")
            .map(|(at, _)| at)
            .filter(|&at| matches!(text.as_bytes()[at + 6], b'>' | b' '));
        let originals: Vec<&str> = starts.take(40).map(|at| &text[at..]).collect();
        let crafted = |event: &str, target: &str| {
            let text = [HEADER, event, FOOTER].concat();
            let mut event = lhef::Reader::new(text.as_bytes()).unwrap().hepeup().unwrap().unwrap();
            let mut crafter =
                polcraft::Crafter::builder().spin(&format!("{target}=U")).build().unwrap();
            let count = crafter.craft(&mut event, 0).ok()?;
            Some((count, crafter.warnings().iter().any(|warning| warning.contains("passed over"))))
        };
        for original in originals {
            let whole = without_lines(original, |_| false);
            for _ in 0..4 {
                let stripped = without_lines(original, |id| {
                    matches!(id.abs(), 6 | 23 | 24) && rng.random_bool(0.4)
                });
                for target in ["top", "t", "W", "W-", "W.top", "W.had", "Z", "Z.higgs"] {
                    let Some((all, _)) = crafted(&whole, target) else { continue };
                    let outcome = match crafted(&stripped, target) {
                        None => 0,
                        Some((_, true)) => 1,
                        Some((count, false)) => {
                            assert!(
                                count >= all,
                                "{file}, {target}: {count} of {all} in\n{stripped}"
                            );
                            2
                        }
                    };
                    outcomes[outcome] += usize::from(stripped != whole);
                }
            }
        }
    }
    println!("refused, warned of, crafted: {outcomes:?}");
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn lines_removed_from_our_samples_are_inferred_or_reported() {
    let shell = Shell::new();
    let trees = [
        format!("{0} {0}", make::TOP_PAIR),
        "9000005@400(6(5 24(2 -1)) -6(-3 -24(1 -2))) 21".to_owned(),
        "1000023@300(1000022@50 23(1 -1)) 1000024@300(1000022@50 24(2 -1)) 23(11 -11) 24(-13 14)"
            .to_owned(),
        "25(23(5 -5) 22) 23(13 -13) 35@300(23(15 -15) 22)".to_owned(),
        "37@400(6(5 24(-11 12)) -5) -6(-5 -24(3 -4)) 6(5 24(2 -1)) -6(-5 -24(11 -12))".to_owned(),
    ];
    let mut files = ["ttbar_sm", "ttbar_jet_semileptonic", "single_top", "wz_sm", "zh_h4l"]
        .map(|name| format!("data/{name}.lhe.gz"))
        .to_vec();
    for (at, tree) in trees.iter().enumerate() {
        shell.write(&at.to_string(), make::file(tree, 20));
        files.push(at.to_string());
    }
    assert_none_is_passed_over(&shell, &files);
}

#[test]
fn lines_removed_from_other_generators_events_are_inferred_or_reported() {
    let Some(shell) = Shell::with_shared() else { return };
    let (listed, _) = shell
        .ok("ls shared/corpus/*.gz shared/corpus/more/*.gz shared/samples/{ttw,h_4mu,h_ww}.lhe.gz");
    assert_none_is_passed_over(&shell, &listed.lines().map(str::to_owned).collect::<Vec<_>>());
}

#[test]
fn particles_without_a_line_are_crafted_where_they_are_certain() {
    let shell = Shell::new();
    for (case, request, rewritten, inferred) in [
        ("hadronic_w_without_line", "W=0", 4, 1),
        ("w_without_line_under_z", "W=0", 2, 1),
        ("scalar_with_id_255", "W=0", 2, 0),
        ("h_to_llgamma", "Z=0", 2, 1),
        ("top_decay_process", "t=+k", 1, 0),
        ("tw_with_extra_b", "t=L", 2, 0),
    ] {
        let (_, report) = shell.craft(&format!("cases/{case}.lhe"), &format!("--spin {request}"));
        let counts = &report["targets"][request.split('=').next().unwrap()];
        let found =
            serde_json::json!([counts["rewritten"], counts["inferred"], report["warnings"]]);
        assert_eq!(found, serde_json::json!([rewritten, inferred, []]), "{case}");
    }
    let craft = "polcraft craft -o new.lhe --spin top=L";
    shell.fails(
        1,
        &format!("{craft} cases/toponium_top_without_line.lhe"),
        &["event 2", "own line is missing"],
    );
    shell.fails(1, &format!("{craft} cases/tw_with_extra_b.lhe"), &["event 2", "`t=L`"]);
}

#[test]
fn what_is_only_possible_stops_no_run_and_is_warned_of_once() {
    let shell = Shell::new();
    for request in ["Z=0", "Z.1,Z.2=singlet"] {
        let (_, stderr) = shell.ok(&format!(
            "polcraft craft cases/lepton_collider_zz.lhe -o out.lhe --spin {request}"
        ));
        assert!(
            stderr.contains("4 rewritten") && stderr.matches("passed over").count() == 1,
            "{stderr}"
        );
    }
    shell.quietly("polcraft craft cases/lepton_collider_zz.lhe -o out.lhe --spin Z.higgs=0");
    let jets = make::file("24(-11 12) 1 -2", 30);
    let coloured =
        |anticolour| make::with_field(&make::with_field(&jets, 5, 4, "501"), 6, 5, anticolour);
    shell.write("singlet.lhe", coloured("501"));
    shell.write("octet.lhe", coloured("502"));
    shell.warns("polcraft craft singlet.lhe -o out.lhe --spin W=0", &["30 events", "jets"]);
    shell.warns("polcraft measure singlet.lhe --target W", &["30 events", "jets"]);
    shell.quietly("polcraft craft singlet.lhe -o out.lhe --spin W.lep=0; polcraft craft octet.lhe -o out.lhe --spin W=0");
}

#[test]
fn a_decaying_top_at_rest_has_the_labs_axes() {
    let (events, _) =
        Shell::new().craft("cases/top_decay_process.lhe", "--spin t=P1:0.6,P3:0.8 --copies 5000");
    for (axis, expected) in [0.2, 0.0, 0.8 / 3.0].into_iter().enumerate() {
        let component =
            |event: &crate::support::record::Event| event.p(&[-11])[axis] / event.p(&[-11])[3];
        crate::support::stats::assert_mean(events.iter().map(component), expected, "the lepton");
    }
}

#[test]
fn identical_leptons_are_paired_by_mass_on_request() {
    let shell = Shell::new();
    let lineless = make::events("25(~23(13 -13) ~23@20(13 -13))", 50);
    shell.write("in.lhe", [HEADER, &lineless, FOOTER].concat());
    shell.fails(1, "polcraft craft in.lhe -o out.lhe --spin Z=0", &["--pair-by-mass"]);
    let (events, report) = shell.craft_checked("in.lhe", "--spin Z=0 --pair-by-mass");
    assert_eq!(report["targets"]["Z"]["paired_by_mass"], 100);
    for event in events {
        use crate::support::angles::{add, mass_squared};
        let mass = |first: usize| {
            mass_squared(add(event.particles[first].p, event.particles[first + 1].p)).sqrt()
        };
        approx::assert_abs_diff_eq!([mass(3), mass(5)][..], [91.2, 20.0], epsilon = 1e-6);
    }
}
