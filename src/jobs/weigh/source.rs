//! The state that a file is in, as the user or its own history tells it.

use std::path::Path;

use crate::chains::{Pairing, Species};
use crate::craft::{Production, Recipe};
use crate::error::{Error, Result};
use crate::history::{Crafting, Spin, craftings};
use crate::pipeline::Input;
use crate::remedy::Remedy;
use crate::selection::{Conventions, Targets, Unmatched};
use crate::states::Request;

#[derive(Debug, thiserror::Error)]
enum UnknownSource {
    #[error("the file's history does not say which state `{0}` is in")]
    NotCrafted(Targets),
    #[error("`{0}` was crafted from a file that is not there now, or has changed since: {1}")]
    Lost(String, String),
}

pub fn stated(request: Request) -> Recipe {
    Recipe { requests: vec![request], unmatched: Unmatched::Keep, ..Recipe::default() }
}

/// The runs that gave `targets` their state, the latest first.
pub fn from_history(file: &Input, targets: &Targets) -> Result<Vec<Recipe>> {
    let mut recipes = Vec::new();
    for crafting in craftings(&file.history.steps).into_iter().rev() {
        let crafted: Vec<Targets> =
            crafting.spins.iter().filter_map(|spin| spin.target.parse().ok()).collect();
        if crafted.iter().any(|own| own.may_overlap(targets)) {
            // Crafting replaces the helicities that this state was read from.
            if crafting.spins.iter().any(|spin| spin.axes == "spinup") {
                break;
            }
            recipes.push(
                recipe_of(crafting)
                    .map_err(|error| error.with(Remedy::StateTheSource).in_file(file.name()))?,
            );
        }
        // New angles for a top are new ones for its W too, and the other way round.
        let pairs = [(Species::Top, Species::WPlus), (Species::Antitop, Species::WMinus)];
        let disturbs = |own: &Targets| {
            pairs
                .iter()
                .any(|&(top, w)| own.has(top) && targets.has(w) || own.has(w) && targets.has(top))
        };
        if targets.is_within(&crafted) && crafting.unmatched != "keep" && crafting.ranges.is_empty()
            || crafted.iter().any(disturbs)
        {
            break;
        }
    }
    let is_named = |member: &Targets| {
        recipes
            .iter()
            .flat_map(|recipe| &recipe.requests)
            .any(|request| request.targets.may_overlap(member))
    };
    if targets.names().iter().all(|name| name.parse().is_ok_and(|member| is_named(&member))) {
        Ok(recipes)
    } else {
        Err(Error::request(UnknownSource::NotCrafted(targets.clone()))
            .with(Remedy::StateTheSource)
            .in_file(file.name()))
    }
}

fn recipe_of(crafting: &Crafting) -> Result<Recipe> {
    let mut recipe = Recipe {
        requests: crafting
            .spins
            .iter()
            .map(|spin| request_of(crafting, spin))
            .collect::<Result<_>>()?,
        pairing: if crafting.pair_by_mass { Pairing::ByMass } else { Pairing::Unique },
        ..Recipe::default()
    };
    // A T or a U in polarised production has a state that only the production's own tells.
    let is_pure =
        |request: &Request| request.source.fixed().is_none_or(|fixed| fixed.state.purity() > 0.999);
    if !recipe.requests.iter().all(is_pure) {
        recipe.production = match crafting.production.strip_prefix('@') {
            Some(path) => {
                let model = Request::of_file(Path::new(path), &Conventions::default());
                Production::File(
                    unchanged(model, &crafting.production, &crafting.production_digest)?.into(),
                )
            }
            None if crafting.production == "lo" => Production::LeadingOrder,
            None => Production::Keep,
        };
    }
    recipe.ranges = crafting.ranges.iter().filter_map(|range| range.parse().ok()).collect();
    Ok(Recipe { unmatched: Unmatched::Keep, ..recipe.with_requests(&[])? })
}

fn request_of(crafting: &Crafting, spin: &Spin) -> Result<Request> {
    let conventions = crafting.conventions_of(spin).into();
    if spin.digest.is_some() || spin.axes == "sm" {
        return unchanged(
            Request::parse(&spin.request.as_str().into(), &conventions),
            &spin.request,
            &spin.digest,
        );
    }
    let entries: Vec<String> =
        spin.state.iter().map(|(name, value)| format!("{name}:{value}")).collect();
    let state = if entries.is_empty() { "U".to_owned() } else { entries.join(",") };
    let request =
        Request::parse(&format!("{}={state}", spin.target).as_str().into(), &conventions)?;
    let along_flight = spin
        .axes
        .split(',')
        .cycle()
        .take(request.kinds.len())
        .map(|axes| axes == "flight")
        .collect();
    let mut request = request.with_axes(along_flight);
    request.text.clone_from(&spin.request);
    Ok(request)
}

fn unchanged(request: Result<Request>, text: &str, digest: &Option<String>) -> Result<Request> {
    let lost = |cause: String| Error::data(UnknownSource::Lost(text.to_owned(), cause));
    let request = request.map_err(|error| lost(error.to_string()))?;
    let is_same = request.source.stored().map(|stored| stored.digest) == *digest;
    if is_same { Ok(request) } else { Err(lost("its digest differs".to_owned())) }
}
