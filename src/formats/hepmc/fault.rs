//! What can be wrong with a HepMC file.

use crate::error::Error;
use crate::remedy::Remedy;

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(
        "this HepMC file has no line that starts an Asciiv3 or an IO_GenEvent listing; those are the formats that polcraft reads"
    )]
    NoListing,
    #[error(
        "the file is cut short after this event: its last line, which ends the listing, is missing"
    )]
    NoFooter,
    #[error("this HepMC file is cut short in its header, before any event")]
    CutInHeader,
    #[error("this line is none that HepMC has here")]
    UnknownLine,
    #[error("this line ends before its {0}")]
    TooFewFields(&'static str),
    #[error("this line has more fields than its counts say")]
    TooManyFields,
    #[error("the event has a second line of this kind")]
    Repeated,
    #[error("wrong count: {declared} {what} are declared, and there are {found}")]
    Count { what: &'static str, declared: i64, found: usize },
    #[error("the particles must be numbered in order, but number {0} stands where {1} is due")]
    Numbering(i32, usize),
    #[error("dangling link: the event has no {0} {1}")]
    Dangling(&'static str, i32),
    #[error("two vertices have the number {0}")]
    SameVertex(i32),
    #[error("the particle {0} goes into two vertices")]
    TwoEnds(i32),
    #[error("the unit `{0}` is neither GEV nor MEV")]
    Unit(String),
    #[error("the names do not match the weights: there are {0} names and {1} weights")]
    WeightCount(usize, usize),
    #[error("the event has {1} weights, and the first event has {0}")]
    UnnamedWeights(usize, usize),
    #[error("the names of the weights differ from those at the start of the file")]
    OtherNames,
    #[error("the line of names must have their count, and each between quotes")]
    Quotes,
    #[error("two weights have the name `{0}`")]
    SameName(String),
    #[error("a listing of the other version of HepMC starts here")]
    OtherVersion,
    #[error("this event stands outside a listing")]
    OutsideListing,
}

impl Fault {
    #[cold]
    pub fn at(self, offset: usize) -> Error {
        let remedy = matches!(self, Self::NoFooter).then_some(Remedy::Salvage);
        Error::data(self).at_offset(offset).with(remedy)
    }
}
