//! Small event files of any decay tree, with isotropic decays.
//!
//! A tree is written `6(5 24(-11 12)) 21`. `~` before an id leaves its line out, and `@` after one
//! gives its mass.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::angles::{P4, boost};

pub const TOP: &str = "6(5 24(-11 12))";
pub const TOP_PAIR: &str = "6(5 24(-11 12)) -6(-5 -24(13 -14))";

pub const HEADER: &str = "<LesHouchesEvents version=\"3.0\">\n<header>\n</header>\n<init>\n\
                          2212 2212 6.5e+03 6.5e+03 0 0 0 0 -4 1\n2.5e+00 1.0e-02 2.5e+00 1\n</init>\n";
pub const FOOTER: &str = "</LesHouchesEvents>\n";

struct Node {
    id: i32,
    mass: f64,
    hidden: bool,
    children: Vec<Node>,
}

fn parse(tokens: &mut std::iter::Peekable<std::str::SplitWhitespace>) -> Vec<Node> {
    let mut nodes = Vec::new();
    while let Some(token) = tokens.next().filter(|&token| token != ")") {
        let (id, mass) = token
            .trim_start_matches('~')
            .split_once('@')
            .unwrap_or((token.trim_start_matches('~'), ""));
        let id: i32 = id.parse().unwrap();
        let masses = [
            (6, 173.0),
            (5, 4.7),
            (13, 0.105),
            (15, 1.777),
            (23, 91.2),
            (24, 80.4),
            (25, 125.0),
            (211, 0.14),
        ];
        let usual =
            masses.iter().find(|(known, _)| *known == id.abs()).map_or(0.0, |(_, mass)| *mass);
        let children = if tokens.next_if_eq(&"(").is_some() { parse(tokens) } else { Vec::new() };
        nodes.push(Node {
            id,
            mass: mass.parse().unwrap_or(usual),
            hidden: token.starts_with('~'),
            children,
        });
    }
    nodes
}

struct Maker {
    rng: Pcg64Mcg,
    lines: Vec<String>,
}

impl Maker {
    fn line(&mut self, id: i32, status: i32, [first, second]: [usize; 2], p: P4, mass: f64) {
        let mut line = format!("{id:9} {status:2} {first:4} {second:4}    0    0");
        for value in p.into_iter().chain([mass]) {
            let spelt = format!("{value:.10e}");
            let (mantissa, exponent) = spelt.split_once('e').unwrap();
            write!(line, " {mantissa:>13}E{:+03}", exponent.parse::<i32>().unwrap()).unwrap();
        }
        self.lines.push(line + " 0.  1.\n");
    }

    /// Splits the first daughter off, and lets the rest decay from what remains.
    fn decay(&mut self, nodes: &[Node], mothers: [usize; 2], total: P4, mass: f64) {
        let [node, rest @ ..] = nodes else { return };
        let lightest: f64 = rest.iter().map(|node| node.mass).sum();
        let spare = if rest.len() > 1 { self.rng.random_range(0.2..0.8) } else { 0.0 };
        let rest_mass = lightest + spare * (mass - node.mass - lightest);
        let mut p = total;
        if !rest.is_empty() {
            let energy =
                (mass * mass + node.mass * node.mass - rest_mass * rest_mass) / (2.0 * mass);
            let size = (energy * energy - node.mass * node.mass).sqrt();
            let (cos, phi) = (
                self.rng.random_range(-1.0..1.0f64),
                self.rng.random_range(0.0..std::f64::consts::TAU),
            );
            let across = size * (1.0 - cos * cos).sqrt();
            p = boost(
                [across * phi.cos(), across * phi.sin(), size * cos, energy],
                [-total[0], -total[1], -total[2], total[3]],
            );
        }
        if !node.hidden {
            self.line(node.id, if node.children.is_empty() { 1 } else { 2 }, mothers, p, node.mass);
        }
        self.decay(
            &node.children,
            if node.hidden { mothers } else { [self.lines.len(); 2] },
            p,
            node.mass,
        );
        self.decay(rest, mothers, [0, 1, 2, 3].map(|at| total[at] - p[at]), rest_mass);
    }
}

/// Events from two gluons, with `spare_energy` above the threshold.
pub fn events_with(tree: &str, count: usize, spare_energy: f64, seed: u64) -> String {
    let nodes =
        parse(&mut tree.replace('(', " ( ").replace(')', " ) ").split_whitespace().peekable());
    let threshold: f64 = nodes.iter().map(|node| node.mass).sum();
    let mass = if nodes.len() == 1 { threshold } else { threshold + spare_energy };
    let mut maker = Maker { rng: Pcg64Mcg::seed_from_u64(seed), lines: Vec::new() };
    let event = |_| {
        let ratio = maker.rng.random_range(-1.0..1.0f64).exp();
        let (forward, backward) = (mass / 2.0 * ratio, mass / 2.0 / ratio);
        maker.lines.clear();
        maker.line(21, -1, [0, 0], [0.0, 0.0, forward, forward], 0.0);
        maker.line(21, -1, [0, 0], [0.0, 0.0, -backward, backward], 0.0);
        maker.decay(&nodes, [1, 2], [0.0, 0.0, forward - backward, forward + backward], mass);
        format!(
            "<event>\n{} 1 2.5E+00 9.1E+01 7.8E-03 1.2E-01\n{}</event>\n",
            maker.lines.len(),
            maker.lines.concat()
        )
    };
    (0..count).map(event).collect()
}

pub fn events(tree: &str, count: usize) -> String {
    events_with(tree, count, 200.0, 1)
}

pub fn file(tree: &str, count: usize) -> String {
    [HEADER, &events(tree, count), FOOTER].concat()
}

/// Applies `change` to the fields of each particle's line, with the line's index in its event.
pub fn edit_particles(text: &str, mut change: impl FnMut(usize, &mut Vec<String>)) -> String {
    let mut index = 0;
    let edit = |line: &str| {
        let mut fields: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
        if fields.len() != 13 {
            index = 0;
            return format!("{line}\n");
        }
        change(index, &mut fields);
        index += 1;
        format!("{}\n", fields.join(" "))
    };
    text.lines().map(edit).collect()
}

/// Spells the five numbers of each momentum anew.
pub fn respell(text: &str, spell: impl Fn(f64) -> String) -> String {
    edit_particles(text, |_, fields| {
        fields[6..11].iter_mut().for_each(|field| *field = spell(field.parse().unwrap()))
    })
}

/// Sets one field of one particle, in every event.
pub fn with_field(text: &str, particle: usize, field: usize, value: &str) -> String {
    edit_particles(text, |index, fields| {
        if index == particle {
            value.clone_into(&mut fields[field]);
        }
    })
}

/// As Fortran's E format has it, with the sign in the place of the zero.
pub fn fortran(value: f64, digits: usize) -> String {
    let spelt = format!("{:.*e}", digits - 1, value.abs());
    let (mantissa, exponent) = spelt.split_once('e').unwrap();
    let lead = if value < 0.0 { "-" } else { "0" };
    format!("{lead}.{}E{:+03}", mantissa.replace('.', ""), exponent.parse::<i32>().unwrap() + 1)
}
