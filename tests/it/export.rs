//! `export`, against angles worked out from the events. pandas and pyarrow are in tests/python.

use std::collections::BTreeMap;

use approx::assert_abs_diff_eq;

use crate::support::Shell;
use crate::support::angles::*;

fn rows(csv: &str) -> Vec<BTreeMap<&str, f64>> {
    let mut lines = csv.lines().map(|line| line.split(','));
    let names = lines.next().unwrap();
    let number = |(name, value): (_, &str)| Some((name, value.parse().ok()?));
    lines.map(|values| names.clone().zip(values).filter_map(number).collect()).collect()
}

fn polar(theta: f64, phi: f64) -> V3 {
    [theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos()]
}

#[test]
fn a_row_has_the_angles_of_its_event() {
    let shell = Shell::new();
    let csv = shell.quietly("polcraft export data/ttbar_nlo.lhe.gz --target t,tbar -o - --skip 7");
    let (events, rows) = (shell.events("data/ttbar_nlo.lhe.gz"), rows(&csv));
    assert_eq!((rows.len(), rows[0]["event"], rows[0]["b_id"]), (1993, 7.0, -6.0));
    for (row, event) in rows.iter().zip(&events[7..]) {
        let (top, w, lepton) = (event.p(&[6]), event.p(&[24]), event.p(&[-11, -13, -15]));
        let (pair, of) = (add(top, event.p(&[-6])), |name: &str| row[name]);
        assert_eq!(of("weight"), event.weight);
        assert_abs_diff_eq!(of("mass"), mass_squared(pair).sqrt(), epsilon = 0.01);
        assert_abs_diff_eq!(of("a_rapidity"), (top[2] / top[3]).atanh(), epsilon = 1e-3);
        let k = direction(top, &[pair]);
        let (theta, phi) = (of("a_w_theta"), of("a_w_phi"));
        let primed = [
            polar(theta + std::f64::consts::FRAC_PI_2, phi),
            [-phi.sin(), phi.cos(), 0.0],
            polar(theta, phi),
        ];
        let in_w = on_axes(direction(lepton, &[pair, top, w]), k);
        for (found, expected) in [
            (["a_x", "a_y", "a_z"].map(of), analyser(lepton, top, &[pair])),
            (
                polar(of("b_cos").acos(), of("b_phi")),
                on_axes(direction(event.p(&[11, 13, 15]), &[pair, event.p(&[-6])]), k),
            ),
            (primed[2], analyser(w, top, &[pair])),
            (polar(of("a_theta_star"), of("a_phi_star")), primed.map(|axis| dot(axis, in_w))),
        ] {
            assert_abs_diff_eq!(found[..], expected[..], epsilon = 2e-3);
        }
    }
}

#[test]
fn export_works_with_ranges_weights_and_any_threads() {
    let shell = Shell::new();
    let export = "polcraft export in.lhe --target W --where pt:50:inf --weight off";
    shell.ok(&format!(
        "polcraft weigh data/ttbar_sm.lhe.gz -o in.lhe --target t,tbar --from sm --to off=U
         for name in a.csv.gz a.parquet; do
             {export} -o $name --threads 1; {export} -o b$name --threads 3; cmp $name b$name
         done"
    ));
    let (csv, events) = (shell.read("a.csv.gz"), shell.events_weighted("in.lhe", "off"));
    let ws = events.iter().flat_map(|event| &event.particles).filter(|line| line.id.abs() == 24);
    let fast = ws.filter(|w| w.p[0].hypot(w.p[1]) >= 50.0).count();
    // A few Ws have no line.
    assert!((fast..fast + fast / 20).contains(&rows(&csv).len()));
    assert!(
        rows(&csv)
            .iter()
            .all(|row| row["pt"] >= 50.0 && row["off"] == events[row["event"] as usize].weight)
    );
    shell.fails(2, &format!("{export} --weight none -o c.csv"), &["none", "off"]);
    shell.fails(2, &format!("{export} --weight off -o c.csv"), &["second column"]);
    shell.fails(1, "polcraft export in.lhe --target Z -o c.parquet", &["matched in no event"]);
    shell.warns(&format!("{export} -o c.root"), &["CSV"]);
}
