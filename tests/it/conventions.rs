//! The frame, basis and mixing angle that a file records are the ones that it is read in.

use crate::support::stats::{assert_within, estimate};
use crate::support::{Shell, make};

#[test]
fn a_state_file_brings_its_conventions() {
    let (shell, input) = (Shell::new(), "data/single_top.lhe.gz");
    for flags in ["--basis spectator", "--frame lab", "--basis beam --frame partonic"] {
        let measure = format!("polcraft measure --target t {flags} --json");
        shell.ok(&format!("{measure} {input} --state-out rho.json"));
        shell.quietly(&format!("polcraft craft {input} -o out.lhe --spin t=@rho.json --copies 40"));
        let rho = shell.json("cat rho.json");
        let p3 = rho["rho"][0][0][0].as_f64().unwrap() - rho["rho"][1][1][0].as_f64().unwrap();
        for measure in [&measure, "polcraft measure --target t --json"] {
            assert_within(
                estimate(&shell.json(&format!("{measure} out.lhe"))["parameters"]["P3"]),
                p3,
                flags,
            );
        }
    }
    let craft = format!("polcraft craft {input} -o out.lhe --spin t=@rho.json");
    shell.warns(
        &format!("{craft} --basis helicity"),
        &["has the basis beam", "helicity was asked for"],
    );
    shell.quietly(&format!("{craft} --basis beam"));
}

#[test]
fn each_request_has_its_own_state_files_basis() {
    let shell = Shell::new();
    shell.write("up.json", r#"{"basis": "beam", "rho": [[1, 0], [0, 0]]}"#);
    shell
        .quietly("polcraft craft data/ttbar_sm.lhe.gz -o out.lhe --spin t=@up.json --spin tbar=+k");
    for (target, basis) in [("t", "beam"), ("tbar", "helicity")] {
        let measured = shell.json(&format!("polcraft measure out.lhe --target {target} --json"));
        assert_eq!(measured["basis"], basis);
        assert_within(estimate(&measured["parameters"]["P3"]), 1.0, target);
    }
}

#[test]
fn the_recorded_mixing_angle_is_used() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/zh_h4l.lhe.gz -o out.lhe --spin Z.e,Z.mu=singlet --sin2w 0.15 --copies 40");
    let measure = "polcraft measure out.lhe --target Z.e,Z.mu --json";
    let measured = shell.json(measure);
    assert_within(estimate(&measured["parameters"]["a.S3_b.S3"]), -2.0 / 3.0, "S3 S3");
    assert_eq!(measured["warnings"], serde_json::json!([]));
    for words in [["has the sin2w 0.15"], ["far from physical"]] {
        shell.warns(&format!("{measure} --sin2w 0.2"), &words);
    }
}

#[test]
fn a_fit_is_in_its_templates_basis() {
    let shell = Shell::new();
    let craft = "polcraft craft data/single_top.lhe.gz --basis spectator --copies 20";
    let fit = shell.json(&format!(
        "{craft} -o up --spin t=+k; {craft} -o down --spin t=-k --seed 1
         polcraft fit data/single_top.lhe.gz --target t --template R=up --template L=down --json"
    ));
    assert_eq!(fit["basis"], "spectator");
    assert_within(estimate(&fit["fractions"]["R"]), 1.0, "R");
}

#[test]
fn states_that_do_not_mean_what_they_seem_to_are_warned_of() {
    let (shell, craft) =
        (Shell::new(), "polcraft craft data/wz_sm.lhe.gz -o out.lhe --basis collins-soper");
    shell.warns(&format!("{craft} --spin Z=T"), &["own flight", "0k"]);
    assert!(shell.ok(&format!("{craft} --spin Z=T")).1.contains("(helicity basis"));
    shell.warns(&format!("{craft} --spin Z=A2:0.1"), &["cs.A2"]);
    shell.quietly(&format!("{craft} --spin Z=0k"));
    let table = shell.ok("polcraft measure out.lhe --target Z").0;
    assert!(
        table.contains("collins-soper basis") && table.contains("along the boson's own flight"),
        "{table}"
    );
}

#[test]
fn measure_names_every_frame_that_it_used() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file(&format!("{} 24(-13 14)", make::TOP_PAIR), 30));
    assert_eq!(
        shell.json("polcraft measure in.lhe --target W+ --json")["frame"],
        "parent or partonic"
    );
}
