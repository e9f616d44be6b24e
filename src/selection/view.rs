//! A resonance's rest frame and axes: lab, then the c.m. frame, then the particle.

use super::centre::{CentreOfMass, forward_sign};
use super::{Basis, ResolvedFrame};
use crate::chains::{DecayedEvent, Decays, RecordFault, Resonance, is_outgoing};
use crate::error::Result;
use crate::kinematics::{Axes, FourVector, RestFrame, Vec3};
use crate::record::{Particle, pdg};

/// Directions are in the coordinates of `rest`.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub rest: RestFrame,
    pub mass: f64,
    /// The particle's own flight in the c.m. frame.
    pub flight: Vec3,
    /// The cosine of that flight to the z axis, which a CP mirror leaves as it is.
    pub cos_theta: f64,
    pub axes: Axes,
    /// Whether the axes turn with the momenta under CP. The beam's do not, and an antitop that
    /// borrows the top's has turned them already.
    pub has_own_axes: bool,
    /// An antiparticle that is seen as its CP image, the particle.
    pub is_mirrored: bool,
    pub frame: ResolvedFrame,
}

impl View {
    /// `quarks` are needed for the spectator and single-top bases alone.
    #[inline(always)]
    pub fn new(
        resonance: &Resonance,
        centre: &CentreOfMass,
        basis: Basis,
        quarks: &LightQuarks,
    ) -> Result<Self> {
        let (rest, mass) = (centre.frame.try_boosted_to(resonance.momentum))
            .ok_or_else(|| RecordFault::NoRestFrame("this decay").at(resonance.place))?;
        let own = centre.lender.as_ref().filter(|(own, ..)| *own == resonance.momentum);
        let flight = own.map_or_else(|| centre.flight(resonance.momentum), |(_, axes, _)| axes.z);
        let lender = centre.lender.as_ref().filter(|(.., borrower)| resonance.species == *borrower);
        let has_own_axes = basis != Basis::Beam && (basis != Basis::Helicity || lender.is_none());
        let axes = match (basis, lender.or(own)) {
            (Basis::Helicity, Some((_, axes, _))) => *axes,
            (Basis::Helicity, _) => Axes::around(flight),
            (Basis::Beam, _) => Axes::LAB,
            (Basis::CollinsSoper, _) => collins_soper(&rest, resonance.momentum),
            (Basis::Spectator, _) => Axes::around(rest.direction_of(quarks.spectator)),
            (Basis::SingleTop, _) => {
                let [z, beam] = [quarks.spectator, quarks.incoming].map(|p| rest.direction_of(p));
                Axes::with_x_along(beam - z * z.dot(beam), z)
            }
        };
        Ok(Self {
            rest,
            mass,
            flight,
            cos_theta: flight.z,
            axes,
            has_own_axes,
            is_mirrored: false,
            frame: centre.resolved,
        })
    }

    /// A resonance by one boost from a frame, on that frame's axes.
    pub fn from_frame(resonance: &Resonance, frame: RestFrame) -> Result<Self> {
        Self::new(resonance, &CentreOfMass::reached(frame), Basis::Beam, &LightQuarks::default())
    }

    /// A tau in its parent's frame, on the helicity axes.
    pub fn of_tau(tau: &Resonance, event: DecayedEvent) -> Result<Self> {
        let mut centre = CentreOfMass::default();
        centre.set_for_tau(tau, event)?;
        Self::new(tau, &centre, Basis::Helicity, &LightQuarks::default())
    }

    /// Two resonances in their own pair's frame, on the helicity axes.
    pub fn of_pair(pair: [usize; 2], decays: &Decays) -> Result<[Self; 2]> {
        let mut centre = CentreOfMass::default();
        centre.set_to(&pair, decays)?;
        let view = |index: usize| {
            Self::new(&decays.resonances[index], &centre, Basis::Helicity, &LightQuarks::default())
        };
        Ok([view(pair[0])?, view(pair[1])?])
    }

    /// The same view, with z along the particle's own flight.
    pub fn along_flight(self) -> Self {
        Self { axes: Axes::around(self.flight), has_own_axes: true, ..self }
    }

    /// The same view on the Collins-Soper axes; `momentum` is the particle's.
    pub fn on_collins_soper_axes(self, momentum: FourVector) -> Self {
        let axes = collins_soper(&self.rest, momentum);
        Self { axes: if self.is_mirrored { axes.mirrored() } else { axes }, ..self }
    }

    /// These axes in components along those of another view of the same particle, unless they are
    /// the very same.
    pub fn axes_along(&self, other: &Self) -> Option<[[f64; 3]; 3]> {
        let in_other = |axis: Vec3| {
            let in_lab = self.rest.in_lab(FourVector::from_parts(axis, 0.0));
            other.axes.components(other.rest.measure(in_lab).spatial()).to_array()
        };
        (!self.has_axes_of(other)).then(|| [self.axes.x, self.axes.y, self.axes.z].map(in_other))
    }

    #[inline]
    pub fn has_axes_of(&self, other: &Self) -> bool {
        self.axes == other.axes && self.rest == other.rest
    }
}

/// z bisects one beam and the reverse of the other; x follows the particle's transverse momentum.
fn collins_soper(rest: &RestFrame, momentum: FourVector) -> Axes {
    let [forward, backward] =
        [1.0, -1.0].map(|z| rest.direction_of(FourVector::new(0.0, 0.0, z, 1.0)));
    let z = (forward - backward).direction() * forward_sign(momentum);
    let x = -(forward + backward);
    Axes::with_x_along(if x.norm() > 1e-6 { x - z * z.dot(x) } else { Vec3::default() }, z)
}

/// The light line of single-top production.
#[derive(Default)]
pub struct LightQuarks {
    /// The hardest light quark that comes from no decay.
    spectator: FourVector,
    /// The one incoming light quark, or else the beam on the spectator's side.
    incoming: FourVector,
}

impl LightQuarks {
    pub fn of(particles: &[Particle], decays: &Decays) -> Option<Self> {
        let light =
            || particles.iter().enumerate().filter(|(_, quark)| pdg::is_light_quark(quark.id));
        let spectator = light()
            .filter(|(line, quark)| is_outgoing(quark) && decays.tree.is_from_production(*line))
            .map(|(_, quark)| quark.momentum)
            .max_by(|a, b| a.pt_squared().total_cmp(&b.pt_squared()))?;
        let mut incoming = light().filter(|(_, quark)| quark.status == -1);
        let incoming = match [(); 2].map(|()| incoming.next()) {
            [Some((_, quark)), None] => quark.momentum,
            _ => FourVector::new(0.0, 0.0, forward_sign(spectator), 1.0),
        };
        Some(Self { spectator, incoming })
    }
}
