//! `inspect` on a whole file. The names of the fields are the keys of its JSON.

mod chain;
mod subprocesses;

use std::collections::BTreeMap;

use serde::Serialize;

use self::chain::Chain;
use self::subprocesses::{SubprocessCount, Subprocesses};
use super::warning::CutEffect;
use super::{Host, Outcome, Warning};
use crate::chains::{DecayedEvent, Decays, Obstacle, Subprocess};
use crate::error::{Error, Result};
use crate::formats::lhe::{Chunk, Event, EventFile, Process};
use crate::history::{History, Step};
use crate::normalisation;
use crate::pipeline;
use crate::record::{Beam, DecayKinds, WeightMeaning, WeightSums};
use crate::requests::InspectRequest;
use crate::selection::{Selector, Targets};

const TARGETS: [&str; 33] = [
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
    "W.prompt",
    "W.top",
    "W.higgs",
    "Z",
    "Z.e",
    "Z.mu",
    "Z.tau",
    "Z.nu",
    "Z.had",
    "Z.prompt",
    "Z.higgs",
    "Z.1",
    "Z.2",
    "t,tbar",
    "t.1,t.2,tbar.1,tbar.2",
    "W+,W-",
    "W+,Z",
    "W-,Z",
    "Z.1,Z.2",
    "Z.e,Z.mu",
    "Z.higgs.1,Z.higgs.2",
    "W+.higgs,W-.higgs",
    "W+.top,W-.top",
];

#[derive(Serialize)]
pub struct Inspection {
    pub generator: Option<String>,
    pub beams: Option<[Beam; 2]>,
    pub events: u64,
    pub weights: Weights,
    pub processes: Vec<Process>,
    pub subprocesses: Vec<SubprocessCount>,
    pub chains: Vec<ChainCount>,
    /// For each target that matches anywhere, the events in which it does.
    #[serde(serialize_with = "as_map")]
    pub targets: Vec<(&'static str, u64)>,
    #[serde(skip)]
    pub has_undecayed: bool,
    pub provenance: Vec<Step>,
}

#[derive(Serialize)]
pub struct Weights {
    pub convention: WeightMeaning,
    pub idwtup: Option<i32>,
    pub cross_section: Option<f64>,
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

#[derive(Default)]
struct Findings {
    weights: WeightSums,
    chains: BTreeMap<Chain, u64>,
    subprocesses: Subprocesses,
    matches: Vec<u64>,
    kinds: DecayKinds,
}

impl Findings {
    fn absorb(&mut self, later: &mut Self) {
        self.weights.absorb(&mut later.weights);
        for (chain, count) in std::mem::take(&mut later.chains) {
            *self.chains.entry(chain).or_default() += count;
        }
        self.subprocesses.absorb(&mut later.subprocesses);
        self.kinds.join(later.kinds);
        self.matches.resize(TARGETS.len(), 0);
        self.matches
            .iter_mut()
            .zip(std::mem::take(&mut later.matches))
            .for_each(|(total, count)| *total += count);
    }
}

pub fn run(job: &InspectRequest, host: &Host) -> Result<Outcome<Inspection>> {
    let file = EventFile::new((host.open)(&job.input)?)?;
    let history = History::parse(file.header.elements());
    let targets: Vec<Targets> =
        TARGETS.iter().map(|text| text.parse().map_err(Error::request)).collect::<Result<_>>()?;
    let work =
        |(event, decays, selector, subprocess): &mut (Event, Decays, Selector, Subprocess),
         chunk: &Chunk,
         found: &mut Findings,
         _: pipeline::Flush<_>| {
            found.matches.resize(TARGETS.len(), 0);
            chunk.for_each_event(|_, span| {
                event.parse(chunk.text(), span)?;
                let particles = &event.particles;
                decays.find(particles, job.pairing).map_err(|error| event.locate(error, span))?;
                found.weights.add(event.weight(chunk.text(), span), 1);
                found.subprocesses.add(subprocess, DecayedEvent { particles, decays });
                for resonance in &decays.resonances {
                    *found.chains.entry(Chain::of(resonance, particles)).or_default() += 1;
                    resonance.decay.iter().for_each(|decay| {
                        found.kinds.insert(resonance.kind_for_cuts(decay, particles))
                    });
                }
                for (count, targets) in found.matches.iter_mut().zip(&targets) {
                    *count += u64::from(selector.choose(targets, particles, decays).is_none());
                }
                Ok(())
            })
        };
    let mut found = Findings::default();
    let ending = pipeline::on_text(&file, job.reading, host.threads, work, |later| {
        found.absorb(later);
        Ok(())
    })?;

    let (Findings { weights, chains, matches, kinds, subprocesses }, header) =
        (found, &file.header);
    let verdict = normalisation::decide(&file, &history.steps, job.normalisation, &weights);
    let cross_section =
        normalisation::cross_section(&verdict.normalisation, header.cross_section(), &weights);
    let mut warnings = Warning::of_header(header, &history);
    // Such weights are what `weigh` is for, and do no harm while the angles stay.
    warnings.retain(|warning| !matches!(warning, Warning::StaleWeights("polarisation")));
    warnings.extend(Warning::of_cuts(&file, kinds.iter(), CutEffect::BiasedEstimates));
    warnings.extend(Warning::of_verdict(file.name(), &verdict));
    warnings.extend(Warning::of_pass(&file, &history, &ending));
    let mut chains: Vec<(Chain, u64)> = chains.into_iter().collect();
    chains.sort_by_key(|&(chain, count)| (chain.species, std::cmp::Reverse(count)));
    let (convention, init) = (verdict.normalisation.convention, header.init.as_ref());
    let inspection = Inspection {
        has_undecayed: chains
            .iter()
            .any(|(chain, _)| chain.products.is_err_and(Obstacle::is_undecayed)),
        generator: header.card.generator.clone(),
        beams: header.run().beams,
        events: weights.count,
        weights: Weights {
            convention,
            idwtup: init.map(|init| init.strategy),
            cross_section,
            sum: weights.sum,
            mean: weights.mean(),
            largest: weights.largest,
            negative: weights.negative,
            effective_events: weights.effective_count(),
            variations: header.card.weights.definitions.len(),
        },
        processes: init.map(|init| init.processes.clone()).unwrap_or_default(),
        subprocesses: subprocesses.judge(&header.run(), &file.first_events, job.pairing)?,
        chains: chains
            .into_iter()
            .map(|(chain, count)| ChainCount { chain: chain.describe(), count })
            .collect(),
        targets: TARGETS.into_iter().zip(matches).filter(|&(_, count)| count > 0).collect(),
        provenance: history.steps,
    };
    Ok(Outcome::new(inspection, warnings))
}
