//! The cross section through any sequence of commands, and where the evidence on it conflicts.

use approx::assert_relative_eq;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::support::Shell;
use crate::support::accord::Reading;
use crate::support::make::{self, FOOTER};
use crate::support::shell::ROOT;
use crate::support::stats::estimate;

const SIGMA: f64 = 80.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Generator {
    Mean,
    /// As POWHEG: the weights hold a branching fraction that XSECUP lacks.
    MeanWithBranching,
    MeanWithoutXsecup,
    Unweighted,
    UnweightedInPicobarn,
    Sum,
    /// As MadGraph before it had `event_norm`.
    UnmarkedSum,
    Trials,
}

use Generator::*;

impl Generator {
    /// Top pairs, of which every tenth lacks its antitop's line.
    fn file(self, count: usize, seed: u64) -> String {
        let per_event = SIGMA / count as f64;
        let (card, idwtup, xsecup, weight) = match self {
            Mean => ("average = event_norm", -4, SIGMA, SIGMA),
            MeanWithBranching => ("", -4, 9.0 * SIGMA, SIGMA),
            MeanWithoutXsecup => ("", -4, -1.0, SIGMA),
            Unweighted => ("", 3, SIGMA, 1.0),
            UnweightedInPicobarn => ("average = event_norm", 3, SIGMA, SIGMA),
            Sum => ("sum = event_norm", 3, SIGMA, per_event),
            UnmarkedSum => ("", 3, SIGMA, per_event),
            Trials => ("", 3, 1.0, 7.0 * SIGMA),
        };
        let event = |at: usize| {
            let tree =
                if at % 10 == 9 { "6(5 24(-11 12)) ~-6(-5 -24(13 -14))" } else { make::TOP_PAIR };
            make::events_with(tree, 1, 200.0, 1000 * seed + at as u64)
        };
        let events = (0..count)
            .map(event)
            .collect::<String>()
            .replace(" 1 2.5E+00", &format!(" 1 {weight:e}"));
        format!(
            "<LesHouchesEvents version=\"3.0\">\n<header>\n {count} = nevents\n {card}\n</header>\n<init>\n\
             2212 2212 6500. 6500. 0 0 0 0 {idwtup} 1\n{xsecup} 0.1 {weight:e} 1\n</init>\n{}{FOOTER}",
            events.replace(
                "<event>",
                if self == Trials { "<event trials=\"7\">" } else { "<event>" }
            )
        )
    }
}

/// Two runs of one generator, taken through the same random steps.
struct History {
    shell: Shell,
    rng: Pcg64Mcg,
    files: Vec<(String, f64)>,
    log: String,
}

impl History {
    fn run(&mut self, script: &str) -> String {
        self.log += &format!("{script}\n");
        self.shell.ok(script).0
    }

    fn count(&self, name: &str) -> usize {
        self.shell.events(name).len()
    }

    /// Crafts every file, whole or in ranges that are merged in a random grouping.
    fn craft(&mut self, step: usize, flags: &str) {
        let in_ranges = self.rng.random_bool(0.6);
        for (name, sigma) in std::mem::take(&mut self.files) {
            let (mut input, output) = (name.clone(), format!("{name}{step}"));
            let mut count = self.count(&name);
            if flags.contains("--salvage") {
                let text = self.shell.read(&name);
                count = self.rng.random_range(count * 3 / 4..count);
                let cut = text.match_indices("</event>").nth(count).unwrap().0;
                input += ".cut";
                self.shell.write(&input, &text[..cut]);
            }
            let craft = format!("polcraft craft {input} {flags} --seed {step} --report -");
            let mut edges = vec![0, count];
            edges.extend(
                (0..if in_ranges { 3 } else { 0 })
                    .map(|at| count * (2 * at + 1) / 7 + self.rng.random_range(0..5)),
            );
            edges.sort_unstable();
            let mut share = 1.0;
            for (part, range) in edges.windows(2).enumerate() {
                let range = if in_ranges {
                    format!("--skip {} --take {}", range[0], range[1] - range[0])
                } else {
                    String::new()
                };
                let report: serde_json::Value =
                    serde_json::from_str(&self.run(&format!("{craft} {range} -o {output}.{part}")))
                        .unwrap();
                share = report["production"]["share"]["value"].as_f64().unwrap_or(1.0);
            }
            let joins = [
                "merge $.0 $.1 -o $.a; polcraft merge $.3 $.2 -o $.b; polcraft merge $.b $.a",
                "merge $.2 $.0 $.3 $.1",
            ];
            let join = if in_ranges { joins[self.rng.random_range(0..2)] } else { "merge $.0" };
            self.run(&format!("polcraft {join} -o $").replace('$', &output));
            self.files.push((output, sigma * share));
        }
    }

    fn merge(&mut self) {
        if let [(a, sigma_a), (b, sigma_b)] = &self.files.clone()[..] {
            let (count_a, count_b) = (self.count(a) as f64, self.count(b) as f64);
            self.run(&format!("polcraft merge {a} {b} -o {a}{b}"));
            self.files = vec![(
                format!("{a}{b}"),
                (count_a * sigma_a + count_b * sigma_b) / (count_a + count_b),
            )];
        }
    }

    fn check(&self, generator: Generator) {
        for (name, sigma) in &self.files {
            let reading = Reading::of(&self.shell.read(name));
            let ours = self.shell.json(&format!("polcraft inspect {name} --json"));
            let mut found =
                vec![reading.cross_section(), ours["weights"]["cross_section"].as_f64().unwrap()];
            found.extend(
                (matches!(generator, Sum | UnmarkedSum) && reading.idwtup == 3)
                    .then(|| reading.sum()),
            );
            found.extend((generator == MeanWithBranching).then(|| reading.xsecup / 9.0));
            let is_right = |value: &f64| (value / sigma - 1.0).abs() < 1e-7;
            assert!(
                found.iter().all(is_right),
                "{generator:?}: {found:?} for {sigma} in {name}\n{}",
                self.log
            );
            assert!(generator != MeanWithoutXsecup || reading.xsecup == -1.0, "{}", self.log);
        }
    }
}

#[test]
fn any_sequence_of_commands_keeps_the_cross_section() {
    let generators = [
        Mean,
        MeanWithBranching,
        MeanWithoutXsecup,
        Unweighted,
        UnweightedInPicobarn,
        Sum,
        UnmarkedSum,
        Trials,
    ];
    for (seed, generator) in (0..32).zip(generators.into_iter().cycle()) {
        let files = vec![("a".to_owned(), SIGMA), ("b".to_owned(), SIGMA)];
        let mut history = History {
            shell: Shell::new(),
            rng: Pcg64Mcg::seed_from_u64(seed),
            files,
            log: String::new(),
        };
        history.shell.write("a", generator.file(200, 1));
        history.shell.write("b", generator.file(310, 2));
        for step in 0..3 {
            let rng = &mut history.rng;
            let mut flags = format!("--copies {}", rng.random_range(1..3));
            flags += if rng.random_bool(0.3) { " --salvage" } else { "" };
            // Polarised production comes last, since a part of its weights has no exact mean.
            flags += match (step, seed / 8) {
                (2, 0 | 1) => " --spin t=U --spin tbar=U --unmatched drop",
                (2, 2) => " --spin top=L --unmatched drop --production lo",
                (2, _) => " --spin t=R --production decays",
                _ if rng.random_bool(0.4) => " --spin top=U --unmatched drop",
                _ => " --spin t=U",
            };
            history.craft(step, &flags);
            history.check(generator);
            if step == 2 || history.rng.random_bool(0.3) {
                history.merge();
                history.check(generator);
            }
        }
    }
}

fn reading(shell: &Shell, script: &str) -> Reading {
    shell.ok(script);
    Reading::of(&shell.read("out.lhe"))
}

#[test]
fn production_from_decays_gives_its_share_under_every_convention() {
    let shell = Shell::new();
    for (case, sigma) in [
        ("sum_idwtup3", 100.0),
        ("trials", 100.0),
        ("xsecinfo_flags", 100.0),
        ("xsecup_minus_one", 0.0),
    ] {
        let input = format!("cases/{case}.lhe.gz");
        let before = Reading::of(&shell.read(&input));
        let sigma = if sigma > 0.0 { sigma } else { before.by_the_accord() };
        let inspected = shell.json(&format!("polcraft inspect {input} --json"));
        assert_relative_eq!(
            inspected["weights"]["cross_section"].as_f64().unwrap(),
            sigma,
            max_relative = 1e-9
        );
        let (_, report) = shell.craft(&input, "--spin Z=0 --production decays");
        let (share, _) = estimate(&report["production"]["share"]);
        assert!((0.27..0.28).contains(&share), "{case}: {share}");
        let (text, after) = (shell.read("out.lhe"), Reading::of(&shell.read("out.lhe")));
        let xsecup = if before.xsecup == -1.0 { -1.0 } else { share * sigma };
        assert_relative_eq!(
            [after.by_the_accord(), after.cross_section(), after.xsecup][..],
            [share * sigma, share * sigma, xsecup],
            max_relative = 1e-8
        );
        assert_eq!(
            text.contains("negweights=\"yes\" varweights=\"yes\""),
            case == "xsecinfo_flags"
        );
        assert!(!text.contains("sum = event_norm"));
    }
}

#[test]
fn a_range_has_its_inputs_convention() {
    let shell = Shell::new();
    let merged = reading(&shell, "for n in $(seq 0 9); do polcraft craft cases/mean_br_in_weights.lhe.gz -o $n.part --spin Z=0 --skip ${n}0 --take 10; done
        polcraft merge *.part -o out.lhe");
    assert_eq!(merged.weights, [81.1; 100]);
    let craft = "polcraft craft cases/mean_negative_tail.lhe.gz --spin Z=0";
    shell.quietly(&format!(
        "{craft} -o a --take 100; {craft} -o b --skip 100; polcraft merge a b -o out.lhe"
    ));
    assert_eq!(
        Reading::of(&shell.read("out.lhe")).weights,
        Reading::of(&shell.read("cases/mean_negative_tail.lhe.gz")).weights
    );
}

#[test]
fn parts_of_a_sum_get_equal_weights_however_they_are_merged() {
    let (shell, craft) = (Shell::new(), "polcraft craft --spin Z=0");
    let nested = reading(&shell, &format!(
        "for r in '0 10' '10 10' '20 90' '110 90'; do set -- $r; {craft} cases/sum_idwtup3.lhe.gz -o $1 --skip $1 --take $2; done
         polcraft merge 0 10 -o a; polcraft merge 20 110 -o b; polcraft merge a b -o out.lhe"));
    assert_relative_eq!(nested.weights[..], [0.5; 200], max_relative = 1e-9);
    for script in [
        format!(
            "{craft} cases/sum_cut_short.lhe.gz -o a --salvage; {craft} cases/sum_idwtup3_b.lhe.gz -o b; polcraft merge a b -o out.lhe"
        ),
        "polcraft merge cases/sum_cut_short.lhe.gz cases/sum_idwtup3_b.lhe.gz -o out.lhe --salvage"
            .to_owned(),
    ] {
        assert_relative_eq!(
            reading(&shell, &script).weights[..],
            [100.0 / 293.0; 293],
            max_relative = 1e-9
        );
    }
}

#[test]
fn ranges_of_a_sum_in_format_1_still_merge() {
    let (shell, stored) = (Shell::new(), format!("{ROOT}/tests/stored/format1"));
    let whole = reading(&shell, &format!("polcraft merge '{stored}'/sum_range_?.lhe -o out.lhe"));
    let count = whole.weights.len();
    assert_eq!(whole.weights, vec![whole.weights[0]; count]);
    assert_relative_eq!(whole.sum(), whole.xsecup, max_relative = 1e-8);
    let part = reading(&shell, &format!("polcraft merge '{stored}'/sum_range_a.lhe -o out.lhe"));
    assert_relative_eq!(part.sum(), part.xsecup, max_relative = 0.5);
}

#[test]
fn conflicting_evidence_is_named_and_a_flag_settles_it() {
    let shell = Shell::new();
    let sum = Sum.file(100, 1);
    for (text, conflict, total) in [
        (sum.replace(" 0 3 1", " 0 -4 1"), "Pythia takes their mean", SIGMA),
        (
            sum.replace(" 0 3 1", " 0 -4 1").replace("sum =", "average ="),
            "the weights sum to XSECUP",
            2.0 * SIGMA,
        ),
        (Mean.file(100, 1).replace("average", "sum"), "do not sum to XSECUP", 200.0 * SIGMA),
    ] {
        shell.write("in.lhe", text);
        let craft = "polcraft craft in.lhe -o out.lhe --spin t=L";
        for script in [
            "polcraft inspect in.lhe",
            "polcraft merge in.lhe -o out.lhe",
            craft,
            &format!("{craft} --copies 2"),
        ] {
            shell.warns(script, &[conflict, "--normalisation"]);
        }
        assert_relative_eq!(Reading::of(&shell.read("out.lhe")).sum(), total, max_relative = 1e-9);
        shell.warns("polcraft inspect out.lhe", &["in doubt"]);
        let before = Reading::of(&shell.read("in.lhe")).sum();
        for (stated, factor) in [("sum", 1.0), ("mean", 2.0)] {
            shell.quietly(&format!("{craft} --normalisation {stated}; polcraft craft out.lhe -o more.lhe --spin t=L --copies 2"));
            assert_relative_eq!(
                Reading::of(&shell.read("more.lhe")).sum(),
                factor * before,
                max_relative = 1e-9
            );
        }
    }
}

#[test]
fn polarised_production_refuses_what_has_no_share() {
    let (shell, lo) = (Shell::new(), "--spin top=L --production lo");
    shell.ok(&format!("polcraft craft data/ttbar_sm.lhe.gz -o once.lhe {lo}; polcraft merge once.lhe -o merged.lhe"));
    for input in ["once.lhe", "merged.lhe"] {
        shell.fails(
            1,
            &format!("polcraft craft {input} -o out.lhe {lo}"),
            &["polarised already", "twice"],
        );
    }
    let craft = format!("polcraft craft cases/negative_cross_section.lhe -o out.lhe {lo}");
    shell.fails(1, &craft, &["cross section", "not positive (-2.500 pb)"]);
}

#[test]
fn copies_count_once_as_production_events() {
    let shell = Shell::new();
    let craft = "polcraft craft data/ttbar_sm.lhe.gz --spin W-=U";
    shell.ok(&format!("{craft} -o copies --copies 4; for seed in 1 2 3 4; do {craft} -o $seed.part --seed $seed; done; polcraft merge *.part -o seeds"));
    let production =
        |input: &str| shell.craft(input, "--spin W+=0 --production decays").1["production"].clone();
    let original = production("data/ttbar_sm.lhe.gz");
    for found in ["copies", "seeds"].map(production) {
        assert_relative_eq!(
            estimate(&found["share"]).1,
            estimate(&original["share"]).1,
            max_relative = 0.03
        );
        let effective =
            |of: &serde_json::Value| of["effective_production_events"].as_f64().unwrap();
        assert_relative_eq!(effective(&found), effective(&original), max_relative = 0.03);
    }
}

#[test]
fn merging_different_processes_is_warned_of() {
    let shell = Shell::new();
    shell.warns(
        "polcraft merge data/ttbar_sm.lhe.gz data/single_top.lhe.gz -o out.lhe",
        &["hold different targets"],
    );
    shell.write("a", MeanWithoutXsecup.file(30, 1));
    shell.write("b", MeanWithoutXsecup.file(30, 2).replace(" 1 8e1", " 1 4e1"));
    shell.warns("polcraft merge a b -o out.lhe", &["from 40.00 to 80.00 pb"]);
}

#[test]
fn every_command_that_reads_a_whole_file_checks_its_event_count() {
    let shell = Shell::new();
    shell.ok("gzip -dc data/wz_sm.lhe.gz | sed 's/ 1000 = nevents/ 1001 = nevents/' > in.lhe
              for w in L R; do polcraft craft data/wz_sm.lhe.gz -o $w --spin W=$w --seed ${#w}$(printf %d \\'$w); done");
    for command in [
        "craft in.lhe -o out.lhe --spin Z=L",
        "craft in.lhe -o out.lhe --spin Z=L --copies 2",
        "inspect in.lhe",
        "measure in.lhe --target Z",
        "merge in.lhe -o out.lhe",
        "fit in.lhe --target W --template L=L --template R=R",
    ] {
        shell.warns(&format!("polcraft {command}"), &["in.lhe", "gives 1001", "there are 1000"]);
    }
    shell.quietly("polcraft measure in.lhe --target Z --take 500");
}
