//! Added weights in files of every form, and through the other commands.

use crate::support::Shell;
use crate::support::make::{self, TOP};
use crate::support::record::{body, without_provenance};

const WEIGH: &str = "polcraft weigh --target t --from U --to up=P3:0.5 --parts k";

/// The lines of `after` that `before` lacks; all of `before` must be there, in order.
fn added_lines<'a>(before: &str, after: &'a str) -> Vec<&'a str> {
    let mut old = before.lines().peekable();
    let added = after.lines().filter(|line| old.next_if_eq(line).is_none()).collect();
    assert_eq!(old.next(), None);
    added
}

#[test]
fn nothing_changes_but_the_weights_and_their_declarations() {
    let shell = Shell::new();
    shell.write("made.lhe", make::file("6(5 24(-11 12)) 1", 300));
    shell.ok("polcraft craft made.lhe -o plain.lhe --spin t=U");
    let plain = without_provenance(&shell.read("plain.lhe"), "</header>");
    let with = |header: &str, tail: &str| {
        plain
            .replace("</header>", &format!("{header}</header>"))
            .replace("</event>", &format!("{tail}</event>"))
    };
    let declared = "<initrwgt>\n<weight id='1'> scale </weight>\n</initrwgt>\n";
    for text in [
        plain.clone(),
        plain.replace("\"3.0\"", "\"1.0\"").replace("<header>\n</header>\n", ""),
        with(declared, "<rwgt>\n<wgt id='1'> 3.0 </wgt>\n</rwgt>\n"),
        with(declared, "<weights> 3.0 </weights>\n"),
        with("", "# a comment\n"),
        plain.replace('\n', "\r\n"),
    ] {
        shell.write("in.lhe", &text);
        shell.ok(&format!("{WEIGH} in.lhe -o out.lhe --threads 1; {WEIGH} - -o - --threads 3 < in.lhe | cmp - out.lhe"));
        let out = shell.read("out.lhe");
        let added = added_lines(body(&text), body(&out));
        assert!(added.iter().all(|line| line.contains("wgt")), "{added:?}");
        assert_eq!(added.iter().filter(|line| line.starts_with("<wgt id=")).count(), 4 * 300);
        assert_eq!(out.matches("<initrwgt>").count(), 1);
        assert!(out.contains("<weight id=\"k_interference\">"));
        assert!(!text.contains('\r') || !out.replace("\r\n", "").contains('\n'));
        let found = shell.json("polcraft measure out.lhe --target t --weight k_R --json");
        assert!(found["parameters"]["P3"]["value"].as_f64().unwrap() > 0.6);
    }
}

#[test]
fn ranges_merges_and_copies_keep_the_weights_right() {
    let shell = Shell::new();
    let weigh = "polcraft weigh data/ttbar_sm.lhe.gz --target t,tbar --from sm --parts k";
    shell.quietly(&format!(
        "{weigh} -o all.lhe; {weigh} -o a.lhe --take 1500; {weigh} -o b.lhe --skip 1500
         polcraft merge a.lhe b.lhe -o merged.lhe"
    ));
    assert!(body(&shell.read("merged.lhe")) == body(&shell.read("all.lhe")));
    shell.ok("polcraft weigh data/ttbar_sm.lhe.gz --target t,tbar --from sm --parts n -o c.lhe --skip 1500");
    shell.fails(1, "polcraft merge a.lhe c.lhe -o other.lhe", &["c.lhe"]);

    // Weights that sum to the cross section must do so after copies too.
    shell.warns(
        "polcraft weigh cases/sum_idwtup3.lhe.gz -o sum.lhe --target Z --from U --part zero=0 -q
         polcraft craft sum.lhe -o copies.lhe --spin Z=U --copies 3",
        &["stale"],
    );
    let [once, thrice] = ["sum.lhe", "copies.lhe"]
        .map(|name| shell.events_weighted(name, "zero").iter().map(|e| e.weight).sum::<f64>());
    approx::assert_relative_eq!(once, thrice, max_relative = 1e-6);
}

#[test]
fn a_name_is_used_once() {
    let shell = Shell::new();
    shell.write(
        "in.lhe",
        make::file(TOP, 50).replace("</event>", "<rwgt><wgt id='old'>1</wgt></rwgt>\n</event>"),
    );
    let weigh = "polcraft weigh --target t --from U --frame lab --basis beam";
    shell.ok(&format!("{weigh} in.lhe -o once.lhe --to a=+k"));
    for flags in ["in.lhe --to old=+k", "once.lhe --to a=-k", "in.lhe --to b=+k --part b=-k"] {
        shell.fails(2, &format!("{weigh} {flags} -o out.lhe"), &["in use"]);
    }
    shell.fails(2, &format!("{weigh} in.lhe --to 'a<b=+k' -o out.lhe"), &["a<b"]);
    shell.fails(2, &format!("{weigh} in.lhe --part a=P3:0.5 -o out.lhe"), &["P3:0.5"]);
    shell.fails(2, "polcraft measure once.lhe --target t --weight b", &["`b`"]);
}
