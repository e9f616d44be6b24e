//! What can be wrong with a packed stream.

use std::io::{self, ErrorKind};

#[derive(Clone, Debug, thiserror::Error)]
pub enum PackingFault {
    #[error("the {0} is cut short (truncated)")]
    Cut(&'static str),
    #[error("the {0} is corrupt ({1}), so no event of it can be trusted")]
    Corrupt(&'static str, String),
    #[error(
        "the archive holds several event files: {0}. Unpack it, and give them one at a time or \
         merge them"
    )]
    SeveralMembers(String),
    #[error("the archive holds no file named *.events, *.evts or *.lhe; it has: {0}")]
    NoMember(String),
}

/// For a decoder of ours; the layer above it adds the format's name.
pub(super) fn corrupt(cause: &'static str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause)
}

impl PackingFault {
    /// The fault that a read of an [`Unpacked`] stream failed with, unless the system failed.
    pub fn within(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }
}
