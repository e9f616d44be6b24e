//! Learning a sample's spin state, and making templates with it.

use serde_json::Value;

use crate::support::Shell;
use crate::support::angles::{add, mass_squared};
use crate::support::make::{self, FOOTER, HEADER};
use crate::support::record::{Event, body};
use crate::support::shell::ROOT;
use crate::support::spectra;
use crate::support::stats::{assert_within, estimate};

fn share(report: &Value) -> f64 {
    estimate(&report["production"]["share"]).0
}

#[test]
#[ignore = "learns from a large sample; CI runs it"]
fn a_model_of_top_pairs_gives_the_papers_shares_and_efficiencies() {
    let Some(shell) = Shell::with_shared() else { return };
    let craft = "polcraft craft shared/samples/ttbar_sm.lhe.gz";
    shell.quietly(&format!("{craft} -o - --spin t,tbar=sm --take 25000 --copies 20 | polcraft learn - --target t,tbar -o model.json"));
    let efficiency = |flags: &str| {
        let report = shell.json(&format!("{craft} --skip 25000 -o out.lhe --report - {flags}"));
        let fit = shell.json(
            "polcraft fit out.lhe --target t,tbar --min-pt 30 --bins 2 --template A=out.lhe --json",
        );
        (report, estimate(&fit["efficiencies"]["data"]))
    };
    assert_within(efficiency("--spin t,tbar=@model.json --copies 4").1, 0.362, "SM");
    let exact = shell.json(
        "polcraft measure shared/samples/ttbar_sm.lhe.gz --skip 25000 --target t,tbar --of sm --json",
    );
    for (axis, correlation, efficiencies) in [
        ("k", "C33", [0.288, 0.347, 0.346, 0.508]),
        ("r", "C11", [0.433, 0.349, 0.350, 0.329]),
        ("n", "C22", [0.367, 0.364, 0.364, 0.368]),
    ] {
        let correlation = estimate(&exact["parameters"][correlation]).0;
        for ([a, b], paper) in
            [["-", "-"], ["-", "+"], ["+", "-"], ["+", "+"]].into_iter().zip(efficiencies)
        {
            let spin = format!("--spin t,tbar={a}{axis},{b}{axis}");
            let (report, found) =
                efficiency(&format!("{spin} --production @model.json --copies 10"));
            let truth = (1.0 + if a == b { correlation } else { -correlation }) / 4.0;
            println!(
                "{spin}: share {:.4} for {truth:.4}, efficiency {found:.4?} for {paper}",
                share(&report)
            );
            assert!((share(&report) - truth).abs() < 0.004, "{spin}");
            assert_within(found, paper, &spin);
        }
    }
}

#[test]
fn nlo_templates_agree_with_the_moments_and_have_thirty_times_their_power() {
    let Some(shell) = Shell::with_shared() else { return };
    let sample = "shared/samples/ttbar_nlo_madspin.lhe.gz";
    shell.quietly(&format!("polcraft learn {sample} --take 30000 --target t,tbar -o model.json"));
    let mass = |event: &Event| mass_squared(add(event.p(&[6]), event.p(&[-6]))).sqrt();
    for state in ["-k,-k", "-k,+k", "+n,+n"] {
        let template = |flags: &str| {
            let (events, report) = shell
                .craft(sample, &format!("--skip 30000 --spin t,tbar={state} --production {flags}"));
            let power =
                report["production"]["effective_events"].as_f64().unwrap() / events.len() as f64;
            (events, estimate(&report["production"]["share"]), power)
        };
        let ((learnt, share, power), (weighted, by_moments, old_power)) =
            (template("@model.json --copies 3"), template("decays"));
        let ((mean, error), (found, _)) =
            (spectra::mean(&weighted, mass), spectra::mean(&learnt, mass));
        println!(
            "{state}: share {share:.4?}, {by_moments:.4?}; mass {found:.1}, {mean:.1} +- {error:.1}; power x{:.1}",
            power / old_power
        );
        assert_within(by_moments, share.0, state);
        assert_within((mean, error), found, state);
        assert!(learnt.iter().all(|event| event.weight.abs() == learnt[0].weight.abs()));
        // The larger a part, the more of their power the moments keep.
        assert!(power > if share.0 < 0.2 { 30.0 } else { 6.0 } * old_power);
    }
}

#[test]
#[ignore = "learns from a large sample; CI runs it"]
fn wz_templates_are_madgraphs_polarised_samples() {
    let Some(shell) = Shell::with_shared() else { return };
    shell.quietly("polcraft learn shared/samples/wz_sm_large.lhe.gz --target W+,Z --sin2w 0.22225 -o model.json");
    let pt = |event: &Event| event.p(&[23])[0].hypot(event.p(&[23])[1]);
    for (name, state, truth) in [("0T", "0,T", 0.0936), ("TT", "T,T", 0.758)] {
        let theirs = format!("shared/samples/wz_helicity_{name}.lhe.gz");
        let (events, report) = shell.craft(
            "shared/samples/wz_sm.lhe.gz",
            &format!("--spin W+,Z={state} --production @model.json --copies 20"),
        );
        let means = [&events, &shell.events(&theirs)].map(|events| spectra::mean(events, pt).0);
        println!("{name}: share {:.4} for {truth}, mean pT(Z) {means:.1?}", share(&report));
        assert!(
            (share(&report) - truth).abs() < 0.008 && (means[0] - means[1]).abs() < 4.0,
            "{name}"
        );
        // MadGraph's T keeps FL apart from FR, and their interference.
        let measure = |file: &str| {
            shell.json(&format!("polcraft measure {file} --target W+,Z --sin2w 0.22225 --json"))["parameters"].clone()
        };
        let (ours, theirs) = (measure("out.lhe"), measure(&theirs));
        for name in ["a.S3", "b.S3", "a.B1", "b.B1", "a.B1_b.B1", "a.S3_b.S3"] {
            let ((a, da), (b, db)) = (estimate(&ours[name]), estimate(&theirs[name]));
            assert_within((a, da.hypot(db)), b, name);
        }
    }
    crate::weigh::assert_wz_parts_agree(&shell);
}

#[test]
fn a_model_is_the_same_on_any_threads_and_from_any_number_of_files() {
    let (shell, learn) = (Shell::new(), "polcraft learn --target t");
    shell.ok(&format!(
        "polcraft craft data/single_top.lhe.gz -o in.lhe --spin t=sm --copies 8
         {learn} in.lhe -o one.json --threads 1 --plot check.svg; gzip < in.lhe | {learn} - -o - --threads 3 | cmp - one.json
         {learn} in.lhe -o other.json --seed 1; ! cmp -s one.json other.json"
    ));
    assert!(shell.read("check.svg").contains("moments"));
    let both = shell.json(&format!("{learn} in.lhe data/single_top.lhe.gz -o both.json --json"));
    assert_eq!(
        serde_json::json!([both["events"], both["checks"]["overall"]["agrees"]]),
        serde_json::json!([4500, true])
    );
    let redrawn = shell.json("polcraft craft data/single_top.lhe.gz -o - --spin t=@one.json --copies 50 | polcraft measure - --target t --basis spectator --json");
    assert!(estimate(&redrawn["parameters"]["P3"]).0 > 0.9);
}

#[test]
fn negative_weights_subtract_where_their_decays_differ() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("6(5 24(-11 12)) 1", 12_000));
    let crafted = |state: &str, weight: &str| {
        shell.ok(&format!(
            "polcraft craft in.lhe -o out.lhe --spin t={state} --seed {}",
            weight.len()
        ));
        body(&shell.read("out.lhe"))
            .replace(FOOTER, "")
            .replace(" 1 2.5E+00", &format!(" 1 {weight}"))
    };
    shell.write(
        "mixed.lhe",
        [HEADER, &crafted("P3:0.2", "3."), &crafted("P3:-0.8", "-1."), FOOTER].concat(),
    );
    shell.quietly("polcraft learn mixed.lhe --target t -o model.json");
    let (_, report) = shell.craft("mixed.lhe", "--spin t=R --production @model.json");
    assert_within((share(&report), 0.013), (1.0 + 0.7) / 2.0, "R");
}

#[test]
fn learn_says_when_it_cannot_be_trusted() {
    let shell = Shell::new();
    let cut = "polcraft learn cases/cuts_with_z_line.lhe.gz --target Z -o model.json";
    shell.fails(1, cut, &[" cut", "--allow-cuts"]);
    shell.fails(1, "polcraft learn cases/one_event.lhe --target t -o model.json", &["too few"]);
    shell.warns(&format!("{cut} --allow-cuts"), &["disagrees with the moments"]);
    shell.warns(
        "polcraft learn data/wz_sm.lhe.gz --target W+,Z -o model.json",
        &["1000 effective events are too few"],
    );
    shell.warns(
        "polcraft craft data/wz_sm.lhe.gz -o out.lhe --spin W+,Z=@model.json",
        &["when the model", "too few"],
    );
    shell.warns(
        "polcraft craft out.lhe -o part.lhe --spin W+=0 --production @model.json",
        &["no request names"],
    );
}

#[test]
fn a_model_is_not_used_silently_on_other_events() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/ttbar_sm.lhe.gz -o in.lhe --spin t,tbar=sm --copies 2
              polcraft learn in.lhe --target t,tbar -o model.json; polcraft learn in.lhe --target t --where pt:0:100 -o slow.json
              sed 's/6.500000e+03/6.800000e+03/g' in.lhe > run3.lhe");
    let craft =
        |input: &str, request: &str| format!("polcraft craft {input} -o out.lhe --spin {request}");
    shell.fails(
        1,
        &craft("data/single_top.lhe.gz", "t=@slow.json"),
        &["another process", "made t t, and these make t"],
    );
    shell.fails(2, &craft("in.lhe", "Z=@model.json"), &["it is for `t,tbar`"]);
    shell.fails(
        2,
        &craft("in.lhe", "t,tbar=@model.json --frame lab"),
        &["only with the frame auto"],
    );
    shell.warns(&craft("run3.lhe", "t,tbar=@model.json"), &["other beams"]);
    shell.warns(&craft("in.lhe", "t=@slow.json"), &["far outside the range"]);
    shell.warns(
        &craft("data/ttbar_jet_semileptonic.lhe.gz", "top=L --production @model.json"),
        &["200 events lie far outside"],
    );
    shell.quietly(&craft("in.lhe", "top=@model.json"));
}

#[test]
fn a_broken_model_is_refused_with_its_place() {
    let shell = Shell::new();
    let model = shell.read(&format!("{ROOT}/tests/stored/model1/top.json"));
    for (broken, cause) in [
        (model[..model.len() / 2].to_owned(), "line "),
        (model.replace("\"format\": 1", "\"format\": 2"), "format 2"),
        (model.replace("\"first sign\"", "\"other\""), "inputs:"),
        (model.replacen("[[[", "[[[true,", 1), "networks[0][0][0][0]"),
        (model.replacen("[[[", "[[[1,", 1), "networks[0][0]: a layer's rows"),
        (model.replace("\"target\": \"t\"", "\"target\": \"t,tbar\""), "inputs:"),
    ] {
        shell.write("model.json", broken);
        shell.fails(
            2,
            "polcraft craft data/single_top.lhe.gz -o out.lhe --spin t=@model.json",
            &["model.json", cause],
        );
    }
}
