//! Weighted spectra of two samples, side by side.

use super::angles::{NEGATIVE, P4, POSITIVE, add, mass_squared, pair_analysers};
use super::record::Event;
use super::stats::{Histogram, bin};

const BINS: usize = 12;

/// A name, a range, and the value.
pub type Spectrum = (&'static str, f64, f64, fn(&Event) -> f64);

pub fn pt(p: P4) -> f64 {
    p[0].hypot(p[1])
}

pub fn mass(event: &Event, a: &[i32], b: &[i32]) -> f64 {
    mass_squared(add(event.p(a), event.p(b))).sqrt()
}

fn azimuthal_gap(event: &Event) -> f64 {
    let (a, b) = (event.p(&POSITIVE[..3]), event.p(&NEGATIVE[..3]));
    ((a[0] * b[0] + a[1] * b[1]) / (pt(a) * pt(b))).acos()
}

fn product(event: &Event, axis: usize) -> f64 {
    let [a, b] = pair_analysers(event);
    a[axis] * b[axis]
}

/// Of dileptonic top pairs.
pub const TOP_PAIR: [Spectrum; 11] = [
    ("pair mass", 350.0, 950.0, |event| mass(event, &[6], &[-6])),
    ("top pT", 0.0, 360.0, |event| pt(event.p(&[6]))),
    ("W mass", 68.4, 92.4, |event| event.find(&[24]).mass),
    ("lepton pT", 0.0, 180.0, |event| pt(event.p(&NEGATIVE[..3]))),
    ("lepton-b mass", 0.0, 156.0, |event| mass(event, &POSITIVE[..3], &[5])),
    ("azimuthal gap", 0.0, std::f64::consts::PI, azimuthal_gap),
    ("first cosine", -1.0, 1.0, |event| pair_analysers(event)[0][2]),
    ("second cosine", -1.0, 1.0, |event| pair_analysers(event)[1][2]),
    ("product on r", -1.0, 1.0, |event| product(event, 0)),
    ("product on n", -1.0, 1.0, |event| product(event, 1)),
    ("product on k", -1.0, 1.0, |event| product(event, 2)),
];

/// The weighted mean, and its error.
pub fn mean(events: &[Event], value: impl Fn(&Event) -> f64) -> (f64, f64) {
    let total: f64 = events.iter().map(|event| event.weight).sum();
    let mean = events.iter().map(|event| event.weight * value(event)).sum::<f64>() / total;
    let squares = events.iter().map(|event| (event.weight * (value(event) - mean)).powi(2));
    (mean, squares.sum::<f64>().sqrt() / total)
}

pub fn disagreements(ours: &[Event], theirs: &[Event], spectra: &[Spectrum]) -> Vec<&'static str> {
    let disagrees = |&&(_, low, high, value): &&Spectrum| {
        let [a, b] = [ours, theirs].map(|events| {
            let entry = |event: &Event| (bin(value(event), low, high, BINS), event.weight);
            Histogram::weighted(BINS, events.iter().map(entry)).for_sparse_bins()
        });
        !a.agrees_with(&b)
    };
    spectra.iter().filter(disagrees).map(|spectrum| spectrum.0).collect()
}

#[track_caller]
pub fn assert_agree(ours: &[Event], theirs: &[Event], spectra: &[Spectrum]) {
    assert_eq!(disagreements(ours, theirs, spectra), [""; 0]);
}
