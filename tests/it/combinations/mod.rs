//! Random combinations of features, held to identities. Each is right, or refused for a reason that
//! the manual gives. `POLCRAFT_COMBINATIONS=N` tries N for each identity.

mod arrays;
mod draw;

use serde_json::Value;

use self::draw::{Draw, Request, SAMPLES, Sample};
use crate::support::Shell;
use crate::support::shell::ROOT;
use crate::support::stats::estimate;

/// The call was refused, for a reason that the manual gives.
struct Refused;

struct Trial {
    shell: Shell,
    draw: Draw,
    sample: &'static Sample,
    log: String,
}

impl Trial {
    fn run(&mut self, script: &str) -> Result<String, Refused> {
        self.log += &format!("{script}\n");
        let output = self.shell.run(script);
        let message = String::from_utf8_lossy(&output.stderr);
        let manual = std::fs::read_to_string(format!("{ROOT}/docs/reference.md")).unwrap();
        let table = manual
            .split("## Features that do not go together")
            .nth(1)
            .unwrap()
            .split("\n## ")
            .next()
            .unwrap();
        let mut reasons =
            table.lines().filter_map(|row| row.strip_prefix("| \"")?.split('"').next());
        match output.status.code() {
            Some(0) => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
            Some(1 | 2) if reasons.any(|reason| message.contains(reason)) => Err(Refused),
            _ => panic!("{}\n{message}", self.log),
        }
    }

    fn json(&mut self, script: &str) -> Result<Value, Refused> {
        Ok(serde_json::from_str(&self.run(script)?).unwrap())
    }

    /// Makes `in.lhe`, of about so many events, by one to three runs.
    fn earlier_runs(&mut self, events: usize) -> Result<(), Refused> {
        let (path, start) = (self.sample.path, self.draw.one(self.sample.starts));
        let take = events.min(500);
        self.run(&format!(
            "polcraft craft {path} -o in.lhe {start} --take {take} --copies {}",
            events / take
        ))?;
        for seed in 1..=*self.draw.one(&[0, 1, 1, 2]) {
            let request = self.draw.request(self.sample, false);
            let vertex =
                if request.has_tops() && self.draw.chance(0.3) { "--wtb gR:-0.2" } else { "" };
            let flags = format!(
                "{} {vertex} --seed {seed} --unmatched keep --sin2w 0.1",
                request.crafting()
            );
            self.run(&format!("polcraft craft in.lhe -o next.lhe {flags}; mv next.lhe in.lhe"))?;
        }
        Ok(())
    }

    fn weighing(request: &Request, weights: &str) -> String {
        format!("--target {} {} --unmatched keep {weights}", request.target, request.options())
    }
}

fn hold(identity: u64, usual: u64, check: fn(&mut Trial) -> Result<(), Refused>) {
    let count =
        std::env::var("POLCRAFT_COMBINATIONS").map_or(usual, |count| count.parse().unwrap());
    let is_right = |number: u64| {
        let mut draw = Draw::new(1_000_000 * identity + number);
        let sample = draw.one(&SAMPLES);
        check(&mut Trial { shell: Shell::new(), draw, sample, log: String::new() }).is_ok()
    };
    // A long run shows all of its failures.
    let outcomes: Vec<_> = (0..count)
        .filter_map(|number| std::panic::catch_unwind(|| is_right(number)).ok())
        .collect();
    let right = outcomes.iter().filter(|&&is_right| is_right).count() as u64;
    println!(
        "of {count} combinations {right} were right, and {} refused",
        outcomes.len() as u64 - right
    );
    assert!(outcomes.len() as u64 == count && 2 * right > count);
}

#[test]
fn weighing_to_a_state_equals_crafting_to_it() {
    hold(0, 24, |trial| {
        trial.earlier_runs(20_000)?;
        let request = trial.draw.request(trial.sample, true);
        let weighing = Trial::weighing(&request, &format!("--to x={} --report -", request.state));
        let weighed = trial.json(&format!("polcraft weigh in.lhe -o weighed.lhe {weighing}"))?;
        // Weights leave a decay the vertex and the mixing angle that it has.
        let history = trial.shell.read("in.lhe");
        let has_vertex = history[..history.find("<init>").unwrap()].contains("\"wtb\"");
        let report = trial.json(&format!("polcraft craft in.lhe -o crafted.lhe {} --unmatched keep --seed 9 --sin2w 0.1 --report -", request.crafting()))?;
        if weighed["unmatched"] != report["targets"][request.target]["unmatched"] {
            return Err(Refused);
        }
        for witness in trial
            .sample
            .witnesses
            .iter()
            .filter(|witness| !(has_vertex && request.has_tops() && witness.contains('W')))
        {
            let measure =
                format!("--target {witness} --frame auto --basis helicity --no-cp-mirror --json");
            let by_weight =
                trial.json(&format!("polcraft measure weighed.lhe --weight x {measure}"))?;
            let by_angles = trial.json(&format!("polcraft measure crafted.lhe {measure}"))?;
            for (name, found) in by_weight["parameters"]
                .as_object()
                .unwrap()
                .iter()
                .filter(|(name, _)| !name.starts_with("cs."))
            {
                let [(a, error), (b, other)] =
                    [found, &by_angles["parameters"][name]].map(estimate);
                assert!(
                    (a - b).abs() < 5.0 * error.hypot(other),
                    "{}{witness} {name}: {a} +- {error}, {b} +- {other}",
                    trial.log
                );
            }
        }
        Ok(())
    });
}

#[test]
fn the_order_of_flags_and_members_is_irrelevant() {
    hold(1, 30, |trial| {
        trial.earlier_runs(200)?;
        let request = trial.draw.request(trial.sample, true);
        let reversed = |list: &str| list.rsplit(',').collect::<Vec<_>>().join(",");
        let members: Vec<&str> = trial.draw.one(trial.sample.witnesses).split(',').collect();
        let state = *trial.draw.one(&["L", "R", "+n", "U"]);
        let spins: Vec<String> = members
            .iter()
            .zip([state, "L"])
            .map(|(member, state)| format!("--spin {member}={state}"))
            .collect();
        for (name, spins) in [("a", spins.clone()), ("b", spins.into_iter().rev().collect())] {
            trial.run(&format!(
                "polcraft craft in.lhe -o {name}.lhe {} {}",
                spins.join(" "),
                request.options()
            ))?;
        }
        assert_eq!(trial.shell.events("a.lhe"), trial.shell.events("b.lhe"), "{}", trial.log);

        // Helicities are each member's own, whichever lends its axes.
        let (target, state) = (members.join(","), ["L", "R"][..members.len()].join(","));
        for (name, target, state) in
            [("a", target.clone(), state.clone()), ("b", reversed(&target), reversed(&state))]
        {
            trial.run(&format!("polcraft weigh in.lhe -o {name}.lhe --target {target} --frame {} --no-cp-mirror --to x={state} --part y={state}", request.frame))?;
        }
        for id in ["x", "y"] {
            for (a, b) in trial
                .shell
                .events_weighted("a.lhe", id)
                .iter()
                .zip(trial.shell.events_weighted("b.lhe", id))
            {
                assert!(
                    (a.weight - b.weight).abs() <= 1e-5 * a.weight.abs() + 1e-7,
                    "{}",
                    trial.log
                );
            }
        }
        Ok(())
    });
}

#[test]
fn split_process_and_merge_equal_one_run() {
    hold(2, 30, |trial| {
        let request = trial.draw.request(trial.sample, true);
        let (command, flags) = match trial.draw.one(&[0, 1, 2, 3]) {
            0 => ("craft", format!("{} --copies 2", trial.draw.one(trial.sample.starts))),
            1 => ("weigh", Trial::weighing(&request, &format!("--to x={}", request.state))),
            2 => (
                "craft",
                format!(
                    "{} --unmatched drop --production lo --copies 3",
                    Request { range: None, ..request }.crafting()
                ),
            ),
            _ => ("craft", format!("{} --unmatched keep", request.crafting())),
        };
        match flags.ends_with("--copies 2") {
            true => drop(trial.run(&format!("gzip -dc {} > in.lhe", trial.sample.path))?),
            false => trial.earlier_runs(400)?,
        }
        let parts = trial.draw.one(&[2, 3, 5]);
        trial.run(&format!(
            "polcraft {command} in.lhe -o single.lhe {flags}; polcraft split in.lhe -o part_{{}} --parts {parts}
             for part in part_*; do polcraft {command} $part -o new_$part {flags}; done; polcraft merge new_* -o merged.lhe"
        ))?;
        let read = |name| {
            if command == "weigh" {
                trial.shell.events_weighted(name, "x")
            } else {
                trial.shell.events(name)
            }
        };
        let (single, merged) = (read("single.lhe"), read("merged.lhe"));
        assert_eq!(single.len(), merged.len(), "{}", trial.log);
        for (single, merged) in single.iter().zip(&merged) {
            assert_eq!(single.particles, merged.particles, "{}", trial.log);
            assert!(
                (single.weight - merged.weight).abs()
                    <= single.weight.abs() * if flags.contains("drop") { 1e-2 } else { 1e-6 },
                "{}",
                trial.log
            );
        }
        Ok(())
    });
}

#[test]
fn parts_and_their_interference_add_up() {
    hold(3, 24, |trial| {
        trial.earlier_runs(5000)?;
        let (request, axis) = (
            trial.draw.request(trial.sample, false),
            *trial.draw.one(&["helicity", "k", "r", "n"]),
        );
        let report = trial.json(&format!(
            "polcraft weigh in.lhe -o out.lhe {}",
            Trial::weighing(&request, &format!("--parts {axis} --report -"))
        ))?;
        let ids: Vec<&String> = report["weights"].as_object().unwrap().keys().collect();
        let weights: Vec<_> =
            ids.iter().map(|id| trial.shell.events_weighted("out.lhe", id)).collect();
        let (mut interference, mut weighed) = (Vec::new(), 0);
        for (at, event) in trial.shell.events("out.lhe").iter().enumerate() {
            let sum: f64 = weights.iter().map(|events| events[at].weight / event.weight).sum();
            assert!(sum == 0.0 || (sum - 1.0).abs() < 1e-6, "{}", trial.log);
            weighed += u64::from(sum != 0.0);
            interference.push(weights[ids.len() - 1][at].weight / event.weight);
        }
        assert!(
            weighed > 0 && (weighed == 5000 || report["outside"] != 0 || report["unmatched"] != 0),
            "{}",
            trial.log
        );
        crate::support::stats::assert_mean(interference, 0.0, &trial.log);
        Ok(())
    });
}

#[test]
fn arrays_equal_files() {
    hold(4, 20, |trial| {
        trial.sample = &SAMPLES[0];
        let request = trial.draw.request(trial.sample, true);
        trial.run(&format!(
            "polcraft craft {} -o in.lhe --spin top=sm --take 300",
            trial.sample.path
        ))?;
        trial.run(&format!(
            "polcraft weigh in.lhe -o out.lhe {}",
            Trial::weighing(&request, &format!("--to x={}", request.state))
        ))?;
        let (events, weighed) =
            (trial.shell.events("in.lhe"), trial.shell.events_weighted("out.lhe", "x"));
        for ((ratio, event), weighed) in
            arrays::ratios(&events, &request).into_iter().zip(&events).zip(weighed)
        {
            let expected = weighed.weight / event.weight;
            assert!(
                (ratio - expected).abs() < 1e-4 * (1.0 + expected * expected),
                "{}{ratio} for {expected}",
                trial.log
            );
        }
        Ok(())
    });
}
