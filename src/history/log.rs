//! A file's whole history, and what it says of the file as a whole.

use super::{
    Action, AddedWeight, Ancestry, Copies, CraftRun, CraftedState, ProvenanceError, Step,
    WeightKind,
};
use crate::chains::Species;
use crate::record::Run;
use crate::selection::{Conventions, Targets};

#[derive(Default)]
pub struct History {
    /// As they are stored, oldest first.
    pub steps: Vec<Step>,
    /// Those that every event has been through, the latest first.
    pub runs: Vec<CraftRun>,
    pub weights: Vec<AddedWeight>,
    /// Why the runs and weights could not be read, and are missing.
    pub fault: Option<ProvenanceError>,
}

impl History {
    /// From the JSON of each of our elements.
    pub fn parse(elements: impl Iterator<Item = String>) -> Self {
        let mut history = Self::default();
        let read = elements.map(|json| Step::parse(&json)).collect::<Result<Vec<_>, _>>().and_then(
            |steps| {
                let read = history.add(&steps);
                history.steps = steps;
                read
            },
        );
        match read {
            Ok(()) => history,
            Err(fault) => Self { steps: history.steps, fault: Some(fault), ..Self::default() },
        }
    }

    fn add(&mut self, steps: &[Step]) -> Result<(), ProvenanceError> {
        for step in steps {
            match &step.action {
                Action::Craft(run) => self.runs.insert(0, CraftRun::read(run, step.format)?),
                Action::Weigh(run) => self.weights.extend(AddedWeight::all_of(run)?),
                // `merge` joins only files that were crafted and weighed alike.
                Action::Merge { inputs } => {
                    inputs.first().map_or(Ok(()), |first| self.add(&first.history))?
                }
                Action::Split(_) => {}
            }
        }
        Ok(())
    }

    pub fn copies(&self) -> Copies {
        Copies {
            have_line_shapes: self.runs.iter().any(|run| run.stored.line_shape),
            ..Ancestry::of(&self.steps, "").copies
        }
    }

    /// Every request with its run, the latest first.
    pub fn states(&self) -> impl Iterator<Item = (&CraftRun, &CraftedState)> {
        self.runs.iter().flat_map(|run| run.states.iter().map(move |state| (run, state)))
    }

    /// Whether every decay of `targets` was given a state.
    pub fn covers(&self, targets: &Targets) -> bool {
        let whole = self.states().filter(|(run, _)| !run.is_partial);
        targets.is_within(&whole.map(|(_, state)| state.targets.clone()).collect::<Vec<_>>())
    }

    /// Those that the decays of `targets` were last made with: by us, or else by the generator.
    pub fn conventions(&self, run: &Run, targets: &Targets) -> Conventions {
        let sin2w = run.sin2w().filter(|_| targets.has(Species::Z) || targets.has_taus());
        self.crafted_conventions(targets).or(&Conventions { sin2w, ..Conventions::default() })
    }

    /// Those in which the particles of `targets` were last given a state.
    pub fn crafted_conventions(&self, targets: &Targets) -> Conventions {
        let (mut done, mut found) = (Vec::<Targets>::new(), Conventions::default());
        for (_, CraftedState { targets: crafted, viewpoint, stored }) in self.states() {
            if !crafted.may_overlap(targets) || crafted.is_within(&done) {
                continue;
            }
            found = found.or(&Conventions {
                frame: stored.needs_frame().then(|| viewpoint.frame.clone()),
                basis: stored.needs_basis().then_some(viewpoint.basis),
                sin2w: (crafted.has(Species::Z) && targets.has(Species::Z))
                    .then_some(viewpoint.sin2w),
                // A target of one charge is asked about as it is.
                cp_mirror: targets.has_both_charges().then_some(viewpoint.cp_mirror),
            });
            done.push(crafted.clone());
        }
        found
    }

    pub fn weight(&self, id: &str) -> Option<&AddedWeight> {
        self.weights.iter().rev().find(|weight| weight.id == id)
    }

    /// Of a weight that came without a history, only the ids that `weigh` gives are known.
    pub fn is_interference(&self, id: &str) -> bool {
        let has_our_id =
            matches!(id.strip_suffix("_interference"), Some("helicity" | "k" | "r" | "n"));
        self.weight(id).map_or(has_our_id, |weight| weight.kind == WeightKind::Interference)
    }

    /// Those that a weight for `targets` was made in, if we made it.
    pub fn conventions_of_weight(&self, id: &str, targets: &Targets) -> Option<Conventions> {
        let used = &self.weight(id).filter(|weight| weight.targets.may_overlap(targets))?.viewpoint;
        let cp_mirror = (used.cp_mirror && targets.has_both_charges()).then_some(true);
        Some(Conventions { sin2w: None, cp_mirror, ..used.clone().into() })
    }
}
