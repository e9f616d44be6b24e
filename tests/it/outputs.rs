//! An output appears whole or not at all.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use crate::support::{Shell, make};

const CRAFT: &str = "polcraft craft data/ttbar_sm.lhe.gz --spin t=L";

/// A run that has written events and waits for more.
fn run_in_progress(shell: &Shell, prefix: &str, wrapper: &str) -> Child {
    let script = format!(
        "{prefix} exec {wrapper} polcraft craft - -o out.lhe --report report.json --spin t=L"
    );
    let mut child =
        shell.command(&script).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let text = [make::HEADER, &make::events(make::TOP_PAIR, 3000)].concat();
    child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    child
}

#[test]
fn a_signal_leaves_the_older_output_and_nothing_else() {
    for (name, number) in [("HUP", 1), ("INT", 2), ("USR1", 10), ("TERM", 15), ("KILL", 9)] {
        let shell = Shell::new();
        shell.write("out.lhe", "older");
        let before = shell.listing();
        let mut child = run_in_progress(&shell, "", "env --default-signal");
        let _still_open = child.stdin.take();
        shell.ok(&format!("kill -{name} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(shell.read("out.lhe"), "older");
        let mut after = shell.listing();
        // Where the file system has no nameless files, SIGKILL alone leaves a hidden one.
        after.retain(|file| name != "KILL" || !file.to_string_lossy().starts_with(".polcraft-"));
        assert_eq!(after, before);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let shell = Shell::new();
    let mut child = run_in_progress(&shell, "trap '' INT HUP;", "");
    shell.ok(&format!("kill -INT {0}; kill -HUP {0}", child.id()));
    child.stdin.take().unwrap().write_all(make::FOOTER.as_bytes()).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(shell.events("out.lhe").len(), 3000);
}

#[test]
fn a_write_protected_file_is_not_replaced() {
    let shell = Shell::new();
    shell.ok("echo older > out.lhe; chmod 444 out.lhe");
    shell.fails(1, &format!("{CRAFT} -o out.lhe"), &["out.lhe", "write-protected"]);
    assert_eq!(shell.read("out.lhe"), "older\n");
}

#[test]
fn no_more_threads_are_started_than_can_help() {
    let shell = Shell::new();
    shell.ok(&format!("{CRAFT} -o one.lhe --threads 1"));
    for (limit, threads) in [("unlimited", 4000), ("500000", 64)] {
        let (_, stderr) = shell
            .ok(&format!("ulimit -v {limit}; {CRAFT} -o - --threads {threads} | cmp - one.lhe"));
        assert!(stderr.contains(&format!("of the {threads} asked for")), "{stderr}");
    }
}

#[test]
fn a_failed_write_leaves_the_older_output_and_nothing_else() {
    let shell = Shell::new();
    shell.write("out.lhe", "older");
    shell.fails(
        1,
        &format!("ulimit -f 1000; {CRAFT} -o out.lhe --report r.json"),
        &["cannot write out.lhe"],
    );
    shell.fails(
        1,
        &format!("{CRAFT} -o out.lhe --report absent/r.json"),
        &["cannot write absent/r.json"],
    );
    shell.fails(1, &format!("{CRAFT} -o - | head -c 10"), &["Broken pipe"]);
    shell.fails(1, &format!("{CRAFT} -o data"), &["cannot write data"]);
    if cfg!(target_os = "linux") {
        shell.fails(1, &format!("{CRAFT} -o /dev/full"), &["No space left"]);
        shell.fails(1, &format!("{CRAFT} -o out.lhe --report /dev/full"), &["No space left"]);
        shell.fails(1, "polcraft inspect data/wz_sm.lhe.gz > /dev/full", &["No space left"]);
    }
    assert_eq!(shell.read("out.lhe"), "older");
}

#[test]
fn a_failed_run_gives_a_pipe_no_closing_tag() {
    let output = Shell::new().run(&format!("{CRAFT} --spin Z=L --unmatched keep -o -"));
    assert!(!output.status.success() && output.stdout.ends_with(b"</event>\n"));
}

#[test]
fn writing_over_an_input_is_refused_under_any_name() {
    let shell = Shell::new();
    let text = make::file(make::TOP_PAIR, 3);
    shell.write("in.lhe", &text);
    shell.ok("ln -s in.lhe soft; ln in.lhe hard");
    for script in [
        "polcraft craft in.lhe --spin t=L -o ./in.lhe",
        "polcraft craft in.lhe --spin t=L -o soft",
        "polcraft craft in.lhe --spin t=L -o hard",
        "polcraft craft in.lhe --spin t=L -o - >> in.lhe",
        "polcraft craft - --spin t=L -o in.lhe < in.lhe",
        "polcraft craft in.lhe --spin t=L -o out --report in.lhe",
        "polcraft measure in.lhe --target t --state-out in.lhe",
        "polcraft merge in.lhe -o in.lhe",
    ] {
        shell.fails(2, script, &["same file as the input"]);
    }
    shell.fails(2, "polcraft craft in.lhe --spin t=L -o out --report ./out", &["two outputs"]);
    assert_eq!(shell.read("in.lhe"), text);
}

#[test]
fn devices_named_pipes_and_links_are_written_through() {
    Shell::new().ok(&format!(
        "{CRAFT} -o plain.lhe
         {CRAFT} -o /dev/null; test -c /dev/null
         mkfifo pipe; cmp pipe plain.lhe & {CRAFT} -o pipe; wait $!; test -p pipe
         ln -s target link; {CRAFT} -o link; test -L link; cmp target plain.lhe
         chmod 640 target; {CRAFT} -o target; ls -l target | grep -q '^-rw-r-----'"
    ));
}

#[test]
fn file_names_stay_text_in_the_header() {
    let shell = Shell::new();
    let name = "a<b&c-->]]>é<event>";
    shell.write(name, r#"{"rho": [[[1, 0], [0, 0]], [[0, 0], [0, 0]]]}"#);
    shell.ok(&format!("polcraft craft data/single_top.lhe.gz -o '{name}.lhe' --spin 't=@{name}'; polcraft merge '{name}.lhe' -o out.lhe"));
    let file = std::io::BufReader::new(std::fs::File::open(shell.path("out.lhe")).unwrap());
    assert!(lhef::Reader::new(file).unwrap().hepeup().unwrap().is_some());
    let merged = &shell.json("polcraft inspect out.lhe --json")["provenance"][0]["inputs"][0];
    assert_eq!(merged["file"], format!("{name}.lhe"));
    assert_eq!(merged["history"][0]["spins"][0]["request"], format!("t=@{name}"));
}

#[test]
fn our_element_adds_nothing_to_a_count_of_closing_tags() {
    let (counted, _) = Shell::new().ok(&format!(
        "mkdir run; {CRAFT} -o run/events.lhe; polcraft merge run/events.lhe -o all.lhe
         grep -c /event all.lhe; polcraft inspect all.lhe | grep -c run/events.lhe"
    ));
    assert_eq!(counted, "4000\n1\n");
}

#[test]
fn a_log_gets_a_summary_and_no_progress_bar() {
    let shell = Shell::new();
    let (stdout, stderr) = shell.ok(&format!("{CRAFT} -o out.lhe"));
    let summary = "read 4000 events, wrote 4000 to out.lhe (helicity basis, seed 0)\n  \
                   t=L: 4000 rewritten, 0 inferred, 0 rotated rigidly, 0 unmatched; frame t,tbar\n";
    assert_eq!((stdout.as_str(), stderr.as_str()), ("", summary));
    assert_eq!(shell.ok(&format!("{CRAFT} -o out.lhe --quiet")).1, "");
}

#[test]
#[cfg(target_os = "linux")]
fn the_thread_count_respects_the_batch_system() {
    let shell = Shell::new();
    let workers = |prefix: &str| {
        let mut child = run_in_progress(
            &shell,
            &format!("unset SLURM_CPUS_PER_TASK OMP_NUM_THREADS; {prefix}"),
            "",
        );
        let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
        child.kill().unwrap();
        child.wait().unwrap();
        // One thread only waits for signals.
        threads - 1
    };
    let cores = std::thread::available_parallelism().unwrap().get();
    assert_eq!(workers("export OMP_NUM_THREADS=9999 SLURM_CPUS_PER_TASK=x;"), cores);
    assert_eq!(workers("export SLURM_CPUS_PER_TASK=1;"), 1);
    assert_eq!(workers("export OMP_NUM_THREADS=1,4;"), 1);
    assert_eq!(workers("taskset -pc $(taskset -pc $$ | grep -oE '[0-9]+$') $$ > /dev/null;"), 1);
}

#[test]
fn a_name_that_suggests_another_format_is_warned_of() {
    let shell = Shell::new();
    shell.warns(&format!("{CRAFT} -o a.root"), &["a.root", "plain LHE text"]);
    shell.warns("polcraft merge a.root -o a.lhe.zst", &["a.lhe.zst", "plain LHE text"]);
    shell.warns("polcraft measure a.root --target t --plot a.pdf", &["a.pdf", "SVG"]);
}
