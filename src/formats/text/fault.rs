//! What can be wrong with a file's text.

use super::limits::{LARGEST_EVENT, LARGEST_HEADER, LONGEST_LINE, MOST_PARTICLES};
use crate::error::Error;
use crate::remedy::Remedy;

#[derive(Debug, thiserror::Error)]
pub enum TextFault {
    #[error("the input is empty")]
    Empty,
    #[error(
        "the input is {format}, not Les Houches or HepMC text, gzip, xz, lzma or tar; {advice}"
    )]
    Foreign { format: &'static str, advice: &'static str },
    #[error(
        "the input is HepMC, which only inspect, measure, learn, fit, export and weigh read. A showered event cannot be given new angles: craft the LHE file before the shower, or weigh this one"
    )]
    Showered,
    #[error("this is not a Les Houches event file: it has no <init> and no <event>")]
    NotEvents,
    #[error("the file is cut short in its header, before any event")]
    CutInHeader,
    #[error("the file is cut short inside this event")]
    CutInEvent,
    #[error(
        "the file is cut short after this event: the closing tag </LesHouchesEvents> is missing \
         or misspelt"
    )]
    NoClosingTag,
    #[error("<init> is not closed by </init>")]
    UnclosedInit,
    #[error("<init> must start with a line of ten numbers: beams, PDFs, IDWTUP and NPRUP")]
    InitLine,
    #[error("this event is cut short: another starts before its </event>")]
    UnclosedEvent,
    #[error("</event> closes no event: the <event> tag before it is missing or damaged")]
    UnopenedEvent,
    #[error("<eventgroup> is not supported: counter-events would need their event's new angles")]
    EventGroup,
    #[error(
        "this file has no events of its own: its <eventfiles> lists others, which are to be given in its place"
    )]
    IndexOfFiles,
    #[error("a second file starts here")]
    SecondFile,
    #[error("zero bytes stand in the text, as a crashed job or disk leaves them")]
    ZeroBytes,
    #[error("an event's first line must hold 6 numbers, but this holds {0} fields")]
    EventLine(usize),
    #[error("a particle's line must hold 13 numbers, but this holds {0} fields")]
    ParticleLine(usize),
    #[error("wrong particle count: the event declares {declared} particles but holds {found}")]
    ParticleCount { declared: i64, found: usize },
    #[error("{field} is `{text}`, which does not parse as {expected}")]
    Number { field: &'static str, text: String, expected: &'static str },
    #[error("the event has no weight with the id `{0}`")]
    NoSuchWeight(String),
    #[error("the weight is not finite once it is scaled")]
    WeightOverflow,
    #[error("the particle count {0} is above the limit of {MOST_PARTICLES}")]
    TooManyParticles(i64),
    #[error("this line is longer than the limit of {} MiB", LONGEST_LINE >> 20)]
    LineTooLong,
    #[error(
        "an event, or the text beside it, is larger than the limit of {} MiB",
        LARGEST_EVENT >> 20
    )]
    EventTooLarge,
    #[error("the header is larger than the limit of {} MiB", LARGEST_HEADER >> 20)]
    HeaderTooLarge,
}

impl TextFault {
    #[cold]
    pub fn at(self, offset: usize) -> Error {
        self.into_error().at_offset(offset)
    }

    pub fn into_error(self) -> Error {
        let remedy = match self {
            Self::CutInEvent | Self::NoClosingTag => Some(Remedy::Salvage),
            Self::SecondFile => Some(Remedy::MergeFiles),
            _ => None,
        };
        Error::data(self).with(remedy)
    }

    #[cold]
    pub fn number(field: &'static str, token: &[u8], expected: &'static str) -> Self {
        const LONGEST_QUOTE: usize = 40;
        let text = token[..token.len().min(LONGEST_QUOTE)].escape_ascii().to_string();
        Self::Number { field, text, expected }
    }
}
