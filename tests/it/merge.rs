//! Ranges, and joining them.

use crate::support::Shell;
use crate::support::record::body;
use crate::weights::{Convention, SIGMA};

#[test]
fn merged_ranges_hold_exactly_the_events_of_the_single_run() {
    for convention in Convention::ALL {
        for flags in ["", "--copies 3", "--production lo --copies 4", "--production decays"] {
            let shell = Shell::new();
            shell.write("in.lhe", convention.file(700, SIGMA, 1));
            let craft = format!("polcraft craft in.lhe --spin top=L --seed 4 {flags}");
            let (_, stderr) = shell.ok(&format!(
                "{craft} -o single.lhe
                 {craft} -o a.lhe.gz --take 70; {craft} -o b.lhe --skip 70 --take 130; {craft} -o c.lhe --skip 200 --take 500
                 polcraft merge c.lhe a.lhe.gz - -o merged.lhe.gz < b.lhe"
            ));
            let (single, merged) = (shell.read("single.lhe"), shell.read("merged.lhe.gz"));
            assert!(body(&merged) == body(&single), "{convention:?} {flags}");
            let sigma =
                shell.json("polcraft inspect single.lhe --json")["weights"]["cross_section"]
                    .as_f64()
                    .unwrap();
            convention.assert_file_has(&shell, "merged.lhe.gz", sigma);
            assert!(
                !stderr.contains("warning") && merged.matches("<polcraft>").count() == 1,
                "{stderr}"
            );
        }
    }
}

#[test]
fn independent_runs_are_averaged_by_their_events() {
    for convention in Convention::ALL {
        let shell = Shell::new();
        shell.write("a", convention.file(100, 30.0, 1));
        shell.write("b", convention.file(300, 32.0, 2));
        shell.ok("for f in a b; do polcraft craft $f -o $f.lhe --spin t=L; done; polcraft merge a.lhe b.lhe -o out.lhe");
        convention.assert_file_has(&shell, "out.lhe", 31.5);
        shell.ok("polcraft craft a -o c.lhe --spin T=l --seed 1; polcraft merge out.lhe c.lhe -o more.lhe");
        convention.assert_file_has(&shell, "more.lhe", 31.2);
        let inputs = &shell.json("polcraft inspect more.lhe --json")["provenance"][0]["inputs"];
        assert_eq!(inputs[0]["history"][0]["inputs"][1]["events"], 300);
        assert_eq!(inputs[1]["history"][0]["seed"], 1);
    }
}

#[test]
fn gaps_are_warned_of_and_leave_the_cross_section_right() {
    for convention in Convention::ALL {
        let shell = Shell::new();
        shell.write("in.lhe", convention.file(100, SIGMA, 1));
        let (_, stderr) = shell.ok(
            "for skip in 10 50; do polcraft craft in.lhe -o $skip.lhe --spin t=L --skip $skip --take 20; done
             polcraft merge 10.lhe 50.lhe -o out.lhe",
        );
        assert!(stderr.contains("gap: events 1 to 10, 31 to 50, 71 to the end"), "{stderr}");
        convention.assert_file_has(&shell, "out.lhe", SIGMA);
    }
}

#[test]
fn files_that_do_not_belong_together_are_refused() {
    let (shell, other) = (Shell::new(), Convention::Mean.file(20, SIGMA, 2));
    shell.write("in.lhe", Convention::Mean.file(20, SIGMA, 1));
    shell.ok(
        "polcraft craft in.lhe -o a.lhe --spin t=L --take 10; polcraft merge a.lhe -o merged.lhe",
    );
    for (input, flags, cause) in [
        (other.replace("6500. 6500.", "6800. 6800."), "--spin t=L", "beams differ"),
        (other.replace("muR=2", "muF=2"), "--spin t=L", "weight definitions differ"),
        (Convention::Xsecup.file(20, SIGMA, 2), "--spin t=L", "weight conventions differ"),
        (Convention::Sum.file(20, SIGMA, 2), "--spin t=L", "weight conventions differ"),
        (other.replace(" 1\n<xsec", " 2\n<xsec"), "--spin t=L", "processes differ"),
        (other.clone(), "--spin t=R", "spin requests differ"),
        (other.clone(), "--spin t=L --frame lab", "spin requests differ"),
        (shell.read("in.lhe"), "--spin t=L --take 10", "same seed"),
        (shell.read("in.lhe"), "--spin t=L --skip 9", "same seed"),
    ] {
        shell.write("other.lhe", input);
        shell.ok(&format!("polcraft craft other.lhe -o b.lhe {flags}"));
        shell.fails(1, "polcraft merge a.lhe b.lhe -o out.lhe", &[cause, "a.lhe", "b.lhe"]);
        shell.fails(1, "polcraft merge merged.lhe b.lhe -o out.lhe", &[cause]);
    }
    shell.fails(1, "polcraft merge a.lhe in.lhe -o out.lhe", &["not crafted"]);
    shell.fails(1, "polcraft merge in.lhe in.lhe -o out.lhe", &["same events"]);
    shell.fails(1, "head -c 9000 b.lhe | polcraft merge a.lhe - -o out.lhe", &["cut short"]);
    shell.fails(
        1,
        "polcraft craft in.lhe -o out.lhe --spin t=L --skip 20",
        &["range is empty", "20 events"],
    );
}

#[test]
fn a_late_range_gets_the_header_that_a_counting_pass_gives_it() {
    let shell = Shell::new();
    for command in ["craft --spin t=L --copies 2", "weigh --target t,tbar --from sm --to off=U"] {
        for range in [
            "--skip 3000",
            "--skip 3000 --take 999",
            "--skip 3000 --take 1000",
            "--skip 3000 --take 2000",
        ] {
            let call = format!("polcraft {command} data/ttbar_sm.lhe.gz {range}");
            shell.quietly(&format!("{call} -o out.gz; cmp <(gzip -dc out.gz) <({call} -o -)"));
            assert_eq!(
                shell.read("out.gz").contains("\"continues\": true"),
                range.ends_with("999")
            );
        }
    }
}
