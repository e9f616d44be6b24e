//! An event's learnt state against its true one, which no command prints.

use std::path::PathBuf;

use super::*;
use crate::craft::EventCrafter;
use crate::formats::lhe::{Chunk, Event, EventFile};
use crate::formats::text::Reading;
use crate::io::Source;
use crate::jobs::Host;
use crate::requests::{Analysis, CraftRequest, Destination, Events, LearnRequest};
use crate::selection::{Conventions, Targets};
use crate::states::file::StateFile;
use crate::states::{DecayModels, Evaluation, JointState, Partners};

#[test]
#[ignore = "learns from a large sample; CI runs it"]
fn half_a_million_top_pairs_give_each_events_correlations() {
    const LEARNT_FROM: u64 = 45_455;
    let Some(sample) = crate::testing::shared("samples/ttbar_sm.lhe.gz") else { return };
    let folder = tempfile::tempdir().unwrap();
    let (path, threads) = (folder.path().join("sm.lhe"), crate::pipeline::granted_threads());
    let host = Host { threads, open: &Source::open, rows: &[], dialect: crate::cli::FLAGS };
    let request = CraftRequest {
        input: Events::File(sample.clone()),
        output: Some(Destination { path: path.clone(), level: 1 }),
        spins: vec!["t,tbar=sm".into()],
        copies: 11,
        reading: Reading { take: Some(LEARNT_FROM), ..Reading::default() },
        ..CraftRequest::default()
    };
    crate::jobs::craft::run(&request, &host).unwrap().publish().unwrap();
    let (recipe, targets) = (request.recipe().unwrap(), "t,tbar".parse::<Targets>().unwrap());
    let request = LearnRequest {
        inputs: vec![Events::File(path)],
        output: PathBuf::new(),
        analysis: Analysis::of(targets.clone()),
        seed: 0,
        allows_cuts: false,
        plot: None,
    };
    let learnt = request.learn(&host).unwrap();
    let json = learnt.model_text();
    let file = StateFile::parse(json.as_bytes()).unwrap();
    let model = crate::states::Request::from_file(targets, &file, &Conventions::default()).unwrap();

    let file = EventFile::new(Source::open(&sample).unwrap()).unwrap();
    let mut reader = file.reader(Reading { skip: LEARNT_FROM, ..Reading::default() }).unwrap();
    let (mut chunk, mut event) = (Chunk::default(), Event::default());
    let (mut crafter, mut state, mut squares) =
        (EventCrafter::default(), JointState::default(), Vec::new());
    while reader.next_chunk(&mut chunk) {
        for (_, span, _) in chunk.events() {
            event.parse(chunk.text(), span).unwrap();
            crafter.load(&recipe, &event.particles).unwrap();
            let (truth, decayed) = (
                &crafter.matching,
                DecayedEvent { particles: &event.particles, decays: &crafter.decays },
            );
            let (mut evaluation, members) = (Evaluation::default(), &truth.found.decays);
            evaluation.run(&model.source, decayed, members, 0.23).unwrap();
            state
                .reduce(
                    &evaluation.factors,
                    decayed,
                    members,
                    Partners::Traced,
                    DecayModels::STANDARD,
                )
                .unwrap();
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
