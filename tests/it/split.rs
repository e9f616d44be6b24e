//! Parts for batch jobs.

use approx::assert_relative_eq;
use serde_json::json;

use crate::support::Shell;
use crate::support::accord::Reading;
use crate::support::record::body;

const TOPS: &str = "data/ttbar_sm.lhe.gz";

/// Runs `command` on `input` to single.lhe, and on each of its parts, which are merged to merged.lhe.
fn both_ways(shell: &Shell, input: &str, size: &str, command: &str) {
    shell.quietly(&format!(
        "rm -f part_* done_*; run() {{ {command}; }}; run {input} single.lhe
         polcraft split {input} -o part_{{}}.lhe.gz {size}
         for part in part_*; do run $part done_$part; done
         polcraft merge $(ls -r done_*) -o merged.lhe"
    ));
}

#[test]
fn crafted_and_merged_parts_are_the_single_run() {
    let shell = Shell::new();
    for (input, size, command) in [
        (TOPS, "--events 350", "polcraft craft $1 -o $2 --spin t,tbar=singlet --seed 3"),
        (
            TOPS,
            "--parts 3",
            "polcraft craft $1 -o - --spin t=L --copies 2 | polcraft craft - -o $2 --spin tbar=R",
        ),
        (TOPS, "--parts 2", "polcraft weigh $1 -o $2 --target t,tbar --from sm --parts k"),
        (
            "data/ttbar_undecayed.lhe.gz",
            "--parts 3",
            "polcraft craft $1 -o $2 --spin top=sm --decay top=all",
        ),
    ] {
        both_ways(&shell, input, size, command);
        let [single, merged] = ["single.lhe", "merged.lhe"].map(|name| shell.read(name));
        assert!(body(&single) == body(&merged), "{command}");
        assert_relative_eq!(
            Reading::of(&single).xsecup,
            Reading::of(&merged).xsecup,
            max_relative = 1e-9
        );
    }
}

#[test]
fn parts_with_polarised_production_merge_to_the_share_of_all() {
    let shell = Shell::new();
    for (method, flags) in [("lo --copies 3", ""), ("decays", ""), ("lo", "--normalisation sum")] {
        let command = format!(
            "polcraft craft $1 -o $2 --spin t,tbar=-k,-k --production {method} {flags} 2>/dev/null"
        );
        both_ways(&shell, TOPS, &format!("--parts 3 {flags}"), &command);
        let [single, merged] = ["single.lhe", "merged.lhe"].map(|name| shell.events(name));
        assert_eq!(single.len(), merged.len());
        for (a, b) in single.iter().zip(&merged) {
            assert_eq!(a.particles, b.particles);
            assert_relative_eq!(a.weight, b.weight, max_relative = 1e-8);
        }
        let [single, merged] =
            ["single.lhe", "merged.lhe"].map(|name| Reading::of(&shell.read(name)));
        assert_relative_eq!(single.xsecup, merged.xsecup, max_relative = 1e-8);
    }
}

#[test]
fn each_part_is_a_whole_file_with_the_cross_section() {
    let shell = Shell::new();
    let report = shell
        .json(&format!("cat {TOPS} | polcraft split - -o p{{}}.tar.gz --events 1500 --report -"));
    let part =
        |number: u32, events: u32| json!({"file": format!("p{number}.tar.gz"), "events": events});
    assert_eq!(
        report,
        json!({"events": 4000, "parts": [part(0, 1500), part(1, 1500), part(2, 1000)], "warnings": []})
    );
    let last = shell.quietly("tar -xzOf p2.tar.gz");
    assert!(last.contains("1000 = nevents"));
    assert_relative_eq!(
        Reading::of(&last).cross_section(),
        Reading::of(&shell.read(TOPS)).cross_section(),
        max_relative = 1e-9
    );
    let rows = shell
        .quietly("polcraft split p1.tar.gz -o q{} --parts 2; polcraft export q1 --target t -o -");
    assert!(rows.lines().nth(1).unwrap().starts_with("2250,"));

    let whole = Reading::of(&shell.read("cases/sum_idwtup3.lhe.gz"));
    shell.quietly(
        "polcraft split cases/sum_idwtup3.lhe.gz -o s{} --parts 3; polcraft merge s? -o all",
    );
    for name in ["s0", "s2", "all"] {
        let own = Reading::of(&shell.read(name));
        assert_relative_eq!(own.sum(), whole.sum(), max_relative = 1e-8);
        assert_eq!(own.xsecup, whole.xsecup);
    }
}

#[test]
fn merge_knows_missing_and_doubled_parts() {
    let shell = Shell::new();
    shell.ok(&format!(
        "polcraft split {TOPS} -o p{{}} --parts 4
         for part in 0 1 2 3; do polcraft craft p$part -o c$part --spin t=L; done
         polcraft craft {TOPS} -o range --spin t=L --skip 2990 --take 10
         polcraft craft p2 -o most --spin t=L --take 990"
    ));
    shell.warns("polcraft merge c0 c2 -o out", &["1001 to 2000, 3001 to the end"]);
    shell.fails(1, "polcraft merge c2 range -o twice", &["the same events"]);
    shell.quietly("polcraft merge c0 c1 most range c3 -o out");
    shell.warns(&format!("polcraft split {TOPS} -o p{{}} --parts 2"), &["p2", "left over"]);
}

#[test]
fn a_wrong_count_in_the_header_changes_no_part() {
    let shell = Shell::new();
    for claim in ["9000 = nevents", "100 = nevents", "unknown"] {
        shell.write("in.lhe", shell.read(TOPS).replace("4000 = nevents", claim));
        let report = shell.json("polcraft split in.lhe -o p{} --parts 3 --report -");
        assert_eq!([0, 1, 2].map(|at| report["parts"][at]["events"].clone()), [1334, 1333, 1333]);
    }
}

#[test]
fn all_parts_appear_or_none_and_on_any_threads_alike() {
    let shell = Shell::new();
    let text = shell.read(TOPS);
    shell.write("cut.lhe", &text[..text.len() - 3000]);
    shell.fails(1, "polcraft split cut.lhe -o p{} --events 100", &["cut short"]);
    shell.fails(1, &format!("polcraft split {TOPS} -o p{{}} --parts 4001"), &["4000 events"]);
    shell.fails(2, &format!("polcraft split {TOPS} -o part.lhe --parts 2"), &["{}"]);
    shell.write("p3", text);
    shell.fails(2, "polcraft split p3 -o p{} --parts 5", &["same file"]);
    shell.warns(
        "ulimit -n 30; polcraft split cut.lhe -o a{}.gz --events 50 --salvage --threads 3",
        &["salvaged"],
    );
    shell.ok("polcraft split cut.lhe -o b{}.gz --events 50 --salvage --threads 1
         cmp <(cat a*.gz) <(cat b*.gz); gzip -t a79.gz");
}
