//! `craft` on arrays.

use super::Arrays;
use crate::craft::{EventCrafter, RandomStreams, Recipe};
use crate::error::{Error, Result};
use crate::jobs::Columns;
use crate::jobs::craft::{refuse_idle_request, request_warnings};
use crate::jobs::events::{InputEvent, Visitor};
use crate::selection::{Tally, Unmatched};

#[derive(Debug, thiserror::Error)]
#[error("arrays keep their rows, so none can be dropped")]
struct Drops;

struct Crafting<'a> {
    recipe: &'a Recipe,
    first_position: u64,
    /// Of the daughters.
    lines: Vec<usize>,
}

#[derive(Default)]
struct Batch {
    /// For each daughter.
    momenta: Vec<Vec<[f64; 4]>>,
    tallies: Vec<Tally>,
}

impl Visitor for Crafting<'_> {
    type Workspace = EventCrafter;
    type Batch = Batch;

    fn visit(
        &self,
        crafter: &mut EventCrafter,
        event: InputEvent,
        batch: &mut Batch,
    ) -> Result<()> {
        let (InputEvent { position, particles, .. }, recipe) = (event, self.recipe);
        batch.momenta.resize_with(self.lines.len(), Vec::new);
        batch.tallies.resize_with(recipe.requests.len(), Tally::default);
        crafter.load(recipe, particles)?;
        let streams =
            RandomStreams::new(recipe.seed, self.first_position.wrapping_add(position), particles);
        let changes = crafter.draw(particles, streams.for_copy(0))?;
        for (momenta, &line) in batch.momenta.iter_mut().zip(&self.lines) {
            momenta.push(changes[line].momentum.unwrap_or(particles[line].momentum).to_array());
        }
        crafter.count(particles, position, 1, true, &mut batch.tallies);
        Ok(())
    }
}

/// Returns px, py, pz and E row by row, under names such as `t/analyser`.
pub fn craft(recipe: &Recipe, arrays: &Arrays, threads: usize) -> Result<Columns> {
    if recipe.unmatched == Unmatched::Drop {
        return Err(Error::request(Drops));
    }
    recipe.requests.iter().try_for_each(|request| arrays.refuse_missing_partons(request))?;
    let room = |(name, role, line)| {
        ((format!("{name}/{role}"), Vec::with_capacity(4 * arrays.rows())), line)
    };
    let (mut momenta, lines): (Vec<_>, _) = arrays.layout.daughters().map(room).unzip();
    let mut tallies = vec![Tally::default(); recipe.requests.len()];
    let crafting = Crafting { recipe, first_position: arrays.first_position, lines };
    arrays.visit(threads, &crafting, |batch| {
        for ((_, all), later) in momenta.iter_mut().zip(&mut batch.momenta) {
            all.extend_from_slice(later.as_flattened());
            later.clear();
        }
        tallies.iter_mut().zip(batch.tallies.drain(..)).for_each(|(all, later)| all.absorb(later));
        Ok(())
    })?;
    let mut warnings = Vec::new();
    for (request, tally) in recipe.requests.iter().zip(&tallies) {
        refuse_idle_request(request, tally, true)?;
        warnings.extend(request_warnings(request, tally, recipe.unmatched));
    }
    let mut requests = recipe.requests.iter().zip(&tallies);
    warnings.extend(requests.find_map(|(request, tally)| {
        let is_unpolarised =
            request.source.fixed().is_some() && request.source.named_parameters().is_empty();
        arrays.unknown_frame(&request.viewpoint, tally).filter(|_| !is_unpolarised)
    }));
    Ok(Columns { named: momenta, warnings })
}
