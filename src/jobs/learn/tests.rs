//! An event's learnt state against its true one, which no command prints.

use std::path::Path;

use super::*;
use crate::chains::Pairing;
use crate::craft::{EventCrafter, Recipe};
use crate::formats::lhe::{Chunk, Event, Reading};
use crate::io::Output;
use crate::jobs::craft::{CraftJob, craft};
use crate::selection::{Conventions, Grid, Unmatched};
use crate::states::EventState;
use crate::states::file::{Notes, StateFile};

#[test]
fn half_a_million_top_pairs_give_each_events_correlations() {
    const LEARNT_FROM: u64 = 45_455;
    let Some(sample) = crate::testing::shared("samples/ttbar_sm.lhe.gz") else { return };
    let folder = tempfile::tempdir().unwrap();
    let (path, threads) = (folder.path().join("sm.lhe"), crate::pipeline::granted_threads());
    let recipe = Recipe::default().with_requests(&["t,tbar=sm".to_owned()]).unwrap();
    let reading = Reading { take: Some(LEARNT_FROM), ..Reading::default() };
    let job = CraftJob { copies: 11, reading, ..CraftJob::new(recipe.clone(), threads) };
    craft(job, Source::open(&sample).unwrap(), Output::create(&path).unwrap())
        .unwrap()
        .0
        .publish()
        .unwrap();

    let analysis = Analysis {
        targets: "t,tbar".parse().unwrap(),
        stated: Conventions::default(),
        unmatched: Unmatched::Error,
        pairing: Pairing::Unique,
        cut: Default::default(),
        weight: None,
        ranges: Vec::new(),
        grid: Grid::default(),
        reading: Reading::default(),
        threads,
    };
    let job = LearnJob { inputs: vec![path], analysis, seed: 0, allows_cuts: false };
    let learnt = job.run(|path: &Path| Source::open(path)).unwrap();
    let targets = job.analysis.targets;
    let json = learnt
        .model
        .to_json(&Notes::new(&targets, &learnt.context.viewpoint, "auto".into()), &0.into());
    let file = StateFile::parse(json.as_bytes()).unwrap();
    let model = crate::states::Request::from_file(targets, &file, &Conventions::default()).unwrap();

    let file = EventFile::new(Source::open(&sample).unwrap()).unwrap();
    let mut reader = file.reader(Reading { skip: LEARNT_FROM, ..Reading::default() }).unwrap();
    let (mut chunk, mut event) = (Chunk::default(), Event::default());
    let (mut crafter, mut state, mut squares) =
        (EventCrafter::default(), EventState::default(), Vec::new());
    while reader.next_chunk(&mut chunk) {
        for (_, span, _) in chunk.events() {
            event.parse(chunk.text(), span).unwrap();
            crafter.load(&recipe, &event.particles).unwrap();
            let (truth, decayed) = (
                &crafter.matching,
                DecayedEvent { particles: &event.particles, decays: &crafter.decays },
            );
            state.evaluate(&model.source, decayed, &truth.selected, 0.23).unwrap();
            squares.extend(
                [5, 10, 15]
                    .map(|at| (state.parameters[at] - truth.state_of(&truth.sets[0])[at]).powi(2)),
            );
        }
    }
    let error = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    println!("an event's diagonal C is off by {error:.4}");
    assert!(error < 0.035 && learnt.context.warnings.is_empty(), "{error}");
}
