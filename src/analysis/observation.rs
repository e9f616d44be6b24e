//! From an event to the few numbers that `measure` and `fit` need of it.

use crate::chains::{
    Counted, Decays, Pairing, SelectedDecay, Selector, Tally, Targets, Unmatched, Viewpoint, pdg,
};
use crate::error::Result;
use crate::lhe::Particle;
use crate::remedy::Remedy;
use crate::spin::Analyser;

#[derive(Clone, Debug)]
pub struct Study {
    pub targets: Targets,
    pub viewpoint: Viewpoint,
    pub unmatched: Unmatched,
    pub pairing: Pairing,
    /// On charged leptons and b quarks.
    pub min_pt: f64,
    /// Whether events can be copies of one production event.
    pub has_copies: bool,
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
    pub tally: Tally,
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

    /// Empties it, and returns its tally.
    pub fn clear(&mut self) -> Tally {
        self.events.clear();
        self.analysers.clear();
        std::mem::take(&mut self.tally)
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
    selected: Vec<SelectedDecay>,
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
        let Self { decays, selector, selected } = self;
        decays.find(particles, study.pairing)?;
        selected.clear();
        selector.start_event();
        let found =
            selector.select(&study.targets, &study.viewpoint, particles, decays, selected)?;
        if let Some(why) = found.unmatched.filter(|_| study.unmatched == Unmatched::Error) {
            return Err(why.into_error(&study.targets.to_string()).with(Remedy::DropUnmatched));
        }
        let is_left_out =
            selected.is_empty() || found.unmatched.is_some() && study.unmatched == Unmatched::Drop;
        let copies = u64::from(!is_left_out);
        out.tally.count(&found, &Counted { particles, decays, selected, position, copies });
        if is_left_out {
            return Ok(());
        }
        let analyser =
            |member: &SelectedDecay| member.analyser(particles, decays, study.viewpoint.sin2w);
        out.analysers.extend(selected.iter().map(analyser));
        out.events.push(Observed {
            weight,
            production: if study.has_copies { decays.production_digest(particles) } else { 0 },
            passes_cut: study.min_pt <= 0.0 || passes_cut(particles, study.min_pt),
            analyser_count: selected.len(),
        });
        Ok(())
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
