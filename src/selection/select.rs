//! From targets to the particles of one event, each with its frame and axes.

use super::centre::CentreOfMass;
use super::naming::{add_named, have_unlike_parents, may_be_hidden, plainly_named};
use super::unmatched::Reason;
use super::view::LightQuarks;
use super::{
    Basis, Frame, Region, Selected, SelectedDecay, Selection, Targets, View, Viewpoint,
    WhyUnmatched,
};
use crate::chains::{Decay, DecayedEvent, Decays, Family, Obstacle, Resonance, Species};
use crate::error::{Error, Result};
use crate::record::Particle;

#[derive(Debug, thiserror::Error)]
#[error("two members of `{0}` name one particle, or a top and its own W")]
struct SameParticle(Targets);

/// One target of a command.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub targets: &'a Targets,
    /// The same members in the user's order, which the ranges go by.
    pub as_typed: &'a Targets,
    pub viewpoint: &'a Viewpoint,
    /// Where only a state is wanted. Such a particle's own line stands for its daughters.
    pub takes_undecayed: bool,
}

impl<'a> Query<'a> {
    pub fn new(targets: &'a Targets, viewpoint: &'a Viewpoint) -> Self {
        Self { targets, as_typed: targets, viewpoint, takes_undecayed: false }
    }

    /// Whether the two give the same decays on the same axes.
    pub fn is_like(&self, other: &Query) -> bool {
        let (own, view) = (self.viewpoint, other.viewpoint);
        (own.basis, own.cp_mirror, &own.frame) == (view.basis, view.cp_mirror, &view.frame)
            && self.targets == other.targets
    }
}

/// Reused from event to event.
#[derive(Default)]
pub struct Selector {
    chosen: Vec<usize>,
    /// The selected decays as the ranges see them.
    in_users_frame: Vec<SelectedDecay>,
    /// The resonances that make up the listed frame in hand, and those of all in this event.
    listed: Vec<usize>,
    pub frame_members: Vec<usize>,
    ancestors: Vec<usize>,
    centre: CentreOfMass,
    /// Where that is the automatic frame which this event's parentless tops, or bosons, share.
    shared_by: Option<Family>,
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
    /// Sets `found` to what each query names within `region`. The variables of several queries are
    /// those of all their particles together.
    #[inline]
    pub fn select<'a>(
        &mut self,
        queries: impl ExactSizeIterator<Item = Query<'a>> + Clone,
        region: &Region,
        event: DecayedEvent,
        found: &mut Selected,
    ) -> Result<()> {
        self.frame_members.clear();
        self.shared_by = None;
        found.decays.clear();
        found.selections.clear();
        for query in queries.clone() {
            found.selections.push(self.add(query, event, &mut found.decays)?);
        }
        if region.is_everything() { Ok(()) } else { self.cut(queries, region, event, found) }
    }

    fn cut<'a>(
        &mut self,
        queries: impl ExactSizeIterator<Item = Query<'a>>,
        region: &Region,
        event: DecayedEvent,
        found: &mut Selected,
    ) -> Result<()> {
        let mut seen = std::mem::take(&mut self.in_users_frame);
        seen.clear();
        for (at, query @ Query { targets, as_typed, viewpoint, .. }) in queries.enumerate() {
            let frame = region.other_frame(&viewpoint.frame);
            if frame.is_none() && as_typed == targets || found.of(at).is_empty() {
                seen.extend_from_slice(found.of(at));
                continue;
            }
            let (frame, before) = (frame.unwrap_or(&viewpoint.frame), seen.len());
            let why = self.view(
                Query { targets: as_typed, ..query },
                frame,
                Basis::Beam,
                event,
                &mut seen,
            )?;
            why.into_iter().filter(|_| seen.len() == before).for_each(|why| found.give_up(at, why));
        }
        let Selected { decays, selections } = found;
        if let [only] = &mut selections[..] {
            let mut verdicts = seen
                .chunks(only.set_size)
                .flat_map(|set| std::iter::repeat_n(region.holds(event, set), set.len()));
            decays.retain(|_| verdicts.next() == Some(true));
            (only.selected, only.outside) = (0..decays.len(), (seen.len() - decays.len()) as u64);
        } else if !region.holds(event, &seen) {
            decays.clear();
            selections.iter_mut().for_each(|selection| {
                selection.outside = std::mem::take(&mut selection.selected).len() as u64
            });
        }
        self.in_users_frame = seen;
        Ok(())
    }

    /// Selects the particles alone. A joint target matches wholly or not at all.
    #[inline]
    pub fn choose(
        &mut self,
        targets: &Targets,
        particles: &[Particle],
        decays: &Decays,
    ) -> Option<WhyUnmatched> {
        self.choose_with(targets, particles, decays, false)
    }

    #[inline(always)]
    fn choose_with(
        &mut self,
        targets: &Targets,
        particles: &[Particle],
        decays: &Decays,
        takes_undecayed: bool,
    ) -> Option<WhyUnmatched> {
        self.chosen.clear();
        let is_plain = targets.0.iter().all(|target| {
            plainly_named(target, decays).inspect(|&index| self.chosen.push(index)).is_some()
        });
        if is_plain {
            None
        } else {
            self.choose_in_general(targets, particles, decays, takes_undecayed)
        }
    }

    #[inline(never)]
    fn choose_in_general(
        &mut self,
        targets: &Targets,
        particles: &[Particle],
        decays: &Decays,
        takes_undecayed: bool,
    ) -> Option<WhyUnmatched> {
        let usable = |resonance: &Resonance| {
            takes_undecayed && resonance.decay.is_err_and(Obstacle::is_undecayed)
        };
        self.chosen.clear();
        for (before, target) in targets.0.iter().enumerate() {
            let why = add_named(target, particles, decays, usable, &mut self.chosen);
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
    fn add(
        &mut self,
        query @ Query { targets, viewpoint, .. }: Query,
        event: DecayedEvent,
        selected: &mut Vec<SelectedDecay>,
    ) -> Result<Selection> {
        let (start, decays) = (selected.len(), event.decays);
        let why = self.view(query, &viewpoint.frame, viewpoint.basis, event, selected)?;
        let own = &mut selected[start..];
        if viewpoint.cp_mirror {
            own.chunks_mut(targets.len()).for_each(|members| mirror(members, decays));
        }
        Ok(Selection {
            is_doubtful: !own.is_empty()
                && targets.0.iter().any(|target| may_be_hidden(target, decays)),
            has_unlike_parents: targets.len() > 1 && have_unlike_parents(targets, own, decays),
            selected: start..selected.len(),
            set_size: targets.len(),
            // However many `all` finds is right, and so is none.
            unmatched: why.filter(|why| !(targets.is_all() && why.is_absence())),
            ..Selection::default()
        })
    }

    /// Appends each particle with its frame and axes, and says why if some are missing.
    fn view(
        &mut self,
        Query { targets, viewpoint, takes_undecayed, .. }: Query,
        frame: &Frame,
        basis: Basis,
        event @ DecayedEvent { particles, decays }: DecayedEvent,
        selected: &mut Vec<SelectedDecay>,
    ) -> Result<Option<WhyUnmatched>> {
        let why = self.choose_with(targets, particles, decays, takes_undecayed);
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
        if let Frame::RestOf(members) = frame {
            if let Some(why) = self.choose_frame(members, particles, decays) {
                return Ok(Some(why));
            }
            self.frame_members.extend(&self.listed);
        }
        match frame {
            Frame::Auto => {}
            Frame::Lab => self.centre = CentreOfMass::default(),
            Frame::Partonic => self.centre.set_partonic(event)?,
            Frame::RestOf(_) if targets.has_taus() => {
                self.centre.set_after_shower(&self.listed, event)?
            }
            Frame::RestOf(_) => self.centre.set_to(&self.listed, decays)?,
        }
        let is_automatic = matches!(frame, Frame::Auto);
        self.shared_by = self.shared_by.filter(|_| is_automatic);
        let start = selected.len();
        for &index in &self.chosen {
            let resonance = &decays.resonances[index];
            let own_line = Decay {
                analyser: resonance.place,
                partner: resonance.place,
                bottom: None,
                w_line: None,
                radiates: false,
            };
            let decay = resonance.decay.unwrap_or(own_line);
            let family = resonance.species.family();
            let sharing =
                Some(family).filter(|_| resonance.parent.is_none() && family != Family::Tau);
            if is_automatic && (sharing.is_none() || sharing != self.shared_by) {
                self.centre.set_automatic(resonance, event, &mut self.ancestors)?;
                self.shared_by = sharing;
            }
            let mut view = View::new(resonance, &self.centre, basis, &quarks)?;
            if let Some(first) = selected.get(start).filter(|_| targets.len() > 1) {
                view.axes = first.view.axes;
                if selected[start..].iter().any(|member| member.decay.analyser == decay.analyser) {
                    return Err(Error::request(SameParticle(targets.clone())));
                }
            }
            let power = resonance.analysing_power(&particles[decay.analyser], viewpoint.sin2w);
            selected.push(SelectedDecay { index, decay, view, power, model: 0 });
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
            if let Some(mut why) =
                add_named(member, particles, decays, has_momentum, &mut self.listed)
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
