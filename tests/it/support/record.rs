//! A plain reader of event files, and the checks that every crafted file must pass.

use super::angles::{P4, add, mass_squared};

#[derive(Clone, Debug, PartialEq)]
pub struct Particle {
    pub id: i32,
    pub status: i32,
    /// Where it has just one.
    pub mother: Option<usize>,
    pub p: P4,
    pub mass: f64,
    pub spin: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub weight: f64,
    pub particles: Vec<Particle>,
}

impl Event {
    /// The momentum of the first outgoing particle that has one of these ids.
    pub fn p(&self, ids: &[i32]) -> P4 {
        self.find(ids).p
    }

    pub fn find(&self, ids: &[i32]) -> &Particle {
        self.particles
            .iter()
            .find(|particle| particle.status > 0 && ids.contains(&particle.id))
            .unwrap()
    }

    pub fn incoming(&self) -> P4 {
        self.particles
            .iter()
            .filter(|particle| particle.status == -1)
            .map(|particle| particle.p)
            .fold([0.0; 4], add)
    }
}

fn number(field: &str) -> Option<f64> {
    field
        .parse()
        .ok()
        .or_else(|| field.replace('D', "E").parse().ok())
        .or_else(|| field.replace("-100", "e-100").parse().ok())
}

fn numbers<const N: usize>(line: &str) -> Option<[f64; N]> {
    line.split_whitespace().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn is_event_tag(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with("<event>") || line.starts_with("<event ")
}

pub fn parse(text: &str) -> Vec<Event> {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let mut events = Vec::new();
    while lines.any(is_event_tag) {
        let Some([count, _, weight, ..]) = numbers::<6>(lines.next().unwrap()) else { continue };
        let particle = |line: &str| {
            let [id, status, first, second, _, _, x, y, z, e, mass, _, spin] =
                numbers(line).expect(line);
            let mother =
                (first > 0.0 && (second == 0.0 || second == first)).then(|| first as usize - 1);
            Particle { id: id as i32, status: status as i32, mother, p: [x, y, z, e], mass, spin }
        };
        events.push(Event {
            weight,
            particles: lines.by_ref().take(count as usize).map(particle).collect(),
        });
    }
    events
}

/// The text without our element, and without the header that was added to hold it.
pub fn without_provenance(text: &str, original: &str) -> String {
    let start = text.rfind("<polcraft>").unwrap();
    let end = start + text[start..].find("</polcraft>").unwrap();
    let rest = format!("{}{}", &text[..start], &text[end + text[end..].find('\n').unwrap() + 1..]);
    if original.contains("</header>") {
        rest
    } else {
        rest.replacen("<header>\n</header>\n", "", 1)
    }
}

/// From the first event on.
pub fn body(text: &str) -> &str {
    &text[text.find("<event").unwrap()..]
}

/// Only momenta and SPINUP differ; production is untouched; masses and sums are kept.
#[track_caller]
pub fn assert_only_decays_changed(before: &str, after: &str) {
    let stripped = without_provenance(after, before);
    let (old_lines, new_lines): (Vec<_>, Vec<_>) =
        (before.split('\n').collect(), stripped.split('\n').collect());
    assert_eq!(old_lines.len(), new_lines.len());
    let mut fewest_digits = 11;
    for (old, new) in old_lines.iter().zip(new_lines).filter(|(old, new)| *old != new) {
        let fields: Vec<_> = old.split_whitespace().zip(new.split_whitespace()).collect();
        assert!(numbers::<13>(new).is_some() && fields.len() == 13, "{old}\n{new}");
        assert_ne!(numbers::<13>(old), numbers::<13>(new), "respelt but not changed: {new}");
        for (index, (old, new)) in
            fields.into_iter().enumerate().filter(|(_, (old, new))| old != new)
        {
            assert!(matches!(index, 6..=9 | 12), "field {index}: {old} became {new}");
            let digits = |field: &str| {
                let mantissa = field.split(['e', 'E', 'D']).next().unwrap();
                mantissa.trim_start_matches(['-', '+', '0', '.']).matches(char::is_numeric).count()
            };
            if index < 12 && digits(new) > 0 {
                fewest_digits = fewest_digits.min(digits(new));
            }
            let keeps_its_form = !new.contains(['e', 'E']);
            assert!(
                index == 12 || keeps_its_form || digits(new) >= digits(old).clamp(7, 17),
                "{old} became {new}"
            );
        }
    }
    for (old, new) in parse(before).iter().zip(parse(after)) {
        assert_conserved(old, &new, 10f64.powi(11 - fewest_digits.min(11) as i32));
    }
}

/// New numbers have eleven digits, or are `coarseness` times as coarse. The input's own imbalance
/// may stay, and no more.
#[track_caller]
fn assert_conserved(old: &Event, new: &Event, coarseness: f64) {
    let distance = |a: P4, b: P4| (0..4).map(|at| (a[at] - b[at]).abs()).fold(0.0, f64::max);
    let sum = |event: &Event, chosen: &dyn Fn(&Particle) -> bool| {
        event
            .particles
            .iter()
            .filter(|particle| chosen(particle))
            .map(|particle| particle.p)
            .fold([0.0; 4], add)
    };
    let imbalance = |event: &Event, line: usize| {
        let daughters = sum(event, &|particle| particle.mother == Some(line));
        if event.particles[line].status == 2 && daughters[3] > 0.0 {
            distance(event.particles[line].p, daughters)
        } else {
            0.0
        }
    };
    let inherited: f64 = (0..old.particles.len()).map(|line| imbalance(old, line)).sum();
    let scale = old
        .particles
        .iter()
        .filter(|particle| particle.status > 0)
        .map(|particle| particle.p[3])
        .fold(0.0, f64::max);
    let is_final = |particle: &Particle| particle.status == 1;
    assert!(
        distance(sum(old, &is_final), sum(new, &is_final))
            <= 3e-10 * coarseness * scale + inherited,
        "{old:?}\n{new:?}"
    );
    for (line, (was, is)) in old.particles.iter().zip(&new.particles).enumerate() {
        assert!(
            imbalance(new, line) <= 2e-10 * coarseness * is.p[3] + 1.001 * inherited,
            "line {line}: {new:?}"
        );
        let from_production = was.mother.is_none_or(|mother| old.particles[mother].status < 0);
        assert!(
            was.p == is.p || !from_production || (11..=16).contains(&was.id.abs()),
            "line {line} moved"
        );
        // The hardest of a carried set takes up the rounding of the others.
        let slack =
            4e-10 * coarseness * is.p[3].max(was.p[3]) * if was.p == is.p { 0.0 } else { scale }
                + 8.0 * inherited * scale;
        let kept = [mass_squared(was.p), mass_squared(was.p).max(0.0), was.mass * was.mass];
        assert!(
            kept.iter().any(|kept| (mass_squared(is.p) - kept).abs() <= slack),
            "line {line}: {was:?} {is:?}"
        );
    }
}
