//! What can be wrong with a state file.

use crate::spin::StateError;

const FORM: &str = "a state file is JSON with \"rho\", a matrix of real numbers or of [re, im] \
                    pairs. In Python: json.dump({\"rho\": [[[z.real, z.imag] for z in row] for row \
                    in rho.astype(complex)]}, open(\"rho.json\", \"w\"))";

#[derive(Debug, thiserror::Error)]
pub enum StateFileError {
    #[error("cannot read the state file: {0}")]
    Unreadable(#[from] std::io::Error),
    #[error("the file is larger than the limit of {0} MiB for a state file, table or model")]
    TooLarge(u64),
    #[error("the file is {0}, but {FORM}")]
    Foreign(&'static str),
    #[error("{0}; {FORM}")]
    Json(#[from] serde_json::Error),
    #[error("{0}; {FORM}")]
    Form(String),
    #[error("this target needs a {needed} x {needed} matrix, but {found}")]
    Size { needed: usize, found: String },
    #[error(transparent)]
    State(#[from] StateError),
    #[error("{place}: {cause}")]
    At { place: String, cause: String },
    #[error("this {0} is of format {1}, which needs a newer polcraft")]
    Newer(&'static str, u64),
}

impl StateFileError {
    pub(super) fn at(place: impl ToString, cause: impl ToString) -> Self {
        Self::At { place: place.to_string(), cause: cause.to_string() }
    }
}
