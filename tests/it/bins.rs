//! Variables, ranges, bins and tables.

use serde_json::json;

use crate::support::Shell;
use crate::support::angles::{add, dot, mass_squared, pair_analysers};
use crate::support::record::Event;
use crate::support::stats::{assert_mean, assert_within, estimate};

const TOPS: &str = "data/ttbar_sm.lhe.gz";

fn pair_mass(event: &Event) -> f64 {
    mass_squared(add(event.p(&[6]), event.p(&[-6]))).sqrt()
}

#[test]
fn each_variable_is_what_the_momenta_give() {
    let shell = Shell::new();
    let events = shell.events(TOPS);
    fn rapidity(p: [f64; 4]) -> f64 {
        (p[2] / p[3]).atanh()
    }
    fn cosine(event: &Event) -> f64 {
        crate::support::angles::direction(event.p(&[6]), &[add(event.p(&[6]), event.p(&[-6]))])[2]
    }
    type Test = fn(&Event) -> bool;
    let ranges: [(&str, Test); 7] = [
        ("mass:400:inf", |event| pair_mass(event) >= 400.0),
        ("b_pt:50:120", |event| {
            (50.0..120.0).contains(&event.p(&[-6])[0].hypot(event.p(&[-6])[1]))
        }),
        ("a_y:-inf:-0.3", |event| rapidity(event.p(&[6])) < -0.3),
        ("absy:1:2", |event| (1.0..2.0).contains(&rapidity(event.incoming()).abs())),
        ("cos:-1:0.2", |event| cosine(event) < 0.2),
        ("abscos:0.5:1", |event| cosine(event).abs() >= 0.5),
        ("channel:qq", |event| event.particles[0].id != 21),
    ];
    for (range, holds) in ranges {
        let measured =
            shell.json(&format!("polcraft measure {TOPS} --target t,tbar --where {range} --json"));
        assert_eq!(
            measured["events"],
            events.iter().filter(|event| holds(event)).count(),
            "{range}"
        );
        let (crafted, _) =
            shell.craft_checked(TOPS, &format!("--spin t=L --spin tbar=L --where {range}"));
        assert!(
            events.iter().zip(&crafted).all(|(old, new)| (old != new) == holds(old)),
            "{range}"
        );
    }
}

#[test]
fn bins_of_the_pairs_mass_have_the_reference_values() {
    let Some(shell) = Shell::with_shared() else { return };
    let measured = shell.json("polcraft measure shared/samples/ttbar_sm.lhe.gz --target t,tbar --by mass:0,380,450,600,inf --json");
    for (bin, d) in
        measured["bins"].as_array().unwrap().iter().zip([-0.534, -0.370, -0.159, -0.037])
    {
        approx::assert_abs_diff_eq!(estimate(&bin["D"]).0, d, epsilon = 6e-4);
    }
}

#[test]
fn a_grid_of_bins_is_so_many_ranges() {
    let (shell, measure) =
        (Shell::new(), format!("polcraft measure {TOPS} --target W --cp-mirror --json"));
    let bins =
        shell.json(&format!("{measure} --by pt:0,80,inf --by channel --plot grid.svg"))["bins"]
            .clone();
    assert_eq!(
        json!([bins[5]["range"], bins[6]["events"]]),
        json!([{"pt": [80.0, null], "channel": "qq"}, 0])
    );
    let alone = shell.json(&format!("{measure} --where pt:80:inf --where channel:qq"));
    assert_eq!(
        [&bins[5]["events"], &bins[5]["parameters"]],
        [&alone["events"], &alone["parameters"]]
    );
    assert!(
        ["pT of", "channel:qq", "FL"].iter().all(|label| shell.read("grid.svg").contains(label))
    );
}

#[test]
fn a_measured_table_is_crafted_bin_by_bin() {
    let shell = Shell::new();
    let measure = "polcraft measure --target t,tbar --basis beam --by mass:0,420,inf --json";
    shell.ok(&format!("{measure} {TOPS} --state-out table.json"));
    shell.quietly(&format!(
        "polcraft craft {TOPS} -o out.lhe --spin t,tbar=@table.json --copies 30"
    ));
    let (table, found) = (shell.json("cat table.json"), shell.json(&format!("{measure} out.lhe")));
    for bin in 0..2 {
        let population =
            |state: usize| table["bins"][bin]["rho"][state][state][0].as_f64().unwrap();
        let correlation = population(0) - population(1) - population(2) + population(3);
        assert_within(estimate(&found["bins"][bin]["parameters"]["C33"]), correlation, "C33");
    }
    let craft = format!("polcraft craft {TOPS} -o new.lhe --spin t,tbar=@table.json");
    shell.fails(2, &format!("{craft} --basis helicity"), &["only with the basis beam"]);
    // As a production state, it gives a part the share that its bins have.
    let (_, report) = shell.craft(TOPS, "--spin t,tbar=+k,+k --production @table.json");
    let part = |bin: &serde_json::Value| {
        bin["events"].as_f64().unwrap() * bin["rho"][0][0][0].as_f64().unwrap() / 4000.0
    };
    approx::assert_abs_diff_eq!(
        estimate(&report["production"]["share"]).0,
        part(&table["bins"][0]) + part(&table["bins"][1]),
        epsilon = 1e-9
    );
}

#[test]
fn tables_can_be_written_by_hand() {
    let shell = Shell::new();
    shell.write("d.json", r#"{"bins": [{"range": {"mass": [0, 400]}, "state": "D:-0.9"}, {"range": {"mass": [400, Infinity]}, "state": {"D": 0.2}}]}"#);
    let (events, _) = shell.craft(TOPS, "--spin t,tbar=@d.json --copies 5");
    for (is_light, d) in [(true, -0.9), (false, 0.2)] {
        let cosines = events
            .iter()
            .filter(|event| (pair_mass(event) < 400.0) == is_light)
            .map(pair_analysers)
            .map(|[a, b]| dot(a, b));
        assert_mean(cosines, -d / 3.0, "cos(phi)");
    }
    shell.write("dy.json", r#"{"bins": [{"range": {"pt": [0, 40], "absy": [0, null]}, "state": {"cs.A0": 0.3, "cs.A4": 0.1}},
        {"range": {"pt": [40, "inf"]}, "state": "cs.A0:0.9,cs.A2:0.8,cs.A3:0.03"}]}"#);
    let found = shell.json("polcraft craft data/wz_sm.lhe.gz -o - --spin Z=@dy.json --copies 200 | polcraft measure - --target Z --by pt:0,40,inf --json");
    for (bin, name, truth) in [
        (0, "cs.A0", 0.3),
        (0, "cs.A4", 0.1),
        (0, "cs.A2", 0.0),
        (1, "cs.A2", 0.8),
        (1, "cs.A3", 0.03),
    ] {
        assert_within(estimate(&found["bins"][bin]["parameters"][name]), truth, name);
    }
    shell.fails(
        2,
        "polcraft craft data/wz_sm.lhe.gz -o new.lhe --spin Z=cs.A4:1",
        &["analysing power 0.147"],
    );
}

#[test]
fn a_broken_table_is_refused_with_its_place() {
    let (shell, craft) =
        (Shell::new(), format!("polcraft craft {TOPS} -o out.lhe --spin t,tbar=@table.json"));
    let first = r#"{"range": {"mass": [0, 400]}, "state": "singlet"}"#;
    for (second, cause) in [
        (r#"{"range": {"mass": [399, 500]}, "state": "U"}"#, "overlaps bin 1"),
        (r#"{"range": {"mass": [500, 400]}, "state": "U"}"#, "must rise"),
        (r#"{"range": {"mas": [400, 500]}, "state": "U"}"#, "unknown variable `mas`"),
        (r#"{"range": {"c_pt": [400, 500]}, "state": "U"}"#, "does not have"),
        (r#"{"range": {"mass": 400}, "state": "U"}"#, "[low, high]"),
        (r#"{"range": {"mass": [400, 500]}, "state": "D:0.9"}"#, "unphysical"),
        (r#"{"range": {"mass": [400, 500]}, "rho": [[1]]}"#, "4 x 4"),
        (r#"{"range": {"mass": [400, 500]}}"#, "expected either"),
    ] {
        shell.write("table.json", format!("{{\"bins\": [{first}, {second}]}}"));
        shell.fails(2, &craft, &["table.json", "bin 2", cause]);
    }
    shell.write("table.json", format!("{{\"bins\": [{first}]}}"));
    shell.fails(1, &craft, &["event ", "none of the table's bins", "--unmatched"]);
    shell.warns(&format!("{craft} --unmatched keep"), &["none of the table's bins"]);
}

#[test]
fn wrong_ranges_are_explained() {
    let shell = Shell::new();
    for (status, flags, cause) in [
        (2, "--where mass:400", "VAR:LOW:HIGH"),
        (2, "--where masss:0:400", "Did you mean `mass`?"),
        (2, "--where b_pt:0:10", "does not have"),
        (2, "--by mass:400,300", "must rise"),
        (2, "--by pt:0,1 --by pt:0,2", "twice"),
        (1, "--where mass:0:10", "no event lies"),
    ] {
        shell.fails(status, &format!("polcraft measure {TOPS} --target t {flags}"), &[cause]);
    }
}
