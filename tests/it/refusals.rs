//! Damage is refused with its cause and place, and nothing is written.

use crate::support::Shell;
use crate::support::make::{self, FOOTER, HEADER, with_field};

const CRAFT: &str = "polcraft craft in.lhe -o out.lhe --spin t=L";

/// Enough whole events to fill several chunks; the one after them starts on line 15008.
fn whole_events() -> String {
    [HEADER, &make::events(make::TOP_PAIR, 1000)].concat()
}

#[test]
fn a_faulty_event_is_named_with_its_line() {
    let (shell, event) = (Shell::new(), make::events(make::TOP_PAIR, 1));
    let half = &event[..event.len() / 2];
    for (faulty, line, cause) in [
        (event.replace("\n12 1", "\n13 1"), 15009, "declares 13 particles but holds 12"),
        (event.replace("\n12 1", "\n11 1"), 15009, "declares 11 particles but holds 12"),
        (event.replace("\n12 1", "\n-1 1"), 15009, "wrong particle count"),
        (event.replace("\n12 1", "\n12"), 15009, "must hold 6 numbers"),
        (event.replace("2.5E+00", "NaN"), 15009, "the weight is `NaN`"),
        (event.replace("9.1E+01", "9.1E+0x"), 15009, "the scale is"),
        (with_field(&event, 4, 7, "1.2.3"), 15014, "py is `1.2.3`"),
        (with_field(&event, 0, 9, "inf"), 15010, "finite"),
        (with_field(&event, 11, 11, "*****"), 15021, "the lifetime is"),
        (with_field(&event, 4, 4, "5o1"), 15014, "the colour is"),
        (with_field(&event, 4, 12, ""), 15014, "holds 12 fields"),
        (with_field(&event, 4, 2, "13"), 15014, "mother 13 is out of range"),
        (with_field(&event, 4, 3, "-1"), 15014, "out of range"),
        (with_field(&with_field(&event, 2, 2, "5"), 2, 3, "5"), 15014, "loop"),
        (with_field(&event, 5, 0, "11"), 15014, "charge of this W+"),
        (with_field(&event, 3, 6, "7.7"), 15012, "momentum of this t"),
        (format!("<eventgroup>\n{event}</eventgroup>\n"), 15008, "<eventgroup>"),
        (format!("{half}\n{event}"), 15016, "cut short"),
        (event.replace("<event>", "<evnt>"), 15022, "closes no event"),
        (format!("\0\0\0\n{event}"), 15008, "zero bytes"),
        (format!("{FOOTER}{HEADER}{event}"), 15009, "polcraft merge"),
    ] {
        shell.write("in.lhe", [&whole_events(), faulty.as_str(), &event, FOOTER].concat());
        let place = ["in.lhe, event 1001,", &format!("line {line}:"), cause];
        for command in [
            CRAFT,
            &format!("{CRAFT} --threads 5 --salvage"),
            "polcraft measure in.lhe --target t",
            "polcraft inspect in.lhe",
        ] {
            shell.fails(1, command, &place);
        }
    }
}

#[test]
fn the_first_of_several_faults_is_reported_on_any_number_of_threads() {
    let (shell, faulty) = (Shell::new(), with_field(&make::events(make::TOP_PAIR, 900), 4, 7, "x"));
    shell.write("in.lhe", [&whole_events(), faulty.as_str(), FOOTER].concat());
    for threads in [1, 2, 16] {
        shell.fails(1, &format!("{CRAFT} --threads {threads}"), &["event 1001,"]);
    }
}

#[test]
fn a_file_cut_short_is_refused_unless_it_is_salvaged() {
    let (shell, event) = (Shell::new(), make::events(make::TOP_PAIR, 1));
    shell.write("in.lhe", whole_events() + FOOTER);
    shell.ok(&format!("{CRAFT}; mv out.lhe whole.lhe"));
    for (end, place) in [
        ("", "event 1000, line 15007"),
        ("</LesHouchesEvent", "event 1000, line 15008"),
        ("</LesHouch", "event 1000, line 15008"),
        ("<eve", "event 1000, line 15008"),
        (&event[..200], "event 1001, line 15011"),
        (&event[..event.len() - 3], "event 1001, line 15022"),
    ] {
        shell.write("in.lhe", whole_events() + end);
        shell.fails(1, CRAFT, &["cut short", place, "--salvage"]);
        let (_, stderr) =
            shell.ok(&format!("{CRAFT} --salvage; cmp out.lhe whole.lhe; rm out.lhe"));
        assert!(stderr.contains("first 1000 events are whole"), "{stderr}");
    }
}

#[test]
fn a_damaged_gzip_stream_is_refused() {
    let shell = Shell::new();
    shell.ok("head -c 700000 data/ttbar_sm.lhe.gz > in.lhe");
    shell.fails(1, CRAFT, &["gzip stream is cut short", "event ", "line ", "--salvage"]);
    let (events, _) = shell.craft("in.lhe", "--spin t=L --salvage");
    assert!(
        events.len() > 1700
            && shell.read("out.lhe").contains(&format!(" {} = nevents", events.len()))
    );

    let mut bytes = std::fs::read(shell.path("data/single_top.lhe.gz")).unwrap();
    shell.write("in.lhe", &bytes[..bytes.len() - 3]);
    shell.fails(1, CRAFT, &["gzip stream is cut short"]);
    shell.write("in.lhe", [&bytes[..], &[0; 9], &bytes].concat());
    shell.fails(1, CRAFT, &["gzip stream is corrupt", "zero bytes"]);
    *bytes.iter_mut().nth_back(5).unwrap() ^= 1;
    shell.write("in.lhe", bytes);
    shell.fails(1, &format!("{CRAFT} --salvage"), &["gzip stream is corrupt"]);
}

#[test]
fn other_formats_are_named() {
    let (shell, clean) = (Shell::new(), make::file(make::TOP_PAIR, 3));
    let utf16: Vec<u8> =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (content, cause) in [
        (&utf16[..], "UTF-16"),
        (&utf16[2..], "UTF-16"),
        (b"\xfd7zXZ\0\0", "xz stream is cut short"),
        (b"\x28\xb5\x2f\xfd\0", "zstd"),
        (b"\nHepMC::Version 2.06.09\n", "HepMC"),
        (b"root\0\0\xf3\x00", "ROOT"),
        (clean.replace('\n', "\r").as_bytes(), "carriage returns"),
        (b"", "empty"),
        (b"px,py,pz\n1,2,3\n", "not a Les Houches"),
        (&HEADER.as_bytes()[..70], "cut short in its header"),
        (clean.replace("</init>", "").as_bytes(), "<init> is not closed"),
        (clean.replace("2212 2212", "2212").as_bytes(), "line 5: <init> must"),
        (clean.replacen("2.5e+00", "NaN", 1).as_bytes(), "line 6: XSECUP"),
        ([HEADER, FOOTER].concat().as_bytes(), "no events"),
    ] {
        shell.write("in.lhe", content);
        shell.fails(1, CRAFT, &["in.lhe", cause]);
    }
    shell.fails(1, "polcraft inspect absent.lhe", &["cannot open absent.lhe"]);
    shell.fails(1, "polcraft inspect data", &["cannot read data"]);
}

#[test]
fn momenta_without_a_rest_frame_are_refused() {
    let shell = Shell::new();
    let z_to = |a: &str, b: &str| {
        let lines = format!(
            "21 -1 0 0 0 0 0 0 50 50 0 0 9\n21 -1 0 0 0 0 0 0 -50 50 0 0 9\n11 1 1 2 0 0 {a} 0 0 9\n-11 1 1 2 0 0 {b} 0 0 9\n"
        );
        format!("{HEADER}<event>\n4 1 1 1 1 1\n{lines}</event>\n{FOOTER}")
    };
    for (text, cause) in [
        (z_to("3 4 0 5", "3 4 0 5"), "no rest frame"),
        (z_to("0 0 0 0", "0 0 0 0"), "no rest frame"),
        (z_to("3e200 4e200 0 5e200", "-3e200 -4e200 0 5e200"), "no rest frame"),
        (z_to("30 40 0 5", "-30 -40 0 95"), "energy is below"),
    ] {
        shell.write("in.lhe", text);
        shell.fails(
            1,
            "polcraft craft in.lhe -o out.lhe --spin Z=L",
            &["event 1", "line 12", cause],
        );
    }
}
