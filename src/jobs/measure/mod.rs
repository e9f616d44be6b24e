//! `measure`: the state that the decays show.

mod report;
mod shown;

pub use report::{Measured, in_reading_order};

use super::observe::Context;
use super::outcome::side_file;
use super::{Host, Outcome, Warning, model_use};
use crate::analysis::{Measurement, Measurements, Tomography};
use crate::chains::Decays;
use crate::error::{Error, Result};
use crate::io::refuse_overwriting;
use crate::pipeline::Input;
use crate::requests::{Analysis, MeasureRequest};
use crate::selection::{Selector, Variable};
use crate::spin::SpinKind;
use crate::states::table::MOST_BINS;
use crate::states::{AskedState, Request};

#[derive(Debug, thiserror::Error)]
enum GridError {
    #[error("`{0}` is binned twice")]
    Twice(Variable),
    #[error("the grid has {0} bins, which is above the limit of {MOST_BINS}")]
    TooMany(usize),
}

pub fn run(request: &MeasureRequest, host: &Host) -> Result<Outcome<Measured>> {
    let MeasureRequest { input, analysis, plot, state_out, of, shown } = request;
    refuse_overwriting(
        &input.path().into_iter().chain(of.as_ref().and_then(AskedState::file)).collect::<Vec<_>>(),
        &[plot.as_deref(), state_out.as_deref()],
    )?;
    analysis.check()?;
    let shown = shown::chosen(shown, &analysis.targets.kinds())?;
    let (plot_file, state_file) = (side_file(plot)?, side_file(state_out)?);
    let mut input = host.input(input)?.with_beams(analysis.beam_polarisations);
    // A prediction is drawn beside what the decays show, where there are any.
    let is_compared = of.is_some() && plot.is_some() && has_decays(&input, analysis);
    if is_compared {
        input.make_rereadable()?;
    }
    let with_shapes = plot.is_some() && of.is_none() && shown.is_empty();
    let (measurements, mut context) = measure(&input, analysis, of.as_ref(), with_shapes)?;
    let mut warnings = std::mem::take(&mut context.warnings);
    let of_decays = is_compared.then(|| measure(&input, analysis, None, false)).transpose()?.map(
        |(found, context)| {
            let told: Vec<String> = warnings.iter().map(ToString::to_string).collect();
            warnings.extend(
                context.warnings.into_iter().filter(|warning| !told.contains(&warning.to_string())),
            );
            found
        },
    );
    for found in of_decays.iter().chain([&measurements]) {
        warnings.extend(first_of(found, analysis, input.name(), &|place, found| {
            let biased = found
                .observables
                .iter()
                .find(|own| own.is_biased() && shown.iter().any(|name| name == own.name))?;
            Some(Warning::Biased(biased.name, biased.bias, place()))
        }));
    }
    warnings.extend(first_of(&measurements, analysis, input.name(), &|place, found| {
        let (name, measured, written) = found.most_moved().filter(|_| state_out.is_some())?;
        Some(Warning::FarFromMeasured { place: place(), name: name.to_owned(), measured, written })
    }));
    let measured = Measured {
        analysis: analysis.clone(),
        of: of.as_ref().map(|state| state.text.clone()),
        has_default_sin2w: analysis.has_default_sin2w(&input),
        shown,
        measurements,
        of_decays,
        context,
    };
    let mut outcome = Outcome::new(measured, warnings);
    outcome.keep_plot(plot_file, Measured::figure)?;
    outcome.keep_text(state_file, |outcome| outcome.report.state_text())?;
    Ok(outcome)
}

fn has_decays(input: &Input, analysis: &Analysis) -> bool {
    let (mut decays, mut selector) = (Decays::default(), Selector::default());
    input.first_events.iter().any(|particles| {
        decays.find(particles, analysis.pairing).is_ok()
            && selector.choose(&analysis.targets, particles, &decays).is_none()
    })
}

/// Gives a result's warning, if it has one; the first argument names the result.
type Judge<'a> = &'a dyn Fn(&dyn Fn() -> String, &Measurement) -> Option<Warning>;

/// The first warning of the whole result, or else of a bin; one is enough to tell.
fn first_of(
    found: &Measurements,
    analysis: &Analysis,
    whole: &str,
    warning: Judge,
) -> Option<Warning> {
    let of_cell = |(cell, found): (usize, &Option<Measurement>)| {
        let ranges = || {
            analysis
                .grid
                .ranges_of(cell)
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        };
        warning(&|| format!("the bin {}", ranges()), found.as_ref()?)
    };
    warning(&|| whole.to_owned(), &found.overall)
        .or_else(|| found.cells.iter().enumerate().find_map(of_cell))
}

fn measure(
    input: &Input,
    analysis: &Analysis,
    of: Option<&AskedState>,
    with_shapes: bool,
) -> Result<(Measurements, Context)> {
    let (targets, cells) = (&analysis.targets, analysis.grid.cell_count());
    if let Some(twice) = (1..analysis.grid.0.len()).find(|&at| {
        analysis.grid.0[..at].iter().any(|bins| bins.variable() == analysis.grid.0[at].variable())
    }) {
        return Err(Error::request(GridError::Twice(analysis.grid.0[twice].variable())));
    }
    if cells > MOST_BINS {
        return Err(Error::request(GridError::TooMany(cells)));
    }
    let kinds = targets.kinds();
    let state_of = |state: &AskedState| {
        let conventions = if state.file().is_some() {
            analysis.stated.clone()
        } else {
            analysis.study(input).viewpoint.into()
        };
        let mut request = Request::parse(&state.given_to(targets), &conventions)?;
        request.resolve(&input.run, &input.first_events)?;
        model_use::refuse_unfit_input(&request, input, analysis.pairing).map(|()| request)
    };
    let (is_of_decays, of) = (of.is_none(), of.map(state_of).transpose()?);
    let (measured, mut context) = analysis.observe(input, &[], of.clone(), |copies| {
        of.iter().fold(
            Tomography::new(&kinds, copies, with_shapes && cells == 0, cells),
            Tomography::of_state,
        )
    })?;

    let other_vertex = analysis.other_vertex(input, &context).filter(|_| is_of_decays);
    let Context { tally, warnings, .. } = &mut context;
    let known = analysis.stated.or(&input.history.conventions(&input.run, targets));
    // A boson's helicity fractions are along its own flight, on any axes.
    let would_turn =
        tally.has_turnable_axes || tally.has_antiparticles && kinds.contains(&SpinKind::One);
    if known.cp_mirror.is_none() && targets.has_both_charges() && tally.has_particles && would_turn
    {
        warnings.push(Warning::BothCharges(targets.to_string()));
    }
    warnings.extend(other_vertex);
    let is_told = warnings.iter().any(|warning| matches!(warning, Warning::BarelyLearnt(_)));
    let first = |warning: Judge| first_of(&measured, analysis, input.name(), warning);
    warnings.extend(first(&|place, found| {
        Some(Warning::Unphysical(place(), found.unphysical.clone()?))
    }));
    warnings.extend(first(&|place, found| {
        Warning::of_effective_events(&place(), found.effective_events)
    }));
    warnings.extend(first(&|place, found| {
        (found.is_barely_learnt && !is_told).then(|| Warning::BarelyLearnt(place()))
    }));
    Ok((measured, context))
}
