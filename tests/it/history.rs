//! Each event has the history of the runs that reached it.

use crate::support::Shell;
use crate::support::stats::{assert_within, estimate};

#[test]
fn decays_that_no_run_reached_keep_the_generators_mixing_angle() {
    let shell = Shell::new();
    let card = "<header>\n<slha>\nBlock mass\n 23 91.188\n 24 80.419\n</slha>";
    shell.write("in.lhe", shell.read("data/wz_sm.lhe.gz").replacen("<header>", card, 1));
    shell.ok("polcraft craft in.lhe -o out.lhe --spin Z=0 --where pt:60:inf");
    let [before, after] = ["in", "out"].map(|name| {
        shell.json(&format!("polcraft measure {name}.lhe --target Z --where pt:0:60 --json"))
    });
    assert_eq!(
        (&before["parameters"]["S3"], &before["sin2w"]),
        (&after["parameters"]["S3"], &after["sin2w"])
    );

    shell.ok("for state in L 0 R; do polcraft craft in.lhe -o $state.lhe --spin Z=$state --seed $(printf %d \\'$state) --copies 20; done");
    shell.warns("polcraft fit in.lhe --target Z --bins 6 --template L=L.lhe --template 0=0.lhe --template R=R.lhe", &["sin2w 0.2315", "sin2w 0.222"]);
}

#[test]
fn each_top_has_the_vertex_of_the_run_that_reached_it() {
    let shell = Shell::new();
    shell.ok(
        "polcraft craft data/ttbar_sm.lhe.gz -o a.lhe --spin t=P3:0.8 --wtb gR:0.3 --copies 20
              polcraft craft a.lhe -o b.lhe --spin t=P3:0.8 --where pt:150:inf
              polcraft weigh b.lhe -o c.lhe --target t --wtb standard=VL:1",
    );
    assert_within(shell.measured("b.lhe --target t", "P3"), 0.8, "P3");
    let fraction = shell.measured("data/ttbar_sm.lhe.gz --target W+", "F0");
    let (value, error) = shell.measured("c.lhe --target W+ --weight standard", "F0");
    assert_within((value, error.hypot(fraction.1)), fraction.0, "F0");

    shell.ok("polcraft craft data/ttbar_sm.lhe.gz -o L.lhe --spin t=L --seed 1; polcraft craft data/ttbar_sm.lhe.gz -o R.lhe --spin t=R --seed 2");
    shell.warns(
        "polcraft fit a.lhe --target t --template L=L.lhe --template R=R.lhe",
        &["gR:0.3", "biases the fit"],
    );
}

#[test]
fn a_weights_name_means_nothing() {
    let fit = Shell::new().json(
        "polcraft craft data/ttbar_sm.lhe.gz -o flat.lhe --spin top=U --copies 5
         polcraft craft data/ttbar_sm.lhe.gz -o data.lhe --spin top=U --copies 5 --seed 1
         polcraft weigh flat.lhe -o out.lhe --target t --to up=+k --to k_interference=-k
         polcraft fit data.lhe --target t --templates out.lhe --weight up k_interference --json",
    );
    assert_within(estimate(&fit["fractions"]["up"]), 0.5, "up");
}

#[test]
fn cuts_do_not_reach_the_decays_that_we_made() {
    Shell::new().quietly(
        "polcraft craft cases/undecayed_with_lepton_cut.lhe.gz -o out.lhe --decay top=lep --spin t,tbar=sm --copies 50
         polcraft measure out.lhe --target W-
         polcraft craft out.lhe -o again.lhe --spin W-=0",
    );
}

#[test]
fn parts_with_other_branching_fractions_merge_to_the_single_run() {
    let shell = Shell::new();
    for size in [10, 1] {
        shell.quietly(&format!(
            "craft='polcraft craft -q --decay W=e --spin W=U'; rm -f part_* new_*
             $craft cases/rare_third_w.lhe.gz -o single.lhe
             polcraft split cases/rare_third_w.lhe.gz -o part_{{}}.lhe --events {size}
             for part in part_*; do $craft $part -o new_$part; done
             polcraft merge new_* -o merged.lhe"
        ));
        for (single, merged) in shell.events("single.lhe").iter().zip(shell.events("merged.lhe")) {
            approx::assert_relative_eq!(single.weight, merged.weight, max_relative = 1e-5);
        }
        let found = shell.json("polcraft inspect merged.lhe --json");
        approx::assert_relative_eq!(
            found["weights"]["cross_section"].as_f64().unwrap(),
            0.1127,
            max_relative = 1e-3
        );
        assert_eq!(found["weights"]["idwtup"], -4);
    }
}

#[test]
fn weights_for_other_matrices_under_one_name_do_not_merge() {
    let shell = Shell::new();
    let weigh = "polcraft weigh data/ttbar_sm.lhe.gz --target t --from sm --to a=@rho.json";
    shell.ok(&format!(
        "echo '[[1, 0], [0, 0]]' > rho.json; {weigh} -o a.lhe --take 2000; {weigh} -o same.lhe --skip 2000
         echo '[[0, 0], [0, 1]]' > rho.json; {weigh} -o other.lhe --skip 2000
         polcraft merge a.lhe same.lhe -o whole.lhe"
    ));
    shell.fails(1, "polcraft merge a.lhe other.lhe -o out.lhe", &["states of the weights"]);
}

#[test]
fn a_history_grows_in_proportion_to_the_parts() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/single_top.lhe.gz -o 0.lhe --spin t=P3:0.5 --copies 2");
    let sizes = [1, 2, 3].map(|round| {
        shell.quietly(&format!(
            "polcraft split {}.lhe -o part_{{}} --parts 40; polcraft merge part_* -o {round}.lhe",
            round - 1
        ));
        shell.read(&format!("{round}.lhe")).find("<init>").unwrap()
    });
    assert!(sizes[2] < 4 * sizes[0], "{sizes:?}");
    let [before, after] =
        [0, 3].map(|round| shell.quietly(&format!("polcraft measure {round}.lhe --target t")));
    assert_eq!(before, after);
    shell.quietly("polcraft weigh 3.lhe -o out.lhe --target t --to off=U");
}

#[test]
fn a_step_that_cannot_be_read_is_not_passed_over() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/single_top.lhe.gz -o - --spin t=U | polcraft craft - -o two.lhe --spin top=P3:0.01");
    shell.write(
        "in.lhe",
        shell.read("two.lhe").replace("\"target\": \"top\"", "\"target\": \"stop\""),
    );
    shell.fails(
        1,
        "polcraft weigh in.lhe -o out.lhe --target t --to off=U",
        &["`stop`", "cannot read"],
    );
    shell.warns("polcraft measure in.lhe --target t", &["`stop`"]);
}

#[test]
fn helicities_and_ranges_are_known_from_the_header() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/ttbar_undecayed.lhe.gz -o a.lhe --decay top=e --spin top=spinup --copies 10
              polcraft weigh a.lhe -o a.weighed --target t,tbar --to same=spinup --parts helicity");
    assert_eq!(shell.events_weighted("a.weighed", "same"), shell.events("a.lhe"));

    shell.ok(
        "polcraft craft data/ttbar_sm.lhe.gz -o sm.lhe --spin t,tbar=sm --copies 10
              polcraft craft sm.lhe -o b.lhe --spin t,tbar=D:-0.6 --where mass:0:450
              polcraft craft data/ttbar_sm.lhe.gz -o c.lhe --spin t,tbar=D:-0.6 --where mass:0:450",
    );
    shell.fails(
        1,
        "polcraft weigh c.lhe -o out.lhe --target t,tbar --to off=U",
        &["does not say", "--from"],
    );
    for source in ["b.lhe", "c.lhe --from sm"] {
        shell.quietly(&format!("polcraft weigh {source} -o out.lhe --target t,tbar --to off=U"));
        for range in ["0:450", "450:inf"] {
            let found = shell.measured(
                &format!("out.lhe --target t,tbar --weight off --where mass:{range}"),
                "C22",
            );
            assert_within(found, 0.0, source);
        }
    }
}

#[test]
fn tops_that_a_range_of_their_w_left_over_are_refused_for_that_reason() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/ttbar_sm.lhe.gz -o a.lhe --spin t=U
              polcraft craft a.lhe -o b.lhe --spin W+=U --where pt:0:90");
    shell.fails(
        1,
        "polcraft weigh b.lhe -o c.lhe --target t --to x=L --unmatched keep",
        &["does not say which state", "no fair sample"],
    );
}
