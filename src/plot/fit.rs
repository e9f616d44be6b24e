//! A template fit beside its data.

use nalgebra::DVector;

use super::canvas::*;
use crate::analysis::fit::{Fit, Template};
use crate::analysis::{Axis, Binning, Estimate, Sample};
use crate::error::Result;

/// A panel for each cosine: the data, the fit and its parts, summed over the other cosines' bins.
pub fn fitted(
    title: &str,
    members: &[String],
    binning: &Binning,
    data: &Sample,
    templates: &[Template],
    fit: &Fit,
) -> Result<String> {
    let bins = binning.per_cosine;
    let parts: Vec<DVector<f64>> =
        templates.iter().zip(&fit.fractions).map(|(t, &a)| &t.sample.bins * a).collect();
    let total = parts.iter().fold(fit.interference.clone(), |sum, part| sum + part);
    let covariance = data.bin_covariance();
    let with_axis = |member: &String, axis: &Axis| match binning.axes.len() {
        1 => member.clone(),
        _ => format!("{member}, {} axis", axis.name()),
    };
    let cosines: Vec<String> = members
        .iter()
        .flat_map(|member| binning.axes.iter().map(move |axis| with_axis(member, axis)))
        .collect();
    let rows = if binning.axes.len() > 1 { members.len() } else { 1 };
    figure(title, rows, cosines.len() / rows, |areas| {
        for (at, (area, member)) in areas.iter().zip(&cosines).enumerate() {
            let stride = bins.pow((cosines.len() - 1 - at) as u32);
            let per_width = bins as f64 / 2.0;
            let projection = |bin: usize| {
                DVector::from_fn(total.len(), |cell, _| {
                    let share = |bin: usize| f64::from(cell / stride % bins == bin) * per_width;
                    // A fit in the size of the cosine knows only the mean of a bin and its mirror.
                    (share(bin) + share(if fit.folded[at] { bins - 1 - bin } else { bin })) / 2.0
                })
            };
            let point =
                |along: DVector<f64>| Estimate::of_combination(&along, &data.bins, &covariance);
            let points: Vec<Estimate> = (0..bins).map(projection).map(point).collect();
            let steps = |cells: &DVector<f64>| -> Vec<(f64, f64)> {
                let height = |bin| projection(bin).dot(cells);
                (0..bins)
                    .flat_map(|bin| {
                        [(edge(bin, bins), height(bin)), (edge(bin + 1, bins), height(bin))]
                    })
                    .collect()
            };
            let range = range_for(&points, 1.35 + 0.1 * templates.len().min(6) as f64);
            let mut chart =
                chart(area, &format!("analyser of {member}"), "ε (1/σ) dσ/dcos θ", range)?;
            draw_points(&mut chart, &points, "data")?;
            draw_line(&mut chart, steps(&total).into_iter(), MODEL, "fit")?;
            for ((part, template), &colour) in
                parts.iter().zip(templates).zip(COLOURS.iter().cycle())
            {
                draw_line(&mut chart, steps(part).into_iter(), colour, &template.name)?;
            }
            draw_legend(&mut chart)?;
        }
        Ok(())
    })
}
