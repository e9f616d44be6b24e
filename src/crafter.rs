//! The library's front door.

use std::fmt;
use std::path::Path;

use lhef::HEPEUP;

use crate::chains::Pairing;
use crate::cli::FLAGS;
use crate::craft::{EventCrafter, RandomStreams, Recipe};
use crate::error::Error;
use crate::formats::text::TextFault;
use crate::formats::text::limits::MOST_PARTICLES;
use crate::io::{DEFAULT_LEVEL, Source};
use crate::jobs::craft::request_warnings;
use crate::jobs::{Host, craft};
use crate::kinematics::FourVector;
use crate::pipeline::granted_threads;
use crate::record::Particle;
use crate::requests::{CraftRequest, Destination, Events};
use crate::selection::{Basis, Tally, Unmatched};

#[derive(Debug, thiserror::Error)]
enum EventError {
    #[error(
        "wrong particle count: NUP is {0}, but IDUP, ISTUP, MOTHUP, PUP and SPINUP have {1:?} \
         entries"
    )]
    Lengths(i32, [usize; 5]),
    #[error("PUP holds a number that is not finite")]
    NotFinite,
}

/// The settings of a [`Crafter`]; those left out have the command line's defaults.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CrafterBuilder {
    frame: Option<String>,
    request: CraftRequest,
}

impl CrafterBuilder {
    /// Adds a request, as `--spin` takes it: `t=-k`, `W+=F0:0.7,FL:0.3`, `t,tbar=singlet`.
    pub fn spin(mut self, request: &str) -> Self {
        self.request.spins.push(request.into());
        self
    }

    /// The c.m. frame, as `--frame` takes it: `auto`, `partonic`, `lab` or a list of targets.
    pub fn frame(mut self, frame: &str) -> Self {
        self.frame = Some(frame.to_owned());
        self
    }

    /// The axes on which states are given.
    pub fn basis(mut self, basis: Basis) -> Self {
        self.request.stated.basis = Some(basis);
        self
    }

    /// The squared sine of the weak mixing angle, for Z decays.
    pub fn sin2w(mut self, sin2w: f64) -> Self {
        self.request.stated.sin2w = Some(sin2w);
        self
    }

    /// Take states for the particle's, and give an antitop or W- their CP mirror image.
    pub fn cp_mirror(mut self, mirror: bool) -> Self {
        self.request.stated.cp_mirror = Some(mirror);
        self
    }

    /// Where fermions without a boson's line can be paired in several ways, take the pair whose
    /// mass is nearest the boson's, instead of leaving them unmatched.
    pub fn pair_by_mass(mut self, by_mass: bool) -> Self {
        self.request.pairing = if by_mass { Pairing::ByMass } else { Pairing::Unique };
        self
    }

    /// The seed of the random numbers.
    pub fn seed(mut self, seed: u64) -> Self {
        self.request.seed = seed;
        self
    }

    /// Rewrite what does match in an event where a target does not, instead of failing.
    pub fn keep_unmatched(mut self, keep: bool) -> Self {
        self.request.unmatched = if keep { Unmatched::Keep } else { Unmatched::Error };
        self
    }

    /// Checks the settings.
    ///
    /// # Errors
    /// For a target, state or frame that is unknown, an unphysical state, or no request at all.
    ///
    /// ```
    /// let error = polcraft::Crafter::builder().spin("t=P3:1.5").build().unwrap_err();
    /// assert_eq!(error.kind(), polcraft::ErrorKind::Request);
    /// assert!(error.to_string().contains("negative eigenvalue -0.25"));
    /// ```
    pub fn build(self) -> Result<Crafter, Error> {
        let mut request = self.request;
        request.stated.frame =
            self.frame.map(|frame| frame.parse()).transpose().map_err(Error::request)?;
        Ok(Crafter::new(request.recipe()?))
    }
}

/// Rewrites decays to a spin state. Give each thread a clone.
pub struct Crafter {
    recipe: Recipe,
    crafter: EventCrafter,
    particles: Vec<Particle>,
    /// One for each request.
    tallies: Vec<Tally>,
}

/// What [`Crafter::craft_file`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FileSummary {
    /// The events written.
    pub events: u64,
    /// The decays rewritten, over all requests.
    pub rewritten: u64,
    /// What the user should be told.
    pub warnings: Vec<String>,
}

impl Crafter {
    /// Starts on the settings.
    pub fn builder() -> CrafterBuilder {
        CrafterBuilder::default()
    }

    fn new(recipe: Recipe) -> Self {
        let tallies = vec![Tally::default(); recipe.requests.len()];
        Self { recipe, crafter: EventCrafter::default(), particles: Vec::new(), tallies }
    }

    /// Rewrites the event's decays in place, and returns how many there were.
    ///
    /// `position` is the event's place in its file, from 0. With it, the momenta come out as the
    /// command line's do.
    ///
    /// # Errors
    /// Where the record is inconsistent or a target does not match. The event is then unchanged.
    pub fn craft(&mut self, event: &mut HEPEUP, position: u64) -> Result<usize, Error> {
        self.craft_copy(event, position, 0)
    }

    /// As [`Self::craft`], with independent angles for each value of `copy`. Weights are untouched.
    ///
    /// # Errors
    /// As [`Self::craft`].
    pub fn craft_copy(
        &mut self,
        event: &mut HEPEUP,
        position: u64,
        copy: u64,
    ) -> Result<usize, Error> {
        let Self { recipe, crafter, particles, tallies } = self;
        crafter.decays.strong_coupling = Some(event.AQCDUP);
        let changes = read_particles(event, particles)
            .and_then(|()| crafter.load(recipe, particles))
            .and_then(|_| {
                crafter.draw(
                    particles,
                    RandomStreams::new(recipe.seed, position, particles).for_copy(copy),
                )
            })
            .map_err(|error| error.at_event(position))?;
        for ((change, momentum), spin) in changes.iter().zip(&mut event.PUP).zip(&mut event.SPINUP)
        {
            if let Some(new) = change.momentum {
                momentum[..4].copy_from_slice(&new.to_array());
            }
            *spin = change.spin.map_or(*spin, f64::from);
        }
        crafter.count(particles, position, 1, true, tallies);
        Ok(crafter.matching.decay_count())
    }

    /// What the user should be told of the requests, and of the events crafted in place so far.
    pub fn warnings(&self) -> Vec<String> {
        let of = |(request, tally)| request_warnings(request, tally, self.recipe.unmatched);
        self.recipe.requests.iter().zip(&self.tallies).flat_map(of).map(|w| w.to_string()).collect()
    }

    /// Does what `polcraft craft input -o output` does, on all the cores granted to the process.
    ///
    /// # Errors
    /// For any fault in the events or in I/O. No output is left then, and an older one stays
    /// intact.
    pub fn craft_file(
        &self,
        input: impl AsRef<Path>,
        output: impl AsRef<Path>,
    ) -> Result<FileSummary, Error> {
        let request = CraftRequest {
            input: Events::File(input.as_ref().to_owned()),
            output: Some(Destination { path: output.as_ref().to_owned(), level: DEFAULT_LEVEL }),
            ..CraftRequest::default()
        };
        let host =
            Host { threads: granted_threads(), open: &Source::open, rows: &[], dialect: FLAGS };
        let outcome = craft::run_recipe(self.recipe.clone(), &request, &host)?;
        outcome.publish()?;
        Ok(FileSummary {
            events: outcome.report.events_written,
            rewritten: outcome.report.targets.iter().map(|target| target.rewritten).sum(),
            warnings: outcome.warnings.iter().map(ToString::to_string).collect(),
        })
    }
}

impl Clone for Crafter {
    fn clone(&self) -> Self {
        Self::new(self.recipe.clone())
    }
}

impl fmt::Debug for Crafter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Crafter").field("recipe", &self.recipe).finish_non_exhaustive()
    }
}

fn read_particles(event: &HEPEUP, particles: &mut Vec<Particle>) -> Result<(), Error> {
    let lengths = [
        event.IDUP.len(),
        event.ISTUP.len(),
        event.MOTHUP.len(),
        event.PUP.len(),
        event.SPINUP.len(),
    ];
    if lengths.iter().any(|&length| i32::try_from(length) != Ok(event.NUP)) {
        return Err(Error::data(EventError::Lengths(event.NUP, lengths)));
    }
    if lengths[0] > MOST_PARTICLES {
        return Err(Error::data(TextFault::TooManyParticles(event.NUP.into())));
    }
    particles.clear();
    for (line, &[x, y, z, e, mass]) in event.PUP.iter().enumerate() {
        if !event.PUP[line].iter().all(|value| value.is_finite()) {
            return Err(Error::data(EventError::NotFinite).at_particle(line));
        }
        let (id, status, mothers) = (event.IDUP[line], event.ISTUP[line], event.MOTHUP[line]);
        particles.push(Particle {
            momentum: FourVector::new(x, y, z, e),
            mass,
            spin: event.SPINUP[line],
            id,
            status,
            mothers,
            colours: event.ICOLUP.get(line).copied().unwrap_or_default(),
        });
    }
    Ok(())
}
