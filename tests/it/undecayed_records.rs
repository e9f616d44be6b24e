//! The lines and the weights that decaying writes.

use std::collections::BTreeMap;

use approx::assert_relative_eq;

use crate::support::Shell;
use crate::support::accord::Reading;
use crate::support::angles::{add, mass_squared};
use crate::support::make::{self, FOOTER, HEADER};
use crate::support::record::{Event, body};
use crate::support::spectra;
use crate::support::stats::{assert_mean, assert_within, estimate};

const PAIRS: &str = "data/ttbar_undecayed.lhe.gz";

/// Three times the charge.
fn charge(id: i32) -> i32 {
    id.signum()
        * match id.abs() {
            1 | 3 | 5 => -1,
            2 | 4 | 6 => 2,
            11 | 13 | 15 => -3,
            24 => 3,
            _ => 0,
        }
}

fn assert_is_physical(event: &Event) {
    for (at, particle) in event.particles.iter().enumerate() {
        let energy = particle.p[3];
        assert!((mass_squared(particle.p) - particle.mass.powi(2)).abs() < 1e-8 * energy * energy);
        let daughters = || event.particles.iter().filter(|other| other.mother == Some(at));
        assert_eq!(daughters().count(), if particle.status == 2 { 2 } else { 0 });
        if particle.status == 2 {
            let sum = daughters().map(|daughter| daughter.p).fold([0.0; 4], add);
            approx::assert_abs_diff_eq!(sum[..], particle.p[..], epsilon = 1e-8 * energy);
            assert_eq!(daughters().map(|d| charge(d.id)).sum::<i32>(), charge(particle.id));
        }
    }
    let outgoing = event.particles.iter().filter(|particle| particle.status == 1);
    let (sum, total) = (outgoing.map(|particle| particle.p).fold([0.0; 4], add), event.incoming());
    approx::assert_abs_diff_eq!(sum[..], total[..], epsilon = 1e-8 * total[3]);
}

#[test]
fn every_channel_is_physical_and_has_its_share() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("6(5 24) -6 23 -24", 1000));
    let flags = "--decay tbar=all --decay W=all --decay Z=all --spin tbar=L --spin W.prompt=0 --spin t=R --spin Z=T --copies 20";
    let (events, _) = shell.craft("in.lhe", flags);
    events.iter().for_each(assert_is_physical);
    let before = shell.events("in.lhe");
    for (at, event) in events.iter().enumerate() {
        assert_relative_eq!(event.weight, 2.5);
        let old = before[at / 20].particles.iter().zip(&event.particles);
        assert!(old.clone().all(|(old, new)| (old.id, old.mother) == (new.id, new.mother)));
        assert!(old.filter(|(old, _)| old.mother.is_none()).all(|(old, new)| old.p == new.p));
    }
    let share = |parent: i32, ids: [i32; 2], expected: f64| {
        let has = |event: &Event| {
            let at = event.particles.iter().position(|particle| particle.id == parent);
            let daughters = event.particles.iter().filter(|particle| particle.mother == at);
            f64::from(daughters.filter(|daughter| ids.contains(&daughter.id)).count() == 2)
        };
        assert_mean(events.iter().map(has), expected, &format!("{ids:?}"));
    };
    share(24, [-15, 16], 0.1086);
    share(24, [2, -3], 0.3371 * 0.0505);
    share(-24, [-4, 3], 0.3371 * 0.948);
    share(23, [13, -13], 0.03366);
    share(23, [12, -12], 0.2 / 3.0);
    share(23, [5, -5], 0.1512);
}

#[test]
fn a_list_of_channels_goes_to_the_particles_in_any_order() {
    let shell = Shell::new();
    let (events, _) = shell.craft(PAIRS, "--decay top=e+mu,had --spin t,tbar=sm --copies 4");
    let leptons = |event: &Event| -> Vec<i32> {
        event.particles.iter().map(|p| p.id).filter(|id| [11, 13, 15].contains(&id.abs())).collect()
    };
    assert!(events.iter().all(|event| leptons(event).len() == 1));
    assert_mean(events.iter().map(|event| f64::from(leptons(event)[0] > 0)), 0.5, "charge");
    assert_relative_eq!(events[0].weight, 505.254 * 2.0 * 0.2172 * 0.6742, max_relative = 1e-9);

    // Each colour flows from one line to one other.
    for event in shell.read("out.lhe").split("<event>").skip(1) {
        let mut flow = BTreeMap::<&str, Vec<bool>>::new();
        for line in event.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()) {
            if line.len() == 13 && line[1] != "2" {
                flow.entry(line[4]).or_default().push(line[1] == "1");
                flow.entry(line[5]).or_default().push(line[1] != "1");
            }
        }
        flow.remove("0");
        assert!(flow.values().all(|ends| ends.len() == 2 && ends[0] != ends[1]), "{event}");
    }

    // An event with two electrons has one way to come about, not two.
    let (events, _) =
        shell.craft(PAIRS, "--decay top=e,e+mu --spin top=U --branching lo --copies 4");
    assert_relative_eq!(events[0].weight, 505.254 * 3.0 / 81.0, max_relative = 1e-9);
    let are_electrons = |event: &Event| leptons(event).iter().all(|id| id.abs() == 11);
    assert_mean(events.iter().map(|event| f64::from(are_electrons(event))), 1.0 / 3.0, "ee");
}

#[test]
fn the_cross_section_takes_the_branching_under_each_convention() {
    let shell = Shell::new();
    let (one, two) = (make::events("23 21", 100), make::events("23 23", 100));
    for (events, branching) in [([&one, &one], 0.2), ([&one, &two], (0.2 + 0.04) / 2.0)] {
        for (idwtup, weight, is_sum) in
            [("-4", "2.5", false), ("3", "1.", false), ("3", "0.0125", true)]
        {
            let text = [HEADER, events[0], events[1], FOOTER]
                .concat()
                .replace(" -4 1\n", &format!(" {idwtup} 1\n"));
            let variation = format!("<rwgt><wgt id='v'>{weight}</wgt></rwgt>\n</event>");
            shell.write(
                "in.lhe",
                text.replace(" 1 2.5E+00", &format!(" 1 {weight}")).replace("</event>", &variation),
            );
            shell.quietly(
                "craft='polcraft craft in.lhe --decay Z=nu --spin Z=U --copies 20'
                 $craft -o all.lhe; $craft -o a.lhe --take 70; $craft -o b.lhe --skip 70; polcraft merge a.lhe b.lhe -o merged.lhe",
            );
            for name in ["all.lhe", "merged.lhe"] {
                let reading = Reading::of(&shell.read(name));
                // Weights that come to vary need IDWTUP -4, under which their mean counts.
                let sigma = if is_sum && reading.idwtup == 3 {
                    reading.sum()
                } else {
                    reading.cross_section()
                };
                assert_relative_eq!(sigma, 2.5 * branching, max_relative = 1e-6);
                assert_relative_eq!(reading.xsecup, 2.5 * branching, max_relative = 1e-6);
                let (nominal, varied) = (shell.events(name), shell.events_weighted(name, "v"));
                assert!(
                    nominal
                        .iter()
                        .zip(&varied)
                        .all(|(a, b)| (a.weight / b.weight - 1.0).abs() < 1e-6)
                );
                let is_pair = |event: &Event| f64::from(event.particles.len() == 8);
                let pairs = spectra::mean(&nominal, is_pair);
                assert_within(pairs, if branching < 0.2 { 1.0 / 6.0 } else { 0.0 }, idwtup);
            }
        }
    }
}

#[test]
fn a_line_shape_keeps_the_partons_and_the_total_momentum() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("6 -6 23 21", 500));
    let flags = "--decay top=had --decay Z=tau --spin top=U --spin Z=0 --line-shape";
    let (events, _) = shell.craft("in.lhe", &format!("{flags} --threads 3"));
    for (old, new) in shell.events("in.lhe").iter().zip(&events) {
        assert_is_physical(new);
        assert_eq!(old.particles[..2], new.particles[..2]);
    }
    // Half of a Breit-Wigner lies within half a width of its peak.
    let is_near = |event: &Event| f64::from((event.find(&[23]).mass - 91.19).abs() < 1.25);
    assert_mean(events.iter().map(is_near), 0.51, "the Z's mass");
    let whole = shell.read("out.lhe");
    shell.craft("in.lhe", &format!("{flags} --threads 1 --skip 300"));
    assert!(whole.ends_with(body(&shell.read("out.lhe"))));
}

#[test]
fn production_can_be_polarised_as_it_is_decayed() {
    let shell = Shell::new();
    let (events, report) =
        shell.craft(PAIRS, "--decay top=lep --spin t,tbar=-k,-k --production lo --copies 20");
    let (share, error) = estimate(&report["production"]["share"]);
    assert_within((share, error.max(0.003)), 0.166, "share");
    assert_relative_eq!(events[0].weight, 505.254 * 0.3258f64.powi(2) * share, max_relative = 1e-6);
}

#[test]
fn what_cannot_be_decayed_is_refused() {
    let shell = Shell::new();
    shell.write("light.lhe", make::file("23@3 21", 3));
    for (status, flags, words) in [
        (1, "light.lhe --decay Z=tau --spin Z=U", &["event 1", "too light"][..]),
        (2, &format!("{PAIRS} --decay top=lep"), &[" U "]),
        (2, &format!("{PAIRS} --decay top=lep --spin t=L"), &["U", "event 1"]),
        (2, &format!("{PAIRS} --decay top=lep --spin W=0"), &["this t is decayed", "U"]),
        (2, &format!("{PAIRS} --decay top=nu --spin top=U"), &["nu"]),
        (1, &format!("{PAIRS} --decay top=e,mu,had --spin top=U"), &["event 1"]),
        (1, &format!("{PAIRS} --spin top=U"), &["--decay"]),
        (1, "data/ttbar_sm.lhe.gz --decay top=lep --spin top=U", &["decayed"]),
    ] {
        shell.fails(status, &format!("polcraft craft {flags} -o out.lhe"), words);
    }
    assert!(shell.ok(&format!("polcraft inspect {PAIRS}")).0.contains("--decay"));
}

#[test]
fn other_generators_files_are_decayed_and_read_back() {
    let Some(shell) = Shell::with_shared() else { return };
    for (name, target, count) in [
        ("amcatnlo_wbj_lhef3_top_W_undecayed", "W", 59),
        ("whizard_eeWW", "W", 20),
        ("more/mg5_split_closing_tag", "top", 60),
        ("more/mg5_z_ee_one_undecayed", "Z", 100),
    ] {
        let flags = format!("--decay {target}=all --spin {target}=L");
        let (_, report) = shell.craft(&format!("shared/corpus/{name}.lhe.gz"), &flags);
        assert_eq!(report["decay"]["decayed"][format!("{target}=all")], count, "{name}");
        let again = shell
            .json(&format!("polcraft craft out.lhe -o again.lhe --spin {target}=R --report -"));
        assert_eq!(again["targets"][target]["rewritten"], report["targets"][target]["rewritten"]);
    }
}
