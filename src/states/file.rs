//! State files: JSON that holds a matrix, a table or a model, and says what it refers to.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::file_error::StateFileError;
use super::matrix_json;
use crate::kinematics::absorb;
use crate::selection::{Basis, Conventions, Frame, Targets, Viewpoint};
use crate::spin::{SpinKind, State};

/// A matrix of four bosons, fully written out, takes under 1 MiB.
const LARGEST_STATE_FILE: u64 = 64 << 20;

/// What a file says its state refers to.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Notes {
    pub target: Option<String>,
    /// The frames that the particles came to have.
    pub frame: Option<String>,
    /// The frame as it was asked for, which may be `auto`.
    pub frame_option: Option<String>,
    pub basis: Option<String>,
    pub sin2w: Option<f64>,
    pub cp_mirror: Option<bool>,
}

impl Notes {
    /// `frames` is what the viewpoint's frame came to mean.
    pub fn new(targets: &Targets, viewpoint: &Viewpoint, frames: String) -> Self {
        Self {
            target: Some(targets.to_string()),
            frame: Some(frames),
            frame_option: Some(viewpoint.frame.to_string()),
            basis: Some(viewpoint.basis.name().to_owned()),
            sin2w: Some(viewpoint.sin2w),
            cp_mirror: viewpoint.cp_mirror.then_some(true),
        }
    }

    /// For particles of these kinds; and a frame or basis that we do not know, if it names one.
    pub(super) fn conventions(&self, kinds: &[SpinKind]) -> (Conventions, Option<String>) {
        // Files without `frame_option` give only what the frame came to mean.
        let is_automatic = |resolved: &str| {
            resolved == "parent" || resolved == "t,tbar" && !kinds.contains(&SpinKind::One)
        };
        let frame = self.frame_option.as_ref().or(self.frame.as_ref()).map(|name| match name {
            _ if self.frame_option.is_none() && is_automatic(name) => Ok(Frame::Auto),
            _ => name.parse().map_err(|_| format!("frame `{name}`")),
        });
        let basis =
            self.basis.as_ref().map(|name| Basis::named(name).ok_or(format!("basis `{name}`")));
        let unknown = frame.clone().and_then(Result::err).or(basis.clone().and_then(Result::err));
        let conventions = Conventions {
            frame: frame.and_then(Result::ok),
            basis: basis.and_then(Result::ok),
            sin2w: self.sin2w,
            cp_mirror: self.cp_mirror,
        };
        (conventions, unknown)
    }

    /// As the first lines of a JSON object.
    pub(super) fn lines(&self) -> String {
        let notes = serde_json::json!(self);
        (notes.as_object().into_iter().flatten())
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| format!("  \"{key}\": {value},\n"))
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Matrix,
    Table,
    Model,
}

pub struct StateFile {
    pub(super) json: Value,
    pub notes: Notes,
}

impl StateFile {
    pub fn read(path: &Path) -> Result<Self, StateFileError> {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        if file.metadata()?.len() > LARGEST_STATE_FILE
            || file.take(LARGEST_STATE_FILE + 1).read_to_end(&mut bytes)? as u64
                > LARGEST_STATE_FILE
        {
            return Err(StateFileError::TooLarge(LARGEST_STATE_FILE >> 20));
        }
        Self::parse(&bytes)
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, StateFileError> {
        let json = json_in(bytes)?;
        let text = |key: &str| json[key].as_str().map(str::to_owned);
        let notes = Notes {
            target: text("target"),
            frame: text("frame"),
            frame_option: text("frame_option"),
            basis: text("basis"),
            sin2w: json["sin2w"].as_f64(),
            cp_mirror: json["cp_mirror"].as_bool(),
        };
        Ok(Self { json, notes })
    }

    pub(super) fn of_matrix(rho: &Value) -> Self {
        Self { json: serde_json::json!({ "rho": rho }), notes: Notes::default() }
    }

    pub fn content(&self) -> Content {
        let has = |key: &str| self.json.get(key).is_some();
        match self.json["kind"].as_str() {
            _ if has("rho") => Content::Matrix,
            Some("model") => Content::Model,
            Some("table") => Content::Table,
            _ if has("networks") => Content::Model,
            _ if has("bins") => Content::Table,
            _ => Content::Matrix,
        }
    }

    /// Refuses a format after `newest`; a file that names none is of the first.
    pub(super) fn check_format(
        &self,
        what: &'static str,
        newest: u64,
    ) -> Result<(), StateFileError> {
        match self.json.get("format").map(Value::as_u64) {
            Some(None) => Err(StateFileError::at("format", "expected a whole number")),
            Some(Some(format)) if format > newest => Err(StateFileError::Newer(what, format)),
            _ => Ok(()),
        }
    }

    pub fn matrix(&self, kinds: &[SpinKind]) -> Result<State, StateFileError> {
        matrix_json::state_in(self.json.get("rho").unwrap_or(&self.json), kinds)
    }

    pub(super) fn digest(&self) -> String {
        format!("{:016x}", self.json.to_string().bytes().map(u64::from).fold(0, absorb))
    }
}

fn json_in(bytes: &[u8]) -> Result<Value, StateFileError> {
    // Windows PowerShell writes UTF-16.
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match bytes {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            return Err(StateFileError::Foreign("numpy's .npy"));
        }
        [b'P', b'K', 3, 4, ..] => return Err(StateFileError::Foreign("a zip archive or .npz")),
        [0x1f, 0x8b, ..] => return Err(StateFileError::Foreign("compressed")),
        [b'<', ..] => return Err(StateFileError::Foreign("XML, as an event file is")),
        [0x80, 2..=5, ..] => return Err(StateFileError::Foreign("a Python pickle")),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{feff}');
    match text.trim_start().as_bytes().first() {
        Some(b'0'..=b'9' | b'-' | b'+' | b'(' | b'#') => {
            Err(StateFileError::Foreign("a table of numbers, as numpy.savetxt writes"))
        }
        // Python writes an infinite edge as a word that JSON lacks.
        _ => Ok(serde_json::from_str(text).or_else(|error| {
            serde_json::from_str(&text.replace("-Infinity", "null").replace("Infinity", "null"))
                .map_err(|_| error)
        })?),
    }
}

pub fn matrix_to_json(state: &State, notes: &Notes) -> String {
    format!("{{\n{}  \"rho\": {}\n}}\n", notes.lines(), matrix_json::spelt(state, "  "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(bytes: &[u8], kinds: &[SpinKind]) -> Result<State, StateFileError> {
        StateFile::parse(bytes)?.matrix(kinds)
    }

    #[test]
    fn the_first_members_index_varies_slowest() {
        let row = |one: usize| {
            let elements = (0..4).map(|column| if column == one { "[1,0]" } else { "[0,0]" });
            format!("[{}]", elements.collect::<Vec<_>>().join(","))
        };
        let up_down = format!("{{\"rho\":[{},{},{},{}]}}", row(9), row(1), row(9), row(9));
        let state = parse(up_down.as_bytes(), &[SpinKind::Half; 2]).unwrap();
        let named: Vec<_> = state.named_parameters().collect();
        assert_eq!(named, [("b.P3".into(), -1.0), ("a.P3".into(), 1.0), ("C33".into(), -1.0)]);
    }

    #[test]
    fn real_matrices_and_utf_16_are_read() {
        let state = |bytes: &[u8]| parse(bytes, &[SpinKind::Half]).unwrap();
        let expected = state(br#"{"rho": [[[0.5, 0], [0.5, 0]], [[0.5, 0], [0.5, 0]]]}"#);
        for text in ["\u{feff}{\"rho\": [[0.5, 0.5], [0.5, 0.5]]}", "[[0.5, 0.5], [[0.5, 0], 0.5]]"]
        {
            assert_eq!(state(text.as_bytes()), expected);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(state(&bytes), expected);
            }
        }
        let message = parse(b"\x93NUMPY\x01\0", &[SpinKind::Half]).unwrap_err().to_string();
        assert!(message.contains(".npy") && message.contains("json.dump("), "{message}");
    }

    #[test]
    fn wrong_matrices_are_refused_with_the_reason() {
        for (json, reason) in [
            (r#"{"rho":[[[0.5,0],[0,0.1]],[[0,0.1],[0.5,0]]]}"#, "not Hermitian"),
            (r#"{"rho":[[[0.5,0.1],[0,0]],[[0,0],[0.5,-0.1]]]}"#, "not Hermitian"),
            (r#"{"rho":[[[0.5,0],[0,0]],[[0,0],[0.6,0]]]}"#, "trace 1.1"),
            (r#"{"rho":[[[0.5,0],[0.7,0]],[[0.7,0],[0.5,0]]]}"#, "eigenvalue -0.2"),
            (r#"{"rho":[[[1,0]]]}"#, "2 x 2"),
            (r#"{"rho":[[[1,0],[0,0]],[[0,0]]]}"#, "row 2 has 1"),
            (r#"{"rho":[[1,"0"],[0,0]]}"#, "element (1, 2) is no number"),
            (r#"{"matrix":[[1,0],[0,0]]}"#, "there is no matrix"),
            ("1.0e+00 0.0e+00\n0.0e+00 0.0e+00\n", "numpy.savetxt"),
            (" (1.0e+00+0.0e+00j)", "json.dump("),
        ] {
            let message = parse(json.as_bytes(), &[SpinKind::Half]).unwrap_err().to_string();
            assert!(message.contains(reason), "{json}: {message}");
        }
    }
}
