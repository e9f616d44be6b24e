//! From an event to the few numbers that `measure` and `fit` need of it.

use crate::chains::{
    Decays, Miss, Pick, ResolvedFrame, Selector, Species, Targets, Unmatched, Viewpoint, pdg,
};
use crate::craft::digest;
use crate::error::Result;
use crate::lhe::Particle;
use crate::spin::Analyser;

const ADVICE: &str = "--unmatched drop leaves such events out";

#[derive(Clone, Debug)]
pub struct Study {
    pub targets: Targets,
    pub viewpoint: Viewpoint,
    pub unmatched: Unmatched,
    /// On charged leptons and b quarks.
    pub min_pt: f64,
}

#[derive(Clone, Copy)]
pub struct Observed {
    pub weight: f64,
    /// Equal for copies of one production event.
    pub production: u64,
    pub passes_cut: bool,
    analyser_count: usize,
}

/// Those of a run of events.
#[derive(Default)]
pub struct Observations {
    events: Vec<Observed>,
    analysers: Vec<Analyser>,
    pub unmatched: u64,
    pub first_miss: Option<(u64, Miss)>,
    pub radiative: u64,
    pub frame: Option<ResolvedFrame>,
}

impl Observations {
    /// Each event with its analysers: one for each member, or for each particle of a single target.
    pub fn iter(&self) -> impl Iterator<Item = (&Observed, &[Analyser])> {
        let mut rest = self.analysers.as_slice();
        self.events.iter().map(move |event| {
            let (own, later) = rest.split_at(event.analyser_count);
            rest = later;
            (event, own)
        })
    }

    /// Takes over the counts of `later`, and empties it.
    pub fn absorb_counts(&mut self, later: &mut Self) {
        self.unmatched += std::mem::take(&mut later.unmatched);
        self.radiative += std::mem::take(&mut later.radiative);
        self.first_miss = self.first_miss.or(later.first_miss.take());
        self.frame = self.frame.or(later.frame.take());
        later.events.clear();
        later.analysers.clear();
    }
}

/// Something that sums up observations.
pub trait Accumulator: Send {
    type Total;
    fn add(&mut self, observations: &Observations);
    /// `None` where the weights do not sum to a positive number, or an estimate is not finite.
    fn finish(self) -> Option<Self::Total>;
}

#[derive(Default)]
pub struct Observer {
    decays: Decays,
    selector: Selector,
    picks: Vec<Pick>,
}

impl Observer {
    pub fn observe(
        &mut self,
        study: &Study,
        particles: &[Particle],
        weight: f64,
        position: u64,
        out: &mut Observations,
    ) -> Result<()> {
        let Viewpoint { frame, basis, sin2w } = &study.viewpoint;
        self.decays.find(particles)?;
        self.picks.clear();
        self.selector.start_event();
        if let Some(miss) = self.selector.pick(
            &study.targets,
            (frame, *basis),
            particles,
            &self.decays,
            &mut self.picks,
        )? {
            if study.unmatched == Unmatched::Error {
                return Err(miss.into_error(ADVICE));
            }
            out.unmatched += 1;
            out.first_miss.get_or_insert((position, miss));
            if study.unmatched == Unmatched::Drop || self.picks.is_empty() {
                return Ok(());
            }
        }
        for pick in &self.picks {
            out.analysers.push(pick.analyser(particles, &self.decays, *sin2w));
            out.radiative += u64::from(pick.decay.radiates);
            out.frame.get_or_insert(pick.view.frame);
        }
        let passes_cut = study.min_pt <= 0.0 || passes_cut(particles, study.min_pt);
        let production = self.production_digest(particles);
        out.events.push(Observed {
            weight,
            production,
            passes_cut,
            analyser_count: self.picks.len(),
        });
        Ok(())
    }

    /// A digest of lines that crafting never moves.
    fn production_digest(&self, particles: &[Particle]) -> u64 {
        let is_fixed = |(line, particle): &(usize, &Particle)| {
            let heavy = Species::of(particle.id).is_some() || particle.id == pdg::HIGGS;
            particle.status == -1 || heavy && self.decays.tree.is_from_production(*line)
        };
        digest(particles.iter().enumerate().filter(is_fixed).map(|(_, particle)| particle.momentum))
    }
}

fn passes_cut(particles: &[Particle], min_pt: f64) -> bool {
    let is_cut = |particle: &&Particle| {
        particle.status == 1
            && (pdg::is_charged_lepton(particle.id)
                || particle.id.unsigned_abs() == pdg::BOTTOM as u32)
    };
    particles
        .iter()
        .filter(is_cut)
        .all(|particle| particle.momentum.pt_squared() >= min_pt * min_pt)
}

/// Groups neighbouring events that are copies of one production event.
pub(super) struct Clusters {
    most_copies: u64,
    production: u64,
    size: u64,
}

impl Clusters {
    /// The bound keeps apart events that only look alike, as those of lepton beams can.
    pub fn new(most_copies: u64) -> Self {
        Self { most_copies, production: 0, size: 0 }
    }

    pub fn starts_with(&mut self, event: &Observed) -> bool {
        let new = event.production != self.production || self.size >= self.most_copies;
        (self.production, self.size) = (event.production, if new { 1 } else { self.size + 1 });
        new
    }
}
