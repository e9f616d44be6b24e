//! Fits whose templates are the weights of one file.

use rand::{RngExt, SeedableRng};

use crate::support::Shell;
use crate::support::make::{FOOTER, HEADER};
use crate::support::stats::{assert_unit_pulls, assert_within, estimate};

const PARTS: [&str; 4] = ["k_LL", "k_LR", "k_RL", "k_RR"];

/// The templates have fewer events than the data, so that their covariance is most of the error.
fn assert_pulls_have_unit_width(experiments: u32) {
    let shell = Shell::new();
    let pool = shell.read("data/ttbar_sm.lhe.gz").replace(FOOTER, "");
    let pool: Vec<&str> = pool.split("<event>").skip(1).collect();
    let (_, report) = shell.craft("data/ttbar_sm.lhe.gz", "--spin t,tbar=-k,-k --production lo");
    let equal = estimate(&report["production"]["share"]).0;
    let truths = [equal, 0.5 - equal, 0.5 - equal, equal];
    let mut rng = rand_pcg::Pcg64Mcg::seed_from_u64(2);
    let mut pulls: [Vec<f64>; 4] = Default::default();
    for experiment in 0..experiments {
        for (name, count) in [("a", 5000), ("b", 3000)] {
            let events =
                (0..count).flat_map(|_| ["<event>", pool[rng.random_range(0..pool.len())]]);
            shell.write(name, [HEADER, &events.collect::<String>(), FOOTER].concat());
        }
        let cut = if experiment % 2 == 0 { "--min-pt 30 --max-eta 2.5" } else { "" };
        let fit = shell.json(&format!(
            "polcraft craft a -o pseudo --spin t,tbar=sm; polcraft craft b -o sm --spin t,tbar=sm --seed 1
             polcraft weigh sm -o weighed --target t,tbar --parts k
             polcraft fit pseudo --target t,tbar --bins 4 {cut} --json --templates weighed --weight {} k_interference",
            PARTS.join(" ")
        ));
        for ((pulls, name), truth) in pulls.iter_mut().zip(PARTS).zip(truths) {
            let (value, error) = estimate(&fit["fractions"][name]);
            pulls.push((value - truth) / error);
        }
    }

    for (pulls, name) in pulls.into_iter().zip(PARTS) {
        assert_unit_pulls(pulls, name);
    }
}

#[test]
fn pulls_have_unit_width() {
    assert_pulls_have_unit_width(80);
}

#[test]
#[ignore = "takes minutes; gives the figures in the manual"]
fn pulls_have_unit_width_in_many_experiments() {
    assert_pulls_have_unit_width(400);
}

#[test]
fn six_single_top_templates_give_the_polarisation_vector() {
    let shell = Shell::new();
    let templates = ["+x", "-x", "+y", "-y", "+z", "-z"].map(|name| format!("--to t{name}={name}"));
    let fit = shell.json(&format!(
        "craft='polcraft craft data/single_top.lhe.gz --copies 100 --basis spectator'
         $craft -o data.lhe --spin t=P1:0.3,P2:-0.2,P3:0.6 --seed 1; $craft -o u.lhe --spin t=U
         polcraft weigh u.lhe -o weighed.lhe --target t --basis spectator {}
         polcraft fit data.lhe --target t --axis x,y,z --min-pt 25 --max-eta 2.5 --json --plot fit.svg \
             --templates weighed.lhe --weight t+x t-x t+y t-y t+z t-z",
        templates.join(" ")
    ));
    for (name, truth) in [("P1", 0.3), ("P2", -0.2), ("P3", 0.6)] {
        let found = estimate(&fit["polarisation"][name]);
        assert_within(found, truth, name);
        assert!(found.1 < 0.03);
    }
    let events = shell.events("data.lhe");
    let is_seen =
        |[x, y, z, _]: [f64; 4]| x.hypot(y) >= 25.0 && (z / x.hypot(y)).asinh().abs() <= 2.5;
    let passed = events.iter().filter(|event| {
        let mut seen =
            event.particles.iter().filter(|p| p.status == 1 && [5, -11, -13].contains(&p.id));
        seen.all(|particle| is_seen(particle.p))
    });
    approx::assert_relative_eq!(
        estimate(&fit["efficiencies"]["data"]).0,
        passed.count() as f64 / 5e4,
        epsilon = 1e-9
    );
}
