//! `inspect` on a whole file. The names of the fields are the keys of its JSON.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Warning, history_or_warning};
use crate::chains::{Decays, Obstacle, Resonance, Selector, Species, Targets, pdg};
use crate::error::{Error, Result};
use crate::lhe::provenance::Step;
use crate::lhe::{Chunk, Convention, Event, Particle, Process, Reading, Source, WeightSums};
use crate::pipeline;

const TARGETS: [&str; 25] = [
    "t",
    "tbar",
    "top",
    "top.lep",
    "top.had",
    "W+",
    "W-",
    "W",
    "W.lep",
    "W.had",
    "Z",
    "Z.e",
    "Z.mu",
    "Z.tau",
    "Z.nu",
    "Z.had",
    "Z.1",
    "Z.2",
    "t,tbar",
    "t.1,t.2,tbar.1,tbar.2",
    "W+,W-",
    "W+,Z",
    "W-,Z",
    "Z.1,Z.2",
    "Z.e,Z.mu",
];

#[derive(Serialize)]
pub struct Inspection {
    pub generator: Option<String>,
    pub beams: Option<[Beam; 2]>,
    pub events: u64,
    pub weights: Weights,
    pub processes: Vec<Process>,
    pub chains: Vec<ChainCount>,
    /// For each target that matches anywhere, the events in which it does.
    #[serde(serialize_with = "as_map")]
    pub targets: Vec<(&'static str, u64)>,
    pub warnings: Vec<Warning>,
    pub provenance: Vec<Step>,
}

#[derive(Serialize)]
pub struct Beam {
    pub id: i32,
    pub energy: f64,
}

#[derive(Serialize)]
pub struct Weights {
    pub convention: Convention,
    pub idwtup: Option<i32>,
    pub cross_section: f64,
    pub sum: f64,
    pub mean: f64,
    pub largest: f64,
    pub negative: u64,
    pub effective_events: f64,
    pub variations: usize,
}

#[derive(Serialize)]
pub struct ChainCount {
    pub chain: String,
    pub count: u64,
}

fn as_map<S: serde::Serializer>(pairs: &[(&str, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().copied())
}

/// A resonance and what it decays to, as ids.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Chain {
    species: Species,
    /// The analyser, its partner and a top's b.
    products: Result<(i32, i32, Option<i32>), Obstacle>,
    parent: Option<i32>,
    inferred: bool,
    radiates: bool,
}

impl Chain {
    fn of(resonance: &Resonance, particles: &[Particle]) -> Self {
        let id = |line: usize| particles[line].id;
        let implied_w = resonance.decay.is_ok_and(|decay| decay.has_implied_w());
        Self {
            species: resonance.species,
            products: resonance
                .decay
                .map(|decay| (id(decay.analyser), id(decay.partner), decay.bottom.map(id))),
            parent: resonance.parent.map(id),
            inferred: resonance.lines.is_none() || implied_w,
            radiates: resonance.decay.is_ok_and(|decay| decay.radiates),
        }
    }

    fn describe(&self) -> String {
        let name = pdg::name(self.species.id());
        let from =
            self.parent.map_or(String::new(), |parent| format!(", from {}", pdg::name(parent)));
        let (analyser, partner, bottom) = match self.products {
            Ok(products) => products,
            Err(obstacle) => return format!("{name}{from}: {obstacle}"),
        };
        let pair = format!("{} {}", pdg::name(analyser), pdg::name(partner));
        let (decay, missing) = match bottom {
            Some(bottom) => (
                format!(
                    "{} {}, W > {pair}",
                    pdg::name(pdg::W * bottom.signum()),
                    pdg::name(bottom)
                ),
                ", W implied",
            ),
            None => (pair, ", inferred"),
        };
        let (missing, radiation) = (
            if self.inferred { missing } else { "" },
            if self.radiates { ", with radiation" } else { "" },
        );
        format!("{name} > {decay}{from}{missing}{radiation}")
    }
}

#[derive(Default)]
struct Findings {
    weights: WeightSums,
    chains: BTreeMap<Chain, u64>,
    matches: [u64; TARGETS.len()],
}

impl Findings {
    fn absorb(&mut self, later: &mut Self) {
        self.weights.absorb(&mut later.weights);
        for (chain, count) in std::mem::take(&mut later.chains) {
            *self.chains.entry(chain).or_default() += count;
        }
        self.matches
            .iter_mut()
            .zip(std::mem::take(&mut later.matches))
            .for_each(|(total, count)| *total += count);
    }
}

pub fn inspect(source: &mut Source, reading: Reading, threads: usize) -> Result<Inspection> {
    let targets: Vec<Targets> =
        TARGETS.iter().map(|text| text.parse().map_err(Error::request)).collect::<Result<_>>()?;
    let work = |(event, decays, selector): &mut (Event, Decays, Selector),
                chunk: &Chunk,
                found: &mut Findings,
                _: pipeline::Flush<_>| {
        for (position, span, _) in chunk.events() {
            event.parse(chunk.text(), span).map_err(|error| error.at_event(position))?;
            decays
                .find(&event.particles)
                .map_err(|error| event.locate(error, span).at_event(position))?;
            found.weights.add(event.first_line.weight, 1);
            for resonance in &decays.resonances {
                *found.chains.entry(Chain::of(resonance, &event.particles)).or_default() += 1;
            }
            for (count, targets) in found.matches.iter_mut().zip(&targets) {
                *count += u64::from(selector.choose(targets, &event.particles, decays).is_none());
            }
        }
        Ok(())
    };
    let (mut reader, header) = source.reader(reading)?;
    let mut found = Findings::default();
    pipeline::run(&mut reader, threads, work, |later| {
        found.absorb(later);
        Ok(())
    })?;

    let Findings { weights, chains, matches } = found;
    let inferred = chains.keys().any(|chain| {
        chain.inferred && chain.parent.is_none() && matches!(chain.products, Ok((_, _, None)))
    });
    let mut warnings = Warning::of_header(&header, inferred);
    let claimed = header.card.event_count().filter(|&claimed| claimed != weights.count);
    warnings.extend(claimed.map(|claimed| Warning::EventCount { claimed, counted: weights.count }));
    warnings
        .extend(reader.salvaged.then(|| Warning::Salvaged(reader.name.clone(), reader.position)));
    let provenance = history_or_warning(&header, &reader.name, &mut warnings);
    let mut chains: Vec<(Chain, u64)> = chains.into_iter().collect();
    chains.sort_by_key(|&(chain, count)| (chain.species, std::cmp::Reverse(count)));
    let (convention, init) = (Convention::of(&header, &weights), header.init.as_ref());
    Ok(Inspection {
        generator: header.card.generator.clone(),
        beams: init.map(|init| {
            [0, 1].map(|side| Beam { id: init.beams[side], energy: init.energies[side] })
        }),
        events: weights.count,
        weights: Weights {
            convention,
            idwtup: init.map(|init| init.strategy),
            cross_section: convention.cross_section(&header, &weights),
            sum: weights.sum,
            mean: weights.mean(),
            largest: weights.largest,
            negative: weights.negative,
            effective_events: weights.effective_count(),
            variations: header.card.weight_definitions.len(),
        },
        processes: init.map(|init| init.processes.clone()).unwrap_or_default(),
        chains: chains
            .into_iter()
            .map(|(chain, count)| ChainCount { chain: chain.describe(), count })
            .collect(),
        targets: TARGETS.into_iter().zip(matches).filter(|&(_, count)| count > 0).collect(),
        warnings,
        provenance,
    })
}
