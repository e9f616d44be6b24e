//! One input of a merge, and what it must have in common with the others.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use super::lineage::stretches;
use crate::chains::pdg;
use crate::error::{Error, Result};
use crate::jobs::source_digest;
use crate::lhe::provenance::{Crafting, MergedFile, craftings};
use crate::lhe::{Chunk, Convention, Event, Init, Reading, Source, WeightSums};
use crate::pipeline;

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
    pub kept_open: Option<Source>,
    pub record: MergedFile,
    pub init: Option<Init>,
    pub convention: Convention,
    pub weights: WeightSums,
    /// Their number and a digest; a thousand files may have a thousand each.
    weight_definitions: (usize, u64),
}

impl Part {
    /// Parses every event, so that damage is found before anything is written.
    pub fn survey(path: &Path, mut source: Source, threads: usize) -> Result<Self> {
        let is_pipe = !source.can_reread() || path == Path::new("-");
        source.make_rereadable()?;
        let digest = source_digest(&source.opening()?);
        let (mut reader, header) = source.reader(Reading::default())?;
        let history = header.history().map_err(|error| Error::data(error).in_file(&reader.name))?;
        let mut weights = WeightSums::default();
        let work =
            |event: &mut Event, chunk: &Chunk, sums: &mut WeightSums, _: pipeline::Flush<_>| {
                chunk.events().try_for_each(|(position, span, _)| {
                    event.parse(chunk.text(), span).map_err(|error| error.at_event(position))?;
                    sums.add(event.first_line.weight, 1);
                    Ok(())
                })
            };
        pipeline::run(&mut reader, threads, work, |sums| {
            weights.absorb(sums);
            Ok(())
        })?;
        drop(reader);
        let definitions = &header.card.weight_definitions;
        Ok(Self {
            path: path.to_owned(),
            record: MergedFile {
                file: source.name.clone(),
                events: weights.count,
                source: digest,
                history,
            },
            kept_open: is_pipe.then_some(source),
            convention: Convention::of(&header, &weights),
            weights,
            weight_definitions: (
                definitions.len(),
                BuildHasherDefault::<DefaultHasher>::default().hash_one(definitions),
            ),
            init: header.init,
        })
    }

    /// The run that this file is a range of, as its input and seed, and where in it the file
    /// starts.
    pub fn run(&self) -> ((String, Option<u64>), u64) {
        let first = stretches(&self.record).into_iter().next();
        first.map(|first| ((first.source.to_owned(), first.seed), first.start)).unwrap_or_default()
    }

    pub fn must_resemble(&self, first: &Self) -> Result<()> {
        for ((what, own), (_, theirs)) in self.traits().into_iter().zip(first.traits()) {
            if own != theirs {
                let unlike = Unlike { first: first.record.file.clone(), what, own, theirs };
                return Err(Error::data(unlike).in_file(&self.record.file));
            }
        }
        Ok(())
    }

    fn traits(&self) -> [(&'static str, String); 6] {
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
        let sums = if self.convention == Convention::Sum { "sum" } else { "do not sum" };
        let requests: Vec<String> =
            craftings(&self.record.history).into_iter().map(describe_request).collect();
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
                "weight conventions",
                of_init(|init| format!("|IDWTUP| = {}", init.strategy.unsigned_abs())),
            ),
            ("weight conventions", format!("weights that {sums} to the cross section")),
            ("processes", of_init(processes)),
        ]
    }
}

/// The same words for requests that mean the same, however they were typed.
fn describe_request(crafting: &Crafting) -> String {
    const MOST_LISTED: usize = 15;
    let mut spins: Vec<String> = (crafting.spins.iter())
        .map(|spin| {
            let mut state: Vec<String> = spin
                .state
                .iter()
                .map(|(name, &value)| format!("{name}:{}", value as f32))
                .collect();
            if state.len() > MOST_LISTED {
                state = vec![format!(
                    "digest:{:016x}",
                    BuildHasherDefault::<DefaultHasher>::default().hash_one(&state)
                )];
            }
            format!("{}=[{}] on {}", spin.target, state.join(","), spin.axes)
        })
        .collect();
    spins.sort();
    let Crafting { frame, basis, sin2w, production, .. } = crafting;
    format!(
        "{} --frame {frame} --basis {basis} --sin2w {sin2w} --production {production}",
        spins.join(" ")
    )
}
