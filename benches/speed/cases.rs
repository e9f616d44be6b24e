//! What is timed, and what is compared with what.

use crate::inputs::{EVENTS, SAMPLE_EVENTS, scaled_names};

pub const TOPS: &str = "--spin t=-k --spin tbar=+k";
pub const WEIGH: &str = "--target t,tbar --to off=U --parts k";
pub const DECAY: &str = "--spin t,tbar=sm --decay top=e+mu";

pub enum Work {
    Script(String),
    /// A script that prints the seconds that count.
    SelfTimed(String),
    CopyWithLhef,
}

/// A call that writes a file.
pub fn polcraft(call: &str, output: &str, threads: u32) -> String {
    format!("$POLCRAFT {call} -o {output} -q --threads {threads}")
}

pub fn cases(has_python_package: bool) -> Vec<(String, Work)> {
    let craft = |input: &str, output: &str, threads: u32| {
        polcraft(&format!("craft {input} {TOPS}"), output, threads)
    };
    let on_two = |call: &str| polcraft(call, "out.lhe", 2);
    let dd = |input: &str| format!("dd bs=1M if={input} of=out.lhe status=none");
    let scripts = [
        ("dd", dd("in.lhe")),
        ("plain", craft("in.lhe", "out.lhe", 2)),
        ("plain, 1 thread", craft("in.lhe", "out.lhe", 1)),
        ("singlet", on_two("craft in.lhe --spin t,tbar=singlet")),
        ("model", on_two("craft in.lhe --spin t,tbar=@model.json")),
        ("weigh", on_two(&format!("weigh sm.lhe {WEIGH}"))),
        ("sm", on_two("craft in.lhe --spin t,tbar=sm")),
        ("decay", on_two(&format!("craft undecayed.lhe {DECAY}"))),
        ("measure", "$POLCRAFT measure in.lhe --target t,tbar --threads 2 > out.txt".to_owned()),
        ("split", polcraft("split in.lhe --events 20000", "out_{}.lhe", 2)),
        ("export, CSV", polcraft("export in.lhe --target t,tbar", "out.csv", 2)),
        ("export, Parquet", polcraft("export in.lhe --target t,tbar", "out.parquet", 2)),
        ("NLO, dd", dd("nlo.lhe")),
        ("NLO", craft("nlo.lhe", "out.lhe", 2)),
        ("weights, dd", dd("weights.lhe")),
        ("weights", craft("weights.lhe", "out.lhe", 2)),
        ("igzip pipe", "igzip -dc in.lhe.gz | igzip -1 > out.gz".to_owned()),
        ("gzip", craft("in.lhe.gz", "out.gz", 2)),
        ("gzip, 1 thread", craft("in.lhe.gz", "out.gz", 1)),
        ("igzip -dc", "igzip -dc in.lhe.gz > /dev/null".to_owned()),
        ("last range", craft(&format!("in.lhe.gz --skip {}", EVENTS - 1000), "out.gz", 2)),
        ("last event, gzip", craft(&format!("in.lhe.gz --skip {}", EVENTS - 1), "out.gz", 1)),
        ("last event, plain", craft(&format!("in.lhe --skip {}", EVENTS - 1), "out.gz", 1)),
    ];
    let mut cases =
        Vec::from(scripts.map(|(name, script)| (name.to_owned(), Work::Script(script))));
    cases.insert(3, ("lhef".to_owned(), Work::CopyWithLhef));
    if has_python_package {
        let script = concat!("python3 '", env!("CARGO_MANIFEST_DIR"), "/benches/speed/arrays.py'");
        let script = format!("{script} sample.lhe {}", EVENTS / SAMPLE_EVENTS);
        cases.insert(3, ("arrays, 1 thread".to_owned(), Work::SelfTimed(script)));
    }
    for name in scaled_names() {
        let script = craft(&format!("'{name}'"), "/dev/null", 1);
        cases.push((name, Work::Script(script)));
    }
    cases
}

/// For the files that `write_showered` makes.
pub fn of_showered_events() -> impl Iterator<Item = (String, Work)> {
    let script = concat!("python3 '", env!("CARGO_MANIFEST_DIR"), "/benches/speed/showered.py'");
    ["weigh", "hepmc3", "records", "lhe"].into_iter().map(move |way| {
        let input = if way == "lhe" { "unshowered.lhe" } else { "showered.hepmc" };
        (format!("showered, {way}"), Work::SelfTimed(format!("{script} {way} {input}")))
    })
}

/// The time of the first is given over that of the second.
pub const COMPARED: [(&str, &str); 21] = [
    ("plain", "dd"),
    ("NLO", "NLO, dd"),
    ("weights", "weights, dd"),
    ("gzip", "igzip pipe"),
    ("last range", "igzip -dc"),
    ("lhef", "plain, 1 thread"),
    ("plain, 1 thread", "arrays, 1 thread"),
    ("gzip, 1 thread", "gzip"),
    ("gzip, 1 thread", "last event, gzip"),
    ("plain, 1 thread", "last event, plain"),
    ("singlet", "plain"),
    ("model", "singlet"),
    ("weigh", "sm"),
    ("decay", "sm"),
    ("decay", "plain"),
    ("showered, weigh", "showered, hepmc3"),
    ("showered, records", "showered, lhe"),
    ("measure", "plain"),
    ("split", "dd"),
    ("export, CSV", "plain"),
    ("export, Parquet", "plain"),
];
