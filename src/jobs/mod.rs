//! Running each request, without its flags or its messages.

pub mod craft;
pub mod export;
pub mod fit;
mod host;
pub mod inspect;
pub mod learn;
pub mod measure;
pub mod merge;
mod model_use;
mod observe;
mod outcome;
pub mod records;
mod rewrite;
pub mod split;
mod warning;
pub mod weigh;

pub use host::Host;
pub use observe::describe_other_modes;
pub use outcome::Outcome;
pub use warning::Warning;
