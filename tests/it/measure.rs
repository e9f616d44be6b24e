use approx::assert_abs_diff_eq;

use crate::support::Shell;
use crate::support::make::{self, FOOTER, HEADER};
use crate::support::record::body;
use crate::support::stats::{assert_within, estimate};

#[test]
fn generator_samples_give_the_reference_values() {
    let Some(shell) = Shell::with_shared() else { return };
    for (sample, target, references) in [
        (
            "ttbar_sm",
            "t,tbar",
            &[("C11", -0.019, 0.013), ("C22", -0.367, 0.013), ("C33", -0.323, 0.013)][..],
        ),
        ("ttbar_sm", "W+", &[("S3", -0.307, 0.0), ("T0", -0.444, 0.0), ("F0", 0.696, 0.0)]),
        ("ttbar_helicity_LR", "t,tbar", &[("a.P3", -1.003, 0.0), ("b.P3", -0.972, 0.0)]),
        ("ttbar_helicity_LL", "t", &[("P3", -0.997, 0.0)]),
        ("ttbar_helicity_LL", "tbar", &[("P3", 0.981, 0.0)]),
        ("single_top", "t", &[("P3", -0.958, 0.020)]),
        ("wz_sm", "W", &[("S3", -0.179, 0.0), ("T0", 0.230, 0.0), ("B1", -0.073, 0.0)]),
        ("wz_sm", "Z", &[("S3", 0.214, 0.0), ("T0", 0.251, 0.0), ("B1", -0.053, 0.0)]),
        ("wz_helicity_0T", "W", &[("T0", -0.807, 0.013)]),
        ("wz_helicity_0T", "Z", &[("T0", 0.387, 0.019)]),
        ("zh_h4l", "Z.e", &[("T0", -0.357, 0.024)]),
        ("zh_h4l", "Z.mu", &[("T0", -0.316, 0.024)]),
    ] {
        let measured = shell.json(&format!("polcraft measure shared/samples/{sample}.lhe.gz --target {target} --sin2w 0.22225 --json"));
        for &(name, reference, reference_error) in references {
            let (value, error) = estimate(&measured["parameters"][name]);
            assert_abs_diff_eq!(value, reference, epsilon = 6e-4);
            assert!(
                reference_error == 0.0 || (error - reference_error).abs() < 6e-4,
                "{sample} {name}: {error}"
            );
        }
    }
}

#[test]
fn the_cuts_in_data_show_the_states_that_they_were_generated_in() {
    let shell = Shell::new();
    for (sample, target, name, truth) in [
        ("ttbar_helicity_LL", "t,tbar", "C33", -1.0),
        ("ttbar_helicity_LR", "tbar", "P3", -1.0),
        ("ttbar_sm", "W+", "FL", 0.302),
        ("ttbar_sm", "W-", "FR", 0.302),
        ("wz_helicity_0T", "W+,Z", "a.F0", 1.0),
        ("wz_helicity_0T", "W+,Z", "b.F0", 0.0),
    ] {
        let measured =
            shell.json(&format!("polcraft measure data/{sample}.lhe.gz --target {target} --json"));
        assert_within(estimate(&measured["parameters"][name]), truth, name);
    }
}

#[test]
fn negative_weights_subtract() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file(make::TOP_PAIR, 6000));
    let crafted = |state: &str, weight: &str| {
        shell.ok(&format!(
            "polcraft craft in.lhe -o out.lhe --spin t={state} --seed {}",
            weight.len()
        ));
        body(&shell.read("out.lhe"))
            .replace(FOOTER, "")
            .replace(" 1 2.5E+00", &format!(" 1 {weight}"))
    };
    shell.write(
        "mixed.lhe",
        [HEADER, &crafted("P3:0.2", "3."), &crafted("P3:-0.8", "-1."), FOOTER].concat(),
    );
    let measured = shell.json("polcraft measure mixed.lhe --target t --json");
    let (value, error) = estimate(&measured["parameters"]["P3"]);
    assert_within((value, error), (3.0 * 0.2 + 0.8) / 2.0, "P3");
    // The sum of w^2 <(3u - P)^2> over both halves.
    let variance =
        (9.0 * (3.0 - 2.0 * 0.7 * 0.2 + 0.49) + (3.0 + 2.0 * 0.7 * 0.8 + 0.49)) / (4.0 * 6000.0f64);
    assert_abs_diff_eq!(error / variance.sqrt(), 1.0, epsilon = 0.04);
}

#[test]
fn copies_of_an_untouched_decay_add_no_precision() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/ttbar_sm.lhe.gz -o out.lhe --spin t=U --copies 9");
    let error = |file: &str, target: &str| {
        estimate(
            &shell.json(&format!("polcraft measure {file} --target {target} --json"))["parameters"]
                ["P3"],
        )
        .1
    };
    assert_abs_diff_eq!(
        error("out.lhe", "tbar"),
        error("data/ttbar_sm.lhe.gz", "tbar"),
        epsilon = 1e-9
    );
    assert_abs_diff_eq!(error("out.lhe", "t") / (3.0 / 36_000f64).sqrt(), 1.0, epsilon = 0.05);
}

#[test]
fn the_state_written_out_can_be_crafted() {
    let shell = Shell::new();
    let measured = shell.json(
        "polcraft measure data/ttbar_helicity_LR.lhe.gz --target t,tbar --state-out rho.json > /dev/null
         polcraft craft data/ttbar_sm.lhe.gz -o - --spin t,tbar=@rho.json | polcraft measure - --target t,tbar --json",
    );
    let rho = shell.json("cat rho.json");
    let population = |state: usize| rho["rho"][state][state][0].as_f64().unwrap();
    assert!(population(3) > 0.85);
    let correlation = population(0) - population(1) - population(2) + population(3);
    assert_within(estimate(&measured["parameters"]["C33"]), correlation, "C33");
}

#[test]
fn ranges_tables_and_plots_work() {
    let shell = Shell::new();
    let measure = "polcraft measure data/wz_sm.lhe.gz --target W+,Z --skip 100 --take 500";
    let (table, _) = shell.ok(&format!("{measure} --plot plot.svg"));
    let (value, error) = estimate(&shell.json(&format!("{measure} --json"))["parameters"]["b.T0"]);
    assert!(
        table.starts_with("W+,Z in 500 events")
            && table.contains(&format!("{value:+.4} +- {error:.4}"))
    );
    let svg = shell.read("plot.svg");
    assert!(
        ["cos θ", "3π/2", "analyser of Z", "measured state"]
            .iter()
            .all(|label| svg.contains(label))
    );
    assert_eq!(
        shell.ok(&format!("{measure} --json --threads 1")),
        shell.ok(&format!("{measure} --json --threads 4"))
    );
    shell.fails(
        1,
        "polcraft measure data/wz_sm.lhe.gz --target t --plot new.svg",
        &["matched in no event"],
    );
    shell.fails(1, "polcraft measure data/wz_sm.lhe.gz --target Z --sin2w 0.25", &["not finite"]);
}

#[test]
fn errors_are_right_with_few_production_events() {
    let shell = Shell::new();
    shell.ok("polcraft craft cases/one_event.lhe -o out.lhe --spin t=+k --copies 1000");
    let error = |target: &str| {
        let measured = shell.json(&format!("polcraft measure out.lhe --target {target} --json"));
        assert!(measured["warnings"].to_string().contains("only 1.0 effective events"));
        estimate(&measured["parameters"]["P3"]).1
    };
    assert_abs_diff_eq!(error("t"), (2.0f64 / 1000.0).sqrt(), epsilon = 0.003);
    assert_abs_diff_eq!(error("tbar"), 3f64.sqrt(), epsilon = 1e-9);
    let decays = "polcraft craft data/ttbar_sm.lhe.gz -o - --take 150 --spin t=U | polcraft craft - -o out.lhe --spin top=L --production decays";
    shell.warns(decays, &["polarised production has only", "effective events"]);
}

#[test]
fn merged_seeds_add_no_precision_to_an_untouched_decay() {
    let shell = Shell::new();
    shell.ok("for seed in $(seq 9); do polcraft craft data/ttbar_sm.lhe.gz -o $seed.part --spin t=L --seed $seed; done
              polcraft merge [1-4].part -o a; polcraft merge [5-9].part -o b; polcraft merge a b -o out.lhe");
    let error = |file: &str, target: &str| {
        estimate(
            &shell.json(&format!("polcraft measure {file} --target {target} --json"))["parameters"]
                ["P3"],
        )
        .1
    };
    assert_abs_diff_eq!(
        error("out.lhe", "tbar") / error("data/ttbar_sm.lhe.gz", "tbar"),
        1.0,
        epsilon = 0.03
    );
    assert_abs_diff_eq!(error("out.lhe", "t") / (2.0 / 36_000f64).sqrt(), 1.0, epsilon = 0.05);
}

#[test]
fn the_concurrence_of_a_product_state_covers_zero_and_no_physical_state_is_called_out() {
    const RUNS: u32 = 60;
    let (shell, mut covered) = (Shell::new(), [0, 0]);
    for seed in 0..RUNS {
        let measured = shell.json(&format!(
            "polcraft craft data/ttbar_sm.lhe.gz -o - --spin t=+k --spin tbar=-r --seed {seed} | polcraft measure - --target t,tbar --json"
        ));
        let (value, error) = estimate(&measured["concurrence"]);
        covered[0] += u32::from(value <= error);
        covered[1] += u32::from(measured["concurrence"]["interval"][0] == 0.0);
        assert_eq!(measured["warnings"], serde_json::json!([]));
    }
    println!("of {RUNS}, the error and the interval cover zero in {covered:?}");
    for (count, promised) in covered.into_iter().zip([0.68, 0.95f64]) {
        let spread = (promised * (1.0 - promised) / f64::from(RUNS)).sqrt();
        assert!(f64::from(count) / f64::from(RUNS) > promised - 2.5 * spread, "{covered:?}");
    }
}
