//! One input of a merge, and what it must have in common with the others.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use super::lineage::stretches;
use crate::chains::{Decays, Pairing, Species};
use crate::error::{Error, Result};
use crate::formats::lhe::{Chunk, Event, EventFile, Init};
use crate::history::{
    AddedWeight, Ancestry, Crafting, History, MergedFile, StoredState, craftings, own_share,
    part_of_sum,
};
use crate::jobs::{Host, Warning};
use crate::normalisation;
use crate::normalisation::{Contribution, Verdict};
use crate::pipeline;
use crate::record::{Particle, WeightMeaning, WeightSums, pdg};
use crate::remedy::Remedy;
use crate::requests::MergeRequest;
use crate::states::{AskedOrders, Settings};

const NORMALISATIONS: &str = "weight conventions";

#[derive(Debug, thiserror::Error)]
#[error("cannot be merged with {first}: the {what} differ ({own} here, {theirs} there)")]
struct Unlike {
    first: String,
    what: &'static str,
    own: String,
    theirs: String,
}

pub struct Part {
    pub path: PathBuf,
    /// A pipe cannot be opened again, so its copy is kept.
    pub kept_open: Option<EventFile>,
    pub record: MergedFile,
    pub verdict: Verdict,
    /// Of the accord.
    pub version: Option<u8>,
    init: Option<Init>,
    weights: WeightSums,
    /// Their number and a digest; a thousand files may have a thousand each.
    weight_definitions: (usize, u64),
    /// The numbers of tops, Ws and Zs that its first events have.
    contents: Vec<[usize; 3]>,
    /// The digest of the generator's file that it comes from.
    origin: String,
    /// Whether we decayed it, so that its weights hold branching fractions.
    is_decayed: bool,
    added_weights: Vec<AddedWeight>,
}

impl Part {
    /// Parses every event, so that damage is found before anything is written.
    pub fn count(
        path: &Path,
        job: &MergeRequest,
        host: &Host,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut source = (host.open)(path)?;
        let is_pipe = !source.can_reread() || path == Path::new("-");
        source.make_rereadable()?;
        let file = EventFile::new(source)?;
        let history = History::parse(file.header.elements());
        if let Some(fault) = history.fault.clone().filter(|_| history.steps.is_empty()) {
            return Err(Error::data(fault).in_file(file.name()));
        }
        let mut weights = WeightSums::default();
        let work =
            |event: &mut Event, chunk: &Chunk, sums: &mut WeightSums, _: pipeline::Flush<_>| {
                chunk.for_each_event(|_, span| {
                    event.parse(chunk.text(), span)?;
                    sums.add(event.weight(chunk.text(), span), 1);
                    Ok(())
                })
            };
        let ending = pipeline::on_text(&file, job.reading, host.threads, work, |sums| {
            weights.absorb(sums);
            Ok(())
        })?;
        warnings.extend(Warning::of_text(&file, &history, &ending));
        let definitions = &file.header.card.weights.definitions;
        Ok(Self {
            path: path.to_owned(),
            record: MergedFile {
                file: file.name().to_owned(),
                events: weights.count,
                source: file.digest(),
                history: history.steps.clone(),
                starts_as: None,
            },
            verdict: normalisation::decide(&file, &history.steps, job.normalisation, &weights),
            weights,
            version: file.header.version(),
            weight_definitions: (
                definitions.len(),
                BuildHasherDefault::<DefaultHasher>::default().hash_one(definitions),
            ),
            init: file.header.init.clone(),
            origin: Ancestry::of(&history.steps, &file.digest())
                .origins
                .first()
                .copied()
                .unwrap_or_default()
                .to_owned(),
            is_decayed: history.runs.iter().any(|run| !run.decayed.is_empty()),
            added_weights: history.weights,
            contents: contents(&file.first_events),
            kept_open: is_pipe.then_some(file),
        })
    }

    /// `all` are the parts of the merge.
    pub fn contribution(&self, all: &[Self]) -> Contribution<'_> {
        let mut normalisation = self.verdict.normalisation;
        // Format 1 gives the part of the input that a range of a sum was made from. Where a random
        // number of copies was kept, only all ranges together tell how many events that sum has.
        let held = |part: &Self| {
            let is_old =
                part.record.history.last().is_some_and(|step| step.normalisation.is_none());
            part_of_sum(&part.record.history)
                .filter(|_| is_old)
                .map(|held| (part.weights.count as f64, held))
        };
        if held(self).is_some() {
            let run = self.run().0;
            let ranges = all.iter().filter(|other| other.run().0 == run).filter_map(held);
            let (events, held) = ranges.fold((0.0, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
            normalisation.summed_events = Some(events / held);
        }
        Contribution {
            init: self.init.as_ref(),
            normalisation,
            weights: self.weights,
            origin: &self.origin,
            has_branchings: self.is_decayed,
            own_share: own_share(&self.record.history),
        }
    }

    pub fn unlike_targets(&self, first: &Self) -> Option<Warning> {
        let both_show = !self.contents.is_empty() && !first.contents.is_empty();
        let are_alike = self.contents.iter().any(|content| first.contents.contains(content));
        (both_show && !are_alike && self.origin != first.origin)
            .then(|| Warning::UnlikeTargets(first.record.file.clone(), self.record.file.clone()))
    }

    /// The run that this file is a range of, as its input and seed, and where in it the file
    /// starts.
    pub fn run(&self) -> ((String, Option<u64>), u64) {
        let first = stretches(&self.record).into_iter().next();
        first.map(|first| ((first.source.to_owned(), first.seed), first.start)).unwrap_or_default()
    }

    pub fn must_resemble(&self, first: &Self) -> Result<()> {
        for ((what, own), (_, theirs)) in self.traits(first).into_iter().zip(first.traits(self)) {
            if own != theirs {
                let unlike = Unlike { first: first.record.file.clone(), what, own, theirs };
                let remedy = (what == NORMALISATIONS).then_some(Remedy::StateNormalisation);
                return Err(Error::data(unlike).with(remedy).in_file(&self.record.file));
            }
        }
        Ok(())
    }

    /// The first weight whose own state or source is known to differ from the other file's.
    fn describe_weights(&self, other: &Self) -> String {
        let shared =
            self.added_weights.iter().zip(&other.added_weights).flat_map(|(own, theirs)| {
                let known = own.digests.iter().zip(&theirs.digests).filter_map(|(own, theirs)| {
                    theirs.as_ref().and(own.as_ref()).filter(|_| own != theirs)
                });
                known.map(|digest| format!("`{}` with the digest {digest}", own.id))
            });
        shared.take(1).collect()
    }

    fn traits(&self, other: &Self) -> [(&'static str, String); 7] {
        let of_init = |describe: fn(&Init) -> String| {
            self.init.as_ref().map_or("no <init>".to_owned(), describe)
        };
        let beams = |init: &Init| {
            let [a, b] = [0, 1].map(|side| {
                format!("{} at {} GeV", pdg::name(init.beams[side]), init.energies[side] as f32)
            });
            format!("{a} on {b}")
        };
        let processes = |init: &Init| {
            let mut ids: Vec<i32> = init.processes.iter().map(|process| process.id).collect();
            ids.sort_unstable();
            format!("LPRUP {ids:?}")
        };
        let (count, digest) = self.weight_definitions;
        let theirs = craftings(&other.record.history);
        let requests: Vec<String> = (craftings(&self.record.history).into_iter())
            .map(|run| describe_request(run, &theirs))
            .collect();
        // Where branching fractions vary in some parts alone, only those have become weighted.
        let is_reweighted = self.is_decayed
            && other.is_decayed
            && self.origin == other.origin
            && [self, other]
                .iter()
                .any(|part| part.verdict.normalisation.convention == WeightMeaning::Mean)
            && [self, other]
                .iter()
                .any(|part| part.verdict.normalisation.convention != WeightMeaning::Mean);
        let unless_reweighted = |text: String| if is_reweighted { String::new() } else { text };
        [
            ("beams", of_init(beams)),
            (
                "spin requests",
                if requests.is_empty() {
                    "not crafted".to_owned()
                } else {
                    requests.join(", then ")
                },
            ),
            ("weight definitions", format!("{count} with the digest {:08x}", digest as u32)),
            (
                "values of IDWTUP, and so the weight conventions",
                unless_reweighted(of_init(|init| {
                    format!("|IDWTUP| = {}", init.strategy.unsigned_abs())
                })),
            ),
            (
                NORMALISATIONS,
                unless_reweighted(format!("`{}`", self.verdict.normalisation.convention.name())),
            ),
            ("states of the weights", self.describe_weights(other)),
            ("processes", of_init(processes)),
        ]
    }
}

fn contents(events: &[Vec<Particle>]) -> Vec<[usize; 3]> {
    let mut decays = Decays::default();
    let content = |particles: &Vec<Particle>| {
        decays.find(particles, Pairing::Unique).ok()?;
        let count =
            |id: i32| decays.resonances.iter().filter(|one| one.species.id().abs() == id).count();
        Some([Species::Top, Species::WPlus, Species::Z].map(|species| count(species.id())))
    };
    events.iter().filter_map(content).collect()
}

/// What sets it apart from the one that the header alone gives, which earlier releases had.
fn describe_model(Settings { orders, beam_polarisations, .. }: &Settings) -> Option<String> {
    let is_usual = *orders == AskedOrders::Process && *beam_polarisations == [0.0; 2];
    (!is_usual)
        .then(|| format!("{} with the beam polarisations {beam_polarisations:?}", orders.name()))
}

/// The same words for requests that mean the same, however they were typed. `others` are the runs
/// that it is compared with.
fn describe_request(crafting: &Crafting, others: &[&Crafting]) -> String {
    const MOST_LISTED: usize = 15;
    let describe = |spin: &StoredState| {
        let mut state: Vec<String> =
            spin.state.iter().map(|(name, &value)| format!("{name}:{}", value as f32)).collect();
        if state.len() > MOST_LISTED {
            let digest = BuildHasherDefault::<DefaultHasher>::default().hash_one(&state);
            state = vec![format!("digest:{digest:016x}")];
        }
        state.extend(spin.standard_model.iter().filter_map(describe_model));
        state.extend(spin.digest.iter().map(|digest| format!("digest:{digest}")));
        let used = crafting.conventions_of(spin);
        // A state file can name the frame that `auto` comes to mean.
        let is_named_elsewhere = others.iter().any(|run| {
            let mut namesakes = run.spins.iter().filter(|other| other.target == spin.target);
            namesakes.any(|other| Some(run.conventions_of(other).frame) == spin.resolved_frame)
        });
        let frame =
            spin.resolved_frame.clone().filter(|_| is_named_elsewhere).unwrap_or(used.frame);
        let axes = spin.axes.replace("basis", &used.basis);
        let mirror = if used.cp_mirror { ", CP mirror" } else { "" };
        let (target, state, sin2w) = (&spin.target, state.join(","), used.sin2w);
        format!("{target}=[{state}] (axes {axes}, frame {frame}, sin2w {sin2w}{mirror})")
    };
    let mut spins: Vec<String> = crafting.spins.iter().map(describe).collect();
    spins.sort();
    spins.extend(crafting.ranges.iter().map(|range| format!("where {range}")));
    spins.extend(
        crafting
            .decay
            .iter()
            .map(|request| format!("decay {}", request.to_lowercase().trim_end_matches("=all"))),
    );
    spins.extend(crafting.branching.iter().map(|branching| format!("branching {branching}")));
    spins.extend(crafting.line_shape.then(|| "line shapes".to_owned()));
    spins.extend(crafting.wtb.iter().map(|couplings| format!("vertex {couplings}")));
    spins.extend(crafting.production_model.iter().filter_map(describe_model));
    let production = crafting.production_digest.as_ref().unwrap_or(&crafting.production);
    format!("{} with production `{production}`", spins.join(" "))
}
