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
