//! Keyword arguments, read as the types of a request. A fault names its keyword.

use std::ffi::OsString;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::error::{Error, Result};
use crate::remedy::Dialect;
use crate::requests::Events;
use crate::states::AskedState;
use crate::suggest::did_you_mean;

pub const KEYWORDS: Dialect = Dialect {
    option: |name, values| match values {
        [] => format!("`{}`", keyword_for(name)),
        [value] => format!("{}={value:?}", keyword_for(name)),
        _ => format!("{}={values:?}", keyword_for(name)),
    },
    switch: |name| format!("{}=True", keyword_for(name)),
    command: |name| format!("polcraft.{name}"),
};

fn keyword_for(option: &str) -> String {
    // `from` cannot be a keyword argument.
    if option == "from" { "source".to_owned() } else { option.replace('-', "_") }
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}`: {1}")]
struct WrongKeyword(String, String);

pub fn wrong(keyword: &str, cause: impl Display) -> Error {
    Error::request(WrongKeyword(keyword.to_owned(), cause.to_string()))
}

/// A path's bytes, or the place of some arrays.
#[derive(Deserialize)]
#[serde(untagged)]
pub enum GivenEvents {
    Path(Vec<u8>),
    Rows(usize),
}

impl From<GivenEvents> for Events {
    fn from(given: GivenEvents) -> Self {
        match given {
            GivenEvents::Path(bytes) => Self::File(OsString::from_vec(bytes).into()),
            GivenEvents::Rows(at) => Self::Rows(at),
        }
    }
}

#[derive(Deserialize)]
pub struct GivenState {
    text: String,
    matrix: Option<Value>,
}

impl From<GivenState> for AskedState {
    fn from(GivenState { text, matrix }: GivenState) -> Self {
        Self { text, matrix }
    }
}

pub struct Keywords(Map<String, Value>);

impl Keywords {
    pub fn parse(json: &str) -> Result<Self> {
        serde_json::from_str(json).map(Self).map_err(Error::request)
    }

    pub fn get<T: DeserializeOwned>(&self, keyword: &str) -> Result<Option<T>> {
        self.0
            .get(keyword)
            .map(|value| T::deserialize(value).map_err(|cause| wrong(keyword, cause)))
            .transpose()
    }

    /// What is left out is empty, or off.
    pub fn or_default<T: DeserializeOwned + Default>(&self, keyword: &str) -> Result<T> {
        self.get(keyword).map(Option::unwrap_or_default)
    }

    pub fn needed<T>(
        &self,
        keyword: &str,
        read: impl Fn(&Self, &str) -> Result<Option<T>>,
    ) -> Result<T> {
        read(self, keyword)?.ok_or_else(|| wrong(keyword, "it is needed"))
    }

    /// Refuses `keyword` where `other` is not given too.
    pub fn requires(&self, keyword: &str, other: &str) -> Result<()> {
        let is_given = |keyword: &str| {
            self.0.get(keyword).is_some_and(|value| *value != false && *value != json!([]))
        };
        if is_given(keyword) && !is_given(other) {
            Err(wrong(keyword, format_args!("it needs `{other}`")))
        } else {
            Ok(())
        }
    }

    pub fn parsed<T: FromStr<Err: Display>>(&self, keyword: &str) -> Result<Option<T>> {
        self.get::<String>(keyword)?.map(|text| parse(keyword, &text)).transpose()
    }

    pub fn list<T: FromStr<Err: Display>>(&self, keyword: &str) -> Result<Vec<T>> {
        self.or_default::<Vec<String>>(keyword)?.iter().map(|text| parse(keyword, text)).collect()
    }

    pub fn choice<T: Clone>(&self, keyword: &str, choices: &[(T, &str)]) -> Result<Option<T>> {
        self.get::<String>(keyword)?.map(|text| choose(keyword, &text, choices)).transpose()
    }

    /// Each entry of the list can hold several, with commas between them.
    pub fn choices<T: Clone>(&self, keyword: &str, choices: &[(T, &str)]) -> Result<Vec<T>> {
        let texts: Vec<String> = self.or_default(keyword)?;
        texts
            .iter()
            .flat_map(|text| text.split(','))
            .map(|text| choose(keyword, text, choices))
            .collect()
    }

    pub fn whole(&self, keyword: &str, range: RangeInclusive<u64>) -> Result<Option<u64>> {
        let upper =
            if *range.end() < u64::MAX { format!(" to {}", range.end()) } else { String::new() };
        let outside = |value| {
            wrong(keyword, format_args!("{value} is no whole number from {}{upper}", range.start()))
        };
        self.0
            .get(keyword)
            .map(|value| {
                value.as_u64().filter(|value| range.contains(value)).ok_or_else(|| outside(value))
            })
            .transpose()
    }

    /// `expected` says what `is_valid` asks.
    pub fn real(
        &self,
        keyword: &str,
        expected: &str,
        is_valid: fn(f64) -> bool,
    ) -> Result<Option<f64>> {
        match self.parsed(keyword)? {
            Some(value) if !is_valid(value) => {
                Err(wrong(keyword, format_args!("expected {expected}")))
            }
            value => Ok(value),
        }
    }

    pub fn events(&self, keyword: &str) -> Result<Option<Events>> {
        Ok(self.get::<GivenEvents>(keyword)?.map(Events::from))
    }

    pub fn path(&self, keyword: &str) -> Result<Option<PathBuf>> {
        Ok(self.get(keyword)?.map(|bytes| OsString::from_vec(bytes).into()))
    }
}

pub fn parse<T: FromStr<Err: Display>>(keyword: &str, text: &str) -> Result<T> {
    text.parse().map_err(|cause| wrong(keyword, format_args!("in `{text}`: {cause}")))
}

pub fn choose<T: Clone>(keyword: &str, text: &str, choices: &[(T, &str)]) -> Result<T> {
    let chosen = choices.iter().find(|(_, name)| name.eq_ignore_ascii_case(text));
    chosen.map(|(choice, _)| choice.clone()).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|(_, name)| *name).collect();
        wrong(
            keyword,
            format_args!(
                "`{text}` is unknown.{} It takes: {}",
                did_you_mean(text, &names),
                names.join(" ")
            ),
        )
    })
}
