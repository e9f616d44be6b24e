//! The benchmark's files, made from the top pairs in `data`.

use std::fs::{self, File};
use std::io;
use std::path::Path;

pub const EVENTS: usize = 200_000;
/// Those of `sample.lhe`, which `in.lhe` repeats.
pub const SAMPLE_EVENTS: usize = 4000;
/// With a thousand weights each, this many make a file of twice the size.
const WEIGHTED_EVENTS: usize = 20_000;

const GROWN: [&str; 4] = ["header", "line", "event", "particle count"];

/// For each thing that has a limit, a file in which it is large, and one in which it is ten times
/// so.
pub fn scaled_names() -> Vec<String> {
    GROWN.iter().flat_map(|what| [format!("{what} x1"), format!("{what} x10")]).collect()
}

/// A sample's header, events and footer.
fn read(sample: &Path) -> io::Result<[String; 3]> {
    let text = io::read_to_string(flate2::read::GzDecoder::new(File::open(sample)?))?;
    let marks = text.find("<event>").zip(text.find("</LesHouchesEvents>"));
    let (first, last) = marks.ok_or(io::ErrorKind::InvalidData)?;
    Ok([&text[..first], &text[first..last], &text[last..]].map(str::to_owned))
}

fn repeated(events: &str, count: usize) -> String {
    events.split_inclusive("</event>\n").cycle().take(count).collect()
}

pub fn write_repeated(sample: &Path, name: &str, count: usize) -> io::Result<()> {
    let [header, events, footer] = read(sample)?;
    fs::write(name, [header, repeated(&events, count), footer].concat())
}

pub fn write(data: &Path) -> io::Result<()> {
    for (sample, name) in [("ttbar_undecayed", "undecayed.lhe"), ("ttbar_nlo", "nlo.lhe")] {
        write_repeated(&data.join(format!("{sample}.lhe.gz")), name, EVENTS)?;
    }

    let [header, events, footer] = &read(&data.join("ttbar_sm.lhe.gz"))?;
    let file =
        |name: &str, header: &str, events: &str| fs::write(name, [header, events, footer].concat());
    let with_tail = |count: usize, tail: &str| {
        repeated(events, count).replace("</event>", &format!("{tail}</event>"))
    };

    let plain = with_tail(EVENTS, "");
    file("sample.lhe", header, events)?;
    file("in.lhe", header, &plain)?;
    for (name, part) in [("header", header), ("events", &plain), ("footer", footer)] {
        fs::write(name, part)?;
    }
    let weights: String =
        (1001..=2000).map(|id| format!("<wgt id='{id}'> +2.{id}123e+01 </wgt>\n")).collect();
    file(
        "weights.lhe",
        header,
        &with_tail(WEIGHTED_EVENTS, &format!("<rwgt>\n{weights}</rwgt>\n")),
    )?;

    for (names, scale) in
        [0, 1].map(|at| scaled_names().into_iter().skip(at).step_by(2)).into_iter().zip([1, 10])
    {
        let card = format!(
            "<header>\n{}",
            "  1.0 = value ! of a card, <b>with</b> tags\n".repeat(100_000 * scale)
        );
        let photons = "22 1 1 2 0 0 0. 0. 0. 0. 0. 0. 9.\n".repeat(900 * scale - 12);
        let contents = [
            (header.replace("<header>", &card), with_tail(1, "")),
            (header.to_owned(), with_tail(100, &format!("# {}\n", "x".repeat(300_000 * scale)))),
            (header.to_owned(), with_tail(20, &weights.repeat(40 * scale))),
            (
                header.to_owned(),
                with_tail(200, &photons)
                    .replace("<event>\n12 ", &format!("<event>\n{} ", 900 * scale)),
            ),
        ];
        for (name, (header, events)) in names.zip(contents) {
            file(&name, &header, &events)?;
        }
    }
    Ok(())
}
