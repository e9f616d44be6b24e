//! The state `sm` on what real files hold, and beside the other features.

use serde_json::json;

use crate::support::stats::assert_within;
use crate::support::{Shell, make};

const DECAY: &str = "--decay all --spin all=sm";

fn with_card(text: &str, card: &str) -> String {
    text.replacen("<header>", &format!("<header>\n{card}"), 1)
}

#[test]
fn the_number_of_particles_can_vary_by_event() {
    let shell = Shell::new();
    let trees = [
        "6 -6",
        "6 -6 21",
        "6 -6 23",
        "6 -6 6 -6",
        "6 -5 -24",
        "21 21",
        "6 -6 24 -24 23",
        "6 -6 25(23 23@25)",
    ];
    shell.write(
        "in.lhe",
        [make::HEADER, &trees.map(|tree| make::events(tree, 20)).concat(), make::FOOTER].concat(),
    );
    let (events, report) = shell.craft("in.lhe", &format!("{DECAY} --line-shape"));
    assert_eq!(
        json!([
            events.len(),
            report["targets"]["all"]["rewritten"],
            report["targets"]["all"]["unmatched"]
        ]),
        json!([160, 20 * 22, 0])
    );
    shell.ok("polcraft weigh out.lhe -o weighed.lhe --target all --to same=sm --to off=U");
    assert_eq!(shell.events_weighted("weighed.lhe", "same"), events);
    assert_eq!(
        shell.json("polcraft inspect in.lhe --json")["subprocesses"].as_array().unwrap().len(),
        trees.len()
    );
}

#[test]
fn what_has_no_tree_is_unmatched_and_named() {
    let shell = Shell::new();
    for (tree, words) in [
        ("23 25", ["g g > Z H", "a tree diagram"]),
        ("6 -6 1000022", ["1000022", "Standard Model's particles"]),
        ("6 -6 21 21 21 21 21 21 21 21 21", ["and 3 more", "at most seven"]),
    ] {
        shell.write(
            "in.lhe",
            [make::HEADER, &make::events("6 -6 21", 3), &make::events(tree, 2), make::FOOTER]
                .concat(),
        );
        let craft = format!("polcraft craft in.lhe -o out.lhe {DECAY}");
        shell.fails(1, &craft, &[words[0], words[1], "event 4", "polcraft learn"]);
        shell.warns(&format!("{craft} --unmatched drop"), &["2 unmatched events"]);
        let (listed, _) = shell.ok("rm out.lhe; polcraft inspect in.lhe");
        assert!(
            listed.contains("sm knows it")
                && listed.contains(words[1])
                && !listed.contains("MadSpin"),
            "{listed}"
        );
    }
}

#[test]
fn soft_and_collinear_partons_give_the_born_state() {
    let shell = Shell::new();
    let born = shell.json(
        "polcraft measure data/ttbar_undecayed.lhe.gz --target t,tbar --of sm --take 200 --json",
    );
    let text = shell.read("data/ttbar_undecayed.lhe.gz");
    // One with a shower's mass, one exactly along the beam, and one with no momentum at all.
    for gluon in ["1e-4 0 0 0.75 0.75", "0 0 1e-3 1e-3 0", "0 0 0 0 0"] {
        let mut events = text.split("<event>");
        let mut changed = events.next().unwrap().to_owned();
        for event in events {
            let mut lines: Vec<String> = event.lines().map(str::to_owned).collect();
            lines[1] = lines[1].replacen('4', "5", 1);
            lines.insert(6, format!("21 1 1 2 0 0 {gluon} 0 9"));
            changed += &format!("<event>{}\n", lines.join("\n"));
        }
        shell.write("in.lhe", changed);
        let found = shell.json(
            "polcraft measure in.lhe --target t,tbar --of sm --take 200 --unmatched error --json",
        );
        for name in ["C11", "C22", "C33", "C13"] {
            let [ours, expected] =
                [&found, &born].map(|result| result["parameters"][name]["value"].as_f64().unwrap());
            approx::assert_abs_diff_eq!(ours, expected, epsilon = 1e-3);
        }
    }
}

#[test]
fn the_process_line_sets_the_orders_and_the_header_records_them() {
    let shell = Shell::new();
    let text = shell.read("data/amplitudes/uu_wwdd_all.lhe.gz");
    let angles = |card: &str, state: &str| {
        shell.write("in.lhe", with_card(&text, card));
        shell.craft("in.lhe", &format!("--spin W={state}")).0
    };
    let [qcd, ew, all] = ["sm:qcd", "sm:ew", "sm:all"].map(|state| angles("", state));
    assert!(qcd != ew && qcd != all && ew != all);
    for (orders, expected) in [("", &qcd), ("QCD=0", &ew), ("QED=2", &qcd), ("QED=4 QCD=2", &all)] {
        assert!(
            angles(&format!("generate u u > w+ w+ d d {orders}\n"), "sm") == *expected,
            "{orders}"
        );
    }
    let weigh = "polcraft weigh out.lhe -o weighed.lhe --target W --to off=U";
    shell.ok(weigh);
    let expected = shell.events_weighted("weighed.lhe", "off");
    shell.write(
        "out.lhe",
        shell.read("out.lhe").replace("QED=4 QCD=2\n", "QCD=0\n").replace("24 8.04", "24 7.04"),
    );
    shell.ok(weigh);
    assert_eq!(shell.events_weighted("weighed.lhe", "off"), expected);
}

#[test]
fn a_header_that_shows_other_physics_is_warned_of() {
    let shell = Shell::new();
    let text = shell.read("data/wz_sm.lhe.gz");
    for (card, word) in [
        ("import model sm\nimport model SMEFTsim_top-massless\ngenerate p p > w+ z\n", "smeftsim"),
        ("generate p p > w+{0} z{T}\n", "polarised process"),
        ("generate p p > w+ z / w+\n", "leaves out"),
    ] {
        shell.write("in.lhe", with_card(&text, card));
        shell.warns("polcraft craft in.lhe -o out.lhe --spin all=sm", &[word]);
        shell.warns("polcraft measure in.lhe --target Z --of sm", &[word]);
    }
}

#[test]
fn beams_are_polarised_as_the_card_or_the_flag_says() {
    let shell = Shell::new();
    let text = shell.read("data/amplitudes/ee_ww.lhe.gz").replace("2212 2212", "-11 11");
    shell.write(
        "card.lhe",
        with_card(&text, "<MGRunCard>\n 0 = polbeam1\n 100.0 = polbeam2\n</MGRunCard>"),
    );
    shell.write("plain.lhe", text);
    let longitudinal =
        |arguments: &str| shell.measured(&format!("{arguments} --target W+ --of sm"), "F0").0;
    assert_eq!(longitudinal("card.lhe"), longitudinal("plain.lhe --beam-pol 0,1"));
    assert_eq!(longitudinal("card.lhe --beam-pol 0,0"), longitudinal("plain.lhe"));
    assert!((longitudinal("card.lhe") - longitudinal("plain.lhe")).abs() > 0.05);
    shell.fails(
        2,
        "polcraft craft card.lhe -o out.lhe --spin W=sm --beam-pol 30,-80",
        &["-1 to 1"],
    );
}

#[test]
fn some_particles_alone_get_their_own_state() {
    let shell = Shell::new();
    shell.quietly("polcraft craft data/wz_sm.lhe.gz -o out.lhe --spin W=sm --copies 50");
    let expected = shell.measured("data/wz_sm.lhe.gz --target W+ --of sm", "T0").0;
    assert_within(shell.measured("out.lhe --target W+", "T0"), expected, "T0");
}

#[test]
fn what_all_cannot_do_is_refused() {
    let shell = Shell::new();
    for (call, word) in [
        ("craft -o out.lhe --spin all=L", "only sm, U and spinup"),
        ("craft -o out.lhe --spin all.1=U", "stands alone"),
        ("craft -o out.lhe --spin all=sm --spin Z=0", "two requests"),
        ("craft -o out.lhe --spin all=sm:qed", "sm:ew"),
        ("weigh -o out.lhe --target all --from sm --parts k", "a name for each"),
        ("measure --target all", "fixed columns"),
        ("export --target all -o out.csv", "fixed columns"),
        ("learn --target all -o out.json", "fixed columns"),
        ("fit --target all --template a=data/wz_sm.lhe.gz", "fixed columns"),
    ] {
        shell.fails(2, &format!("polcraft {call} data/wz_sm.lhe.gz"), &[word]);
    }
    shell.fails(
        2,
        "polcraft craft data/amplitudes/gg_tth.lhe.gz -o out.lhe --spin t=sm --spin W-=sm",
        &["in one request"],
    );
}
