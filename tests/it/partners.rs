//! A particle that is weighed or given a part, beside those that it is entangled with.

use crate::support::Shell;
use crate::support::make;
use crate::support::stats::assert_within;

#[test]
fn weighing_one_top_to_unpolarised_removes_the_pairs_correlation() {
    let shell = Shell::new();
    shell.quietly(
        "polcraft craft data/ttbar_sm.lhe.gz -o sm.lhe --spin t,tbar=sm --copies 10
         polcraft weigh sm.lhe -o stated.lhe --target tbar --from sm --to off=U
         polcraft weigh sm.lhe -o recorded.lhe --target tbar --to off=U",
    );
    assert_eq!(
        shell.events_weighted("stated.lhe", "off"),
        shell.events_weighted("recorded.lhe", "off")
    );
    assert!(shell.measured("stated.lhe --target t,tbar", "C33").0 < -0.25);
    assert_within(shell.measured("stated.lhe --target t,tbar --weight off", "C33"), 0.0, "C33");
}

#[test]
fn a_source_that_leaves_out_a_partner_is_refused() {
    let script = "polcraft craft data/ttbar_sm.lhe.gz -o - --spin t,tbar=singlet -q |
                  polcraft weigh - -o out.lhe --target t --from U --to up=+k";
    Shell::new().fails(1, script, &["correlated with another particle"]);
}

#[test]
fn a_partner_that_was_crafted_apart_tells_nothing() {
    let shell = Shell::new();
    shell.quietly(
        "polcraft craft data/ttbar_sm.lhe.gz -o left.lhe --spin t=L
         polcraft weigh left.lhe -o out.lhe --target tbar --from sm --to off=U",
    );
    assert_eq!(shell.events_weighted("out.lhe", "off"), shell.events("left.lhe"));
}

#[test]
fn a_part_of_one_boson_is_a_part_of_its_partner() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("25(24(-11 12) -24@30(13 -14))", 5000));
    shell.ok("polcraft craft in.lhe -o singlet.lhe --spin W+,W-=singlet --copies 8
              polcraft weigh singlet.lhe -o out.lhe --target W+ --part zero=0
              polcraft craft in.lhe -o sm.lhe --spin W=sm --copies 8");
    assert_within(shell.measured("out.lhe --target W- --weight zero", "F0"), 1.0, "weighed");
    shell.quietly("polcraft craft sm.lhe -o part.lhe --spin W+=0 --production lo");
    assert_within(shell.measured("part.lhe --target W-", "F0"), 1.0, "crafted");
}

#[test]
fn a_ws_state_follows_from_its_tops() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/single_top.lhe.gz -o sm.lhe --spin t=sm --copies 100
         polcraft weigh sm.lhe -o off.lhe --target W+ --from sm --to x=U
         polcraft craft sm.lhe -o again.lhe --spin W+=sm
         polcraft craft sm.lhe -o twisted.lhe --spin t=P2:0.9 --wtb gR:0.4i
         polcraft weigh twisted.lhe -o flat.lhe --target W+ --to x=U");
    assert_within(
        shell.measured("off.lhe --target W+ --basis spectator --weight x", "S3"),
        0.0,
        "weighed",
    );
    assert_within(shell.measured("again.lhe --target t --basis spectator", "P3"), 1.0, "crafted");
    for name in ["S1", "S2", "S3", "T0"] {
        assert_within(
            shell.measured("flat.lhe --target W+ --basis beam --weight x", name),
            0.0,
            name,
        );
    }
}

#[test]
fn the_ws_of_a_top_pair_keep_its_correlation() {
    let shell = Shell::new();
    shell.quietly(
        "polcraft craft data/ttbar_sm.lhe.gz -o sm.lhe --spin t,tbar=sm --copies 20
         polcraft craft sm.lhe -o again.lhe --spin W=sm",
    );
    for name in ["C22", "C33"] {
        let expected = shell.measured("sm.lhe --target t,tbar", name).0;
        assert_within(shell.measured("again.lhe --target t,tbar", name), expected, name);
    }
}

#[test]
fn a_state_for_more_than_four_particles_stays_joint() {
    let shell = Shell::new();
    let higgs = "25(24(-11 12) -24@30(13 -14))";
    shell.write(
        "in.lhe",
        make::file(&format!("{higgs} {higgs} 25(24(-15 16) -24@30(15 -16))"), 3000),
    );
    shell.ok("polcraft craft in.lhe -o sm.lhe --spin W=sm --copies 10
              polcraft weigh sm.lhe -o out.lhe --target W --to off=U");
    let pair = "out.lhe --target W+.tau,W-.tau";
    let (value, error) = shell.measured(pair, "a.S1_b.S1");
    assert!(value < -8.0 * error, "{value} +- {error}");
    assert_within(shell.measured(&format!("{pair} --weight off"), "a.S1_b.S1"), 0.0, "weighed");
}

#[test]
fn a_state_file_gives_each_particle_its_own_state_in_any_order() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/wz_sm.lhe.gz -o known.lhe --spin W+,Z=L,0 --copies 20
              polcraft measure known.lhe --target W+,Z --state-out rho.json");
    let [typed, swapped] = ["W+,Z", "Z,W+"]
        .map(|targets| shell.craft("data/wz_sm.lhe.gz", &format!("--spin {targets}=@rho.json")).0);
    assert_eq!(typed, swapped);
    let (by_w, _) = shell.craft("data/wz_sm.lhe.gz", "--spin W+,Z=@rho.json --where b_mass:91:inf");
    assert_eq!(
        by_w,
        shell.craft("data/wz_sm.lhe.gz", "--spin Z,W+=@rho.json --where a_mass:91:inf").0
    );
    shell.ok("polcraft weigh out.lhe -o weighed.lhe --target Z,W+ --where a_mass:91:inf --to same=@rho.json");
    let share = |weighed: &crate::support::record::Event| weighed.weight / by_w[0].weight;
    assert!(
        shell
            .events_weighted("weighed.lhe", "same")
            .iter()
            .all(|event| (share(event) - 1.0).abs() < 1e-6)
    );
}
