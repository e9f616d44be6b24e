//! Every ordinary form of a file gives the momenta of the clean one.

use crate::support::Shell;
use crate::support::angles::{direction, mass_squared};
use crate::support::make::{self, FOOTER, HEADER, edit_particles, respell};
use crate::support::record::{Event, assert_only_decays_changed, body};

const SPINS: &str = "--spin t=-k --spin tbar=+r";

fn clean() -> String {
    make::file(make::TOP_PAIR, 40)
}

#[track_caller]
fn assert_same_momenta(found: &[Event], expected: &[Event], form: &str) {
    assert_eq!(found.len(), expected.len(), "{form}");
    for (found, expected) in found.iter().zip(expected) {
        for particle in expected.particles.iter().filter(|particle| particle.status > 0) {
            // More digits in the input give more in the output.
            let near = |(a, b): (f64, f64)| (a - b).abs() <= 1e-10 * b.abs();
            assert!(found.p(&[particle.id]).into_iter().zip(particle.p).all(near), "{form}");
        }
    }
}

#[test]
fn ordinary_forms_give_the_same_momenta_and_keep_their_bytes() {
    let (shell, clean) = (Shell::new(), clean());
    shell.write("in.lhe", &clean);
    let (expected, _) = shell.craft("in.lhe", SPINS);
    let in_header = |text: &str| clean.replace("<header>\n", &format!("<header>\n{text}\n"));
    let after_particles = |text: &str| clean.replace("</event>", &format!("{text}\n</event>"));
    let weights: String =
        (0..1000).map(|id| format!("<wgt id='{id}'> 1.{id}E+00 </wgt>\n")).collect();
    for (form, text) in [
        ("prolog", format!("<?xml version=\"1.0\"?>\n{clean}")),
        ("byte-order mark", format!("\u{feff}{clean}")),
        ("leading blanks", format!("\n   {clean}")),
        ("not XML", in_header("a & b < c <b> </i> \x1b[31m red")),
        ("tags in a comment", in_header("<!--\n</header>\n<init>\n1 2\n</init>\n<event>\n-->")),
        ("tags in CDATA", in_header("<![CDATA[\n<init>\n<event>\n<!-- ]]>")),
        (
            "tags in prose",
            in_header("each <event> follows <init>\n<initrwgt>\n<eventfiles>\n# </header>"),
        ),
        ("a comment left open", in_header("<!-- never closed")),
        (
            "a comment closed only later",
            in_header("<!-- open").replace("</event>", "</event>\n<!-- -->"),
        ),
        ("a comment closed only at the end", in_header("<!-- open") + "<!-- -->\n"),
        ("no header", clean.replace("<header>\n</header>\n", "")),
        (
            "indented tags",
            clean.replace("\n<e", "\n  <e").replace("\n</e", "\n\t</e").replace("\n<i", "\n <i"),
        ),
        (
            "attributes",
            clean
                .replace("<event>", "<event npLO=' -1 ' a=\"b\">")
                .replace("<init>", "<init a='1'>"),
        ),
        (
            "wrong process count",
            clean
                .replace("-4 1\n", "-4 7\n")
                .replace("</init>", "<generator>x</generator>\n</init>"),
        ),
        ("no init", ["<LesHouchesEvents version=\"1.0\">\n", body(&clean)].concat()),
        ("bare events", make::events(make::TOP_PAIR, 40)),
        (
            "text between and after",
            clean.replace("</event>\n", "</event>\ntext <!-- <event> -->\n") + "# seed 1 2 3",
        ),
        ("a closing tag without its s", clean.replace("</LesHouchesEvents>", "</LesHouchesEvent>")),
        ("couplings that are no number", clean.replace("7.8E-03 1.2E-01", "-NaN nan")),
        ("an infinite lifetime", make::with_field(&clean, 4, 11, "Infinity")),
        ("no last line end", clean.trim_end().to_owned()),
        ("CRLF", clean.replace('\n', "\r\n")),
        (
            "tabs",
            edit_particles(&clean, |_, _| ()).replace(' ', "\t").replace("Events\t", "Events "),
        ),
        ("blank lines", clean.replace("1.\n", "1.\n\n").replace("<event>\n", "\n<event>\n \n")),
        ("bare points", respell(&clean, |value| make::fortran(value, 11))),
        ("plus signs", respell(&clean, |value| format!("{value:+.10e}"))),
        ("D exponents", clean.replace("E+", "D+").replace("E-", "D-")),
        ("exponents without a letter", make::with_field(&clean, 4, 11, "1.0-100")),
        ("shortest decimals", respell(&clean, |value| format!("{value}"))),
        ("seventeen digits", respell(&clean, |value| format!("{value:.16e}"))),
        ("negative zeros", clean.replace("  0.0000000000E+00", " -0.0000000000E+00")),
        ("remarks", after_particles("#pdf 1 2 0.1 0.2\n# 1 2 3 4 5 6 7 8 9 10 11 12 13")),
        ("a thousand weights", after_particles(&format!("<rwgt>\n{weights}</rwgt>"))),
        (
            "other tags",
            after_particles(
                "<weights>\n1 2 3 4 5 6 7 8 9 10 11 12 13\n</weights>\n<scales v='1'/>\n<mgrwt>\n</mgrwt>",
            ),
        ),
        (
            "second mother zero",
            edit_particles(&clean, |_, f| {
                f[3] = if f[2] == f[3] { "0".into() } else { f[3].clone() }
            }),
        ),
        ("lepton beams", make::with_field(&make::with_field(&clean, 0, 0, "11"), 1, 0, "-11")),
    ] {
        shell.write("in.lhe", &text);
        let (found, report) = shell.craft("in.lhe", SPINS);
        assert_same_momenta(&found, &expected, form);
        assert_only_decays_changed(&text, &shell.read("out.lhe"));
        assert_eq!(
            report["warnings"].to_string().contains("no <init>"),
            !text.contains("<init"),
            "{form}"
        );
        let provenance = &shell.json("polcraft inspect out.lhe --json")["provenance"];
        assert_eq!(provenance[0]["spins"][1]["request"], "tbar=+r", "{form}");
    }
}

#[test]
fn momenta_of_eight_digits_or_more_keep_their_columns() {
    fn scientific(value: f64, decimals: usize, exponent_width: usize) -> String {
        let spelt = format!("{value:.decimals$e}");
        let (mantissa, exponent) = spelt.split_once('e').unwrap();
        format!("{mantissa}E{:+0exponent_width$}", exponent.parse::<i32>().unwrap())
    }
    let formats: [fn(f64) -> String; 7] = [
        |value| format!("{:>16}", scientific(value, 9, 3)),
        |value| format!("{:>14}", scientific(value, 7, 3)),
        |value| format!("{:>22}", scientific(value, 8, 3)),
        |value| format!("{:>18}", scientific(value, 10, 4)),
        |value| format!("{value:>16.8}"),
        |value| format!("{:>15}", make::fortran(value, 8).replace("-.", "-0.")),
        |value| make::fortran(value, 8),
    ];
    let field_ends = |line: &str| -> Vec<usize> {
        let bytes = line.as_bytes();
        (0..bytes.len())
            .filter(|&at| bytes[at] != b' ' && bytes.get(at + 1).is_none_or(|&next| next == b' '))
            .collect()
    };
    for format in formats {
        let (shell, text) = (Shell::new(), respell(&clean(), format));
        shell.write("in.lhe", &text);
        shell.craft_checked("in.lhe", SPINS);
        let crafted = shell.read("out.lhe");
        assert_ne!(body(&text), body(&crafted));
        for (old, new) in body(&text).lines().zip(body(&crafted).lines()) {
            assert_eq!(field_ends(old), field_ends(new), "\n{old}\n{new}");
        }
    }
}

#[test]
fn a_latin_1_header_passes_through() {
    let shell = Shell::new();
    shell.write("in.lhe", [b"<!-- Sj\xf6strand -->\n", clean().as_bytes()].concat());
    shell.craft_checked("in.lhe", SPINS);
    assert!(std::fs::read(shell.path("out.lhe")).unwrap().starts_with(b"<!-- Sj\xf6strand"));
}

#[test]
fn records_in_any_order_and_with_beams_are_crafted() {
    let (shell, clean) = (Shell::new(), make::events(make::TOP_PAIR, 1));
    let lines: Vec<&str> = clean.lines().collect();
    let beam = |z: &str| format!("2212 -9 0 0 0 0 0. 0. {z}6500. 6500. 0.938 0. 9.\n");
    let reversed: String = lines[2..14].iter().rev().map(|line| format!("{line}\n")).collect();
    let renumbered = edit_particles(&reversed, |_, fields| {
        for mother in fields[2..4].iter_mut().filter(|mother| *mother != "0") {
            *mother = (13 - mother.parse::<i32>().unwrap()).to_string();
        }
    });
    let event =
        format!("<event>\n14 1 1. 1. 1. 1.\n{renumbered}{}{}</event>\n", beam(""), beam("-"));
    shell.write("in.lhe", [HEADER, &event, FOOTER].concat());
    assert_eq!(shell.craft_checked("in.lhe", "--spin top=L").1["targets"]["top"]["rewritten"], 2);
}

#[test]
fn coarse_numbers_and_negative_squared_masses_are_crafted() {
    let shell = Shell::new();
    let tachyons = edit_particles(&clean(), |_, fields| {
        if fields[0] == "12" {
            (fields[9], fields[10]) =
                (format!("{:.10e}", fields[9].parse::<f64>().unwrap() - 1e-6), "-1e-3".into());
        }
    });
    for text in [
        respell(&clean(), |v| format!("{v:.3}")),
        respell(&clean(), |v| format!("{v:.3e}")),
        tachyons,
    ] {
        shell.write("in.lhe", text);
        let (events, _) = shell.craft_checked("in.lhe", SPINS);
        assert!(events.iter().all(|event| mass_squared(event.p(&[12])).abs() < 1e-4));
    }
}

#[test]
fn compression_pipes_and_threads_change_no_byte() {
    let shell = Shell::new();
    shell.ok(&format!(
        "gzip -dc data/ttbar_sm.lhe.gz > plain.gz
         (head -c 100001 plain.gz | gzip; tail -c +100002 plain.gz | gzip) > members.lhe
         polcraft craft plain.gz -o one.lhe {SPINS} --threads 1
         polcraft craft members.lhe -o - {SPINS} --threads 7 | cmp - one.lhe
         cat data/ttbar_sm.lhe.gz | polcraft craft - -o - {SPINS} | cmp - one.lhe
         (cat members.lhe; head -c 200000 /dev/zero) | polcraft craft - -o - {SPINS} | cmp - one.lhe
         for level in 0 1 6; do
             polcraft craft - -o one.gz {SPINS} --threads 1 --level $level < plain.gz
             cat members.lhe | polcraft craft - -o five.gz {SPINS} --threads 5 --level $level
             cmp one.gz five.gz
             gzip -dc one.gz | cmp - one.lhe
         done"
    ));
}

#[test]
fn gzip_output_is_one_member() {
    let shell = Shell::new();
    shell.ok(&format!("polcraft craft data/ttbar_sm.lhe.gz -o out.lhe.gz {SPINS}"));
    let first_member =
        flate2::read::GzDecoder::new(std::fs::File::open(shell.path("out.lhe.gz")).unwrap());
    assert!(std::io::read_to_string(first_member).unwrap().ends_with(FOOTER));
}

#[test]
fn seeds_positions_and_momenta_each_change_the_angles() {
    let shell = Shell::new();
    let first_cosines = |events: &str, seed: u32| {
        shell.write("in.lhe", [HEADER, events, FOOTER].concat());
        let (events, _) =
            shell.craft("in.lhe", &format!("--spin top=U --basis beam --seed {seed}"));
        let of = |event: &Event| direction(event.p(&[24]), &[event.incoming(), event.p(&[6])])[2];
        events.iter().map(of).collect::<Vec<_>>()
    };
    let (event, other) =
        (make::events(make::TOP_PAIR, 1), make::events_with(make::TOP_PAIR, 1, 200.0, 2));
    let mut all =
        [first_cosines(&event.repeat(2), 0), first_cosines(&event, 1), first_cosines(&other, 0)]
            .concat();
    all.sort_by(f64::total_cmp);
    assert!(all.windows(2).all(|pair| pair[1] - pair[0] > 1e-4), "{all:?}");
}

#[test]
fn each_warning_is_given_once() {
    let shell = Shell::new();
    let card = "<MGRunCard>\n True = cut_decays\n 10.0 = ptl ! cut\n</MGRunCard>\n<weightgroup name='mg_reweighting'>\n</header>";
    shell.write("in.lhe", make::file("~23(11 -11) 21", 3000).replace("</header>", card));
    let (_, stderr) = shell.ok("polcraft craft in.lhe -o out.lhe --spin Z=L --quiet");
    assert_eq!(stderr.lines().count(), 2, "{stderr}");
    for warning in ["cut on", "reweighting"] {
        assert_eq!(stderr.matches(warning).count(), 1, "{stderr}");
    }
}
