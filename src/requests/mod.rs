//! Each command as a type, which the command line, Python and the library fill alike.

mod analyses;
mod craft;
mod files;
mod weigh;

pub use analyses::{
    Analysis, ExportRequest, FitRequest, LearnRequest, MeasureRequest, NamedEvents,
};
pub use craft::{AskedProduction, CraftRequest};
pub use files::{Destination, Events, InspectRequest, MergeRequest, PartSize, SplitRequest};
pub use weigh::{AskedWeight, WeighRequest};
