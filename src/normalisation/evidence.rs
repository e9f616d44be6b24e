//! Decides how a file is normalised. In order: the user's word, our own record, the accord and the
//! generator's marks, and only where those leave it open, the weights.

use super::add_up_to;
use crate::formats::lhe::EventFile;
use crate::history::{Step, craftings, part_of_sum};
use crate::record::{Normalisation, WeightMeaning, WeightSums};

/// Fewer weights can add up to XSECUP by chance.
const FEWEST_THAT_PROVE: u64 = 20;

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Conflict {
    #[error(
        "the run card and the weights say that these sum to the cross section, but under this \
         IDWTUP Pythia takes their mean"
    )]
    SumUnderMean,
    #[error("the run card says event_norm = sum, but the weights do not sum to XSECUP")]
    CardWithoutWeights,
    #[error("IDWTUP says that the mean weight is the cross section, but the weights sum to XSECUP")]
    WeightsWithoutCard,
    #[error("the events count their trials, but XSECUP is not their weight for each trial")]
    TrialsAgainstXsecup,
    #[error("an earlier run of polcraft found the evidence in conflict")]
    Inherited,
}

#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    pub normalisation: Normalisation,
    pub conflict: Option<Conflict>,
}

impl Verdict {
    fn new(
        convention: WeightMeaning,
        summed_events: Option<f64>,
        conflict: Option<Conflict>,
    ) -> Self {
        let settled = conflict.is_none();
        Self { normalisation: Normalisation { convention, summed_events, settled }, conflict }
    }

    fn plain(convention: WeightMeaning) -> Self {
        Self::new(convention, None, None)
    }
}

/// From the header and the first events; `None` where it takes all of the weights.
pub fn decide_from_start(
    file: &EventFile,
    history: &[Step],
    stated: Option<WeightMeaning>,
) -> Option<Verdict> {
    let recorded = history.last().and_then(|step| step.normalisation);
    match (stated, recorded) {
        (None, Some(normalisation)) => {
            let conflict = (!normalisation.settled).then_some(Conflict::Inherited);
            Some(Verdict { normalisation, conflict })
        }
        (Some(stated), Some(recorded)) if stated == recorded.convention => {
            Some(Verdict::new(stated, recorded.summed_events, None))
        }
        (Some(WeightMeaning::Sum), _) => None,
        (Some(stated), _) => Some(Verdict::plain(stated)),
        (None, None) if file.counts_trials && !file.first_weights.all_of_unit_size() => {
            Some(by_trials(file))
        }
        (None, None) => (!may_be_sum(file, history)).then(|| Verdict::plain(by_accord(file))),
    }
}

/// `weights` are those of the whole file.
pub fn decide(
    file: &EventFile,
    history: &[Step],
    stated: Option<WeightMeaning>,
    weights: &WeightSums,
) -> Verdict {
    if let Some(verdict) = decide_from_start(file, history, stated) {
        return verdict;
    }
    let (accord, xsecup) = (by_accord(file), file.header.cross_section());
    let (counted, claimed) =
        (weights.count as f64, file.header.card.event_count().map(|n| n as f64));
    let under_mean =
        (accord == WeightMeaning::Mean && stated.is_none()).then_some(Conflict::SumUnderMean);
    // Format 1 recorded nothing but the part of a sum that a file holds.
    if let Some(part) = part_of_sum(history).filter(|&part| part > 0.0) {
        return Verdict::new(WeightMeaning::Sum, Some(counted / part), under_mean);
    }
    let fits = |events: &f64| xsecup.is_some_and(|total| add_up_to(weights, *events, total));
    let miss = |events: f64| (weights.mean() * events - xsecup.unwrap_or(0.0)).abs();
    let candidates = [counted].into_iter().chain(claimed);
    let summed = candidates.filter(fits).min_by(|&a, &b| miss(a).total_cmp(&miss(b)));
    if stated.is_none() && file.header.card.convention != Some(WeightMeaning::Sum) {
        let is_range = craftings(history).iter().any(|run| run.skip > 0 || run.take.is_some());
        let is_proof = |events: &f64| {
            *events > 1.0
                && !is_range
                && (Some(*events) == claimed || weights.count >= FEWEST_THAT_PROVE)
        };
        return match (summed.filter(is_proof), accord) {
            (None, _) => Verdict::plain(accord),
            (_, WeightMeaning::Mean) => {
                Verdict::new(accord, None, Some(Conflict::WeightsWithoutCard))
            }
            (summed, _) => Verdict::new(WeightMeaning::Sum, summed, None),
        };
    }
    if summed.is_some() {
        return Verdict::new(WeightMeaning::Sum, summed, under_mean);
    }
    let doubt = stated.is_none().then_some(Conflict::CardWithoutWeights);
    if doubt.is_some() && (fits(&1.0) || weights.all_of_unit_size()) {
        return Verdict::new(accord, None, doubt);
    }
    // Where the accord makes XSECUP the cross section, the weights are a part of a sum that is it.
    let by_xsecup = xsecup.map(|total| total / weights.mean()).filter(|events| {
        accord == WeightMeaning::Xsecup && stated.is_none() && events.is_finite() && *events > 0.0
    });
    let summed = by_xsecup.or(claimed).unwrap_or(counted);
    Verdict::new(
        WeightMeaning::Sum,
        Some(summed),
        doubt.filter(|_| xsecup.is_some()).or(under_mean),
    )
}

fn by_accord(file: &EventFile) -> WeightMeaning {
    match &file.header.init {
        Some(init) if init.gives_cross_section() => WeightMeaning::Xsecup,
        _ => WeightMeaning::Mean,
    }
}

/// Sherpa writes 1 for XSECUP.
fn by_trials(file: &EventFile) -> Verdict {
    let weights = &file.first_weights;
    let mut processes = file.header.init.iter().flat_map(|init| &init.processes);
    let is_given = processes.any(|process| process.cross_section != 1.0);
    let ratio = file.header.cross_section().map(|total| weights.sum / weights.trials / total);
    let disagrees = is_given && ratio.is_some_and(|ratio| !(0.2..5.0).contains(&ratio));
    Verdict::new(WeightMeaning::Trials, None, disagrees.then_some(Conflict::TrialsAgainstXsecup))
}

fn may_be_sum(file: &EventFile, history: &[Step]) -> bool {
    let (card, first) = (&file.header.card, &file.first_weights);
    let is_powheg = card.generator.as_ref().is_some_and(|name| name.contains("POWHEG"));
    let is_small = file
        .header
        .cross_section()
        .is_some_and(|total| (first.sum / total).abs() < 2.0 && !add_up_to(first, 1.0, total));
    card.convention == Some(WeightMeaning::Sum)
        || part_of_sum(history).is_some()
        || is_small && !is_powheg && !first.all_of_unit_size()
}
