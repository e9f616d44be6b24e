//! The experiments' names and axes, each from its own definition and the written momenta.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::Shell;
use crate::support::angles::*;
use crate::support::record::Event;
use crate::support::stats::{assert_mean, assert_within, estimate, mean_and_error};

type PerEvent = BTreeMap<String, f64>;

/// As in the ATLAS and CMS papers: B = 3 <cos> and C = -9 <cos cos>, with n along p x k.
fn lhc(event: &Event) -> PerEvent {
    let (top, antitop) = (event.p(&[6]), event.p(&[-6]));
    let (pair, beam) = (add(top, antitop), [0.0, 0.0, 1.0]);
    let k = direction(top, &[pair]);
    let signed = |axis: V3| unit(axis).map(|component| component * k[2].signum());
    let (r, n) = (signed([0, 1, 2].map(|at| beam[at] - k[2] * k[at])), signed(cross(beam, k)));
    let of_w = |ids: &[i32]| {
        let is_from_w = |mother: usize| event.particles[mother].status == 2;
        let mut lines = event.particles.iter();
        lines.find(|line| ids.contains(&line.id) && line.mother.is_some_and(is_from_w)).unwrap().p
    };
    let plus = direction(of_w(&POSITIVE), &[pair, top]);
    let minus = direction(of_w(&NEGATIVE), &[pair, antitop]);
    let (axes, mut values) = ([("k", k), ("r", r), ("n", n)], PerEvent::new());
    for (i, a) in axes {
        values.insert(format!("lhc.B1{i}"), 3.0 * dot(plus, a));
        values.insert(format!("lhc.B2{i}"), 3.0 * -dot(minus, a));
        for (j, b) in axes {
            values.insert(format!("lhc.C{i}{j}"), -9.0 * dot(plus, a) * -dot(minus, b));
        }
    }
    values
}

/// The moments of the standard expansion, with Collins and Soper's own formulas for the angles.
fn collins_soper(lepton: P4, other: P4) -> PerEvent {
    let (q, d) = (add(lepton, other), [0, 1].map(|at| lepton[at] - other[at]));
    let (mass, qt, side) = (mass_squared(q).sqrt(), q[0].hypot(q[1]), q[2].signum());
    let light_cone = |a: P4, b: P4| (a[3] + a[2]) * (b[3] - b[2]);
    let cos =
        side * (light_cone(lepton, other) - light_cone(other, lepton)) / (mass * mass.hypot(qt));
    let (along, across) = (d[0] * q[0] + d[1] * q[1], side * (q[0] * d[1] - q[1] * d[0]));
    let (sin, phi) = ((1.0 - cos * cos).sqrt(), (across * mass.hypot(qt) / mass).atan2(along));
    let moments = [
        4.0 - 10.0 * cos * cos,
        10.0 * sin * cos * phi.cos(),
        10.0 * sin * sin * (2.0 * phi).cos(),
        4.0 * sin * phi.cos(),
        4.0 * cos,
        5.0 * sin * sin * (2.0 * phi).sin(),
        10.0 * sin * cos * phi.sin(),
        4.0 * sin * phi.sin(),
    ];
    (0..).zip(moments).map(|(at, moment)| (format!("cs.A{at}"), moment)).collect()
}

/// The events show `state`, and `measured` is what they show.
#[track_caller]
fn assert_shown(events: &[PerEvent], state: &str, measured: &Value, tolerance: f64) {
    let typed: BTreeMap<&str, f64> = (state.split(',').filter_map(|entry| entry.split_once(':')))
        .map(|(name, value)| (name, value.parse().unwrap()))
        .collect();
    assert_eq!(typed.len(), events[0].len());
    for (name, value) in typed {
        let shown = mean_and_error(events.iter().map(|event| event[name]));
        assert_within(shown, value, name);
        assert!(value.abs() > 3.0 * shown.1, "{name} would pass with the other sign");
        let found = estimate(&measured["parameters"][name]).0;
        assert!((found - shown.0).abs() < tolerance, "{name}: {found}, and {shown:?}");
    }
}

#[test]
fn the_lhc_names_are_those_of_atlas_and_cms_in_any_frame_and_order() {
    let state = "lhc.B1k:0.06,lhc.B1r:-0.08,lhc.B1n:0.1,lhc.B2k:-0.1,lhc.B2r:0.06,lhc.B2n:-0.08,\
                 lhc.Ckk:0.2,lhc.Crr:0.1,lhc.Cnn:0.15,lhc.Crk:0.1,lhc.Ckr:-0.08,lhc.Cnr:0.08,\
                 lhc.Crn:-0.1,lhc.Cnk:-0.08,lhc.Ckn:0.1";
    let shell = Shell::new();
    for target in ["t,tbar", "tbar,t"] {
        let flags =
            format!("--spin {target}={state} --frame lab --basis beam --take 250 --copies 160");
        let (events, _) = shell.craft("data/ttbar_jet_semileptonic.lhe.gz", &flags);
        let measured = shell.json(&format!(
            "polcraft measure out.lhe --target {target} --frame partonic --basis beam --json"
        ));
        assert_shown(&events.iter().map(lhc).collect::<Vec<_>>(), state, &measured, 1e-6);
    }
    let craft = "polcraft craft data/ttbar_sm.lhe.gz -o refused.lhe --spin";
    shell.fails(2, &format!("{craft} t.1,t.2=lhc.Ckk:0.1"), &["one top and one antitop"]);
    shell.fails(2, &format!("{craft} t,tbar=lhc.Ckk:0.1,C11:0"), &["C11", "lhc.Crr"]);
    shell.fails(2, &format!("{craft} t,tbar=Ckk:0.1"), &["lhc."]);
}

#[test]
fn a_table_can_hold_lhc_names() {
    let shell = Shell::new();
    let bins = r#""bins": [{"range": {"mass": [0, null]}, "state": {"lhc.Crn": 0.5}}]"#;
    shell.write("table.json", format!("{{{bins}}}"));
    shell.write("beam.json", format!(r#"{{"basis": "beam", {bins}}}"#));
    let craft = |state: &str| {
        shell.craft("data/ttbar_sm.lhe.gz", &format!("--take 50 --spin t,tbar={state}")).0
    };
    assert_eq!(craft("@table.json"), craft("lhc.Crn:0.5"));
    let call = "polcraft craft data/ttbar_sm.lhe.gz -o refused.lhe --spin t,tbar=@beam.json";
    shell.fails(2, call, &["basis", "helicity"]);
}

#[test]
fn the_cs_names_are_the_standard_expansion_on_any_basis() {
    let state =
        "cs.A0:0.6,cs.A1:0.1,cs.A2:0.2,cs.A3:-0.1,cs.A4:0.15,cs.A5:-0.1,cs.A6:0.08,cs.A7:0.1";
    let shell = Shell::new();
    let flags = format!("--spin Z={state} --sin2w 0.1 --take 500 --copies 80");
    let (events, _) = shell.craft("data/wz_sm.lhe.gz", &flags);
    let of_z = |event: &Event| {
        let is_z = |mother: usize| event.particles[mother].id == 23;
        let mut leptons = event.particles.iter().filter(|line| line.mother.is_some_and(is_z));
        let [a, b] = [leptons.next()?, leptons.next()?];
        Some(if a.id > 0 { collins_soper(a.p, b.p) } else { collins_soper(b.p, a.p) })
    };
    let measured = shell.json("polcraft measure out.lhe --target Z --basis helicity --json");
    // A few Zs have no line.
    assert_shown(&events.iter().filter_map(of_z).collect::<Vec<_>>(), state, &measured, 0.01);
}

#[test]
fn the_single_top_basis_is_atlass_in_any_frame() {
    let shell = Shell::new();
    let on_axes = |event: &Event| {
        let (top, light) = (event.p(&[6]), [1, 2, 3, 4, -1, -2, -3, -4]);
        let z = direction(event.p(&light), &[top]);
        let quark = event.particles.iter().find(|line| line.status < 0 && light.contains(&line.id));
        let y = unit(cross(z, direction(quark.unwrap().p, &[top])));
        [cross(y, z), y, z].map(|axis| 3.0 * dot(axis, direction(event.p(&[-11, -13]), &[top])))
    };
    for frame in ["auto", "lab"] {
        let flags = format!(
            "--spin t=P1:0.5,P2:-0.4,P3:0.6 --basis single-top --frame {frame} --copies 10"
        );
        let (events, _) = shell.craft("data/single_top.lhe.gz", &flags);
        for (axis, expected) in [0.5, -0.4, 0.6].into_iter().enumerate() {
            assert_mean(events.iter().map(|event| on_axes(event)[axis]), expected, frame);
        }
    }
    let Some(shell) = Shell::with_shared() else { return };
    shell.ok("polcraft craft shared/samples/single_top.lhe.gz -o sm.lhe --spin t=sm --copies 30");
    let found = shell.json("polcraft measure sm.lhe --target t --basis single-top --json");
    for (name, reference) in [("P1", 0.047), ("P2", 0.0), ("P3", 0.986)] {
        assert_within(estimate(&found["parameters"][name]), reference, name);
    }
}
