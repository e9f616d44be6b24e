//! `craft` on a whole file: plan, write, report.

mod count;
mod job;
mod plan;
mod report;
mod step;
mod warnings;
mod write;

pub use job::CraftJob;
pub use report::{Report, TargetReport, refuse_idle_request};
pub use warnings::of_request as request_warnings;

pub(super) use self::plan::Plan;
use super::{Events, model_use, placement, recorded};
use crate::chains::Species;
use crate::error::Result;
use crate::formats::lhe::EventFile;
use crate::io::{BlockWriter, Output, Source};
use crate::selection::Viewpoint;

/// Writes all of `output`; it is for the caller to publish.
pub fn craft(mut job: CraftJob, source: Source, output: Output) -> Result<(Output, Report)> {
    let mut file = EventFile::new(source)?;
    let of_input =
        |request: &crate::states::Request| recorded::conventions(&file, &request.targets).sin2w;
    job.recipe.input_sin2w = job.recipe.requests.iter().find_map(of_input);
    job.recipe.first_position = placement::first_position(&file.history);
    job.recipe.input_top_powers = Some(recorded::top_powers(&file));
    job.recipe.vertex = job.recipe.vertex.map(|vertex| recorded::for_file(vertex, &file));
    let of_z = job.recipe.requests.iter().find(|request| request.targets.has(Species::Z));
    let sin2w = of_z.map_or(Viewpoint::SIN2W, |request| request.viewpoint.sin2w);
    job.recipe.decay.iter_mut().for_each(|plan| plan.complete(&file.header.card.slha, sin2w));
    for request in job.recipe.requests.iter().chain(job.recipe.production.file()) {
        model_use::refuse_other_process(request, &file, job.recipe.pairing)?;
    }
    let mut plan = Plan::new(&mut file, &job, &output)?;
    let header = |plan: &Plan| {
        file.header.rewritten(&step::of_run(&job, &file, plan), &plan.rescaling.edits)
    };

    let mut writer = BlockWriter::new(output, &job.packing)?;
    if plan.is_incomplete { writer.hold_back() } else { writer.write_first(header(&plan)) }?;
    let (counts, ending) = write::write_events(&job, &file, &plan, &mut writer)?;
    if plan.is_incomplete {
        plan.complete(job.reading, counts.written.count, &ending);
        writer.write_first(header(&plan))?;
    }

    // The closing tag comes last, so that a reader on a pipe sees a failed run as cut short.
    let is_part = Events::File(&file).may_be_part(job.reading);
    let mut report = Report::new(&job, &plan, &counts, &ending, is_part)
        .map_err(|error| error.in_file(file.name()))?;
    report.warnings = warnings::of_run(&job, &file, &plan, &counts, &ending);
    writer.write_text(ending.trailer.unwrap_or_else(|| file.header.closing_tag().into_bytes()))?;
    Ok((writer.finish()?, report))
}
