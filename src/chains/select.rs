//! From targets to the particles of one event, each with its frame and axes.

use super::target::Target;
use super::view::{CentreOfMass, spectator};
use super::{Basis, Decay, Decays, Frame, Obstacle, Resonance, Targets, View};
use crate::error::{Error, Result};
use crate::kinematics::FourVector;
use crate::lhe::Particle;
use crate::spin::{Analyser, Kind};

#[derive(Clone, Copy, Debug, thiserror::Error)]
enum Reason {
    #[error("the event has no such particle")]
    Absent,
    #[error(transparent)]
    Blocked(Obstacle),
    #[error(
        "it names {0} particles, but a member of a joint state must name one (add .1, .2 or a \
         decay)"
    )]
    Several(usize),
    #[error("the spectator basis needs a light quark that comes from no decay, and there is none")]
    NoSpectator,
}

/// Why a target does not match, or matches only in part.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{}`{target}` is unmatched: {reason}", if *.in_frame { "the frame's " } else { "" })]
pub struct Miss {
    target: Target,
    reason: Reason,
    in_frame: bool,
    particle: Option<usize>,
}

impl Miss {
    fn new(target: &Target, reason: Reason, particle: Option<usize>) -> Self {
        Self { target: *target, reason, in_frame: false, particle }
    }

    /// Whether the event merely lacks the particle, which tells least of why a target never
    /// matches.
    pub fn is_absence(&self) -> bool {
        matches!(self.reason, Reason::Absent)
    }

    /// The error that `--unmatched error` ends with.
    pub fn into_error(self, advice: &'static str) -> Error {
        #[derive(Debug, thiserror::Error)]
        #[error("{0}. {1}")]
        struct Refusal(Miss, &'static str);
        let error = Error::data(Refusal(self, advice));
        self.particle.into_iter().fold(error, Error::at_particle)
    }
}

/// What to do with an event in which a target does not match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Unmatched {
    /// Stop with an error
    #[default]
    Error,
    /// Keep the event, and use the targets that do match
    Keep,
    /// Leave the event out
    Drop,
}

#[derive(Debug, thiserror::Error)]
#[error("two members of `{0}` name one particle, or a top and its own W")]
struct SameParticle(Targets);

#[derive(Clone, Copy, Debug)]
pub struct Pick {
    /// An index into the event's resonances.
    pub index: usize,
    pub decay: Decay,
    pub view: View,
}

impl Pick {
    /// The decay as it stands in the record.
    pub fn analyser(&self, particles: &[Particle], decays: &Decays, sin2w: f64) -> Analyser {
        let particle = &particles[self.decay.analyser];
        let direction = self.view.rest.direction_of(particle.momentum);
        Analyser {
            direction: self.view.axes.components(direction),
            helicity_cosine: direction.dot(self.view.flight),
            power: decays.resonances[self.index].analysing_power(particle, sin2w),
        }
    }
}

/// Reusable room for selecting.
#[derive(Default)]
pub struct Selector {
    chosen: Vec<usize>,
    /// The resonances that make up a listed frame.
    pub frame_members: Vec<usize>,
    ancestors: Vec<usize>,
    /// The automatic frame that this event's parentless tops, or bosons, share.
    shared_centre: Option<(Kind, CentreOfMass)>,
}

/// Appends what `target` names, and says why if that is not all. Of the resonances whose decay
/// cannot be rewritten, `usable` accepts those that will do all the same.
fn select(
    target: &Target,
    particles: &[Particle],
    resonances: &[Resonance],
    usable: impl Fn(&Resonance) -> bool,
    chosen: &mut Vec<usize>,
) -> Option<Miss> {
    let start = chosen.len();
    let blocked = |index: usize| {
        let Resonance { decay, place, .. } = resonances[index];
        let obstacle = decay.err().filter(|_| !usable(&resonances[index]))?;
        Some(Miss::new(target, Reason::Blocked(obstacle), Some(place)))
    };
    let of_species =
        || (0..resonances.len()).filter(|&index| target.has_species(&resonances[index]));
    let (mut miss, mut unrankable) = (None, None);
    for index in of_species().filter(|&index| target.has_channel(&resonances[index])) {
        let obstacle = blocked(index);
        if obstacle.is_none() || target.rank.is_some() {
            chosen.push(index);
        }
        miss = miss.or(obstacle);
        unrankable = unrankable.or(obstacle.filter(|_| resonances[index].lines.is_none()));
    }
    if let Some(rank) = target.rank {
        let key =
            |index: usize| (resonances[index].mass_squared(particles), resonances[index].place);
        chosen[start..]
            .sort_unstable_by(|&a, &b| key(b).0.total_cmp(&key(a).0).then(key(a).1.cmp(&key(b).1)));
        let ranked = chosen[start..].get(rank - 1).copied();
        miss = unrankable.or(ranked.and_then(blocked));
        chosen.truncate(start);
        chosen.extend(ranked.filter(|_| miss.is_none()));
    }
    if chosen.len() > start {
        return miss;
    }
    miss.or_else(|| of_species().find_map(blocked)).or(Some(Miss::new(
        target,
        Reason::Absent,
        None,
    )))
}

impl Selector {
    /// Forgets the frames of the last event.
    pub fn start_event(&mut self) {
        self.frame_members.clear();
        self.shared_centre = None;
    }

    /// Selects the particles alone. A joint target matches wholly or not at all.
    pub fn choose(
        &mut self,
        targets: &Targets,
        particles: &[Particle],
        decays: &Decays,
    ) -> Option<Miss> {
        self.chosen.clear();
        for (before, target) in targets.0.iter().enumerate() {
            let miss = select(target, particles, &decays.resonances, |_| false, &mut self.chosen);
            if targets.len() == 1 {
                return miss;
            }
            let count = self.chosen.len() - before;
            if let Some(miss) =
                miss.or((count > 1).then(|| Miss::new(target, Reason::Several(count), None)))
            {
                self.chosen.clear();
                return Some(miss);
            }
        }
        None
    }

    /// Appends the particles of `targets` to `picks`, and says why if some are missing.
    pub fn pick(
        &mut self,
        targets: &Targets,
        (frame, basis): (&Frame, Basis),
        particles: &[Particle],
        decays: &Decays,
        picks: &mut Vec<Pick>,
    ) -> Result<Option<Miss>> {
        let miss = self.choose(targets, particles, decays);
        if self.chosen.is_empty() {
            return Ok(miss);
        }
        let spectator = match basis {
            Basis::Spectator => spectator(particles, decays),
            _ => Some(FourVector::default()),
        };
        let Some(spectator) = spectator else {
            return Ok(Some(Miss::new(&targets.0[0], Reason::NoSpectator, None)));
        };
        let chosen_centre = match frame {
            Frame::Auto => None,
            Frame::Lab => Some(CentreOfMass::LAB),
            Frame::Partonic => Some(CentreOfMass::partonic(particles, decays)?),
            Frame::RestOf(members) => match self.choose_frame(members, particles, decays) {
                None => Some(CentreOfMass::of(&self.frame_members, decays)?),
                frame_miss => return Ok(frame_miss),
            },
        };
        let start = picks.len();
        for &index in &self.chosen {
            let resonance = &decays.resonances[index];
            let Ok(decay) = resonance.decay else { continue };
            let kind = resonance.species.kind();
            let mut automatic =
                || CentreOfMass::automatic(resonance, particles, decays, &mut self.ancestors);
            let centre = match (&chosen_centre, &mut self.shared_centre) {
                (Some(chosen), _) => chosen,
                _ if resonance.parent.is_some() => &automatic()?,
                (_, Some((shared_by, shared))) if *shared_by == kind => shared,
                (_, shared) => &shared.insert((kind, automatic()?)).1,
            };
            let mut view = View::new(resonance, centre, basis, spectator)?;
            if let Some(first) = picks.get(start).filter(|_| targets.len() > 1) {
                view.axes = first.view.axes;
                if picks[start..].iter().any(|member| member.decay.analyser == decay.analyser) {
                    return Err(Error::request(SameParticle(targets.clone())));
                }
            }
            picks.push(Pick { index, decay, view });
        }
        Ok(miss)
    }

    fn choose_frame(
        &mut self,
        members: &Targets,
        particles: &[Particle],
        decays: &Decays,
    ) -> Option<Miss> {
        let has_momentum = |resonance: &Resonance| resonance.lines.is_some();
        self.frame_members.clear();
        for member in &members.0 {
            if let Some(miss) =
                select(member, particles, &decays.resonances, has_momentum, &mut self.frame_members)
            {
                self.frame_members.clear();
                return Some(Miss { in_frame: true, ..miss });
            }
        }
        self.frame_members.sort_unstable();
        self.frame_members.dedup();
        None
    }
}
