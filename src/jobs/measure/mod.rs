//! `measure`: the state that the decays show.

mod report;

pub use report::{Bin, Measured, in_reading_order};

use super::observe::Context;
use super::outcome::side_file;
use super::{Host, Outcome, Warning, model_use};
use crate::analysis::{Measurements, Tomography};
use crate::error::{Error, Result};
use crate::io::refuse_overwriting;
use crate::pipeline::Input;
use crate::requests::{Analysis, MeasureRequest};
use crate::selection::Variable;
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

#[derive(Debug, thiserror::Error)]
#[error("the mean of a state has no angles to draw; its plot needs bins of a variable")]
struct NoAngles;

pub fn run(request: &MeasureRequest, host: &Host) -> Result<Outcome<Measured>> {
    let MeasureRequest { input, analysis, plot, state_out, of } = request;
    if of.is_some() && plot.is_some() && analysis.grid.0.is_empty() {
        return Err(Error::request(NoAngles));
    }
    refuse_overwriting(
        &input.path().into_iter().chain(of.as_ref().and_then(AskedState::file)).collect::<Vec<_>>(),
        &[plot.as_deref(), state_out.as_deref()],
    )?;
    let (plot_file, state_file) = (side_file(plot)?, side_file(state_out)?);
    let (measurements, mut context) = measure(
        &host.input(input)?.with_beams(analysis.beam_polarisations),
        analysis,
        of.as_ref(),
        plot.is_some(),
    )?;
    let warnings = std::mem::take(&mut context.warnings);
    let mut outcome = Outcome::new(
        Measured {
            analysis: analysis.clone(),
            of: of.as_ref().map(|state| state.text.clone()),
            measurements,
            context,
        },
        warnings,
    );
    outcome.keep_plot(plot_file, Measured::figure)?;
    outcome.keep_text(state_file, |outcome| outcome.report.state_text())?;
    Ok(outcome)
}

fn measure(
    input: &Input,
    analysis: &Analysis,
    of: Option<&AskedState>,
    with_shapes: bool,
) -> Result<(Measurements, Context)> {
    let (targets, cells) = (&analysis.targets, analysis.grid.cell_count());
    analysis.check()?;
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
    let (measured, mut context) = analysis.observe(input, &[], of, |copies| {
        Tomography::new(&kinds, copies, with_shapes && cells == 0, cells)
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
    let overall = &measured.overall;
    warnings.extend(
        overall
            .unphysical
            .clone()
            .map(|excess| Warning::Unphysical(input.name().to_owned(), excess)),
    );
    warnings.extend(Warning::of_effective_events(input.name(), overall.effective_events));
    // One bin of each kind is enough to tell.
    let filled = || {
        measured.cells.iter().enumerate().filter_map(|(cell, found)| Some((cell, found.as_ref()?)))
    };
    let name = |cell: usize| {
        let ranges: Vec<String> =
            analysis.grid.ranges_of(cell).iter().map(ToString::to_string).collect();
        format!("the bin {}", ranges.join(" "))
    };
    warnings.extend(filled().find_map(|(cell, found)| {
        Some(Warning::Unphysical(name(cell), found.unphysical.clone()?))
    }));
    warnings.extend(filled().find_map(|(cell, found)| {
        Warning::of_effective_events(&name(cell), found.effective_events)
    }));
    Ok((measured, context))
}
