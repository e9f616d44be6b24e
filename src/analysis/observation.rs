//! From an event to the few numbers that `measure` and `fit` need of it.

use super::Quoted;
use super::state_means::StateMeans;
use crate::chains::{DecayedEvent, Decays, Pairing};
use crate::decays::Analyser;
use crate::error::Result;
use crate::history::{Copies, Past, Replay};
use crate::record::{Particle, pdg};
use crate::remedy::Remedy;
use crate::selection::{
    Counted, Grid, Query, Region, Selected, Selector, Tally, Targets, Unmatched, Viewpoint,
};
use crate::states::Request;
use crate::states::model::Schooling;

/// On every outgoing charged lepton and b quark.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cut {
    /// In GeV.
    pub min_pt: f64,
    /// On the size of the pseudorapidity.
    pub max_eta: Option<f64>,
}

pub struct Study {
    pub targets: Targets,
    pub viewpoint: Viewpoint,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    pub cut: Cut,
    pub past: Past,
    /// Where all of the target's decays were made alike: the place of their model.
    pub sole_model: Option<usize>,
    pub copies: Copies,
    /// Only decays within it count.
    pub region: Region,
    pub grid: Grid,
    /// Where given, each set of analysers is followed by the same on the experiments' axes.
    pub quoted: Option<Quoted>,
    /// A state whose mean is wanted, in place of what the decays show.
    pub of: Option<Request>,
    /// That of the model which gave the events their state.
    pub schooling: Schooling,
    /// Whether taus that show no spin stay among the selected.
    pub keeps_other_modes: bool,
}

#[derive(Clone, Copy)]
pub struct Observed {
    pub weight: f64,
    /// Equal for copies of one production event.
    pub production: u64,
    pub passes_cut: bool,
    pub is_barely_learnt: bool,
}

/// Those of a run of events.
#[derive(Default)]
pub struct Observations {
    events: Vec<Observed>,
    /// Where each event's analysers end.
    ends: Vec<usize>,
    analysers: Vec<Analyser>,
    /// For each analyser, its set's cell of the grid.
    cells: Vec<Option<usize>>,
    /// For each set, where the mean of a state is wanted: that state's values.
    pub means: Vec<f64>,
    /// For each event, those that templates are taken from.
    pub other_weights: Vec<f64>,
    pub tally: Tally,
}

impl Observations {
    /// Each event with its sets of `members` analysers, and each set's cell. A single target has a
    /// set for each of its particles.
    pub fn iter(
        &self,
        members: usize,
    ) -> impl Iterator<Item = (&Observed, impl Iterator<Item = (&[Analyser], Option<usize>)> + Clone)>
    {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        self.events.iter().zip(starts.zip(&self.ends)).map(move |(event, (start, &end))| {
            let cells = self.cells[start..end].iter().copied().step_by(members);
            (event, self.analysers[start..end].chunks_exact(members).zip(cells))
        })
    }

    /// Empties it, and returns its tally.
    pub fn clear(&mut self) -> Tally {
        self.events.clear();
        self.ends.clear();
        self.other_weights.clear();
        self.means.clear();
        self.analysers.clear();
        self.cells.clear();
        std::mem::take(&mut self.tally)
    }
}

/// Something that sums up observations.
pub trait Accumulator: Send {
    type Total;
    /// The experiments' coefficients that it needs analysers for.
    fn quoted(&self) -> Option<Quoted> {
        None
    }
    fn add(&mut self, observations: &Observations);
    /// `None` where the weights do not sum to a positive number, or an estimate is not finite.
    fn finish(self) -> Option<Self::Total>;
}

/// Finds a study's decays in one event after another.
#[derive(Default)]
pub struct Observer {
    pub decays: Decays,
    selector: Selector,
    replay: Replay,
    means: StateMeans,
    /// The decays of the last event that count.
    pub found: Selected,
}

impl Observer {
    pub fn select(
        &mut self,
        study: &Study,
        particles: &[Particle],
        position: u64,
        tally: &mut Tally,
    ) -> Result<()> {
        let Self { decays, selector, replay, found, means } = self;
        decays.find(particles, study.pairing)?;
        let event = DecayedEvent { particles, decays };
        selector.select(
            std::iter::once(Query {
                takes_undecayed: study.of.is_some(),
                ..Query::new(&study.targets, &study.viewpoint)
            }),
            &study.region,
            event,
            found,
        )?;
        if let Some(of) = study.of.as_ref().filter(|_| !found.decays.is_empty()) {
            means.load(of, event, found)?;
        }
        let why = found.selections[0].unmatched;
        if let Some(why) = why.filter(|_| study.unmatched == Unmatched::Error) {
            return Err(why.into_error(&study.targets.to_string()).with(Remedy::DropUnmatched));
        }
        match study.sole_model {
            Some(place) => found
                .decays
                .iter_mut()
                .for_each(|own| replay.models(&study.past).mark_as(place, event, own)),
            None => {
                replay.run(&study.past, event, false, None)?;
                replay.models(&study.past).mark(event, &mut found.decays);
            }
        }
        let is_dropped = why.is_some() && study.unmatched == Unmatched::Drop;
        let counted = Counted {
            event,
            selected: &found.decays,
            position,
            copies: u64::from(!is_dropped),
            is_new: true,
        };
        tally.count(&found.selections[0], &counted);
        if is_dropped {
            found.decays.clear();
            found.selections[0].selected = 0..0;
        } else if study.targets.has_taus() && study.of.is_none() && !study.keeps_other_modes {
            found.keep_sets(|members| event.shows_spins(members));
        }
        Ok(())
    }

    /// Adds the event that was selected last.
    pub fn observe(
        &mut self,
        study: &Study,
        particles: &[Particle],
        weight: f64,
        out: &mut Observations,
    ) -> Result<()> {
        if self.found.decays.is_empty() {
            return Ok(());
        }
        let event = DecayedEvent { particles, decays: &self.decays };
        for set in self.found.sets(0) {
            out.analysers.extend(set.iter().map(|member| member.analyser(event)));
            if let Some(quoted) = study.quoted {
                quoted.analysers(event, set, &mut out.analysers);
            }
            if study.of.is_some() {
                self.means.push(event, set, study.quoted, &mut out.means)?;
            }
            out.cells.resize(out.analysers.len(), study.grid.cell_of(event, set));
        }
        out.ends.push(out.analysers.len());
        out.events.push(Observed {
            weight,
            production: if study.copies.exist() { study.copies.digest(event) } else { 0 },
            is_barely_learnt: self.found.sets(0).any(|set| study.schooling.is_sparse(event, set)),
            passes_cut: !study.cut.is_set() || study.cut.passes(particles),
        });
        Ok(())
    }
}

impl Cut {
    pub fn is_set(&self) -> bool {
        *self != Self::default()
    }

    fn passes(&self, particles: &[Particle]) -> bool {
        let is_cut = |particle: &&Particle| {
            particle.status == 1
                && (pdg::is_charged_lepton(particle.id)
                    || particle.id.unsigned_abs() == pdg::BOTTOM as u32)
        };
        particles.iter().filter(is_cut).all(|Particle { momentum, .. }| {
            let pt = momentum.pt_squared().sqrt();
            pt >= self.min_pt && self.max_eta.is_none_or(|eta| momentum.z.abs() <= pt * eta.sinh())
        })
    }
}
