//! HepMC as text: what is written, and what is refused. HepMC3's own reader is in tests/readers.

use serde_json::json;

use crate::support::Shell;
use crate::support::shell::ROOT;
use crate::support::table::number;

const WEIGH: &str = "--target Z --from U --to left=L";

const THIRD: [&str; 3] = [
    "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\nW up\\|Weight\nT Maker\\|1.0\\|\n",
    "E 0 2 5\nU GEV MM\nW 3 2\nA 0 GenCrossSection 8 1 -1 -1\nP 1 0 2 0 0 45 45 0 21\nP 2 0 -2 0 0 -45 45 0 21\nV -1 0 [1,2]\n\
     P 3 -1 23 0 0 0 90 90 22\nP 4 3 11 45 0 0 45 0 1\nP 5 3 -11 -45 0 0 45 0 1\n",
    "HepMC::Asciiv3-END_EVENT_LISTING\n\n",
];
const SECOND: [&str; 3] = [
    "\nHepMC::Version 2.06.09\nHepMC::IO_GenEvent-START_EVENT_LISTING\n",
    "E 0 -1 -1 -1 -1 0 0 2 1 2 1 77 2 3 2\nN 2 \"u p\" \"Weight\" \nU GEV MM\nC 8 1\nV -1 0 0 0 0 0 2 1 0\nP 1 2 0 0 45 45 0 21 0 0 -1 1 1 501\n\
     P 2 -2 0 0 -45 45 0 21 0 0 -1 0\nP 3 23 0 0 0 90 90 22 0 0 -2 0\nV -2 0 0 0 0 0 0 2 0\nP 4 11 45 0 0 45 0 1 0 0 0 0\nP 5 -11 -45 0 0 45 0 1 0 0 0 0\n",
    "HepMC::IO_GenEvent-END_EVENT_LISTING\n",
];

fn file([header, event, footer]: [&str; 3], events: usize) -> String {
    [header, &event.repeat(events), footer].concat()
}

fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

/// Less our own line. A lepton across the axis has 3/4 of the unpolarised density in the state L.
fn weighed(shell: &Shell, text: &str) -> String {
    shell.write("in", text);
    let out = shell.ok(&format!("polcraft weigh in -o - {WEIGH}")).0;
    let (ours, others): (Vec<&str>, Vec<&str>) =
        out.split_inclusive('\n').partition(|line| line.contains("polcraft"));
    assert_eq!(ours.len(), 1);
    let rounded = |word: &str| {
        word.trim_end()
            .parse::<f64>()
            .ok()
            .filter(|_| word.len() > 12)
            .map_or(word.to_owned(), |value| {
                word.replace(word.trim_end(), &format!("{:?}", value as f32))
            })
    };
    others.concat().split_inclusive([' ', '\n']).map(rounded).collect()
}

#[test]
fn weights_and_names_are_added_and_no_other_byte_changes() {
    let shell = Shell::new();
    let check = |text: &str, edits: &[(&str, &str)]| {
        assert_eq!(weighed(&shell, text), edited(text, edits));
        assert_eq!(
            weighed(&shell, &text.replace('\n', "\r\n")),
            edited(text, edits).replace('\n', "\r\n")
        );
    };
    let (third, second) = (file(THIRD, 2), file(SECOND, 2));
    let added = [("|Weight", "|Weight\\|left"), ("W 3 2", "W 3 2 1.5")];
    check(&third, &added);
    check(&(third.repeat(2) + &file(THIRD, 0)), &added);
    check(
        &edited(&third, &[("8 1 -1 -1", "12 3 -1 -1 8 1")]),
        &[added[0], added[1], ("-1 8 1", "-1 8 1 6.0 0.75")],
    );
    check(
        &edited(&third, &[("W up\\|Weight\n", ""), ("W 3 2\n", "")]),
        &[
            ("START_EVENT_LISTING\n", "START_EVENT_LISTING\nW Weight\\|left\n"),
            ("MM\n", "MM\nW 1.0 0.75\n"),
        ],
    );
    check(
        &second.repeat(2),
        &[("77 2 3 2", "77 3 3 2 1.5"), ("N 2", "N 3"), ("\"Weight\"", "\"Weight\" \"left\"")],
    );
    let unnamed = edited(&second, &[("N 2 \"u p\" \"Weight\" \n", "")]);
    check(&unnamed, &[("77 2 3 2\n", "77 3 3 2 2.25\nN 3 \"0\" \"1\" \"left\"\n")]);
    check(
        &edited(&unnamed, &[("77 2 3 2", "77 0")]),
        &[("77 0\n", "77 2 1.0 0.75\nN 2 \"Weight\" \"left\"\n")],
    );
}

#[test]
fn the_nominal_weight_units_and_cross_section_are_the_files() {
    let shell = Shell::new();
    for text in [file(THIRD, 3), file(SECOND, 3)] {
        shell.write("in.txt", &text);
        let found = shell.json("polcraft inspect in.txt --json");
        assert_eq!(
            [&found["weights"]["mean"], &found["weights"]["cross_section"], &found["warnings"]],
            [&json!(2.0), &json!(8.0), &json!([])]
        );
        shell.write(
            "in.txt",
            edited(&text, &[("GEV", "MEV"), ("45", "45e3"), ("90", "90e3"), ("Weight", "down")]),
        );
        let row = &shell.exported("in.txt --target Z --weight down")[0];
        assert_eq!(["mass", "weight", "down"].map(|column| number(row, column)), [90.0, 3.0, 2.0]);
        shell.warns("polcraft inspect in.txt", &["taken for the nominal"]);
        shell.fails(
            2,
            "polcraft measure in.txt --target Z --weight none",
            &["no weight `none`", "down"],
        );
        for (flags, words) in [
            ("--to down=L", "in use"),
            ("--to Default=L", "nominal"),
            ("--to a=L --weight-group g", "no groups"),
            ("--to a=L --normalisation sum", "states its cross section"),
        ] {
            shell.fails(
                2,
                &format!("polcraft weigh in.txt -o out --target Z --from U {flags}"),
                &[words],
            );
        }
    }
}

#[test]
fn damage_is_refused_with_its_event_and_line() {
    let shell = Shell::new();
    let check = |[header, event, footer]: [&str; 3],
                 (old, new): (&str, &str),
                 words: &str,
                 line: usize| {
        shell.write("in", [header, event, &edited(event, &[(old, new)]), event, footer].concat());
        let place = format!("line {}:", header.lines().count() + event.lines().count() + line);
        shell.fails(
            1,
            &format!("polcraft weigh in -o out {WEIGH} --salvage"),
            &["event 2", &place, words],
        );
    };
    check(THIRD, ("E 0 2 5", "E 0 2 6"), "6 particles are declared", 1);
    check(THIRD, ("E 0 2 5", "E 0 3 5"), "3 vertices are declared", 1);
    check(THIRD, ("P 4 3", "P 4 9"), "no particle 9", 9);
    check(THIRD, ("P 3 -1", "P 3 -2"), "no vertex -2", 8);
    check(THIRD, ("[1,2]", "[1,7]"), "no particle 7", 7);
    check(THIRD, ("P 5 3", "P 4 3"), "numbered in order", 10);
    check(THIRD, ("W 3 2", "W 3"), "2 names and 1 weights", 3);
    check(THIRD, ("W 3 2", "W 3 nan"), "finite", 3);
    check(THIRD, ("90 90 22", "9O 90 22"), "9O", 8);
    check(THIRD, ("90 90 22", "90 90"), "before its status", 8);
    check(THIRD, ("GEV", "TEV"), "TEV", 2);
    check(THIRD, ("U GEV", "\0\0 GEV"), "none that HepMC has", 2);
    check(SECOND, ("0 0 2 1 2", "0 0 3 1 2"), "3 vertices are declared", 1);
    check(SECOND, ("0 0 2 0\nP 4", "0 0 3 0\nP 4"), "3 particles of this vertex", 9);
    check(SECOND, ("22 0 0 -2", "22 0 0 -5"), "no vertex -5", 8);
    check(SECOND, ("77 2 3 2", "77 2 3"), "2 weights are declared", 1);
    check(SECOND, ("77 2 3 2", "77 1 3"), "2 names and 1 weights", 1);
    check(SECOND, ("u p", "down"), "names of the weights differ", 2);
    for (text, words) in [
        (file(THIRD, 1) + &file(SECOND, 1), "other version"),
        (file(THIRD, 1) + &file(THIRD, 1).replace("up", "down"), "names of the weights differ"),
        (file(THIRD, 1) + THIRD[1] + THIRD[2], "outside a listing"),
        (file(THIRD, 1).replace("up", "Weight"), "two weights"),
        (file(THIRD, 1).replace("Asciiv3", "Asciiv4"), "no line that starts"),
        (file(THIRD, 0), "no events"),
        (file(THIRD, 2).replace("MM", &"M".repeat(5 << 20)), "limit"),
    ] {
        shell.write("in", text);
        shell.fails(1, &format!("polcraft weigh in -o out {WEIGH}"), &[words]);
    }
}

#[test]
fn a_file_cut_anywhere_is_refused_and_can_be_salvaged() {
    let shell = Shell::new();
    for parts in [THIRD, SECOND] {
        let (text, whole) =
            (file(parts, 2), |events: usize| parts[0].len() + events * parts[1].len());
        for length in (whole(1)..text.trim_end().len()).step_by(7).chain([
            whole(2) - 1,
            whole(2),
            whole(1) + 1,
            whole(1) + 2,
        ]) {
            shell.write("in", &text[..length]);
            shell.fails(
                1,
                &format!("polcraft weigh in -o new {WEIGH}"),
                &["cut short", "event", "line", "--salvage"],
            );
            shell.warns(&format!("polcraft weigh in -o out {WEIGH} --salvage"), &["salvaged"]);
            let found = shell.json("polcraft inspect out --json");
            assert_eq!(
                [&found["events"], &found["warnings"]],
                [&json!(1 + usize::from(length >= whole(2))), &json!([])],
                "{length}"
            );
        }
    }
}

#[test]
fn threads_pipes_packings_and_ranges_give_the_same_events() {
    let shell = Shell::new();
    let weigh = "polcraft weigh --target t,tbar --from sm --to off=U -q";
    shell.ok(&format!(
        "xz -dc data/ttbar_showered.hepmc.xz > in.hepmc; {weigh} in.hepmc -o one.hepmc --threads 1
         gzip < in.hepmc | {weigh} - -o - --threads 3 | cmp - one.hepmc
         tar czf in.tgz in.hepmc; {weigh} in.tgz -o out.hepmc.xz; xz -dc out.hepmc.xz | cmp - one.hepmc
         {weigh} in.hepmc -o first.tar.gz --take 90; {weigh} in.hepmc -o second.hepmc --skip 90"
    ));
    let weights = |name: &str| -> Vec<f64> {
        shell
            .exported(&format!("{name} --target t --weight off"))
            .iter()
            .map(|row| number(row, "off"))
            .collect()
    };
    assert_eq!([weights("first.tar.gz"), weights("second.hepmc")].concat(), weights("one.hepmc"));
    shell.warns(&format!("{weigh} in.hepmc -o out.lhe"), &["written as HepMC"]);
}

#[test]
fn stored_files_know_their_weights() {
    let shell = Shell::new();
    for version in ["2", "3"] {
        let stored = format!("{ROOT}/tests/stored/format3/weighed.hepmc{version}");
        shell.ok(&format!(
            "polcraft weigh '{stored}' -o again --target Z --from U --to again=+k --basis collins-soper"
        ));
        let found = shell.json("polcraft inspect again --json");
        assert_eq!(
            [&found["provenance"][0]["basis"], &found["provenance"][1]["weights"][0][0]],
            ["collins-soper", "again"]
        );
        let row = &shell.exported("again --target Z --weight up_k --weight again")[0];
        assert_eq!(row["up_k"], row["again"]);
        assert_eq!(
            shell.json("polcraft measure again --target Z --weight up_k --json")["basis"],
            "collins-soper"
        );
    }
}
