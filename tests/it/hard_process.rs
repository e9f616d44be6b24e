//! Beams and their remnants are no part of the hard process.

use crate::support::stats::assert_within;
use crate::support::{Shell, make};

const REMNANTS: [(&str, i32); 2] =
    [("isr_photons_from_beams", 22), ("intact_protons_undecayed", 2212)];

#[test]
fn line_shapes_move_the_hard_process_alone() {
    let shell = Shell::new();
    for (name, remnant) in REMNANTS {
        let input = format!("cases/{name}.lhe.gz");
        let (events, report) = shell.craft(&input, "--decay all --spin all=sm --line-shape");
        assert_eq!(report["warnings"], serde_json::json!([]));
        for (old, new) in shell.events(&input).iter().zip(&events) {
            for (old, new) in old.particles.iter().zip(&new.particles) {
                assert_eq!(old.p == new.p, old.status < 0 || old.id == remnant, "{name}: {old:?}");
            }
        }
    }
}

#[test]
fn the_partonic_frame_is_the_central_systems() {
    let shell = Shell::new();
    shell.craft("cases/intact_protons_frame.lhe.gz", "--spin W=0 --copies 200");
    assert_within(shell.measured("out.lhe --target W --frame W+,W-", "F0"), 1.0, "F0");
}

/// The same record, with its hard process alone.
fn bare(text: &str, remnant: i32, incoming: [i32; 2]) -> String {
    let event = |event: crate::support::record::Event| {
        let hard: Vec<_> =
            event.particles.iter().filter(|line| line.status == 1 && line.id != remnant).collect();
        let [_, _, z, e] =
            hard.iter().map(|line| line.p).fold([0.0; 4], crate::support::angles::add);
        let beam = |id: i32, z: f64| format!("{id} -1 0 0 0 0 0 0 {z} {} 0 0 9\n", z.abs());
        let lines = hard.iter().map(|line| {
            format!(
                "{} 1 1 2 0 0 {} {} 0 9\n",
                line.id,
                line.p.map(|part| part.to_string()).join(" "),
                line.mass
            )
        });
        format!(
            "<event>\n4 1 1 1 1 1\n{}{}{}</event>\n",
            beam(incoming[0], (e + z) / 2.0),
            beam(incoming[1], (z - e) / 2.0),
            lines.collect::<String>()
        )
    };
    [
        make::HEADER,
        &crate::support::record::parse(text).into_iter().map(event).collect::<String>(),
        make::FOOTER,
    ]
    .concat()
}

#[test]
fn amplitudes_are_those_of_the_hard_process() {
    let shell = Shell::new();
    for ((name, remnant), (incoming, target, parameter)) in
        REMNANTS.into_iter().zip([([11, -11], "t,tbar", "C33"), ([22, 22], "W+,W-", "a.S3_b.S3")])
    {
        let text = shell.read(&format!("cases/{name}.lhe.gz"));
        // Some generators give remnants no mother.
        let orphaned = make::edit_particles(&text, |_, fields| {
            if fields[0] == remnant.to_string() {
                fields[2..4].fill("0".to_owned());
            }
        });
        let [expected, found, without_mothers] = [bare(&text, remnant, incoming), text, orphaned]
            .map(|text| {
                shell.write("in.lhe", text);
                shell
                    .measured(
                        &format!("in.lhe --target {target} --of sm --unmatched error"),
                        parameter,
                    )
                    .0
            });
        assert!(
            (found - expected).abs() < 2e-3 && found == without_mothers,
            "{name}: {found}, {expected}"
        );
    }
}

#[test]
fn tops_between_whole_protons_may_be_diffractive() {
    let shell = Shell::new();
    let tops =
        make::edit_particles(&shell.read("cases/intact_protons_undecayed.lhe.gz"), |_, fields| {
            fields[0] = fields[0].replace("24", "6")
        });
    shell.write("in.lhe", tops);
    shell.warns("polcraft measure in.lhe --target t,tbar --of sm", &["diffractive"]);
}
