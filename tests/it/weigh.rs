//! Spin hypotheses as weights: their physics.

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::Shell;
use crate::support::angles::{add, mass_squared, pair_analysers};
use crate::support::record::Event;
use crate::support::spectra::{self, pt};
use crate::support::stats::{assert_within, estimate};

const WEIGH_SM: &str = "polcraft weigh -o out.lhe --target t,tbar --from sm";

fn passes_the_papers_cut(event: &Event) -> bool {
    let is_seen = |id: i32| [5, 11, 13].contains(&id.abs());
    event.particles.iter().filter(|p| p.status == 1 && is_seen(p.id)).all(|p| pt(p.p) >= 30.0)
}

#[test]
fn helicity_parts_are_madgraphs_polarised_samples() {
    let Some(shell) = Shell::with_shared() else { return };
    shell.quietly(&format!("{WEIGH_SM} shared/samples/ttbar_sm.lhe.gz --parts helicity"));
    for (name, other) in [("LL", "LR"), ("LR", "LL")] {
        let theirs = shell.events(&format!("shared/samples/ttbar_helicity_{name}.lhe.gz"));
        let [ours, wrong] =
            [name, other].map(|name| shell.events_weighted("out.lhe", &format!("helicity_{name}")));
        for cut in [|_: &Event| true, passes_the_papers_cut] {
            let [theirs, ours, wrong] = [&theirs, &ours, &wrong].map(|events| {
                events.iter().filter(|event| cut(event)).cloned().collect::<Vec<_>>()
            });
            spectra::assert_agree(&ours, &theirs, &spectra::TOP_PAIR);
            assert!(spectra::disagreements(&wrong, &theirs, &spectra::TOP_PAIR).len() >= 3);
        }
    }
}

#[test]
fn weighted_to_u_a_pair_has_no_correlation_and_parts_add_up() {
    let shell = Shell::new();
    shell.quietly(&format!(
        "polcraft craft data/ttbar_sm.lhe.gz -o in.lhe --spin t,tbar=sm --copies 6
         {WEIGH_SM} in.lhe --to off=U --parts k --parts n"
    ));
    let (nominal, off) = (shell.events("out.lhe"), shell.events_weighted("out.lhe", "off"));
    let product =
        |at: usize| move |event: &Event| pair_analysers(event).map(|u| u[at]).iter().product();
    for at in [1, 2] {
        assert_within(spectra::mean(&off, product(at)), 0.0, "off");
        let (on, error) = spectra::mean(&nominal, product(at));
        assert!(on > 10.0 * error);
    }
    for axis in ["k", "n"] {
        let parts = ["LL", "LR", "RL", "RR", "interference"]
            .map(|part| shell.events_weighted("out.lhe", &format!("{axis}_{part}")));
        for (at, event) in nominal.iter().enumerate() {
            let sum: f64 = parts.iter().map(|part| part[at].weight).sum();
            approx::assert_relative_eq!(sum, event.weight, max_relative = 1e-8);
        }
    }
}

/// With the model that `learn::wz_templates_are_madgraphs_polarised_samples` has left in `shell`.
pub fn assert_wz_parts_agree(shell: &Shell) {
    let report = shell.json(
        "polcraft weigh shared/samples/wz_sm_large.lhe.gz --take 60000 -o parts.lhe --target W+,Z \
         --from @model.json --part 0T=0,T --part TT=T,T --parts helicity --report -",
    );
    let measure = |file: &str| {
        shell.json(&format!("polcraft measure {file} --target W+,Z --json"))["parameters"].clone()
    };
    for (name, truth) in [("0T", 0.0936), ("TT", 0.758)] {
        let sample = format!("shared/samples/wz_helicity_{name}.lhe.gz");
        let share = report["weights"][name]["share"].as_f64().unwrap();
        let means = [shell.events_weighted("parts.lhe", name), shell.events(&sample)]
            .map(|events| spectra::mean(&events, |event| pt(event.p(&[23]))).0);
        println!("weight {name}: share {share:.4} for {truth}, mean pT(Z) {means:.1?}");
        assert!((share - truth).abs() < 0.008 && (means[0] - means[1]).abs() < 4.0, "{name}");
        let (ours, theirs) = (measure(&format!("parts.lhe --weight {name}")), measure(&sample));
        assert_same_parameters(&ours, &theirs, |name| name.contains("T0") || name.contains("S3"));
    }
}

#[track_caller]
fn assert_same_parameters(ours: &Value, theirs: &Value, is_compared: impl Fn(&str) -> bool) {
    for (name, value) in ours.as_object().unwrap().iter().filter(|(name, _)| is_compared(name)) {
        let ((a, da), (b, db)) = (estimate(value), estimate(&theirs[name]));
        assert_within((a, da.hypot(db)), b, name);
    }
}

#[test]
fn crafting_to_a_state_and_weighting_to_it_agree() {
    let (shell, mut rng) = (Shell::new(), rand_pcg::Pcg64Mcg::seed_from_u64(1));
    for (sample, target, names, size) in [
        ("single_top", "t", &["P1", "P2", "P3"][..], 0.55),
        ("ttbar_sm", "t,tbar", &["a.P1", "b.P2", "C12", "C33"], 0.24),
        ("wz_sm", "W+", &["S1", "S2", "T0", "A2", "B1"], 0.09),
        ("wz_sm", "W+,Z", &["a.S3", "b.T0", "a.B2_b.A1"], 0.05),
    ] {
        let mut state = || {
            let entry = |name| format!("{name}:{:.3}", size * rng.random_range(-1.0..1.0f64));
            names.iter().map(entry).collect::<Vec<_>>().join(",")
        };
        let (from, to) = (state(), state());
        let craft = format!("polcraft craft data/{sample}.lhe.gz --take 500 --copies 100 -o -");
        let measure = format!("polcraft measure - --target {target} --json");
        let crafted = shell.json(&format!("{craft} --spin {target}={to} | {measure}"));
        let weighed = shell.json(&format!(
            "{craft} --spin {target}={from} --seed 1 | polcraft weigh - -o - --target {target} --to new={to} | {measure} --weight new"
        ));
        assert_same_parameters(&weighed["parameters"], &crafted["parameters"], |_| true);
    }
}

#[test]
fn a_vertex_as_a_weight_gives_the_crafted_spectra_and_back() {
    let shell = Shell::new();
    let craft = "polcraft craft data/ttbar_sm.lhe.gz --spin t,tbar=sm --copies 10";
    shell.quietly(&format!(
        "{craft} -o sm.lhe; {craft} -o new.lhe --wtb gR:-0.3,VR:0.3i --seed 1
         polcraft weigh sm.lhe -o to_new.lhe --target t,tbar --wtb w=gR:-0.3,VR:0.3i
         polcraft weigh new.lhe -o to_sm.lhe --target t,tbar --wtb w=VL:1"
    ));
    let [sm, new] = ["sm.lhe", "new.lhe"].map(|name| shell.events(name));
    spectra::assert_agree(&shell.events_weighted("to_new.lhe", "w"), &new, &spectra::TOP_PAIR);
    spectra::assert_agree(&shell.events_weighted("to_sm.lhe", "w"), &sm, &spectra::TOP_PAIR);
    assert!(spectra::disagreements(&sm, &new, &spectra::TOP_PAIR).contains(&"lepton-b mass"));
}

#[test]
fn a_wrong_source_never_gives_weights() {
    let shell = Shell::new();
    let weigh = "polcraft weigh --target t,tbar --to off=U";
    for (flags, parameter) in [
        ("data/ttbar_sm.lhe.gz -o out.lhe --from U", "is off by"),
        ("data/ttbar_helicity_LL.lhe.gz -o out.lhe --from sm", "P3 is off by"),
        ("data/ttbar_helicity_LL.lhe.gz -o out.lhe --from -k,-k", "b.P3 is off by"),
    ] {
        shell.fails(1, &format!("{weigh} {flags}"), &["not in the state", parameter]);
    }
    assert!(shell.run(&format!("{weigh} data/ttbar_sm.lhe.gz -o - --from U")).stdout.is_empty());
    shell.fails(2, &format!("{weigh} data/ttbar_sm.lhe.gz -o out.lhe"), &["--from"]);
    shell.warns(
        &format!("{weigh} data/ttbar_sm.lhe.gz -o out.lhe --from U --take 20"),
        &["too few"],
    );
    // The mean state is right, and that of each event is not.
    shell.ok("polcraft craft data/ttbar_sm.lhe.gz -o in.lhe --spin t,tbar=sm --copies 20");
    let mean = "C11:-0.013,C22:-0.332,C33:-0.336,C13:0.112,C31:0.112";
    shell.fails(1, &format!("{weigh} in.lhe -o other.lhe --from {mean}"), &["is off by"]);
}

#[test]
fn a_weight_that_few_events_carry_is_called_out() {
    let shell = Shell::new();
    let flip = "polcraft craft data/ttbar_sm.lhe.gz -o - --spin t,tbar=-k,-k -q | polcraft weigh - -o out.lhe --target t,tbar --to up=+k,+k --to same=-k,-k";
    shell.warns(flip, &["`up`", "few"]);
    let same = &shell.json(&format!("{flip} --report -"))["weights"]["same"];
    for (key, value) in [("cross_section", 22.712), ("effective_events", 4e3), ("largest", 22.712)]
    {
        approx::assert_relative_eq!(same[key].as_f64().unwrap(), value, max_relative = 1e-9);
    }
}

#[test]
fn a_part_that_the_state_lacks_is_zero_and_no_cause_for_a_warning() {
    let shell = Shell::new();
    let report = shell.json(
        "polcraft craft data/wz_sm.lhe.gz -o - --spin W+,Z=singlet | polcraft weigh - -o out.lhe --target W+,Z --part none=L,R --report -",
    );
    assert_eq!(json!([report["weights"]["none"]["largest"], report["warnings"]]), json!([0.0, []]));
}

#[test]
fn events_outside_a_range_keep_their_nominal_weight() {
    let shell = Shell::new();
    let report = shell
        .json(&format!("{WEIGH_SM} data/ttbar_sm.lhe.gz --to off=U --where mass:0:400 --report -"));
    assert_eq!(report["warnings"], json!([]));
    for event in shell.events_weighted("out.lhe", "off") {
        let is_inside = mass_squared(add(event.p(&[6]), event.p(&[-6]))).sqrt() < 400.0;
        assert_eq!(event.weight != 22.712, is_inside);
    }
}
