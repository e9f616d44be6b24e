//! `cargo bench`: the figures of docs/performance.md. Needs bash, dd, pigz and GNU time, and 5 GB
//! in the target folder.
//!
//! The cases take turns, round after round, so that a busy machine slows all of them alike.

mod inputs;

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::{self, File};
use std::io::{BufReader, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROUNDS: usize = 7;
const TOPS: &str = "--spin t=-k --spin tbar=+k -q";

/// The reference, which is no shell command.
const LHEF: &str = "lhef crate, read and write";

fn cases() -> Vec<(String, String)> {
    let craft = |input: &str, output: &str, threads: u32| {
        format!("$POLCRAFT craft {input} -o {output} {TOPS} --threads {threads}")
    };
    let on_two = |call: &str| format!("$POLCRAFT {call} -o out.lhe -q --threads 2");
    let mut cases = vec![
        (LHEF, String::new()),
        ("dd", "dd bs=1M if=in.lhe of=out.lhe status=none".to_owned()),
        ("plain, 1 thread", craft("in.lhe", "out.lhe", 1)),
        ("plain, 2 threads", craft("in.lhe", "out.lhe", 2)),
        ("singlet, 2 threads", on_two("craft in.lhe --spin t,tbar=singlet")),
        ("sm, 2 threads", on_two("craft in.lhe --spin t,tbar=sm")),
        ("model, 2 threads", on_two("craft in.lhe --spin t,tbar=@model.json")),
        ("decay, 2 threads", on_two("craft undecayed.lhe --spin t,tbar=sm --decay top=e+mu")),
        ("weigh, 2 threads", on_two("weigh sm.lhe --target t,tbar --to off=U --parts k")),
        (
            "measure, 2 threads",
            "$POLCRAFT measure in.lhe --target t,tbar --threads 2 > out.txt".to_owned(),
        ),
        ("pigz", "pigz -dc in.lhe.gz | pigz -p 2 > out.gz".to_owned()),
        ("gzip, 1 thread", craft("in.lhe.gz", "out.gz", 1)),
        ("gzip, 2 threads", craft("in.lhe.gz", "out.gz", 2)),
        (
            "gzip, two 1-thread runs at once",
            format!(
                "{} & {}; wait $!",
                craft("in.lhe.gz", "out.gz", 1),
                craft("in.lhe.gz", "out2.gz", 1)
            ),
        ),
        ("weights, dd", "dd bs=1M if=weights.lhe of=out.lhe status=none".to_owned()),
        ("weights, 2 threads", craft("weights.lhe", "out.lhe", 2)),
    ]
    .into_iter()
    .map(|(name, script)| (name.to_owned(), script))
    .collect::<Vec<_>>();
    for name in inputs::scaled_names() {
        cases.push((name.clone(), craft(&format!("'{name}'"), "/dev/null", 1)));
    }
    cases
}

fn shell(script: &str) -> Result<String> {
    let mut bash = Command::new("bash");
    let output = bash
        .args(["-e", "-o", "pipefail", "-c", script])
        .env("POLCRAFT", env!("CARGO_BIN_EXE_polcraft"))
        .output()?;
    if !output.status.success() {
        return Err(format!("{script}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

fn copy_with_lhef() -> Result<()> {
    let mut reader = lhef::Reader::new(BufReader::with_capacity(1 << 16, File::open("in.lhe")?))?;
    let mut output = BufWriter::with_capacity(1 << 16, File::create("out.lhe")?);
    let mut writer = lhef::Writer::new(&mut output, reader.version())?;
    writer.heprup(reader.heprup())?;
    while let Some(event) = reader.hepeup()? {
        writer.hepeup(&event)?;
    }
    writer.finish()?;
    drop(writer);
    Ok(output.flush()?)
}

fn median_times() -> Result<BTreeMap<String, f64>> {
    let (cases, mut times) = (cases(), BTreeMap::<String, Vec<f64>>::new());
    for round in 0..=ROUNDS {
        eprintln!("round {round} of {ROUNDS}");
        for (name, script) in &cases {
            // A virtual machine is slow to hand out memory that has lain idle, which would slow dd
            // most.
            shell("rm -f out*; dd bs=1M if=weights.lhe of=out status=none; rm out")?;
            let start = Instant::now();
            if name == LHEF { copy_with_lhef() } else { shell(script).map(drop) }?;
            // Round 0 warms the caches.
            times
                .entry(name.clone())
                .or_default()
                .extend((round > 0).then(|| start.elapsed().as_secs_f64()));
        }
    }
    println!("| case | median, s | fastest, s | slowest, s |\n|---|---|---|---|");
    let median = |(name, _): (String, String)| {
        let mut sorted = times[&name].clone();
        sorted.sort_by(f64::total_cmp);
        println!(
            "| {name} | {:.3} | {:.3} | {:.3} |",
            sorted[ROUNDS / 2],
            sorted[0],
            sorted[ROUNDS - 1]
        );
        (name, sorted[ROUNDS / 2])
    };
    Ok(cases.into_iter().map(median).collect())
}

fn print_ratios(times: &BTreeMap<String, f64>) {
    println!("\n| time of | over that of | ratio |\n|---|---|---|");
    let scaled = inputs::scaled_names();
    let tenfold = scaled.chunks(2).map(|pair| (pair[1].as_str(), pair[0].as_str()));
    let pairs = [
        (LHEF, "plain, 1 thread"),
        ("plain, 2 threads", "dd"),
        ("pigz", "gzip, 2 threads"),
        ("gzip, 1 thread", "gzip, 2 threads"),
        ("gzip, two 1-thread runs at once", "gzip, 1 thread"),
        ("singlet, 2 threads", "plain, 2 threads"),
        ("model, 2 threads", "singlet, 2 threads"),
        ("decay, 2 threads", "sm, 2 threads"),
        ("weigh, 2 threads", "sm, 2 threads"),
        ("weights, 2 threads", "weights, dd"),
        ("measure, 2 threads", "plain, 2 threads"),
    ];
    for (numerator, denominator) in pairs.into_iter().chain(tenfold) {
        println!("| {numerator} | {denominator} | {:.2} |", times[numerator] / times[denominator]);
    }
}

fn print_size_and_memory() -> Result<()> {
    shell(&format!(
        "$POLCRAFT craft in.lhe -o out.gz {TOPS}; pigz -dc out.gz | pigz > out2.gz; ln -sf /dev/null null.gz"
    ))?;
    let [ours, theirs] = [fs::metadata("out.gz")?.len(), fs::metadata("out2.gz")?.len()];
    println!("\ngzip output over pigz's: {:.3}", ours as f64 / theirs as f64);
    for repeats in [1, 10] {
        let input = format!(
            "cat header.gz; for _ in $(seq {repeats}); do cat events.gz; done; cat footer.gz"
        );
        let peak = shell(&format!(
            "({input}) | command time -f %M $POLCRAFT craft - -o null.gz {TOPS} --threads 2 2>&1 | tail -n 1"
        ))?;
        println!(
            "peak memory, gzip to gzip, {} events: {:.1} MB",
            repeats * inputs::EVENTS,
            peak.parse::<f64>()? * 1024e-6
        );
    }
    Ok(())
}

/// Leaves `model.json` for the other cases.
fn print_learning() -> Result<()> {
    shell("$POLCRAFT craft in.lhe -o million.lhe --spin t,tbar=sm --copies 5 -q; sync")?;
    for command in ["measure", "learn -o model.json"].repeat(3) {
        let figures = shell(&format!(
            "command time -o figures -f '%e s, %M KiB' $POLCRAFT {command} million.lhe --target t,tbar --threads 2 > out.txt; cat figures"
        ))?;
        println!("a million pairs, {command}: {figures}");
    }
    shell("rm million.lhe").map(drop)
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    std::env::set_current_dir(folder.path())?;
    inputs::write(&Path::new(env!("CARGO_MANIFEST_DIR")).join("data"))?;
    shell("pigz header events footer; pigz -k in.lhe; sync")?;
    // in.lhe repeats its decays, which `weigh` would find to be in no true state.
    shell("$POLCRAFT craft in.lhe -o sm.lhe --spin t,tbar=sm -q")?;
    print_learning()?;
    print_ratios(&median_times()?);
    print_size_and_memory()
}
