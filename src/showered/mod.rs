//! From a showered record to its hard process, for files and arrays alike.

mod caveats;
mod graph;
mod hard_vertex;
mod lineage;
mod reducer;
mod taus;

pub use caveats::{Caveat, Reductions};
pub use graph::{NO_VERTEX, Shower, ShowerArrays};
pub use hard_vertex::Way;
pub use reducer::Reducer;
