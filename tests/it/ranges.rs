//! Ranges and ranks beside the other features.

use crate::support::Shell;
use crate::support::stats::{assert_within, estimate};

#[test]
fn events_outside_a_range_are_in_no_interference() {
    let report = Shell::new().json(
        "polcraft weigh data/ttbar_sm.lhe.gz -o out.lhe --target t,tbar --from sm --where mass:500:inf --parts n --report -",
    );
    let share = report["weights"]["n_interference"]["share"].as_f64().unwrap();
    assert!(share.abs() < 0.03, "{share}");
}

#[test]
fn a_range_is_in_the_users_frame_whatever_the_state() {
    let shell = Shell::new();
    let range = "--frame lab --where abscos:0:0.5";
    let expected = &shell
        .json(&format!("polcraft measure data/ttbar_sm.lhe.gz --target t,tbar {range} --json"))["events"];
    for state in ["sm", "singlet", "lhc.Ckk:0.3"] {
        let (_, report) =
            shell.craft("data/ttbar_sm.lhe.gz", &format!("--spin t,tbar={state} {range}"));
        assert_eq!(
            report["targets"]["t,tbar"]["rewritten"],
            2 * expected.as_u64().unwrap(),
            "{state}"
        );
        let weighed = shell.json(&format!(
            "polcraft weigh out.lhe -o weighed.lhe --target t,tbar --to off=U {range} --report -"
        ));
        assert_eq!(weighed["unmatched"], 0);
    }
}

#[test]
fn a_range_does_not_depend_on_the_order_of_the_requests() {
    let shell = Shell::new();
    for range in ["cos:0:1", "a_pt:100:inf", "abscos:0:0.5 --frame lab"] {
        let craft = format!("polcraft craft data/ttbar_sm.lhe.gz --take 500 --where {range}");
        shell.quietly(&format!("{craft} -o a.lhe --spin t=L --spin tbar=L"));
        shell
            .warns(&format!("{craft} -o b.lhe --spin tbar=L --spin t=L"), &["in the order t,tbar"]);
        assert_eq!(shell.events("a.lhe"), shell.events("b.lhe"));
    }
}

#[test]
fn ranks_go_by_the_masses_that_are_written() {
    let shell = Shell::new();
    let craft = "polcraft craft cases/zz_on_shell.lhe.gz -o out.lhe --line-shape --copies 200 --decay Z.1=e --spin Z.1=0";
    shell.fails(2, craft, &["decay all ranks"]);
    shell.quietly(&format!("{craft} --decay Z.2=mu --spin Z.2=T"));
    for (target, expected) in [("Z.e", 1.0), ("Z.1", 1.0), ("Z.mu", 0.0)] {
        assert_within(
            shell.measured(&format!("out.lhe --target {target}"), "F0"),
            expected,
            target,
        );
    }
}

#[test]
fn copies_with_line_shapes_of_their_own_still_share_their_production() {
    let shell = Shell::new();
    let error = |flags: &str| {
        let found = shell.json(&format!(
            "for seed in 0 1 2 3 4 5; do
                 polcraft craft data/ttbar_undecayed.lhe.gz -o $seed.lhe --take 100 --decay top=e --spin top=sm --copies 100 --seed $seed {flags}
             done
             polcraft merge ?.lhe -o all.lhe; polcraft measure all.lhe --target t,tbar --json"
        ));
        estimate(&found["parameters"]["C33"]).1
    };
    approx::assert_relative_eq!(error("--line-shape"), error(""), max_relative = 0.15);
}

#[test]
fn helicities_hold_in_the_run_cards_frame() {
    let shell = Shell::new();
    shell.ok("polcraft craft cases/spinup_me_frame.lhe.gz -o out.lhe --decay W=e --spin W=spinup --copies 500");
    assert_within(shell.measured("out.lhe --target W+ --frame W+,W-", "F0"), 1.0, "F0");
}
