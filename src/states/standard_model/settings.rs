//! All that the state `sm` depends on beside the event, as our header element records it.

use serde::{Deserialize, Serialize};

use crate::amplitudes::{Orders, Parameters};
use crate::record::{Beam, Particle, Run, pdg};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AskedOrders {
    /// Those of the generator's process lines, and else the strongest.
    #[default]
    Process,
    Qcd,
    Ew,
    All,
}

impl AskedOrders {
    pub const NAMED: [(Self, &str); 4] =
        [(Self::Process, "sm"), (Self::Qcd, "sm:qcd"), (Self::Ew, "sm:ew"), (Self::All, "sm:all")];

    pub fn named(text: &str) -> Option<Self> {
        Self::NAMED
            .into_iter()
            .find(|(_, name)| name.eq_ignore_ascii_case(text.trim()))
            .map(|(orders, _)| orders)
    }

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].1
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub orders: AskedOrders,
    /// From the process lines: for so many outgoing quarks, tops and gluons, the fewest and the most
    /// strong couplings.
    pub bounds: Vec<[u8; 3]>,
    pub beam_polarisations: [f64; 2],
    #[serde(flatten)]
    pub parameters: Parameters,
}

/// What the header shows that makes `sm` another state than the generator's.
#[derive(Debug, thiserror::Error)]
pub enum Doubt {
    #[error("the header shows the model `{0}`")]
    OtherModel(String),
    #[error("the header shows a polarised process")]
    Polarised,
    #[error("the header's process leaves out some diagrams or terms")]
    Restricted,
    #[error("the header's process lines have different coupling orders for the same particles")]
    SeveralOrders,
    #[error("the beams are polarised, and they are no leptons")]
    PolarisedHadrons,
}

impl Settings {
    pub fn of_run(orders: AskedOrders, run: &Run, first_events: &[Vec<Particle>]) -> Self {
        let mut parameters = Parameters::of_card(&run.slha);
        for id in [pdg::TOP, pdg::Z, pdg::W, pdg::HIGGS]
            .into_iter()
            .filter(|&id| run.slha.mass(id).is_none())
        {
            pole_mass(id, first_events).into_iter().for_each(|mass| parameters.set_mass(id, mass));
        }
        if !(0.05..0.95).contains(&parameters.sin2w()) {
            [pdg::Z, pdg::W]
                .into_iter()
                .for_each(|id| parameters.set_mass(id, Parameters::default().mass(id)));
        }
        let mut bounds: Vec<[u8; 3]> =
            line_bounds(run).filter(|_| orders == AskedOrders::Process).flatten().collect();
        bounds.sort_unstable();
        bounds.dedup_by_key(|[coloured, ..]| *coloured);
        Self { orders, bounds, beam_polarisations: run.beam_polarisations, parameters }
    }

    /// For a subprocess with so many outgoing quarks, tops and gluons.
    pub(super) fn orders_for(&self, coloured: usize) -> Orders {
        match self.orders {
            AskedOrders::Process => {
                let bounds = self.bounds.iter().find(|[own, ..]| usize::from(*own) == coloured);
                bounds.map_or(Orders::Strongest, |&[_, low, high]| Orders::Between(low, high))
            }
            AskedOrders::Qcd => Orders::Strongest,
            AskedOrders::Ew => Orders::Weakest,
            AskedOrders::All => Orders::ALL,
        }
    }

    /// Whether two quarks make a top pair through a gluon alone.
    pub fn makes_pairs_by_qcd(&self) -> bool {
        self.orders_for(2).choose([0, 2].into_iter()).is_some_and(|(lowest, _)| lowest > 0)
    }

    pub fn needs_strong_coupling(&self) -> bool {
        self.orders == AskedOrders::All || self.bounds.iter().any(|[_, low, high]| low < high)
    }

    pub fn doubts(&self, run: &Run) -> Vec<Doubt> {
        let (card, bounds) = (&run.processes, || run.processes.lines.iter());
        let differ = bounds().any(|a| {
            bounds().any(|b| a.coloured == b.coloured && a.strong_couplings != b.strong_couplings)
        });
        let is_polarised_hadron =
            |(beam, polarisation): (&Beam, f64)| polarisation != 0.0 && !pdg::is_lepton(beam.id);
        let all = [
            card.other_model.clone().map(Doubt::OtherModel),
            card.is_polarised.then_some(Doubt::Polarised),
            card.is_restricted.then_some(Doubt::Restricted),
            (differ && self.orders == AskedOrders::Process).then_some(Doubt::SeveralOrders),
            run.beams
                .iter()
                .flatten()
                .zip(self.beam_polarisations)
                .any(is_polarised_hadron)
                .then_some(Doubt::PolarisedHadrons),
        ];
        all.into_iter().flatten().collect()
    }
}

/// A real emission has one parton and one strong coupling more than its line.
fn line_bounds(run: &Run) -> impl Iterator<Item = Option<[u8; 3]>> {
    run.processes.lines.iter().flat_map(|line| {
        (0..=u8::from(line.is_nlo)).map(|more| {
            line.strong_couplings.map(|(low, high)| {
                [line.coloured, low, high].map(|count| count.saturating_add(more))
            })
        })
    })
}

/// The mass that all such lines of the first events have, where the generator gave them no width.
fn pole_mass(id: i32, first_events: &[Vec<Particle>]) -> Option<f64> {
    /// Fewer decayed lines can agree by chance, as the copies of one event do.
    const ENOUGH: usize = 8;
    let lines =
        || first_events.iter().flatten().filter(|line| line.id.abs() == id && line.status > 0);
    let first = lines()
        .next()
        .filter(|first| lines().all(|line| (line.mass / first.mass - 1.0).abs() < 1e-5))?;
    let is_another = |line: &&Particle| line.momentum != first.momentum;
    let mut energies: Vec<u64> =
        lines().filter(is_another).map(|line| line.momentum.e.to_bits()).collect();
    energies.sort_unstable();
    energies.dedup();
    (first.status == 1 || energies.len() >= ENOUGH)
        .then(|| (first.mass * 1e3).round() / 1e3)
        .filter(|mass| (1.0..1e6).contains(mass))
}
