//! Each format's events, to records and back.

pub mod lhe;
