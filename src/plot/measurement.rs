//! The angular distributions of a measured state.

use super::colours::{BLACK, MODEL};
use super::figure::{Figure, Symbol};
use super::panel::{Panel, Series};
use super::scale::Scale;
use super::{colours, names};
use crate::analysis::{MAP_BINS, Measurement, PairShape, Shape};
use crate::selection::Targets;

/// A row of correlations for each two members, and then a row for each member.
pub fn measurement(title: &str, targets: &Targets, measured: &Measurement) -> Figure {
    let members = names::members(targets);
    let pairs = measured.pair_shapes.iter().map(|pair| correlations(pair, &members));
    let own = measured.shapes.iter().zip(&members).map(|(shape, member)| angles(shape, member));
    let legend = vec![
        (Symbol::Point(BLACK), "events".to_owned()),
        (Symbol::Line(MODEL), "measured state".to_owned()),
    ];
    Figure { title: title.to_owned(), legend, rows: pairs.chain(own).collect() }
}

fn curve(density: impl Fn(f64) -> f64) -> Series {
    Series::Curve((-12..=12).map(|step| density(f64::from(step) / 12.0)).collect(), MODEL)
}

fn angles(shape: &Shape, member: &str) -> Vec<Panel> {
    let cosine = Scale::cosine(format!("cos θ of the analyser of {member}"));
    let series = vec![
        Series::Level(0.0),
        curve(|cosine| shape.curve(cosine)),
        Series::points(shape.cosines.iter().copied()),
    ];
    let highest = shape.map.iter().copied().fold(1e-3, f64::max);
    let map = Series::Map {
        columns: shape.map.chunks(MAP_BINS).map(<[f64]>::to_vec).collect(),
        key: Scale::linear("(1/σ) dσ/dcos θ dφ", 0.0, highest, 6),
        shade: colours::rising,
        errors: Vec::new(),
    };
    let up = Scale::azimuth(format!("φ of the analyser of {member}"));
    vec![
        Panel::new(cosine.clone(), "(1/σ) dσ/dcos θ", series),
        Panel { across: cosine, up, series: vec![map], ratio: None },
    ]
}

fn correlations(pair: &PairShape, members: &[String]) -> Vec<Panel> {
    let [a, b] = pair.members.map(|member| &members[member]);
    let opening = vec![
        Series::Level(0.0),
        curve(|cosine| pair.opening_curve(cosine)),
        Series::points(pair.opening.iter().copied()),
    ];
    let product = vec![
        Series::Level(0.0),
        Series::Steps(pair.expected_products(), MODEL),
        Series::points(pair.products.iter().copied()),
    ];
    let across = Scale::cosine("cos φ, the opening angle of the analysers".to_owned());
    vec![
        Panel::new(across, &format!("(1/σ) dσ/dcos φ({a}, {b})"), opening),
        Panel::new(
            Scale::cosine(format!("cos θ({a}) × cos θ({b})")),
            "(1/σ) dσ/d(cos θ cos θ)",
            product,
        ),
        matrix(pair, [a, b]),
    ]
}

/// Rows are the first member's operators, from the top down.
fn matrix(pair: &PairShape, [a, b]: [&String; 2]) -> Panel {
    let operators = |member: usize| {
        let axis = |name: &&str| name.replace("P1", "r").replace("P2", "n").replace("P3", "k");
        pair.kinds[member].operator_names()[1..].iter().map(axis)
    };
    let [rows, columns] = pair.kinds.map(|kind| 1..kind.operator_count());
    let [columns, errors]: [Vec<Vec<f64>>; 2] = [&pair.state, &pair.errors].map(|table| {
        columns
            .clone()
            .map(|column| rows.clone().rev().map(|row| table[row][column]).collect())
            .collect()
    });
    let largest =
        columns.iter().flatten().fold(0.1, |largest: f64, value| largest.max(value.abs()));
    let key = Scale::linear("correlation", -largest, largest, 5);
    Panel {
        across: Scale::of_cells(format!("spin of {b}"), operators(1)),
        up: Scale::of_cells(format!("spin of {a}"), operators(0).rev()),
        series: vec![Series::Map { columns, key, shade: colours::signed, errors }],
        ratio: None,
    }
}
