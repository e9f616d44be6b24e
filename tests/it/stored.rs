//! Files that users stored with a release. Add to `tests/stored`; never regenerate what is there.

use serde_json::json;

use crate::support::Shell;
use crate::support::shell::ROOT;

#[test]
fn format_1_opens_whole() {
    let (shell, stored) = (Shell::new(), format!("{ROOT}/tests/stored/format1"));
    let found = shell.json(&format!("polcraft inspect '{stored}/merged.lhe' --json"));
    let text = shell.read(&format!("{stored}/merged.lhe"));
    let element = text.split("<polcraft>").nth(1).unwrap().split("</polcraft>").next().unwrap();
    assert_eq!(
        found["provenance"],
        json!([serde_json::from_str::<serde_json::Value>(element).unwrap()])
    );
    assert_eq!(json!([found["events"], found["warnings"]]), json!([4, []]));

    shell.ok(&format!(
        "polcraft craft data/single_top.lhe.gz -o rest.lhe --spin 't=@{stored}/state.json' --copies 2 --skip 2
         polcraft merge '{stored}/merged.lhe' rest.lhe -o all.lhe"
    ));
    assert_eq!(shell.events("all.lhe").len(), 1000);
}

#[test]
fn format_2_opens_whole() {
    let (shell, stored) = (Shell::new(), format!("{ROOT}/tests/stored/format2"));
    for (name, sigma) in [("sum_range", 100.0), ("merged", 21.2578)] {
        let found = shell.json(&format!("polcraft inspect '{stored}/{name}.lhe' --json"));
        let text = shell.read(&format!("{stored}/{name}.lhe"));
        let element = text.split("<polcraft>").nth(1).unwrap().split("</polcraft>").next().unwrap();
        let written: serde_json::Value = serde_json::from_str(element).unwrap();
        assert_eq!(json!([found["provenance"], found["warnings"]]), json!([[written], []]));
        approx::assert_relative_eq!(found["weights"]["cross_section"].as_f64().unwrap(), sigma);
    }
    let (_, report) =
        shell.craft("data/single_top.lhe.gz", &format!("--spin 't=@{stored}/state.json'"));
    assert_eq!(report["basis"], "spectator");
}

#[test]
fn a_decayed_and_weighed_file_is_made_again_and_still_knows_its_state() {
    let (shell, stored) =
        (Shell::new(), format!("{ROOT}/tests/stored/format2/decayed_weighed.lhe"));
    shell.ok(&format!(
        "polcraft craft data/ttbar_undecayed.lhe.gz -o decayed.lhe --take 3 --decay top=lep,had --line-shape --spin t,tbar=sm --wtb gR:0.1i
         polcraft weigh '{stored}' -o again.lhe --target t,tbar --to again=U"
    ));
    assert_eq!(shell.events("decayed.lhe"), shell.events(&stored));
    assert_eq!(shell.events_weighted("again.lhe", "again"), shell.events_weighted(&stored, "off"));
}

#[test]
fn format_3_knows_each_events_state_and_merges_with_format_2() {
    let (shell, stored) = (Shell::new(), format!("{ROOT}/tests/stored"));
    for (name, target) in [("amplitudes", "all"), ("ranges_merged", "t,tbar")] {
        let file = format!("{stored}/format3/{name}.lhe.gz");
        assert_eq!(shell.json(&format!("polcraft inspect '{file}' --json"))["warnings"], json!([]));
        shell.ok(&format!("polcraft weigh '{file}' -o again.lhe --target {target} --to again=U"));
        assert_eq!(
            shell.events_weighted("again.lhe", "again"),
            shell.events_weighted(&file, "off")
        );
    }
    shell.craft("data/amplitudes/uu_wwdd_all.lhe.gz", "--spin all=sm:ew --take 3");
    assert_eq!(
        shell.events("out.lhe"),
        shell.events(&format!("{stored}/format3/amplitudes.lhe.gz"))
    );
    shell.ok(&format!("polcraft craft data/ttbar_undecayed.lhe.gz -o - --skip 3 --take 3 --decay top=lep,had --line-shape --spin t,tbar=sm --wtb gR:0.1i |
        polcraft weigh - -o new.lhe --target t,tbar --to off=U --parts k
        polcraft merge '{stored}/format2/decayed_weighed.lhe' new.lhe -o all.lhe"));
    assert_eq!(shell.events("all.lhe").len(), 6);
}

#[test]
fn stored_parts_still_craft_and_merge_to_the_single_run() {
    let (shell, stored) = (Shell::new(), format!("{ROOT}/tests/stored/format2"));
    let request = "--spin t,tbar=-k,+k --production lo -q";
    shell.ok(&format!(
        "polcraft craft '{stored}/unsplit.lhe.gz' -o single.lhe {request}
         polcraft craft '{stored}/part_1.lhe.gz' -o second.lhe {request}
         polcraft merge '{stored}/crafted_part_0.lhe.gz' second.lhe -o merged.lhe"
    ));
    let [single, merged] = ["single.lhe", "merged.lhe"].map(|name| shell.events(name));
    assert!(!single.is_empty() && single.len() == merged.len());
    for (single, merged) in single.iter().zip(&merged) {
        assert_eq!(single.particles, merged.particles);
        approx::assert_relative_eq!(single.weight, merged.weight, max_relative = 1e-7);
    }
}

#[test]
fn the_first_model_and_table_give_the_angles_that_they_gave() {
    let shell = Shell::new();
    for kind in ["model1", "table1"] {
        let stored = format!("{ROOT}/tests/stored/{kind}");
        let (events, report) = shell
            .craft("data/single_top.lhe.gz", &format!("--spin 't=@{stored}/top.json' --take 30"));
        assert_eq!(report["warnings"], json!([]));
        assert_eq!(events, shell.events(&format!("{stored}/crafted.lhe.gz")), "{kind}");
    }
}

#[test]
fn a_newer_format_is_named_and_not_guessed_at() {
    let shell = Shell::new();
    let text = shell.read(&format!("{ROOT}/tests/stored/format1/merged.lhe"));
    shell.write("in.lhe", text.replace("\"format\": 1", "\"format\": 99"));
    assert!(shell.ok("polcraft inspect in.lhe").1.contains("needs a newer polcraft"));
    shell.fails(1, "polcraft merge in.lhe -o out.lhe", &["format 99"]);
}
