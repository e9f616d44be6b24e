//! A template fit beside its data.

use nalgebra::DVector;

use super::colours::{BLACK, MODEL};
use super::figure::{Figure, Symbol};
use super::panel::{Panel, Series};
use super::scale::{Scale, signed_number};
use super::{colours, names};
use crate::analysis::fit::{Fit, Template};
use crate::analysis::{Binning, Estimate, Sample};
use crate::selection::Targets;

/// A panel for each cosine: the data, the fit and its parts, summed over the other cosines' bins.
pub fn fitted(
    title: &str,
    targets: &Targets,
    binning: &Binning,
    data: &Sample,
    templates: &[Template],
    fit: &Fit,
) -> Figure {
    let mut legend =
        vec![(Symbol::Point(BLACK), "data".to_owned()), (Symbol::Line(MODEL), "fit".to_owned())];
    let mut parts = Vec::new();
    for (at, (template, &fraction)) in templates.iter().zip(&fit.fractions).enumerate() {
        let error = fit.combination(|other| f64::from(other == at)).error;
        let label = format!("f({}) = {} ± {error:.3}", template.name, signed_number(fraction, 3));
        legend.push((Symbol::Line(colours::of_series(at)), label));
        parts.push(&template.sample.bins * fraction);
    }
    if fit.interference.iter().any(|&bin| bin != 0.0) {
        legend.push((Symbol::Line(colours::of_series(parts.len())), "interference".to_owned()));
        parts.push(fit.interference.clone());
    }
    let quality = format!("χ²/ndf = {:.1}/{}", fit.chi_square, fit.degrees_of_freedom);
    legend.push((Symbol::None, quality));

    let row = |(member, name): (usize, &String)| {
        let of_axis = |(at, axis): (usize, &crate::analysis::Axis)| {
            let across = format!("cos θ of the analyser of {name}, to the {} axis", axis.name());
            let cosine = member * binning.axes.len() + at;
            panel(
                Scale::cosine(across),
                &projections(binning, cosine, fit.folded[cosine]),
                data,
                &parts,
            )
        };
        binning.axes.iter().enumerate().map(of_axis).collect::<Vec<_>>()
    };
    let mut rows: Vec<_> = names::members(targets).iter().enumerate().map(row).collect();
    if binning.axes.len() == 1 {
        rows = vec![rows.into_iter().flatten().collect()];
    }
    Figure { title: title.to_owned(), legend, rows }
}

/// For each bin of one cosine, what each of all cells adds to its density.
fn projections(binning: &Binning, cosine: usize, is_folded: bool) -> Vec<DVector<f64>> {
    let bins = binning.per_cosine;
    let stride = bins.pow((binning.cosines() - 1 - cosine) as u32);
    let projection = |bin: usize| {
        DVector::from_fn(binning.bin_count(), |cell, _| {
            let share = |bin: usize| f64::from(cell / stride % bins == bin) * bins as f64 / 2.0;
            // A fit in the size of the cosine knows only the mean of a bin and its mirror.
            (share(bin) + share(if is_folded { bins - 1 - bin } else { bin })) / 2.0
        })
    };
    (0..bins).map(projection).collect()
}

fn panel(
    across: Scale,
    projections: &[DVector<f64>],
    data: &Sample,
    parts: &[DVector<f64>],
) -> Panel {
    let covariance = data.bin_covariance();
    let point = |along: &DVector<f64>| Estimate::of_combination(along, &data.bins, &covariance);
    let points: Vec<Estimate> = projections.iter().map(point).collect();
    let heights =
        |cells: &DVector<f64>| projections.iter().map(|along| along.dot(cells)).collect::<Vec<_>>();
    let total = heights(&parts.iter().sum());
    let ratio = |(point, &fitted): (&Estimate, &f64)| {
        (fitted > 0.0)
            .then(|| Estimate { value: point.value / fitted, error: point.error / fitted })
    };
    let ratios = Series::Points {
        bins: points.iter().zip(&total).map(ratio).collect(),
        colour: BLACK,
        shift: 0.0,
    };
    let mut series = vec![Series::Level(0.0)];
    let steps = |(at, part)| Series::Steps(heights(part), colours::of_series(at));
    series.extend(parts.iter().enumerate().map(steps));
    series.extend([Series::Steps(total, MODEL), Series::points(points)]);
    Panel::new(across, "ε (1/σ) dσ/dcos θ", series)
        .with_ratio("data / fit", vec![Series::Steps(vec![1.0], MODEL), ratios])
}
