//! The manual's commands, and the examples.

use std::path::Path;

use crate::support::Shell;
use crate::support::record::body;
use crate::support::shell::ROOT;

fn with_examples() -> Shell {
    let shell = Shell::new();
    shell.ok(&format!("tar -C '{ROOT}' --exclude out -cf - examples | tar -xf -"));
    shell
}

/// Blocks marked `sh` are run, a page's in order in one folder. Those marked `bash` need cargo, a
/// batch system or the large samples, and are run by CI or by hand.
#[test]
fn the_commands_of_every_page_run() {
    let pages = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let (mut blocks_run, mut untrue) = (0, Vec::new());
    for page in pages
        .chain([Path::new(ROOT).join("README.md")])
        .filter(|page| page.extension() == Some("md".as_ref()))
    {
        let (shell, text) = (with_examples(), std::fs::read_to_string(&page).unwrap());
        for (script, after) in
            text.split("```sh\n").skip(1).map(|block| block.split_once("```\n").unwrap())
        {
            let (stdout, stderr) = shell.ok(script);
            // Output that a page shows straight after its command must be what it prints.
            let shown = after
                .trim_start()
                .strip_prefix("```text\n")
                .map_or("", |shown| shown.split("```").next().unwrap());
            let is_missing = |line: &&str| {
                line.trim() != "..." && !stdout.contains(line) && !stderr.contains(line)
            };
            untrue.extend(
                shown.lines().find(is_missing).map(|line| {
                    format!("{}: `{line}` is not in\n{stdout}{stderr}", page.display())
                }),
            );
            blocks_run += 1;
        }
        for link in text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                link.starts_with("http") || page.with_file_name(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
    assert!(untrue.is_empty(), "{}", untrue.concat());
    assert!(blocks_run >= 10, "{blocks_run}");
}

#[test]
fn the_pipeline_is_safe_in_parallel_and_rebuilds_nothing() {
    let shell = with_examples();
    shell.ok("make -C examples/pipeline -j 8; make -C examples/pipeline --question");
    shell.ok(
        "polcraft craft data/ttbar_sm.lhe.gz -o single.lhe --spin t=-k --spin tbar=+k --seed 1",
    );
    assert!(
        body(&shell.read("examples/pipeline/out/polarised.lhe.gz"))
            == body(&shell.read("single.lhe"))
    );
}

#[test]
fn the_papers_makefile_makes_two_figures_and_three_tables() {
    let shell = with_examples();
    shell.ok(
        "make -C examples/paper -j 2 EVENTS=8000; make -C examples/paper --question EVENTS=8000",
    );
    let tables = shell.read("examples/paper/out/tables.md");
    assert_eq!(
        (tables.matches("### Table").count(), tables.matches(" ± ").count()),
        (3, 13 + 2 * 15 + 15),
        "{tables}"
    );
    assert_eq!(shell.read("examples/paper/out/figure2.svg").matches("3π/2").count(), 4);
    assert!(shell.read("examples/paper/out/figure1.svg").contains("cos θ"));
}
