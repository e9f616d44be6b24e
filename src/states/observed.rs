//! What a decay that stands in the record shows of its parent's spin.

use crate::chains::{Decay, DecayedEvent, Family, RecordFault, Resonance};
use crate::decays::top::{Amplitudes, Angles};
use crate::decays::wtb::{Masses, Vertex};
use crate::decays::{boson, top};
use crate::error::{Error, Result};
use crate::kinematics::{TwoBody, Vec3};
use crate::record::precision;
use crate::selection::{SelectedDecay, View, Viewpoint};
use crate::spin::Coefficients;

#[derive(Debug, thiserror::Error)]
#[error("this top's decay has radiation, and the general vertex is known only for t > W b")]
struct VertexWithRadiation;

/// How some decays were made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DecayModel {
    pub sin2w: f64,
    /// Of a top, where it is not the paper's.
    pub vertex: Option<Vertex>,
    /// Of a top's analyser at the masses' poles, over the Standard Model's.
    pub top_power: f64,
}

impl DecayModel {
    pub const fn standard(sin2w: f64) -> Self {
        Self { sin2w, vertex: None, top_power: 1.0 }
    }
}

/// How each of an event's decays was made.
#[derive(Clone, Copy)]
pub struct DecayModels<'a> {
    /// The generator's, and then those of our runs, the latest first.
    pub all: &'a [DecayModel],
    /// A place among those for each resonance; none where all are the generator's.
    pub of_resonances: &'a [usize],
}

impl<'a> DecayModels<'a> {
    pub const STANDARD: DecayModels<'static> =
        DecayModels { all: &[DecayModel::standard(Viewpoint::SIN2W)], of_resonances: &[] };

    fn place_of(&self, resonance: usize) -> usize {
        self.of_resonances.get(resonance).copied().unwrap_or(0)
    }

    pub fn of(&self, resonance: usize) -> &'a DecayModel {
        &self.all[self.place_of(resonance)]
    }

    /// Whether a top's W has had new angles since the top had its own.
    pub fn has_redrawn_w(&self, event: DecayedEvent, top: usize) -> bool {
        !self.of_resonances.is_empty()
            && event.decays.w_of(top).is_some_and(|w| self.place_of(w) != self.place_of(top))
    }

    /// Gives each decay the analysing power that it was made with.
    #[inline]
    pub fn mark(&self, event: DecayedEvent, decays: &mut [SelectedDecay]) {
        decays.iter_mut().for_each(|own| self.mark_as(self.place_of(own.index), event, own));
    }

    #[inline]
    pub fn mark_as(&self, place: usize, event: DecayedEvent, decay: &mut SelectedDecay) {
        let (resonance, model) = (event.resonance(decay), &self.all[place]);
        let of_vertex =
            if resonance.species.family() == Family::Top { model.top_power } else { 1.0 };
        decay.power = of_vertex
            * resonance.analysing_power(&event.particles[decay.decay.analyser], model.sin2w);
        decay.model = place;
    }
}

#[inline]
pub fn mass_squared_of(event: DecayedEvent, line: usize) -> Result<f64> {
    match precision::is_spacelike(event.particles[line].momentum) {
        true => Err(RecordFault::Spacelike.at(line)),
        false => Ok(precision::mass_squared(&event.particles[line])),
    }
}

/// t > W b, but for its angles.
pub struct TopDecay {
    pub masses: Masses,
    /// In the top's rest frame.
    pub w: TwoBody,
    pub amplitudes: Amplitudes,
}

impl TopDecay {
    /// `None` for a boson, and for a top with radiation.
    #[inline(always)]
    pub fn of(
        event: DecayedEvent,
        top: &Resonance,
        mass: f64,
        vertex: Option<&Vertex>,
    ) -> Result<Option<Self>> {
        let Ok(decay @ Decay { bottom: Some(bottom), .. }) = top.decay else { return Ok(None) };
        if decay.radiates {
            return vertex.map_or(Ok(None), |_| {
                Err(Error::data(VertexWithRadiation).at_particle(top.place))
            });
        }
        let w_squared = match decay.w_line {
            Some(line) => mass_squared_of(event, event.decays.tree.last_copy(line))?,
            None => decay.boson(event.particles).mass_squared(),
        };
        if w_squared <= 0.0 {
            return Err(
                RecordFault::NoRestFrame("this top's W").at(decay.w_line.unwrap_or(decay.analyser))
            );
        }
        let masses = Masses {
            top: mass,
            w: w_squared.sqrt(),
            bottom_squared: mass_squared_of(event, bottom)?,
        };
        let (w, lambda) = (
            TwoBody::new(mass, w_squared, masses.bottom_squared),
            top.species.id().signum().into(),
        );
        let amplitudes = match vertex {
            Some(vertex) => Amplitudes::of_vertex(vertex, lambda, masses),
            None => Amplitudes::new(lambda, mass, masses.w, w.momentum),
        };
        Ok(Some(Self { masses, w, amplitudes }))
    }
}

/// All that a decay's matrix G depends on.
#[derive(Clone, Copy)]
pub struct ObservedDecay {
    /// A boson's analyser or a top's or a tau's polarimeter, on the view's axes.
    direction: Vec3,
    power: f64,
    family: Family,
    /// Of these angles for an unpolarised parent, over its mean.
    pub density: f64,
}

impl ObservedDecay {
    #[inline]
    pub fn of(
        event: DecayedEvent,
        resonance: &Resonance,
        decay: &Decay,
        view: &View,
        model: &DecayModel,
    ) -> Result<Self> {
        let (analyser, family) = (&event.particles[decay.analyser], resonance.species.family());
        let power = resonance.analysing_power(analyser, model.sin2w);
        if let Some(line) =
            decay.fermions().find(|&line| precision::is_spacelike(event.particles[line].momentum))
        {
            return Err(RecordFault::Spacelike.at(line));
        }
        let (direction, density) =
            match (TopDecay::of(event, resonance, view.mass, model.vertex.as_ref())?, family) {
                (Some(TopDecay { amplitudes, .. }), _) => {
                    let w = decay.boson(event.particles);
                    let w_rest = view.rest.boosted_to(w, w.mass_squared().sqrt());
                    let angles = Angles {
                        w: view.rest.direction_of(w),
                        analyser: w_rest.direction_of(analyser.momentum),
                    };
                    (amplitudes.polarimeter(angles), amplitudes.unpolarised_density(angles))
                }
                (None, Family::Top) => (view.rest.direction_of(analyser.momentum) * power, 1.0),
                (None, Family::Tau) => (
                    resonance.polarimeter(event.particles, &view.rest).unwrap_or_default() * power,
                    1.0,
                ),
                (None, Family::Boson) => (view.rest.direction_of(analyser.momentum), 1.0),
            };
        Ok(Self { direction: view.axes.components(direction), power, family, density })
    }

    /// The same decay on other axes, each of which is a row of components along the present ones.
    pub fn turned(self, axes: &[[f64; 3]; 3]) -> Self {
        let [x, y, z] = axes.map(|[x, y, z]| Vec3::new(x, y, z).dot(self.direction));
        Self { direction: Vec3::new(x, y, z), ..self }
    }

    #[inline]
    pub fn response(&self) -> Coefficients {
        match self.family {
            Family::Top | Family::Tau => top::response(self.direction),
            Family::Boson => boson::response(self.power, self.direction),
        }
    }
}
