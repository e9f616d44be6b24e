//! `inspect` on a whole file. The names of the fields are the keys of its JSON.

mod chain;
mod subprocesses;

use std::collections::BTreeMap;

use serde::Serialize;

use self::chain::Chain;
use self::subprocesses::{SubprocessCount, Subprocesses};
use super::warning::CutEffect;
use super::{Host, Outcome, Warning};
use crate::chains::{DecayedEvent, Decays, Obstacle, Pairing, Subprocess};
use crate::error::{Error, Result};
use crate::formats::InputEvent;
use crate::formats::lhe::{Header, Process};
use crate::history::Step;
use crate::normalisation;
use crate::normalisation::Verdict;
use crate::pipeline::{Flush, Input, Pass, Visitor};
use crate::record::{Beam, DecayKinds, WeightMeaning, WeightSums};
use crate::requests::InspectRequest;
use crate::selection::{Selector, Targets};

const TARGETS: [&str; 44] = [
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
    "tau-",
    "tau+",
    "tau",
    "tau.pi",
    "tau.rho",
    "tau.a1",
    "tau.lep",
    "tau.higgs",
    "tau.Z",
    "tau.W",
    "tau-,tau+",
];

#[derive(Serialize)]
pub struct Inspection {
    pub format: &'static str,
    pub generator: Option<String>,
    pub beams: Option<[Beam; 2]>,
    pub events: u64,
    pub weights: Weights,
    pub processes: Vec<Process>,
    /// For showered events: how it was found, and in how many.
    #[serde(serialize_with = "as_map")]
    pub hard_process: Vec<(&'static str, u64)>,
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
    /// Those that `--weight` takes.
    pub names: Vec<String>,
    /// Of HepMC: the name of the nominal one.
    pub nominal: Option<String>,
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

struct Inspecting {
    targets: Vec<Targets>,
    pairing: Pairing,
}

impl Visitor for Inspecting {
    type Workspace = (Decays, Selector, Subprocess);
    type Batch = Findings;

    fn visit(
        &self,
        (decays, selector, subprocess): &mut Self::Workspace,
        event: &InputEvent,
        found: &mut Findings,
        _: Flush<Findings>,
    ) -> Result<()> {
        let particles = event.particles;
        decays.find(particles, self.pairing)?;
        found.weights.add(event.nominal_weight(), 1);
        found.subprocesses.add(subprocess, DecayedEvent { particles, decays });
        for resonance in &decays.resonances {
            *found.chains.entry(Chain::of(resonance, particles)).or_default() += 1;
            resonance
                .kind_for_cuts(particles)
                .into_iter()
                .for_each(|kind| found.kinds.insert(kind));
        }
        found.matches.resize(TARGETS.len(), 0);
        for (count, targets) in found.matches.iter_mut().zip(&self.targets) {
            *count += u64::from(selector.choose(targets, particles, decays).is_none());
        }
        Ok(())
    }
}

pub fn run(job: &InspectRequest, host: &Host) -> Result<Outcome<Inspection>> {
    let input = Input::of_file((host.open)(&job.input)?, host.threads)?;
    input.refuse_normalisation(job.normalisation)?;
    let targets =
        TARGETS.iter().map(|text| text.parse().map_err(Error::request)).collect::<Result<_>>()?;
    let (pass, mut found) = (Pass { reading: job.reading, ..Pass::default() }, Findings::default());
    let ending = input.visit(&pass, &Inspecting { targets, pairing: job.pairing }, |later| {
        found.absorb(later);
        Ok(())
    })?;

    let Findings { weights, chains, matches, kinds, subprocesses } = found;
    let mut chains: Vec<(Chain, u64)> = chains.into_iter().collect();
    chains.sort_by_key(|&(chain, count)| (chain.species, std::cmp::Reverse(count)));
    let header = input.hepmc().map(|file| &file.header);
    let inspection = Inspection {
        format: header.map_or("LHE", |header| header.version.name()),
        has_undecayed: header.is_none()
            && chains.iter().any(|(chain, _)| chain.products.is_err_and(Obstacle::is_undecayed)),
        generator: header.and_then(|header| header.generator()),
        beams: input.run.beams,
        events: weights.count,
        weights: Weights {
            convention: WeightMeaning::Xsecup,
            idwtup: None,
            cross_section: ending.cross_section,
            sum: weights.sum,
            mean: weights.mean(),
            largest: weights.largest,
            negative: weights.negative,
            effective_events: weights.effective_count(),
            variations: input.weight_ids().len().saturating_sub(1),
            names: input.weight_ids().to_vec(),
            nominal: header.map(|header| header.names[header.nominal().unwrap_or(0)].clone()),
        },
        processes: Vec::new(),
        hard_process: ending.reductions.ways().map(|(way, count)| (way.meaning(), count)).collect(),
        subprocesses: subprocesses.judge(&input.run, &input.first_events, job.pairing)?,
        chains: chains
            .into_iter()
            .map(|(chain, count)| ChainCount { chain: chain.describe(), count })
            .collect(),
        targets: TARGETS.into_iter().zip(matches).filter(|&(_, count)| count > 0).collect(),
        provenance: input.history.steps.clone(),
    };
    let mut outcome = Outcome::new(inspection, Vec::new());
    if let Some(file) = input.file() {
        let verdict =
            normalisation::decide(file, &input.history.steps, job.normalisation, &weights);
        outcome.report.add_header(&file.header, &verdict, &weights);
        outcome.warnings = Warning::of_header(&file.header, &input.history);
        // Such weights are what `weigh` is for, and do no harm while the angles stay.
        outcome
            .warnings
            .retain(|warning| !matches!(warning, Warning::StaleWeights("polarisation")));
        outcome.warnings.extend(Warning::of_cuts(file, kinds.iter(), CutEffect::BiasedEstimates));
        outcome.warnings.extend(Warning::of_verdict(file.name(), &verdict));
    }
    outcome.warnings.extend(Warning::of_pass(&input, &ending));
    Ok(outcome)
}

impl Inspection {
    fn add_header(
        &mut self,
        header: &Header,
        Verdict { normalisation, .. }: &Verdict,
        sums: &WeightSums,
    ) {
        let init = header.init.as_ref();
        self.generator = header.card.generator.clone();
        self.processes = init.map(|init| init.processes.clone()).unwrap_or_default();
        self.weights.convention = normalisation.convention;
        self.weights.idwtup = init.map(|init| init.strategy);
        self.weights.cross_section =
            normalisation::cross_section(normalisation, header.cross_section(), sums);
        self.weights.variations = header.card.weights.definitions.len();
    }
}
