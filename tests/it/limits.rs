//! Past a limit the refusal comes without reading on; below it, large inputs work.

use crate::support::Shell;
use crate::support::make::{self, FOOTER, HEADER};

const CAPPED: &str = "(ulimit -v 500000; polcraft craft - -o out.lhe --spin Z=L --threads 2)";

#[test]
#[cfg(target_os = "linux")]
fn endless_input_is_refused_under_a_memory_cap() {
    let shell = Shell::new();
    shell.write("header", HEADER);
    for (endless, cause) in [
        ("yes | tr -d '\\n'", "line is longer than the limit of 4 MiB"),
        ("cat /dev/zero | gzip -1", "line is longer than the limit of 4 MiB"),
        ("echo '<LesHouchesEvents>'; yes 'some text'", "header is larger than the limit of 64 MiB"),
        (
            "echo '<LesHouchesEvents>'; yes '<!-- <a <init> <polcraft></polcraft>'",
            "header is larger",
        ),
        ("cat header; echo '<event>'; yes | tr -d '\\n'", "line 9: this line is longer"),
        ("cat header; echo '<event>'; yes '<wgt> 1 </wgt>'", "larger than the limit of 16 MiB"),
        ("cat header; yes '<!-- v'", "larger than the limit of 16 MiB"),
        (
            "cat header; printf '<event>\\n2000000000 1 1 1 1 1\\n</event>\\n'",
            "above the limit of 10000",
        ),
    ] {
        shell.fails(1, &format!("set +o pipefail; ({endless}) | {CAPPED}"), &[cause]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn input_near_every_limit_is_crafted_under_a_memory_cap() {
    let shell = Shell::new();
    let bosons = make::events("23(11 -11) 21", 1);
    let lines: Vec<&str> = bosons.lines().collect();
    let mut event = format!("<event>\n9998 1 1 1 1 1\n{}\n{}\n", lines[2], lines[3]);
    for line in (3..9998).step_by(3) {
        let daughters =
            [lines[5], lines[6]].join("\n").replace("    3    3", &format!(" {line} {line}"));
        event += &format!("{}\n{daughters}\n", lines[4]);
    }
    event += &format!("# {}\n", "x".repeat(4_000_000)).repeat(3);
    let header = HEADER
        .replace("<header>", &format!("<header>\n{}", "a line of a long card\n".repeat(2_800_000)));
    shell.write("in.lhe", [header, format!("{event}</event>\n").repeat(6), FOOTER.into()].concat());
    let (_, stderr) = shell.ok(&format!("cat in.lhe | {CAPPED}"));
    assert!(stderr.contains("19992 rewritten"), "{stderr}");
}

#[test]
#[cfg(target_os = "linux")]
fn many_copies_stream_in_little_memory() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file(make::TOP_PAIR, 2));
    let script = "(ulimit -d 60000; polcraft craft in.lhe -o - --spin top=L --copies 50000 --threads 2) | grep -c '<event>'";
    assert_eq!(shell.ok(script).0, "100000\n");
}
