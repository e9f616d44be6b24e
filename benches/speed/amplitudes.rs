//! The cost of the amplitudes, on the files of `../shared/amplitudes`.

use std::path::Path;

use crate::cases::{Work, polcraft};
use crate::inputs::{EVENTS, write_repeated};
use crate::{Result, Times, spread};

/// Each with its state, and as many events as take a tenth of a second or more.
const FILES: [(&str, &str, usize); 6] = [
    ("udx_wz", "sm", 60_000),
    ("gg_ttg", "sm", 30_000),
    ("uu_wwdd_ew", "sm:ew", 30_000),
    ("gg_tttt", "sm", 5000),
    ("gg_ttgg", "sm", 3000),
    ("gg_ttggg", "sm", 200),
];

pub fn cases(folder: &Path) -> Result<Vec<(String, Work)>> {
    let craft = |name: &str, flags: &str| {
        Work::Script(polcraft(&format!("craft {name}.lhe --spin all={flags}"), "/dev/null", 1))
    };
    let mut cases = Vec::new();
    for (name, state, events) in FILES {
        write_repeated(&folder.join(format!("{name}.lhe.gz")), &format!("{name}.lhe"), events)?;
        cases.extend([
            (name.to_owned(), craft(name, state)),
            (format!("{name}, U"), craft(name, "U")),
        ]);
    }
    cases.push(("gg_ttggg, first event".to_owned(), craft("gg_ttggg", "sm --take 1")));
    Ok(cases)
}

/// In units of one top pair that is crafted from file to file on one thread.
pub fn print_costs(times: &Times) {
    println!("\n| amplitude | median cost | least | greatest |\n|---|---|---|---|");
    for (name, _, events) in FILES.into_iter().filter(|(name, ..)| times.contains_key(*name)) {
        let rounds =
            times[name].iter().zip(&times[&format!("{name}, U")]).zip(&times["plain, 1 thread"]);
        let costs = rounds.map(|((with, without), unit)| {
            (with - without) / events as f64 / (unit / EVENTS as f64)
        });
        println!("| {name} | {} |", spread(costs.collect()));
    }
}
