//! Which of an event's resonances a target names.

use super::target::Target;
use super::unmatched::Reason;
use super::{SelectedDecay, Targets, WhyUnmatched};
use crate::chains::{DecayedEvent, Decays, Obstacle, Origin, Resonance, Species};
use crate::record::Particle;

/// The one resonance that a bare name such as `t` stands for, as in most events.
#[inline(always)]
pub(super) fn plainly_named(target: &Target, decays: &Decays) -> Option<usize> {
    let mut named = decays.resonances.iter().enumerate().filter(|(_, one)| target.has_species(one));
    let (index, first) = named.next().filter(|_| target.is_bare())?;
    (first.decay.is_ok() && named.next().is_none()).then_some(index)
}

/// Appends what `target` names, and says why if that is not all. Of the resonances whose decay
/// cannot be rewritten, `usable` accepts those that will do all the same.
#[inline(always)]
pub(super) fn add_named(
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
        let is_stable_tau = |line: &Particle| line.status == 1 && target.has_tau(line.id);
        let reason = match () {
            () if may_be_hidden(target, decays) => Reason::OnlyPossible,
            () if resonances.iter().all(|one| one.tau.is_none())
                && particles.iter().any(is_stable_tau) =>
            {
                Reason::Blocked(Species::TauMinus, Obstacle::StableTau)
            }
            () => Reason::Absent,
        };
        Some(WhyUnmatched::new(target, reason, None))
    })
}

/// Whether a missing line could change what `target` names.
#[inline]
pub(super) fn may_be_hidden(target: &Target, decays: &Decays) -> bool {
    let is_like = |one: &Resonance| target.has_species(one) && target.has_channel(one);
    let of_lost_top = |one: &Resonance| target.parent.is_some() && one.may_be_from_top;
    (decays.possible.iter().any(|one| is_like(one) && (target.has_parent(one) || of_lost_top(one))))
        || target.parent.is_some()
            && decays.resonances.iter().any(|one| is_like(one) && of_lost_top(one))
}

/// Whether members of one kind have parents so unlike that they may not be the ones meant, as
/// when a rank by mass takes the Z that recoils against a Higgs.
pub(super) fn have_unlike_parents(
    targets: &Targets,
    selected: &[SelectedDecay],
    decays: &Decays,
) -> bool {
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

impl Targets {
    /// The resonances that any member names, decayed or not.
    pub fn named(&self, particles: &[Particle], decays: &Decays) -> Vec<usize> {
        let mut chosen = Vec::new();
        for target in &self.0 {
            add_named(target, particles, decays, |_| true, &mut chosen);
        }
        chosen
    }

    /// Sets `chosen` to the resonances of any member that are not decayed, or whose W is not.
    pub fn undecayed(
        &self,
        DecayedEvent { particles, decays }: DecayedEvent,
        chosen: &mut Vec<usize>,
    ) {
        chosen.clear();
        for target in &self.0 {
            add_named(target, particles, decays, |_| true, chosen);
        }
        chosen.retain(|&index| decays.resonances[index].decay.is_err_and(Obstacle::is_undecayed));
        chosen.sort_unstable();
        chosen.dedup();
    }
}
