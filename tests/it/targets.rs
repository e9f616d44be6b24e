//! Targets by parent, and the CP mirror.

use crate::support::angles::{NEGATIVE, POSITIVE, add, analyser, direction, dot};
use crate::support::record::Event;
use crate::support::stats::{assert_mean, assert_within, estimate};
use crate::support::{Shell, make};

#[test]
fn a_parent_selects_among_bosons() {
    let shell = Shell::new();
    shell.write(
        "in.lhe",
        make::file("6(5 24(-11 12)) -6(-5 -24(1 -2)) 24(-13 14) 25(24(-15 16) -24@20(3 -4))", 5),
    );
    for (target, moved) in [
        ("W.prompt", &[-13, 14][..]),
        ("W.top", &[-11, 12, 1, -2]),
        ("W.top.had", &[1, -2]),
        ("w.LEP.top", &[-11, 12]),
        ("W.higgs.2", &[3, -4]),
        ("W+.top,W+.higgs", &[-11, 12, -15, 16]),
        ("t.prompt", &[5, 24, -11, 12]),
    ] {
        let (events, _) = shell.craft_checked("in.lhe", &format!("--spin {target}=U"));
        let old = &shell.events("in.lhe")[0].particles;
        let changed = old.iter().zip(&events[0].particles).filter(|(a, b)| a.p != b.p);
        assert_eq!(changed.map(|(a, _)| a.id).collect::<Vec<_>>(), moved, "{target}");
    }
    shell.quietly(
        "polcraft craft in.lhe -o out.lhe --spin top=L --spin W.prompt=0 --spin W.higgs=T",
    );
    shell.fails(2, "polcraft craft in.lhe -o new.lhe --spin W=L --spin W.top=R", &["two requests"]);
}

#[test]
fn members_with_different_parents_are_warned_of() {
    let (shell, craft) = (Shell::new(), "polcraft craft data/zh_h4l.lhe.gz -o out.lhe --spin");
    shell.warns(&format!("{craft} Z.1,Z.2=singlet"), &["different parents", "Z.higgs.1"]);
    shell.warns("polcraft measure data/zh_h4l.lhe.gz --target Z.1,Z.2", &["different parents"]);
    shell.quietly(&format!(
        "{craft} Z.higgs.1,Z.higgs.2=singlet; {craft} Z.prompt,Z.higgs.1=singlet"
    ));
    shell.quietly("polcraft measure data/ttbar_sm.lhe.gz --target W+,W-");
}

#[test]
fn the_mirror_gives_the_ws_of_top_pairs_one_set_of_fractions() {
    let (shell, measure) = (Shell::new(), "polcraft measure data/ttbar_sm.lhe.gz --target W");
    shell.warns(measure, &["--cp-mirror"]);
    let found = &shell.json(&format!("{measure} --cp-mirror --json"))["parameters"];
    for (name, truth) in [("FL", 0.302), ("FR", 0.0), ("S3", -0.302)] {
        assert_within(estimate(&found[name]), truth, name);
    }
    let craft = "polcraft craft data/ttbar_sm.lhe.gz -o out.lhe --spin W=F0:0.7,FL:0.3,FR:0";
    shell.warns(craft, &["--cp-mirror"]);
    shell.quietly(&format!("{craft} --cp-mirror"));
    let events = shell.events("out.lhe");
    for (top, leptons) in [(6, POSITIVE), (-6, NEGATIVE)] {
        let cosine = |event: &Event| {
            let frames = [add(event.p(&[6]), event.p(&[-6])), event.p(&[top])];
            analyser(event.p(&leptons), event.p(&[4 * top]), &frames)[2]
        };
        assert_mean(events.iter().map(cosine), -0.15, "cos(theta*)");
    }
    let inherited = shell.quietly("polcraft measure out.lhe --target W --json");
    assert_within(
        estimate(
            &serde_json::from_str::<serde_json::Value>(&inherited).unwrap()["parameters"]["FL"],
        ),
        0.3,
        "FL",
    );
}

/// Reverses all momenta, and swaps particles and antiparticles.
pub fn cp_image(text: &str) -> String {
    make::edit_particles(text, |_, fields| {
        let negated = |field: &str| {
            field
                .strip_prefix('-')
                .map_or(format!("-{}", field.trim_start_matches('+')), str::to_owned)
        };
        let has_antiparticle = !["21", "23"].contains(&fields[0].as_str());
        for at in [6, 7, 8].into_iter().chain(has_antiparticle.then_some(0)) {
            fields[at] = negated(&fields[at]);
        }
    })
}

#[test]
fn a_samples_cp_image_measures_as_the_sample_does() {
    let shell = Shell::new();
    for (sample, target, bases) in [
        ("single_top", "top", &["helicity", "beam", "spectator"][..]),
        ("wz_sm", "W", &["helicity", "beam", "collins-soper"]),
        ("wz_sm", "Z,W", &["helicity"]),
        ("ttbar_helicity_LR", "top", &["helicity"]),
    ] {
        shell.write("image.lhe", cp_image(&shell.read(&format!("data/{sample}.lhe.gz"))));
        for basis in bases {
            let measure = |file: &str| {
                shell.json(&format!(
                    "polcraft measure {file} --target {target} --basis {basis} --cp-mirror --json"
                ))
            };
            let (sample, image) = (measure(&format!("data/{sample}.lhe.gz")), measure("image.lhe"));
            for (name, found) in sample["parameters"].as_object().unwrap() {
                let difference = estimate(found).0 - estimate(&image["parameters"][name]).0;
                assert!(difference.abs() < 1e-6, "{target} {basis} {name}: {difference}");
            }
        }
    }
}

#[test]
fn a_mirrored_antitop_sends_its_lepton_where_the_top_does() {
    let shell = Shell::new();
    shell.write("image.lhe", cp_image(&shell.read("data/single_top.lhe.gz")));
    let (events, _) =
        shell.craft("image.lhe", "--spin top=+k --basis spectator --cp-mirror --copies 10");
    let cosine = |event: &Event| {
        let chain = [event.incoming(), event.p(&[-6])];
        dot(
            direction(event.p(&[11, 13]), &chain),
            direction(event.p(&[1, 2, 3, 4, -1, -2, -3, -4]), &chain),
        )
    };
    assert_mean(events.iter().map(cosine), 1.0 / 3.0, "lepton and spectator");
}

#[test]
fn a_fit_of_both_charges_sees_one_distribution_in_the_mirror() {
    let fit = Shell::new().json(
        "for w in L 0 R; do polcraft craft data/ttbar_sm.lhe.gz -o $w --spin W=$w --cp-mirror --copies 3 --seed $((++seed)); done
         polcraft fit data/ttbar_sm.lhe.gz --target W --template L=L --template 0=0 --template R=R --json",
    );
    assert_within(estimate(&fit["fractions"]["L"]), 0.302, "FL");
}
