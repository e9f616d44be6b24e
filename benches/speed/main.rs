//! `cargo bench`: the figures of docs/performance.md. Needs bash, dd, pigz, igzip, xz and GNU time,
//! and 5 GB in the target folder. Arrays are timed where python3 can import polcraft and pyhepmc.
//! Amplitudes and showered events are timed where `../shared` is beside the checkout.
//!
//! The cases take turns, round after round, so that a busy machine slows all of them alike.

mod amplitudes;
mod cases;
mod inputs;

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::{self, File};
use std::io::{BufReader, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use self::cases::{COMPARED, DECAY, TOPS, WEIGH, Work, cases, polcraft};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROUNDS: usize = 7;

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

/// The seconds of each case, round by round.
type Times = BTreeMap<String, Vec<f64>>;

const SHARED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared");

/// The same 3,000 top pairs before and after the shower.
fn write_showered() -> Result<()> {
    inputs::write_repeated(
        &Path::new(SHARED).join("samples/ttbar_sm.lhe.gz"),
        "unshowered.lhe",
        3000,
    )?;
    shell(&format!("xz -dc '{SHARED}/showered/ttbar_sm_showered.hepmc3.xz' > showered.hepmc"))
        .map(drop)
}

fn all_cases() -> Result<Vec<(String, Work)>> {
    let has_python = shell("python3 -c 'import polcraft, pyhepmc'").is_ok();
    let mut all = cases(has_python);
    if Path::new(SHARED).is_dir() {
        write_showered()?;
        all.extend(amplitudes::cases(&Path::new(SHARED).join("amplitudes"))?);
        all.extend(cases::of_showered_events().filter(|_| has_python));
    }
    Ok(all)
}

fn time_in_turns() -> Result<Times> {
    let (cases, mut times) = (all_cases()?, Times::new());
    for round in 0..=ROUNDS {
        eprintln!("round {round} of {ROUNDS}");
        for (name, work) in &cases {
            // A virtual machine is slow to hand out memory that has lain idle, which would slow dd
            // most.
            shell("rm -f out*; dd bs=1M count=800 if=/dev/zero of=out status=none; rm out")?;
            let start = Instant::now();
            let own = match work {
                Work::Script(script) => shell(script).map(|_| None)?,
                Work::SelfTimed(script) => Some(shell(script)?.parse()?),
                Work::CopyWithLhef => copy_with_lhef().map(|()| None)?,
            };
            let seconds = own.unwrap_or(start.elapsed().as_secs_f64());
            // Round 0 warms the caches.
            times.entry(name.clone()).or_default().extend((round > 0).then_some(seconds));
        }
    }
    println!("\n| case | median, s | fastest, s | slowest, s |\n|---|---|---|---|");
    cases.iter().for_each(|(name, _)| println!("| {name} | {} |", spread(times[name].clone())));
    Ok(times)
}

/// The median, the least and the greatest.
fn spread(mut values: Vec<f64>) -> String {
    values.sort_by(f64::total_cmp);
    format!("{:.3} | {:.3} | {:.3}", values[ROUNDS / 2], values[0], values[ROUNDS - 1])
}

fn print_ratios(times: &Times) {
    println!(
        "\n| time of | over that of | median ratio | least | greatest |\n|---|---|---|---|---|"
    );
    let scaled = inputs::scaled_names();
    let tenfold = scaled.chunks(2).map(|pair| (pair[1].as_str(), pair[0].as_str()));
    for (over, under) in COMPARED.into_iter().chain(tenfold) {
        if let Some((a, b)) = times.get(over).zip(times.get(under)) {
            let ratios = a.iter().zip(b).map(|(a, b)| a / b).collect();
            println!("| {over} | {under} | {} |", spread(ratios));
        }
    }
}

/// On a tenth of the events, since xz is slow.
fn print_packings() -> Result<()> {
    let craft = format!("craft in.lhe {TOPS} --take {}", inputs::EVENTS / 10);
    let scripts = [
        polcraft(&craft, "out.lhe", 2),
        polcraft(&craft, "out.lhe.gz", 2),
        polcraft(&craft, "out.lhe.xz", 2),
        "igzip -1 < out.lhe > out.igzip".to_owned(),
        "pigz -p 2 < out.lhe > out.pigz".to_owned(),
        "xz -1 -T 2 < out.lhe > out.xz1".to_owned(),
    ];
    println!();
    for (script, end) in scripts.iter().zip(["lhe", "lhe.gz", "lhe.xz", "igzip", "pigz", "xz1"]) {
        let start = Instant::now();
        shell(script)?;
        let size = fs::metadata(format!("out.{end}"))?.len() as f64 / 1e6;
        println!("{end}: {size:.2} MB in {:.2} s", start.elapsed().as_secs_f64());
    }
    Ok(())
}

fn print_memory() -> Result<()> {
    shell("ln -sf /dev/null null.gz")?;
    let in_turn = |repeats: usize| {
        format!("(cat header.gz; for _ in $(seq {repeats}); do cat events.gz; done; cat footer.gz)")
    };
    let from_file =
        |name: &str, repeats: usize| polcraft(&format!("craft {name} --copies {repeats}"), "-", 2);
    println!();
    for repeats in [1, 10] {
        let runs = [
            (in_turn(repeats), format!("craft - {TOPS}"), "null.gz"),
            (in_turn(repeats), "export - --target t,tbar".to_owned(), "out.parquet"),
            (in_turn(repeats), "split - --events 50000".to_owned(), "out_{}.gz"),
            (from_file("in.lhe --spin t,tbar=sm", repeats), format!("weigh - {WEIGH}"), "out.gz"),
            (
                "true".to_owned(),
                format!("craft undecayed.lhe {DECAY} --copies {repeats}"),
                "null.gz",
            ),
        ];
        let of_shared = [
            (
                "true".to_owned(),
                format!("craft gg_ttggg.lhe --spin all=sm --take {}", 20 * repeats),
                "null.gz",
            ),
            (
                format!("for _ in $(seq {repeats}); do cat showered.hepmc; done"),
                "export - --target W".to_owned(),
                "null.gz",
            ),
        ];
        for (input, call, output) in
            runs.into_iter().chain(of_shared.into_iter().filter(|_| Path::new(SHARED).is_dir()))
        {
            let run = polcraft(&call, output, 2);
            let peak = shell(&format!(
                "rm -f out*; {input} | command time -o figures -f %M {run}; cat figures"
            ))?;
            println!(
                "peak memory at length {repeats}, {call}: {:.1} MB",
                peak.parse::<f64>()? * 1024e-6
            );
        }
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
    let times = time_in_turns()?;
    print_ratios(&times);
    amplitudes::print_costs(&times);
    print_packings()?;
    print_memory()
}
