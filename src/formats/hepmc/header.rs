//! What stands before the first event, and between the listings of files that were joined.

use super::fault::Fault;
use super::fields::{Line, lines};
use crate::error::Result;

/// What starts a line of ours. Every reader of its version passes over it.
const OUR_ATTRIBUTE: &str = "A polcraft_";
const OUR_COMMENT: &str = "HepMC::IO_GenEvent-COMMENT polcraft ";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Second,
    Third,
}

impl Version {
    pub fn name(self) -> &'static str {
        ["HepMC2", "HepMC3"][self as usize]
    }

    pub(super) fn start(self) -> &'static [u8] {
        [&b"HepMC::IO_GenEvent-START_EVENT_LISTING"[..], b"HepMC::Asciiv3-START_EVENT_LISTING"]
            [self as usize]
    }

    pub(super) fn end(self) -> &'static [u8] {
        [&b"HepMC::IO_GenEvent-END_EVENT_LISTING"[..], b"HepMC::Asciiv3-END_EVENT_LISTING"]
            [self as usize]
    }

    fn started_by(line: &Line) -> Option<Self> {
        [Self::Second, Self::Third].into_iter().find(|version| line.whole() == version.start())
    }
}

pub struct Header {
    pub version: Version,
    pub(super) text: Vec<u8>,
    pub newline: &'static str,
    /// The line that names the weights, where there is one.
    pub(super) names_text: Option<Vec<u8>>,
    /// How many every event has.
    pub(super) weight_count: usize,
    /// Of the weights; those that the file leaves unnamed have the names that we would write.
    pub names: Vec<String>,
}

/// The text between events, as far as it has been read.
pub(super) struct Between {
    pub is_in_listing: bool,
    /// For a listing that starts in it: whether it names the weights.
    pub has_names: Option<bool>,
}

impl Header {
    /// The names of HepMC2 come with the first event, in [`Self::name_weights`].
    pub(super) fn new(text: Vec<u8>) -> Result<Self> {
        let all = || lines(&text, 0..text.len());
        let version = all()
            .find_map(|line| Version::started_by(&line))
            .ok_or_else(|| Fault::NoListing.at(0).within(&text))?;
        let names_text = all()
            .find(|line| line.kind() == b'W' && version == Version::Third)
            .map(|line| line.whole().to_vec());
        let newline = if memchr::memmem::find(&text, b"\r\n").is_some() { "\r\n" } else { "\n" };
        let header =
            Self { version, text, newline, names_text, weight_count: 0, names: Vec::new() };
        header
            .read_between(&header.text, 0..header.text.len(), false)
            .map_err(|error| error.within(&header.text))?;
        Ok(header)
    }

    /// `count` is how many weights the first event has, and `own` its line of names.
    pub(super) fn name_weights(&mut self, count: usize, own: Option<&[u8]>) -> Result<(), Fault> {
        self.names_text = self.names_text.take().or(own.map(<[u8]>::to_vec));
        let line = self.names_text.as_ref().map(|line| String::from_utf8_lossy(&line[1..]));
        self.names = match (&line, self.version) {
            (Some(line), Version::Third) => {
                unescaped(line).split_ascii_whitespace().map(str::to_owned).collect()
            }
            (Some(line), Version::Second) => {
                line.split('"').skip(1).step_by(2).map(str::to_owned).collect()
            }
            (None, _) => (0..count).map(|at| at.to_string()).collect(),
        };
        self.weight_count = self.names.len();
        if let Some(line) = line.as_ref().filter(|_| self.version == Version::Second) {
            let declared =
                line.split_ascii_whitespace().next().and_then(|count| count.parse().ok());
            let declared = declared
                .filter(|_| line.matches('"').count().is_multiple_of(2))
                .ok_or(Fault::Quotes)?;
            if declared != self.weight_count as i64 {
                return Err(Fault::Count { what: "names", declared, found: self.weight_count });
            }
        }
        if self.names.is_empty() || line.is_none() && count == 1 {
            self.names = vec!["Weight".to_owned()];
        }
        let mut sorted: Vec<&String> = self.names.iter().collect();
        sorted.sort_unstable();
        sorted
            .windows(2)
            .find(|pair| pair[0] == pair[1])
            .map_or(Ok(()), |pair| Err(Fault::SameName(pair[0].clone())))
    }

    /// The names by which Rivet knows the nominal weight.
    pub fn is_nominal_name(name: &str) -> bool {
        ["weight", "default", "nominal", "0", ""]
            .iter()
            .any(|known| known.eq_ignore_ascii_case(name.trim()))
    }

    /// The place of the nominal weight, unless no name says which it is.
    pub fn nominal(&self) -> Option<usize> {
        self.names
            .iter()
            .position(|name| Self::is_nominal_name(name))
            .or((self.names.len() == 1).then_some(0))
    }

    /// Checks the lines between two events.
    pub(super) fn read_between(
        &self,
        text: &[u8],
        within: std::ops::Range<usize>,
        is_in_listing: bool,
    ) -> Result<Between> {
        let mut found = Between { is_in_listing, has_names: None };
        for line in lines(text, within) {
            let is_of_run = found.is_in_listing && self.version == Version::Third;
            match (Version::started_by(&line), line.kind()) {
                (Some(other), _) if other != self.version => {
                    return Err(Fault::OtherVersion.at(line.start));
                }
                (Some(_), _) => found = Between { is_in_listing: true, has_names: Some(false) },
                _ if line.whole() == self.version.end() => found.is_in_listing = false,
                (_, b'W') if is_of_run && Some(line.whole()) != self.names_text.as_deref() => {
                    return Err(Fault::OtherNames.at(line.start));
                }
                (_, b'W') if is_of_run => found.has_names = Some(true),
                (_, b'T' | b'A') if is_of_run => {}
                (_, b'P' | b'V') => return Err(Fault::UnknownLine.at(line.start)),
                _ if line.whole().starts_with(b"HepMC::")
                    || !found.is_in_listing && !line.whole().contains(&0) => {}
                _ => return Err(Fault::UnknownLine.at(line.start)),
            }
        }
        Ok(found)
    }

    /// For the text that ends where an event starts.
    pub fn check_before_event(&self, text: &[u8], within: std::ops::Range<usize>) -> Result<()> {
        match self.read_between(text, within.clone(), true)? {
            Between { is_in_listing: false, .. } => Err(Fault::OutsideListing.at(within.end)),
            Between { has_names: Some(false), .. }
                if self.version == Version::Third && self.names_text.is_some() =>
            {
                Err(Fault::OtherNames.at(within.end))
            }
            Between { .. } => Ok(()),
        }
    }

    pub fn line_count(&self) -> u64 {
        memchr::memchr_iter(b'\n', &self.text).count() as u64
    }

    /// The first tool's name and version.
    pub fn generator(&self) -> Option<String> {
        let line = lines(&self.text, 0..self.text.len()).find(|line| line.kind() == b'T')?;
        Some(
            unescaped(&String::from_utf8_lossy(line.rest()))
                .lines()
                .take(2)
                .collect::<Vec<_>>()
                .join(" "),
        )
    }

    /// The JSON of each of our runs, oldest first.
    pub fn elements(&self) -> impl Iterator<Item = String> {
        let ours = lines(&self.text, 0..self.text.len()).filter_map(|line| {
            let line = String::from_utf8_lossy(line.whole());
            let (number, json) = match line.strip_prefix(OUR_COMMENT) {
                Some(json) => (0, json),
                None => line
                    .strip_prefix(OUR_ATTRIBUTE)?
                    .split_once(' ')
                    .and_then(|(number, json)| Some((number.parse::<u32>().ok()?, json)))?,
            };
            Some((number, unescaped(json)))
        });
        // HepMC3 writes attributes back in the order of their names.
        let mut ours: Vec<_> = ours.collect();
        ours.sort_by_key(|(number, _)| *number);
        ours.into_iter().map(|(_, json)| json)
    }

    /// With one more run of ours, as JSON in one line, and the names of its weights.
    pub fn rewritten(&self, json: &str, ids: &[String]) -> Vec<u8> {
        let (mut text, json, newline) = (Vec::new(), json.replace('\\', "\\\\"), self.newline);
        self.write_between(&self.text, ids, &mut text);
        let (place, ours) = match self.version {
            Version::Third => (
                text.len(),
                format!("{OUR_ATTRIBUTE}{} {json}{newline}", self.elements().count() + 1),
            ),
            Version::Second => (
                memchr::memmem::find(&text, self.version.start()).unwrap_or(0),
                format!("{OUR_COMMENT}{json}{newline}"),
            ),
        };
        text.splice(place..place, ours.into_bytes());
        text
    }

    /// Copies the text between two events, and adds names to each listing that starts in it.
    pub fn write_between(&self, text: &[u8], ids: &[String], out: &mut Vec<u8>) {
        let mut copied = 0;
        for line in lines(text, 0..text.len()).filter(|_| self.version == Version::Third) {
            let (place, added) = match &self.names_text {
                Some(names) if line.whole() == names => {
                    let all = self.names.iter().skip(self.weight_count).chain(ids);
                    let separators = [if self.weight_count == 0 { " " } else { "\\|" }]
                        .into_iter()
                        .chain(std::iter::repeat("\\|"));
                    (
                        line.text.len(),
                        separators
                            .zip(all)
                            .map(|(separator, name)| format!("{separator}{name}"))
                            .collect(),
                    )
                }
                None if line.whole() == self.version.start() => (
                    line.next,
                    format!("W {}{}", [&self.names, ids].concat().join("\\|"), self.newline),
                ),
                _ => continue,
            };
            out.extend_from_slice(&text[std::mem::replace(&mut copied, place)..place]);
            out.extend_from_slice(added.as_bytes());
        }
        out.extend_from_slice(&text[copied..]);
    }

    pub fn footer(&self) -> Vec<u8> {
        [self.version.end(), self.newline.as_bytes()].concat()
    }
}

/// HepMC3 writes a line's end as a backslash and a bar, and doubles any other backslash.
fn unescaped(text: &str) -> String {
    let mut letters = text.chars();
    std::iter::from_fn(|| match letters.next()? {
        '\\' => letters.next().map(|next| if next == '|' { '\n' } else { next }),
        letter => Some(letter),
    })
    .collect()
}
