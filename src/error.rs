//! The one error type: a typed cause, and the place that each layer adds on the way up.

use std::fmt;
use std::io;

use crate::remedy::Remedy;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request is wrong: an unknown target, an unphysical state, two states for one particle.
    Request,
    /// The events are damaged, or do not hold what was asked for.
    Data,
    /// Reading or writing failed.
    Io,
}

/// Why polcraft refused, and where. Its text is meant for the user.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    cause: Cause,
    file: Option<String>,
    event: Option<u64>,
    line: Option<u64>,
    particle: Option<usize>,
    offset: Option<usize>,
    place: Option<String>,
    remedies: Vec<Remedy>,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot {action} {name}: {source}")]
struct IoFailure {
    action: &'static str,
    name: String,
    source: io::Error,
}

impl Error {
    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The number of the event at fault, counted from 1.
    pub fn event(&self) -> Option<u64> {
        self.0.event
    }

    /// The line of the file at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    #[cold]
    fn new(kind: ErrorKind, cause: Cause) -> Self {
        Self(Box::new(Details {
            kind,
            cause,
            file: None,
            event: None,
            line: None,
            particle: None,
            offset: None,
            place: None,
            remedies: Vec::new(),
        }))
    }

    #[cold]
    pub(crate) fn request(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::new(ErrorKind::Request, Box::new(cause))
    }

    #[cold]
    pub(crate) fn data(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::new(ErrorKind::Data, Box::new(cause))
    }

    pub(crate) fn io(action: &'static str, name: impl fmt::Display, source: io::Error) -> Self {
        let name = name.to_string();
        Self::new(ErrorKind::Io, Box::new(IoFailure { action, name, source }))
    }

    pub(crate) fn with(mut self, remedy: impl Into<Option<Remedy>>) -> Self {
        self.0.remedies.extend(remedy.into());
        self
    }

    pub(crate) fn remedies(&self) -> &[Remedy] {
        &self.0.remedies
    }

    pub(crate) fn in_file(mut self, name: &str) -> Self {
        if self.0.kind != ErrorKind::Io {
            self.0.file.get_or_insert_with(|| name.to_owned());
        }
        self
    }

    /// `position` counts from 0, as `--skip` does.
    pub(crate) fn at_event(mut self, position: u64) -> Self {
        self.0.event = Some(position.saturating_add(1));
        self
    }

    pub(crate) fn at_particle(mut self, index: usize) -> Self {
        self.0.particle = Some(index);
        self
    }

    /// Marks a byte of the text in hand. Lines are only counted once something has gone wrong.
    pub(crate) fn at_offset(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Names the place in other words than a file's; the event's number can still be asked for.
    pub(crate) fn at_place(mut self, place: String) -> Self {
        self.0.place = Some(place);
        self
    }

    pub(crate) fn particle(&self) -> Option<usize> {
        self.0.particle
    }

    /// Turns the marked byte into a line of `text`.
    pub(crate) fn within(mut self, text: &[u8]) -> Self {
        if let Some(offset) = self.0.offset.take() {
            let before = &text[..offset.min(text.len())];
            self.0.line = Some(memchr::memchr_iter(b'\n', before).count() as u64 + 1);
        }
        self
    }

    pub(crate) fn after_lines(mut self, lines: u64) -> Self {
        self.0.line = self.0.line.map(|line| line + lines);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &self.0;
        let place: Vec<String> = [
            details.file.clone(),
            details.event.map(|event| format!("event {event}")),
            details.particle.map(|index| format!("particle {}", index + 1)),
            details.line.map(|line| format!("line {line}")),
        ]
        .into_iter()
        .flatten()
        .collect();
        let place = details.place.clone().unwrap_or_else(|| place.join(", "));
        if !place.is_empty() {
            write!(f, "{place}: ")?;
        }
        details.cause.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.source()
    }
}
