//! What was done to a file.

mod ancestry;
mod placement;
pub mod recorded;
mod stored;

pub use ancestry::{
    Copies, craftings, has_scattered_copies, most_copies, origins, own_share, part_of_sum,
    weighing_of,
};
pub use placement::{Placement, first_position};
pub use stored::{
    Action, Crafting, MergedFile, OwnShare, ProvenanceError, Spin, SpinConventions, Splitting,
    Step, Weighing,
};

#[derive(Default)]
pub struct History {
    /// Oldest first.
    pub steps: Vec<Step>,
    /// Why the steps could not be read, and are missing.
    pub fault: Option<ProvenanceError>,
}

impl History {
    /// From the JSON of each of our elements.
    pub fn parse(elements: impl Iterator<Item = String>) -> Self {
        match elements.map(|json| Step::parse(&json)).collect() {
            Ok(steps) => Self { steps, fault: None },
            Err(fault) => Self { steps: Vec::new(), fault: Some(fault) },
        }
    }
}
