//! From an event's hard process to the state that its tree amplitudes give.

use std::sync::Arc;

use super::{Settings, StandardModel};
use crate::amplitudes::Evaluator;
use crate::amplitudes::{Leg, MOST_LEGS, Point, Process, Program};
use crate::chains::{DecayedEvent, OuterParticle, Subprocess};
use crate::error::Result;
use crate::kinematics::{Axes, FourVector, RestFrame, Vec3};
use crate::record::pdg;
use crate::selection::{NoState, View};
use crate::spin::{MatrixReader, SpinKind};
use crate::states::Factors;

/// The smallest angle between two massless particles, and the smallest share of the energy, that
/// double precision can tell from a singularity. The state is smooth there.
const LEAST_ANGLE: f64 = 1e-5;
const LEAST_ENERGY: f64 = 1e-8;
/// Of the energy; more than this is not rounding, but a particle that the record lacks.
const MOST_IMBALANCE: f64 = 0.01;
const MOST_RECENT: usize = 8;

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct TreeLevel {
    subprocess: Subprocess,
    process: Process,
    /// The programs used last, the latest first, each with the address of its model.
    recent: Vec<(usize, Arc<Program>)>,
    point: Point,
    /// What `state` is of; the copies of an event share it.
    last: (Option<Arc<Program>>, Point),
    evaluator: Evaluator,
    reader: MatrixReader,
    kinds: Vec<SpinKind>,
    state: Vec<f64>,
    views: Vec<(usize, View)>,
}

impl TreeLevel {
    /// Adds the joint state of all tops, Ws and Zs of the process that made one of them, or returns why
    /// there is none.
    pub(super) fn add_factor(
        &mut self,
        model: &StandardModel,
        event: DecayedEvent,
        resonance: usize,
        factors: &mut Factors,
    ) -> Result<Option<NoState>> {
        self.subprocess
            .find(event, Subprocess::higgs_above(event, &event.decays.resonances[resonance]));
        self.process.tau_mixing = None;
        self.add_state(model, event, resonance, None, factors)
    }

    /// The same for the tau- and the tau+ of a Z or a photon, with the other tops, Ws and Zs.
    pub(super) fn add_tau_pair(
        &mut self,
        model: &StandardModel,
        event: DecayedEvent,
        pair: [usize; 2],
        sin2w: f64,
        factors: &mut Factors,
    ) -> Result<Option<NoState>> {
        self.subprocess
            .find(event, Subprocess::higgs_above(event, &event.decays.resonances[pair[0]]));
        self.process.tau_mixing = Some(sin2w.to_bits());
        let frames = self.subprocess.open_boson(event, pair);
        self.add_state(model, event, pair[0], frames, factors)
    }

    /// `of_taus` are the frames that [`Subprocess::open_boson`] gives.
    fn add_state(
        &mut self,
        model: &StandardModel,
        event: DecayedEvent,
        resonance: usize,
        of_taus: Option<[RestFrame; 2]>,
        factors: &mut Factors,
    ) -> Result<Option<NoState>> {
        let frame = match self.evaluate(model, event, resonance, of_taus.map(|[hard, _]| hard)) {
            Ok(frame) => frame,
            Err(needed) => return Ok(Some(NoState::Unknown(self.subprocess.flavours(), needed))),
        };
        factors.assumptions.photons |= event.may_be_diffractive();
        self.views.clear();
        for index in self.subprocess.particles.iter().filter_map(|particle| particle.resonance) {
            let own = &event.decays.resonances[index];
            let frame = own.tau.and(of_taus).map_or(frame, |[_, showered]| showered);
            self.views.push((index, View::from_frame(own, frame)?));
        }
        factors.push(event, self.views.iter().copied(), self.state.iter().copied());
        Ok(None)
    }

    /// Sets the state, and returns the frame that its spins are reached from; or else what is needed.
    fn evaluate(
        &mut self,
        model: &StandardModel,
        event: DecayedEvent,
        resonance: usize,
        frame: Option<RestFrame>,
    ) -> Result<RestFrame, &'static str> {
        const { assert!(MOST_LEGS == 7) };
        let outer = &self.subprocess.particles;
        let is_plain = |particle: &OuterParticle| {
            particle.resonance.is_some() == self.process.kept_spin(Leg::of(particle)).is_some()
        };
        match outer.iter().filter(|particle| !particle.is_outgoing).count() {
            _ if !outer.iter().all(|particle| pdg::is_in_standard_model(particle.id)) => {
                Err("the Standard Model's particles alone")
            }
            _ if outer.len() > MOST_LEGS => Err("a process of at most seven particles"),
            2 if outer[..2]
                .iter()
                .any(|particle| matches!(particle.id.abs(), pdg::TOP | 23..=25)) =>
            {
                Err("light incoming particles")
            }
            1 if outer[0].id != pdg::HIGGS => Err("two incoming particles, or a Higgs"),
            1 | 2
                if outer.iter().all(is_plain)
                    && outer.iter().any(|particle| particle.resonance == Some(resonance)) =>
            {
                Ok(())
            }
            _ => Err("incoming particles, and this one among the outgoing"),
        }?;
        self.set_process(&model.settings);
        let program = self.program(model).ok_or("a tree diagram")?;
        let frame =
            self.set_point(&program, &model.settings, frame).ok_or("momenta that balance")?;
        let alpha_s = event
            .decays
            .strong_coupling
            .filter(|alpha| *alpha > 0.0 && *alpha < 10.0 && program.mixes_orders());
        self.point.alpha_s = alpha_s.unwrap_or(model.settings.parameters.alpha_s);
        if !self.last.0.as_ref().is_some_and(|last| Arc::ptr_eq(last, &program))
            || self.last.1 != self.point
        {
            self.evaluator.run(&program, &self.point);
            self.kinds.clear();
            self.kinds.extend(self.process.kinds());
            self.reader.read(&self.evaluator.rho, &self.kinds, &mut self.state);
            self.last.0 = Some(program);
            std::mem::swap(&mut self.last.1, &mut self.point);
        }
        if self.state.iter().sum::<f64>().is_finite() {
            Ok(frame)
        } else {
            Err("an amplitude that is finite and not zero at these momenta")
        }
    }

    fn set_process(&mut self, settings: &Settings) {
        let (outer, process) = (&self.subprocess.particles, &mut self.process);
        process.legs.clear();
        process.legs.extend(outer.iter().map(Leg::of));
        // Five flavours show in a b that comes in, or that goes out without its mass.
        let lacks_its_mass = |particle: &&OuterParticle| {
            let mass = settings.parameters.mass(particle.id);
            pdg::is_fermion(particle.id)
                && mass > 0.0
                && (!particle.is_outgoing || particle.momentum.mass_squared() < 0.25 * mass * mass)
        };
        process.massless = outer
            .iter()
            .filter(lacks_its_mass)
            .fold(0, |bits, particle| bits | 1 << particle.id.abs());
        let is_coloured = |leg: &&Leg| leg.is_outgoing && pdg::is_coloured(leg.id);
        process.orders = settings.orders_for(process.legs.iter().filter(is_coloured).count());
    }

    fn program(&mut self, model: &StandardModel) -> Option<Arc<Program>> {
        let owner = std::ptr::from_ref(model).addr();
        match self
            .recent
            .iter()
            .position(|(own, program)| *own == owner && program.process == self.process)
        {
            Some(at) => self.recent[..=at].rotate_right(1),
            None => {
                self.recent.truncate(MOST_RECENT - 1);
                self.recent.insert(
                    0,
                    (owner, model.library.get(&self.process, &model.settings.parameters)?),
                );
            }
        }
        Some(self.recent[0].1.clone())
    }

    /// Tops, bosons and a Higgs keep their momenta. The others keep their flight in `frame`, or else in the
    /// process's own, and get the masses that the amplitudes give them; what comes in takes up the difference.
    fn set_point(
        &mut self,
        program: &Program,
        settings: &Settings,
        frame: Option<RestFrame>,
    ) -> Option<RestFrame> {
        let (outer, Point { momenta, polarisations, .. }) =
            (&self.subprocess.particles, &mut self.point);
        let incoming = outer.iter().filter(|particle| !particle.is_outgoing).count();
        let sum = |particles: &[OuterParticle]| {
            particles.iter().map(|particle| particle.momentum).sum::<FourVector>()
        };
        let (rest, energy) = RestFrame::LAB.try_boosted_to(sum(&outer[incoming..]))?;
        let frame = frame.unwrap_or(rest);
        let imbalance = sum(&outer[..incoming]) - sum(&outer[incoming..]);
        if imbalance.largest_component() > MOST_IMBALANCE * sum(&outer[incoming..]).e
            || imbalance.pt_squared().sqrt() > MOST_IMBALANCE * energy
        {
            return None;
        }
        momenta.clear();
        momenta.extend(outer.iter().map(|particle| frame.measure(particle.momentum)));
        let beam = momenta[0].spatial().direction();
        for at in (incoming..outer.len())
            .filter(|&at| outer[at].resonance.is_none() && outer[at].id != pdg::HIGGS)
        {
            let (size, mass) =
                (momenta[at].spatial().norm().max(LEAST_ENERGY * energy), program.masses[at]);
            let others = momenta[incoming..at]
                .iter()
                .map(|other| other.spatial().direction())
                .chain([beam, -beam]);
            let flight = away_from(momenta[at].spatial().direction(), others);
            momenta[at] = FourVector::from_parts(flight * size, (size * size + mass * mass).sqrt());
        }
        let total: FourVector = momenta[incoming..].iter().copied().sum();
        momenta[0] = total;
        *polarisations = [0.0; 2];
        if incoming == 2 {
            let along = FourVector::from_parts(beam, 1.0);
            momenta[0] = along * (total.mass_squared() / (2.0 * total.dot(along)));
            momenta[1] = total - momenta[0];
            for leg in (0..2).filter(|&leg| pdg::is_lepton(outer[leg].id)) {
                polarisations[leg] = settings.beam_polarisations
                    [usize::from(outer[leg].momentum.z < outer[1 - leg].momentum.z)];
            }
        }
        Some(frame)
    }
}

impl Leg {
    fn of(particle: &OuterParticle) -> Self {
        Self { is_outgoing: particle.is_outgoing, id: particle.id }
    }
}

/// `flight`, turned just enough to be along none of `others`.
fn away_from(mut flight: Vec3, others: impl Iterator<Item = Vec3> + Clone) -> Vec3 {
    for _ in 0..2 * MOST_LEGS {
        if others
            .clone()
            .all(|other| (flight - other).dot(flight - other) >= LEAST_ANGLE * LEAST_ANGLE)
        {
            break;
        }
        flight = (flight
            + Axes::around(flight).x * (1.5 * LEAST_ANGLE)
            + Axes::around(flight).y * LEAST_ANGLE)
            .direction();
    }
    flight
}
