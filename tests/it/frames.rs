//! Each frame and basis, worked out from the written file.

use crate::support::angles::{POSITIVE, V3, add, analyser, cross, direction, dot, on_axes, unit};
use crate::support::record::Event;
use crate::support::stats::assert_mean;
use crate::support::{Shell, make};

const P: V3 = [0.5, -0.4, 0.7];

/// `axes` gives the analyser's components, whose mean is `power` times `P`.
#[track_caller]
fn assert_polarised(events: &[Event], power: f64, axes: impl Fn(&Event) -> V3) {
    let found: Vec<V3> = events.iter().map(axes).collect();
    for (axis, component) in P.into_iter().enumerate() {
        assert_mean(found.iter().map(|u| u[axis]), power * component, &format!("axis {axis}"));
    }
}

#[test]
fn with_a_jet_each_frame_gives_its_own_axes() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file(&format!("21 {}", make::TOP_PAIR), 300));
    for (frame, resolved) in
        [("auto", "t,tbar"), ("t,t~", "t,tbar"), ("partonic", "partonic"), ("lab", "lab")]
    {
        let (events, report) = shell.craft(
            "in.lhe",
            &format!("--spin top=P1:0.5,P2:-0.4,P3:0.7 --frame {frame} --copies 60"),
        );
        assert_eq!(report["targets"]["top"]["frames"][resolved], 36_000);
        assert!(shell.read("out.lhe").contains(&format!("\"resolved_frame\": \"{resolved}\"")));
        let frames = |event: &Event| match resolved {
            "t,tbar" => vec![add(event.p(&[6]), event.p(&[-6]))],
            "partonic" => vec![event.incoming()],
            _ => vec![],
        };
        assert_polarised(&events, 1.0 / 3.0, |event| {
            analyser(event.p(&[-11]), event.p(&[6]), &frames(event))
        });
        // Only in the pair's frame does the antitop borrow the top's axes.
        assert_polarised(&events, -1.0 / 3.0, |event| {
            let lepton = direction(event.p(&[13]), &[frames(event), vec![event.p(&[-6])]].concat());
            on_axes(
                lepton,
                direction(event.p(&[if resolved == "t,tbar" { 6 } else { -6 }]), &frames(event)),
            )
        });
    }
}

#[test]
fn the_beam_basis_is_the_labs_axes_carried_by_the_boosts() {
    let (events, _) = Shell::new()
        .craft("data/ttbar_sm.lhe.gz", "--spin t=P1:0.5,P2:-0.4,P3:0.7 --basis beam --copies 5");
    let chain = |event: &Event| [add(event.p(&[6]), event.p(&[-6])), event.p(&[6])];
    assert_polarised(&events, 1.0 / 3.0, |event| direction(event.p(&POSITIVE), &chain(event)));
}

#[test]
fn the_spectator_basis_points_along_the_light_quark() {
    let shell = Shell::new();
    let (events, _) = shell.craft(
        "data/single_top.lhe.gz",
        "--spin t=P1:0.5,P2:-0.4,P3:0.7 --basis spectator --copies 40",
    );
    assert_polarised(&events, 1.0 / 3.0, |event| {
        let in_top = |p| direction(p, &[event.incoming(), event.p(&[6])]);
        on_axes(in_top(event.p(&[-11, -13])), in_top(event.p(&[1, 2, 3, 4, -1, -2, -3, -4])))
    });
    shell.fails(
        1,
        "polcraft craft data/ttbar_sm.lhe.gz -o x --spin t=+k --basis spectator",
        &["light quark"],
    );
}

/// A pure W- of spin S has the mean analyser -S / 2; this mixture has S = P / 2.
const VECTOR: &str = "--spin W-=S1:0.25,S2:-0.2,S3:0.35 --copies 100";

#[test]
fn the_collins_soper_basis_gives_the_usual_angles() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("-24(11 -12) 21", 400));
    let (events, _) = shell.craft("in.lhe", &format!("{VECTOR} --basis collins-soper"));
    assert_polarised(&events, -0.25, |event| {
        let (l, nu, w) = (event.p(&[11]), event.p(&[-12]), event.p(&[-24]));
        let (mass, pt) = (80.4f64, w[0].hypot(w[1]));
        // The closed forms in lab momenta.
        let cos = w[2].signum() * 2.0 * (l[2] * nu[3] - l[3] * nu[2]) / (mass * mass.hypot(pt));
        let along = unit([w[0], w[1], 0.0]);
        let difference = [l[0] - nu[0], l[1] - nu[1], 0.0];
        let normal = cross([0.0, 0.0, w[2].signum()], along);
        [dot(difference, along) / mass.hypot(pt), dot(difference, normal) / mass, cos]
    });
}

#[test]
fn a_boson_at_rest_in_the_frame_takes_the_signed_beam_axis() {
    let shell = Shell::new();
    let exact = make::file("-24(11 -12)", 400);
    for input in [make::respell(&exact, |value| format!("{value:.3}")), exact] {
        shell.write("in.lhe", input);
        for basis in ["helicity", "collins-soper"] {
            let (events, _) = shell.craft("in.lhe", &format!("{VECTOR} --basis {basis}"));
            assert_polarised(&events, -0.25, |event| {
                let ([x, y, z], sign) =
                    (direction(event.p(&[11]), &[event.p(&[-24])]), event.p(&[-24])[2].signum());
                [x, sign * y, sign * z]
            });
        }
    }
}

#[test]
fn a_parents_frame_is_itself_reached_by_the_rule() {
    let shell = Shell::new();
    shell.write("in.lhe", make::file("25(-24(11 -12) 24@30(-13 14)) 21", 400));
    let (events, _) = shell.craft("in.lhe", VECTOR);
    assert_polarised(&events, -0.25, |event| {
        analyser(event.p(&[11]), event.p(&[-24]), &[event.incoming(), event.p(&[25])])
    });
}
