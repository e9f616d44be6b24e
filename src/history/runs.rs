//! The runs that a file has been through, read once from what it stores.

use std::str::FromStr;

use super::{
    Crafting, ProvenanceError, StoredState, StoredViewpoint, StoredWeight, Weighing, WeightKind,
};
use crate::chains::Pairing;
use crate::decays::wtb::Vertex;
use crate::selection::{Basis, Region, Targets, Unmatched, VariableRange, Viewpoint};

/// One run of `craft`.
#[derive(Clone, Debug)]
pub struct CraftRun {
    pub states: Vec<CraftedState>,
    pub region: Region,
    pub pairing: Pairing,
    pub vertex: Option<Vertex>,
    /// The particles that it decayed.
    pub decayed: Vec<Targets>,
    /// Whether it left some decays of its targets as they were.
    pub is_partial: bool,
    pub format: u32,
    pub stored: Crafting,
}

#[derive(Clone, Debug)]
pub struct CraftedState {
    pub targets: Targets,
    pub viewpoint: Viewpoint,
    pub stored: StoredState,
}

/// A weight that we added.
#[derive(Clone, Debug)]
pub struct AddedWeight {
    pub id: String,
    pub kind: WeightKind,
    pub targets: Targets,
    pub viewpoint: Viewpoint,
    /// It stands for its hypothesis only within all of these.
    pub ranges: Vec<VariableRange>,
    /// Of its own state and of the events', where they are known.
    pub digests: [Option<String>; 2],
}

fn read<T: FromStr>(text: &str) -> Result<T, ProvenanceError> {
    text.parse().map_err(|_| ProvenanceError::Unreadable(text.to_owned()))
}

fn viewpoint(stored: &StoredViewpoint) -> Result<Viewpoint, ProvenanceError> {
    let basis = Basis::named(&stored.basis)
        .ok_or_else(|| ProvenanceError::Unreadable(stored.basis.clone()))?;
    Ok(Viewpoint {
        frame: read(&stored.frame)?,
        basis,
        sin2w: stored.sin2w,
        cp_mirror: stored.cp_mirror,
    })
}

impl CraftRun {
    pub(super) fn read(stored: &Crafting, format: u32) -> Result<Self, ProvenanceError> {
        let state = |spin: &StoredState| {
            Ok(CraftedState {
                targets: read(&spin.target)?,
                viewpoint: viewpoint(&stored.conventions_of(spin))?,
                stored: spin.clone(),
            })
        };
        let decayed =
            stored.decay.iter().map(|text| read(text.split('=').next().unwrap_or_default()));
        let region = Region {
            ranges: stored.ranges.iter().map(|text| read(text)).collect::<Result<_, _>>()?,
            frame: stored.where_frame.as_deref().map(read).transpose()?,
        };
        Ok(Self {
            states: stored.spins.iter().map(state).collect::<Result<_, ProvenanceError>>()?,
            is_partial: stored.unmatched == Unmatched::Keep.name() || !region.is_everything(),
            region,
            pairing: if stored.pair_by_mass { Pairing::ByMass } else { Pairing::Unique },
            vertex: stored.wtb.as_deref().map(read).transpose()?,
            decayed: decayed.collect::<Result<_, _>>()?,
            format,
            stored: stored.clone(),
        })
    }

    /// Whether it can have given new angles to one of `targets`, or to the top or the W of one.
    pub fn may_reach(&self, targets: &Targets) -> bool {
        self.states.iter().any(|CraftedState { targets: own, .. }| {
            own.may_overlap(targets) || targets.may_come_from(own) || own.may_come_from(targets)
        })
    }
}

impl AddedWeight {
    pub(super) fn all_of(run: &Weighing) -> Result<Vec<Self>, ProvenanceError> {
        let (targets, viewpoint): (Targets, _) = (read(&run.target)?, viewpoint(&run.conventions)?);
        let ranges: Vec<VariableRange> =
            run.ranges.iter().map(|range| read(range)).collect::<Result<_, _>>()?;
        let weight = |(at, (id, about)): (usize, &(String, String))| {
            let StoredWeight { kind, digest } = run
                .kinds
                .get(at)
                .cloned()
                .unwrap_or(StoredWeight { kind: kind_in_format_2(about), digest: None });
            Self {
                id: id.clone(),
                kind,
                ranges: ranges.clone(),
                targets: targets.clone(),
                viewpoint: viewpoint.clone(),
                digests: [digest, run.from_digest.clone()],
            }
        };
        Ok(run.weights.iter().enumerate().map(weight).collect())
    }
}

/// That format has only the words that we wrote for each kind.
fn kind_in_format_2(description: &str) -> WeightKind {
    let starts = [
        ("the part", WeightKind::Part),
        ("the nominal weight less", WeightKind::Interference),
        ("the decay vertex", WeightKind::Vertex),
    ];
    starts
        .into_iter()
        .find(|(start, _)| description.starts_with(start))
        .map_or(WeightKind::State, |(_, kind)| kind)
}
