//! From targets to the particles of one event, each with its frame and axes.

use std::ops::Range;

use super::target::Target;
use super::unmatched::Reason;
use super::view::{CentreOfMass, LightQuarks};
use super::{Basis, Frame, Targets, View, Viewpoint, WhyUnmatched};
use crate::chains::{Decay, DecayedEvent, Decays, Family, Origin, Resonance, Species};
use crate::decays::{Analyser, AnalysingPowers};
use crate::error::{Error, Result};
use crate::record::Particle;

#[derive(Debug, thiserror::Error)]
#[error("two members of `{0}` name one particle, or a top and its own W")]
struct SameParticle(Targets);

#[derive(Clone, Copy, Debug)]
pub struct SelectedDecay {
    /// An index into the event's resonances.
    pub index: usize,
    pub decay: Decay,
    pub view: View,
}

impl SelectedDecay {
    /// The decay as it stands in the record.
    pub fn analyser(
        &self,
        DecayedEvent { particles, decays }: DecayedEvent,
        powers: AnalysingPowers,
    ) -> Analyser {
        let particle = &particles[self.decay.analyser];
        // CP reverses the analyser, and the sign of its power with it.
        let sign = if self.view.is_mirrored { -1.0 } else { 1.0 };
        let direction = self.view.rest.direction_of(particle.momentum) * sign;
        let resonance = &decays.resonances[self.index];
        let of_vertex = powers.tops.get(resonance.species as usize).unwrap_or(&1.0);
        Analyser {
            direction: self.view.axes.components(direction),
            helicity_cosine: direction.dot(self.view.flight),
            power: sign * of_vertex * resonance.analysing_power(particle, powers.sin2w),
        }
    }
}

/// What a target found in one event.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Its place in the list of selected.
    pub selected: Range<usize>,
    pub unmatched: Option<WhyUnmatched>,
    /// A missing line could have changed it.
    pub is_doubtful: bool,
    pub has_unlike_parents: bool,
    /// Decays of the target that lie outside the ranges asked for, and are not among the selected.
    pub outside: u64,
    /// Its state comes from a model that has seen no event like this.
    pub is_extrapolated: bool,
    /// Its state is that of a Higgs that has no line.
    pub assumes_a_higgs: bool,
}

impl Selection {
    /// Keeps only the decays, or joint sets of `members` decays, that `keep` accepts. They must be
    /// the last of `selected`.
    pub fn retain(
        &mut self,
        selected: &mut Vec<SelectedDecay>,
        members: usize,
        mut keep: impl FnMut(&[SelectedDecay]) -> bool,
    ) {
        let mut at = self.selected.start;
        while at < selected.len() {
            if keep(&selected[at..at + members]) {
                at += members;
            } else {
                self.outside += selected.drain(at..at + members).len() as u64;
            }
        }
        self.selected.end = selected.len();
    }
}

/// Reused from event to event.
#[derive(Default)]
pub struct Selector {
    chosen: Vec<usize>,
    /// The resonances that make up the listed frame in hand, and those of all in this event.
    listed: Vec<usize>,
    pub frame_members: Vec<usize>,
    ancestors: Vec<usize>,
    /// The automatic frame that this event's parentless tops, or bosons, share.
    shared_centre: Option<(Family, CentreOfMass)>,
}

/// Appends what `target` names, and says why if that is not all. Of the resonances whose decay
/// cannot be rewritten, `usable` accepts those that will do all the same.
#[inline(always)]
fn select(
    target: &Target,
    particles: &[Particle],
    decays: &Decays,
    usable: impl Fn(&Resonance) -> bool,
    chosen: &mut Vec<usize>,
) -> Option<WhyUnmatched> {
    let (start, resonances) = (chosen.len(), &decays.resonances);
    let blocked = |index: usize| {
        let Resonance { species, decay, place, .. } = resonances[index];
        let obstacle = decay.err().filter(|_| !usable(&resonances[index]))?;
        Some(WhyUnmatched::new(target, Reason::Blocked(species, obstacle), Some(place)))
    };
    let of_species = || {
        (0..resonances.len()).filter(|&index| {
            target.has_species(&resonances[index]) && target.has_parent(&resonances[index])
        })
    };
    let (mut why, mut unrankable) = (None, None);
    for index in of_species().filter(|&index| target.has_channel(&resonances[index])) {
        let obstacle = blocked(index);
        if obstacle.is_none() || target.rank.is_some() {
            chosen.push(index);
        }
        why = why.or(obstacle);
        unrankable = unrankable.or(obstacle.filter(|_| resonances[index].lines.is_none()));
    }
    if let Some(rank) = target.rank {
        let key =
            |index: usize| (resonances[index].mass_squared(particles), resonances[index].place);
        chosen[start..]
            .sort_unstable_by(|&a, &b| key(b).0.total_cmp(&key(a).0).then(key(a).1.cmp(&key(b).1)));
        let ranked = chosen[start..].get(rank - 1).copied();
        why = unrankable.or(ranked.and_then(blocked));
        chosen.truncate(start);
        chosen.extend(ranked.filter(|_| why.is_none()));
    }
    if chosen.len() > start {
        return why;
    }
    why.or_else(|| of_species().find_map(blocked)).or_else(|| {
        let reason =
            if may_be_hidden(target, decays) { Reason::OnlyPossible } else { Reason::Absent };
        Some(WhyUnmatched::new(target, reason, None))
    })
}

/// Whether a missing line could change what `target` names.
#[inline]
fn may_be_hidden(target: &Target, decays: &Decays) -> bool {
    let is_like = |one: &Resonance| target.has_species(one) && target.has_channel(one);
    let of_lost_top = |one: &Resonance| target.parent.is_some() && one.may_be_from_top;
    (decays.possible.iter().any(|one| is_like(one) && (target.has_parent(one) || of_lost_top(one))))
        || target.parent.is_some()
            && decays.resonances.iter().any(|one| is_like(one) && of_lost_top(one))
}

/// Whether members of one kind have parents so unlike that they may not be the ones meant, as
/// when a rank by mass takes the Z that recoils against a Higgs.
fn have_unlike_parents(targets: &Targets, selected: &[SelectedDecay], decays: &Decays) -> bool {
    let member = |at: usize| (&targets.0[at], &decays.resonances[selected[at].index]);
    let mut pairs = (0..selected.len()).flat_map(|a| (0..a).map(move |b| (member(a), member(b))));
    pairs.any(|((target_a, a), (target_b, b))| {
        let is_stated = target_a.parent.is_some() && target_b.parent.is_some();
        let is_ranked =
            target_a.rank.is_some() && target_b.rank.is_some() && a.origin != Origin::Top;
        a.species.family() == b.species.family()
            && if a.origin == b.origin { is_ranked && a.parent != b.parent } else { !is_stated }
    })
}

/// Turns the views of antiparticles into those of their CP mirror images. A joint state turns as a
/// whole, with its first charged member.
fn mirror(members: &mut [SelectedDecay], decays: &Decays) {
    let species = |member: &SelectedDecay| decays.resonances[member.index].species;
    let charged = members.iter().map(species).find(|&species| species != Species::Z);
    let turns = charged.is_some_and(Species::is_antiparticle);
    let has_own_axes = members[0].view.has_own_axes;
    for member in members {
        member.view.is_mirrored = species(member).is_antiparticle();
        if species(member).is_antiparticle() || species(member) == Species::Z && turns {
            member.view.flight = -member.view.flight;
        }
        if turns && has_own_axes {
            member.view.axes = member.view.axes.mirrored();
        }
    }
}

impl Selector {
    /// Forgets the frames of the last event.
    pub fn start_event(&mut self) {
        self.frame_members.clear();
        self.shared_centre = None;
    }

    /// Selects the particles alone. A joint target matches wholly or not at all.
    #[inline]
    pub fn choose(
        &mut self,
        targets: &Targets,
        particles: &[Particle],
        decays: &Decays,
    ) -> Option<WhyUnmatched> {
        self.chosen.clear();
        for (before, target) in targets.0.iter().enumerate() {
            let why = select(target, particles, decays, |_| false, &mut self.chosen);
            if targets.len() == 1 {
                return why;
            }
            let count = self.chosen.len() - before;
            if let Some(why) =
                why.or((count > 1).then(|| WhyUnmatched::new(target, Reason::Several(count), None)))
            {
                self.chosen.clear();
                return Some(why);
            }
        }
        None
    }

    /// The resonances that the last call of [`Self::choose`] took.
    pub fn chosen(&self) -> &[usize] {
        &self.chosen
    }

    /// Appends the particles of `targets` to `selected`.
    #[inline]
    pub fn select(
        &mut self,
        targets: &Targets,
        viewpoint: &Viewpoint,
        DecayedEvent { particles, decays }: DecayedEvent,
        selected: &mut Vec<SelectedDecay>,
    ) -> Result<Selection> {
        let start = selected.len();
        let why = self.view(targets, viewpoint, particles, decays, selected)?;
        let own = &mut selected[start..];
        if viewpoint.cp_mirror {
            own.chunks_mut(targets.len()).for_each(|members| mirror(members, decays));
        }
        Ok(Selection {
            is_doubtful: !own.is_empty()
                && targets.0.iter().any(|target| may_be_hidden(target, decays)),
            has_unlike_parents: targets.len() > 1 && have_unlike_parents(targets, own, decays),
            selected: start..selected.len(),
            unmatched: why,
            ..Selection::default()
        })
    }

    /// Appends each particle with its frame and axes, and says why if some are missing.
    fn view(
        &mut self,
        targets: &Targets,
        &Viewpoint { ref frame, basis, .. }: &Viewpoint,
        particles: &[Particle],
        decays: &Decays,
        selected: &mut Vec<SelectedDecay>,
    ) -> Result<Option<WhyUnmatched>> {
        let why = self.choose(targets, particles, decays);
        if self.chosen.is_empty() {
            return Ok(why);
        }
        let quarks = match basis {
            Basis::Spectator | Basis::SingleTop => LightQuarks::of(particles, decays),
            _ => Some(LightQuarks::default()),
        };
        let Some(quarks) = quarks else {
            return Ok(Some(WhyUnmatched::new(&targets.0[0], Reason::NoSpectator, None)));
        };
        let chosen_centre = match frame {
            Frame::Auto => None,
            Frame::Lab => Some(CentreOfMass::LAB),
            Frame::Partonic => Some(CentreOfMass::partonic(particles, decays)?),
            Frame::RestOf(members) => match self.choose_frame(members, particles, decays) {
                None => {
                    self.frame_members.extend(&self.listed);
                    Some(CentreOfMass::of(&self.listed, decays)?)
                }
                of_frame => return Ok(of_frame),
            },
        };
        let start = selected.len();
        for &index in &self.chosen {
            let resonance = &decays.resonances[index];
            let Ok(decay) = resonance.decay else { continue };
            let family = resonance.species.family();
            let mut automatic =
                || CentreOfMass::automatic(resonance, particles, decays, &mut self.ancestors);
            let centre = match (&chosen_centre, &mut self.shared_centre) {
                (Some(chosen), _) => chosen,
                _ if resonance.parent.is_some() => &automatic()?,
                (_, Some((shared_by, shared))) if *shared_by == family => shared,
                (_, shared) => &shared.insert((family, automatic()?)).1,
            };
            let mut view = View::new(resonance, centre, basis, &quarks)?;
            if let Some(first) = selected.get(start).filter(|_| targets.len() > 1) {
                view.axes = first.view.axes;
                if selected[start..].iter().any(|member| member.decay.analyser == decay.analyser) {
                    return Err(Error::request(SameParticle(targets.clone())));
                }
            }
            selected.push(SelectedDecay { index, decay, view });
        }
        Ok(why)
    }

    fn choose_frame(
        &mut self,
        members: &Targets,
        particles: &[Particle],
        decays: &Decays,
    ) -> Option<WhyUnmatched> {
        let has_momentum = |resonance: &Resonance| resonance.lines.is_some();
        self.listed.clear();
        for member in &members.0 {
            if let Some(mut why) = select(member, particles, decays, has_momentum, &mut self.listed)
            {
                why.in_frame = true;
                return Some(why);
            }
        }
        self.listed.sort_unstable();
        self.listed.dedup();
        None
    }
}

impl<'a> DecayedEvent<'a> {
    pub fn resonance(self, selected: &SelectedDecay) -> &'a Resonance {
        &self.decays.resonances[selected.index]
    }
}
