//! What was done to a file: as it is stored, as types, and for each of its events.

mod ancestry;
mod log;
mod past;
mod placement;
mod replay;
mod runs;
mod stored;

pub use ancestry::{Ancestry, Copies, craftings, own_share, part_of_sum, without_repeats};
pub use log::History;
pub use past::Past;
pub use placement::{Placement, first_position};
pub use replay::Replay;
pub use runs::{AddedWeight, CraftRun, CraftedState};
pub use stored::{
    Action, Crafting, MergedFile, OwnShare, ProvenanceError, Splitting, Step, StoredState,
    StoredViewpoint, StoredWeight, Weighing, WeightKind,
};
