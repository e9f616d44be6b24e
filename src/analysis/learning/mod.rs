//! Fits a model of the production density matrix to a sample's own decays.
//!
//! The examples are split into folds. Each network learns from all folds but one, stops when that
//! one says so, and is then checked on it.

mod check;
mod examples;
mod loss;
mod scaling;
mod signs;
mod sparse;
mod tempering;
mod training;

pub use check::{Check, CheckedVariable, Comparison};
pub use examples::{Collection, Examples, Scratch};

use self::loss::Loss;
use self::training::{Lesson, train};
use crate::record::Beam;
use crate::states::model::{Fitted, Model, Schooling};

const FOLDS: usize = 4;
/// Of isotropic decays into the likelihood; see `loss`. Negative weights need more.
const LITTLE_MIXING: f32 = 0.05;
const MUCH_MIXING: f32 = 0.5;

/// The same for any number of threads.
pub fn learn(
    collection: Collection,
    beams: Option<[Beam; 2]>,
    seed: u64,
    threads: usize,
) -> (Model, Check) {
    let (mut examples, contents) = collection.finish();
    let inputs = scaling::fit_and_apply(&mut examples);
    let schooling = Schooling {
        samples: Vec::new(),
        folds_by_decays: examples.folds_by_decays,
        sparse: sparse::cells(&examples),
        tempering: None,
    };
    let fit = |lesson: Lesson, mixing: f32| {
        let networks =
            in_parallel(threads, |fold| train(lesson, fold, Loss::new(&examples.kinds, mixing)));
        let (contents, inputs) = (contents.clone(), inputs.clone());
        let mut model = Model::new(
            Fitted {
                beams,
                contents,
                inputs,
                doubts: Vec::new(),
                schooling: schooling.clone(),
                networks,
            },
            &examples.kinds,
        );
        model.fitted.schooling.tempering = Some(tempering::fit(&model, &examples));
        let check = Check::new(&model, &examples);
        (model, check)
    };
    // Generators mostly decay an event without regard to its sign. The sizes of the weights then
    // give the same state as the weights do, far more precisely. The check, with signs, tells.
    let sizes: Vec<f32> = examples.iter().map(|example| example.weight.abs()).collect();
    let by_size = Lesson { examples: &examples, weights: &sizes, seed };
    let (model, check) = fit(by_size, LITTLE_MIXING);
    if check.shows_no_strain() || examples.iter().all(|example| example.weight >= 0.0) {
        return (model, check);
    }
    let signed =
        fit(Lesson { weights: &signs::signed_weights(by_size, threads), ..by_size }, MUCH_MIXING);
    if signed.1.chi_square() < check.chi_square() { signed } else { (model, check) }
}

fn in_parallel<T: Send>(threads: usize, of_fold: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let of_fold = &of_fold;
    let mut results = Vec::new();
    for folds in (0..FOLDS).collect::<Vec<_>>().chunks(threads) {
        std::thread::scope(|scope| {
            let start = |&fold: &usize| {
                (fold, std::thread::Builder::new().spawn_scoped(scope, move || of_fold(fold)))
            };
            let others: Vec<_> = folds[1..].iter().map(start).collect();
            results.push(of_fold(folds[0]));
            for (fold, thread) in others {
                // Where the system grants no thread, this one does the work.
                let joined = thread.map(|thread| {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                });
                results.push(joined.unwrap_or_else(|_| of_fold(fold)));
            }
        });
    }
    results
}
