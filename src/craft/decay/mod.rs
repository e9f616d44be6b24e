//! Decays for particles that the generator left undecayed.
//!
//! This adds the daughters' lines, with their flavours, masses and colours, and any angles. The
//! event then goes through the same crafting as one that came with its decays.

mod channels;
mod daughters;
mod line_shape;
mod masses;
mod plan;

pub use channels::Branching;
pub use plan::{DecayPlan, DecayRequest};

use self::channels::{Assignments, LONGEST_LIST};
use self::daughters::{LineWriter, room, threshold};
use self::line_shape::Reshuffler;
use super::{RandomStreams, Recipe};
use crate::chains::{DecayedEvent, Decays, Obstacle};
use crate::error::{Error, Result};
use crate::formats::text::TextFault;
use crate::formats::text::limits::MOST_PARTICLES;
use crate::record::{Change, Particle, pdg};
use crate::states::Matching;

#[derive(Debug, thiserror::Error)]
enum DecayError {
    #[error(
        "`{request}` lists channels for {entries} particles, but the event has {found} to decay"
    )]
    ListLength { request: String, entries: usize, found: usize },
    #[error("`{0}` leaves these particles no decay: only a Z decays to neutrinos alone")]
    NoWay(String),
    #[error("this {0} is too light for the channel `{1}`: its mass is {2:.4} GeV")]
    TooLight(String, &'static str, f64),
    #[error("two requests decay this particle")]
    Twice,
    #[error(
        "a line shape has given this particle the rank of one that is decayed; with line shapes, decay all ranks of a kind"
    )]
    RankOfOne,
    #[error(
        "this {0} is decayed, and no request gives it a spin state; U leaves it unpolarised, and so \
         without spin correlations"
    )]
    NoState(String),
}

/// Particles whose channels are drawn together.
struct Group {
    /// Among the lines to decay.
    lines: std::ops::Range<usize>,
    /// Among the known assignments.
    assignments: usize,
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Decayer {
    /// The copy in hand: the event's own lines, and then the new ones.
    pub record: Vec<Particle>,
    /// For each request, how many particles it decays in this event.
    pub counts: Vec<u64>,
    /// The event's own lines, after any line shapes.
    produced: Vec<Particle>,
    decays: Decays,
    chosen: Vec<usize>,
    lines: Vec<usize>,
    groups: Vec<Group>,
    /// By the request and by which of the particles are Zs.
    known: Vec<((usize, u8), Assignments)>,
    /// The analyser's line of each new decay.
    analysers: Vec<usize>,
    reshuffler: Reshuffler,
}

impl Decayer {
    /// Finds the particles to decay, and returns the product of their branching fractions.
    pub fn start(
        &mut self,
        recipe: &Recipe,
        plan: &DecayPlan,
        particles: &[Particle],
        streams: RandomStreams,
    ) -> Result<f64> {
        self.decays.find(particles, recipe.pairing)?;
        self.choose(plan, particles)?;
        if particles.len() + 4 * self.lines.len() > MOST_PARTICLES {
            return Err(Error::data(TextFault::TooManyParticles(
                (particles.len() + 4 * self.lines.len()) as i64,
            )));
        }
        particles.clone_into(&mut self.produced);
        if plan.line_shape {
            self.reshuffler.run(
                &mut self.produced,
                &self.decays.tree,
                &self.lines,
                &plan.data,
                &mut streams.for_new_decays(),
            )?;
            if plan.requests.iter().any(|request| request.targets.has_ranks()) {
                self.choose_by_new_masses(recipe, plan)?;
            }
        }
        for (request, lines) in plan.requests.iter().zip(
            self.counts
                .iter()
                .scan(0, |end, &count| Some(std::mem::replace(end, *end + count as usize)..*end)),
        ) {
            self.lines[lines].iter().try_for_each(|&line| {
                refuse_too_light(plan, request, &self.produced[line])
                    .map_err(|error| error.at_particle(line))
            })?;
        }
        Ok(self
            .groups
            .iter()
            .map(|group| self.known[group.assignments].1.branching_fraction())
            .product())
    }

    /// Sets the lines to decay, in their groups.
    fn choose(&mut self, plan: &DecayPlan, particles: &[Particle]) -> Result<()> {
        self.lines.clear();
        self.groups.clear();
        self.counts.clear();
        for (number, request) in plan.requests.iter().enumerate() {
            let start = self.lines.len();
            self.add_lines(request, particles)?;
            let (found, entries) = (self.lines.len() - start, request.list.len());
            if entries > 1 && found != entries && found > 0 {
                return Err(Error::data(DecayError::ListLength {
                    request: request.text.clone(),
                    entries,
                    found,
                }));
            }
            self.counts.push(found as u64);
            for first in (start..self.lines.len()).step_by(entries) {
                self.add_group(plan, number, first..first + entries, particles)?;
            }
        }
        Ok(())
    }

    /// Ranks go by the masses that are written, as those of the states do.
    fn choose_by_new_masses(&mut self, recipe: &Recipe, plan: &DecayPlan) -> Result<()> {
        let (produced, shaped) = (std::mem::take(&mut self.produced), self.lines.clone());
        self.decays.find(&produced, recipe.pairing)?;
        self.choose(plan, &produced)?;
        self.produced = produced;
        match self.lines.iter().find(|line| !shaped.contains(line)) {
            Some(&line) => Err(Error::request(DecayError::RankOfOne).at_particle(line)),
            None => Ok(()),
        }
    }

    fn add_lines(&mut self, request: &DecayRequest, particles: &[Particle]) -> Result<()> {
        let (tree, resonances) = (&self.decays.tree, &self.decays.resonances);
        request
            .targets
            .undecayed(DecayedEvent { particles, decays: &self.decays }, &mut self.chosen);
        for resonance in self.chosen.iter().map(|&index| &resonances[index]) {
            let Some((_, mut line)) = resonance.lines else { continue };
            if matches!(resonance.decay, Err(Obstacle::UndecayedW)) {
                let w = tree.children(line).find(|&child| particles[child].id.abs() == pdg::W);
                line = tree.last_copy(w.unwrap_or(line));
            }
            if self.lines.contains(&line) {
                return Err(Error::request(DecayError::Twice).at_particle(line));
            }
            self.lines.push(line);
        }
        Ok(())
    }

    fn add_group(
        &mut self,
        plan: &DecayPlan,
        request: usize,
        lines: std::ops::Range<usize>,
        particles: &[Particle],
    ) -> Result<()> {
        let are_z = || self.lines[lines.clone()].iter().map(|&line| particles[line].id == pdg::Z);
        let key = (request, are_z().fold(0, |bits, is_z| 2 * bits + u8::from(is_z)));
        let assignments =
            self.known.iter().position(|(known, _)| *known == key).unwrap_or(self.known.len());
        if assignments == self.known.len() {
            let modes: Vec<_> = are_z().map(|is_z| &plan.modes[usize::from(is_z)]).collect();
            self.known.push((key, Assignments::new(&plan.requests[request].list, &modes)));
        }
        if self.known[assignments].1.branching_fraction() == 0.0 {
            return Err(Error::request(DecayError::NoWay(plan.requests[request].text.clone())));
        }
        self.groups.push(Group { lines, assignments });
        Ok(())
    }

    /// Sets [`Self::record`] to one copy of the event, with channels and masses of its own.
    pub fn add_daughters(
        &mut self,
        recipe: &Recipe,
        plan: &DecayPlan,
        streams: RandomStreams,
    ) -> Result<()> {
        let mut rng = streams.for_new_decays();
        self.produced.clone_into(&mut self.record);
        self.analysers.clear();
        let highest = self.record.iter().flat_map(|particle| particle.colours).fold(500, i32::max);
        let mut writer = LineWriter {
            record: &mut self.record,
            plan,
            vertex: recipe.vertex.as_ref(),
            last_colour: highest,
        };
        for Group { lines, assignments } in &self.groups {
            let channels: [u8; LONGEST_LIST] = self.known[*assignments].1.draw(&mut rng);
            for (&line, channel) in self.lines[lines.clone()].iter().zip(channels) {
                writer.decay(line, channel.into(), &mut rng)?;
                self.analysers.push(writer.record.len() - 2);
            }
        }
        Ok(())
    }

    /// No new decay may keep the angles that it was given for the time being.
    pub fn refuse_stateless(&self, matching: &Matching) -> Result<()> {
        // A state for a top's W leaves the top's own angles as they are.
        let has_state = |line: usize, analyser: usize| {
            let is_top = self.record[line].id.abs() == pdg::TOP;
            matching.states().flat_map(|(members, _)| members).any(|member| {
                member.decay.analyser == analyser && (member.decay.bottom.is_some() || !is_top)
            })
        };
        match self
            .lines
            .iter()
            .zip(&self.analysers)
            .find(|(line, analyser)| !has_state(**line, **analyser))
        {
            Some((&line, _)) => {
                Err(Error::request(DecayError::NoState(pdg::name(self.record[line].id)))
                    .at_particle(line))
            }
            None => Ok(()),
        }
    }

    /// Takes the crafted angles into [`Self::record`].
    pub fn apply(&mut self, changes: &[Change]) {
        for (particle, change) in self.record.iter_mut().zip(changes) {
            particle.momentum = change.momentum.unwrap_or(particle.momentum);
            particle.spin = change.spin.map_or(particle.spin, f64::from);
        }
    }
}

fn refuse_too_light(plan: &DecayPlan, request: &DecayRequest, particle: &Particle) -> Result<()> {
    let (modes, room) = (&plan.modes[usize::from(particle.id == pdg::Z)], room(plan, particle));
    if room > plan.data.highest_threshold {
        return Ok(());
    }
    let closed = request
        .list
        .iter()
        .find_map(|&set| modes.closed_channel(set, |mode| threshold(plan, mode) < room));
    let mass = particle.momentum.mass_squared().max(0.0).sqrt();
    closed.map_or(Ok(()), |channel| {
        Err(Error::data(DecayError::TooLight(pdg::name(particle.id), channel, mass)))
    })
}
