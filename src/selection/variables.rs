//! Variables of a target's production, and ranges and bins in them.

use std::fmt;
use std::str::FromStr;

use super::SelectedDecay;
use crate::chains::DecayedEvent;
use crate::kinematics::FourVector;
use crate::record::{pdg, precision};
use crate::spin::MOST_MEMBERS;
use crate::suggest::{did_you_mean, with_plain_minus};

/// The kinds of incoming partons.
pub const CHANNELS: [&str; 4] = ["gg", "qq", "qg", "other"];

#[derive(Debug, thiserror::Error)]
pub enum VariableError {
    #[error(
        "unknown variable `{0}`.{1} Variables: mass pt y absy, those of one member as a_mass or \
         b_pt, and cos abscos channel"
    )]
    Unknown(String, String),
    #[error("expected VAR:LOW:HIGH, as in mass:0:400 or pt:100:inf, or channel:gg")]
    RangeForm,
    #[error("expected VAR:EDGE,EDGE,... with two edges or more, as in mass:0,400,inf, or channel")]
    EdgesForm,
    #[error("the range of `{0}` must be [low, high], with null for no bound")]
    Pair(Variable),
    #[error("the edges of `{0}` must rise")]
    Order(Variable),
    #[error("a channel is gg, qq, qg or other")]
    Channel,
    #[error("`{0}` is of a member that the target does not have")]
    NoMember(Variable),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Quantity {
    Mass,
    Pt,
    Y,
    AbsY,
    Cos,
    AbsCos,
    Channel,
}

const QUANTITIES: [(&str, Quantity); 7] = [
    ("mass", Quantity::Mass),
    ("pt", Quantity::Pt),
    ("y", Quantity::Y),
    ("absy", Quantity::AbsY),
    ("cos", Quantity::Cos),
    ("abscos", Quantity::AbsCos),
    ("channel", Quantity::Channel),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    quantity: Quantity,
    /// `None` for all members together.
    member: Option<usize>,
}

impl FromStr for Variable {
    type Err = VariableError;

    fn from_str(text: &str) -> Result<Self, VariableError> {
        let lower = text.trim().to_ascii_lowercase();
        let (member, name, known) = match lower.as_bytes() {
            [letter @ b'a'..=b'z', b'_', ..] if usize::from(letter - b'a') < MOST_MEMBERS => {
                (Some(usize::from(letter - b'a')), &lower[2..], &QUANTITIES[..4])
            }
            _ => (None, &lower[..], &QUANTITIES[..]),
        };
        // A table of angles calls it so, since a_y is a direction there.
        let name = if name == "rapidity" { "y" } else { name };
        let found = known.iter().find(|(known, _)| *known == name);
        found.map(|&(_, quantity)| Self { quantity, member }).ok_or_else(|| {
            VariableError::Unknown(
                text.to_owned(),
                did_you_mean(text, QUANTITIES.map(|(name, _)| name)),
            )
        })
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.member.map_or(Ok(()), |member| write!(f, "{}_", char::from(b'a' + member as u8)))?;
        f.write_str(QUANTITIES[self.quantity as usize].0)
    }
}

impl Variable {
    pub const MASS: Self = Self { quantity: Quantity::Mass, member: None };
    pub const PT: Self = Self { quantity: Quantity::Pt, member: None };
    pub const FIRST_PT: Self = Self { quantity: Quantity::Pt, member: Some(0) };
    pub const ABS_Y: Self = Self { quantity: Quantity::AbsY, member: None };
    pub const ABS_COS: Self = Self { quantity: Quantity::AbsCos, member: None };
    pub const CHANNEL: Self = Self { quantity: Quantity::Channel, member: None };

    /// Those of all members together, or those of one.
    pub fn all_of(member: Option<usize>) -> impl Iterator<Item = Self> {
        let known = &QUANTITIES[..if member.is_some() { 4 } else { QUANTITIES.len() }];
        known.iter().map(move |&(_, quantity)| Self { quantity, member })
    }

    pub fn check(self, members: usize) -> Result<(), VariableError> {
        if self.member.is_some_and(|member| member >= members) {
            Err(VariableError::NoMember(self))
        } else {
            Ok(())
        }
    }

    pub fn names_a_member(self) -> bool {
        self.member.is_some()
    }

    pub fn needs_frame(self) -> bool {
        matches!(self.quantity, Quantity::Cos | Quantity::AbsCos)
    }

    pub fn unit(self) -> &'static str {
        if matches!(self.quantity, Quantity::Mass | Quantity::Pt) { " (GeV)" } else { "" }
    }

    /// A channel is its place in [`CHANNELS`]; a member that is not there gives NaN.
    pub fn value(self, event: DecayedEvent, members: &[SelectedDecay]) -> f64 {
        let chosen = self.member.map_or(Some(members), |member| members.get(member..=member));
        let Some(chosen @ [first, ..]) = chosen else { return f64::NAN };
        let sum =
            || chosen.iter().map(|member| event.resonance(member).momentum).sum::<FourVector>();
        match self.quantity {
            Quantity::Mass => sum().mass_squared().max(0.0).sqrt(),
            Quantity::Pt => precision::size(sum().pt_squared()),
            Quantity::Y => sum().rapidity(),
            Quantity::AbsY => sum().rapidity().abs(),
            Quantity::Cos => first.view.cos_theta,
            Quantity::AbsCos => first.view.cos_theta.abs(),
            Quantity::Channel => match event.incoming().map(|pair| pair.map(|parton| parton.id)) {
                Some([pdg::GLUON, pdg::GLUON]) => 0.0,
                Some([a, b]) if pdg::is_quark(a) && pdg::is_quark(b) => 1.0,
                Some([pdg::GLUON, quark] | [quark, pdg::GLUON]) if pdg::is_quark(quark) => 2.0,
                _ => 3.0,
            },
        }
    }
}

/// From `low` up to, and not including, `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VariableRange {
    pub variable: Variable,
    pub low: f64,
    pub high: f64,
}

impl serde::Serialize for VariableRange {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for VariableRange {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

fn edge(text: &str) -> Option<f64> {
    with_plain_minus(text.trim()).parse().ok().filter(|edge: &f64| !edge.is_nan())
}

impl VariableRange {
    pub fn new(variable: Variable, low: f64, high: f64) -> Result<Self, VariableError> {
        if low < high {
            Ok(Self { variable, low, high })
        } else {
            Err(VariableError::Order(variable))
        }
    }

    pub fn of_channel(name: &str) -> Result<Self, VariableError> {
        let at = CHANNELS.iter().position(|known| known.eq_ignore_ascii_case(name));
        let low = at.ok_or(VariableError::Channel)? as f64;
        Self::new(Variable::CHANNEL, low, low + 1.0)
    }

    pub fn channel(&self) -> Option<&'static str> {
        CHANNELS.get(self.low as usize).copied().filter(|_| self.variable == Variable::CHANNEL)
    }

    /// A cosine of exactly 1, as that of a boson at rest, is in a range that ends there.
    pub fn holds(&self, value: f64) -> bool {
        value >= self.low && (value < self.high || self.variable.needs_frame() && self.high == 1.0)
    }
}

impl FromStr for VariableRange {
    type Err = VariableError;

    fn from_str(text: &str) -> Result<Self, VariableError> {
        let parts: Vec<&str> = text.split(':').collect();
        match (parts[0].parse()?, &parts[1..]) {
            (Variable::CHANNEL, [name]) => Self::of_channel(name),
            (variable, [low, high]) if variable != Variable::CHANNEL => {
                let (low, high) = edge(low).zip(edge(high)).ok_or(VariableError::RangeForm)?;
                Self::new(variable, low, high)
            }
            _ => Err(VariableError::RangeForm),
        }
    }
}

impl fmt::Display for VariableRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.channel() {
            Some(name) => write!(f, "channel:{name}"),
            None => write!(f, "{}:{}:{}", self.variable, self.low, self.high),
        }
    }
}

/// Ranges of one variable that follow each other.
#[derive(Clone, Debug)]
pub struct Bins(pub Vec<VariableRange>);

impl Bins {
    pub fn between(variable: Variable, edges: &[f64]) -> Result<Self, VariableError> {
        let ranges = edges.windows(2).map(|pair| VariableRange::new(variable, pair[0], pair[1]));
        let ranges: Vec<_> = ranges.collect::<Result<_, _>>()?;
        if ranges.is_empty() { Err(VariableError::EdgesForm) } else { Ok(Self(ranges)) }
    }

    pub fn variable(&self) -> Variable {
        self.0[0].variable
    }

    pub fn place_of(&self, value: f64) -> Option<usize> {
        let at = self.0.partition_point(|range| range.low <= value).checked_sub(1)?;
        self.0[at].holds(value).then_some(at)
    }
}

impl FromStr for Bins {
    type Err = VariableError;

    fn from_str(text: &str) -> Result<Self, VariableError> {
        let (name, edges) = text.split_once(':').unwrap_or((text, ""));
        match name.parse()? {
            Variable::CHANNEL if edges.is_empty() => {
                Self::between(Variable::CHANNEL, &[0.0, 1.0, 2.0, 3.0, 4.0])
            }
            Variable::CHANNEL => Err(VariableError::EdgesForm),
            variable => {
                let edges: Option<Vec<f64>> = edges.split(',').map(edge).collect();
                Self::between(variable, &edges.ok_or(VariableError::EdgesForm)?)
            }
        }
    }
}

/// Bins in several variables at once; the first varies slowest.
#[derive(Clone, Debug, Default)]
pub struct Grid(pub Vec<Bins>);

impl Grid {
    pub fn cell_count(&self) -> usize {
        self.0.iter().map(|bins| bins.0.len()).reduce(usize::saturating_mul).unwrap_or(0)
    }

    pub fn cell_of(&self, event: DecayedEvent, members: &[SelectedDecay]) -> Option<usize> {
        self.0.first()?;
        self.0.iter().try_fold(0, |cell, bins| {
            Some(cell * bins.0.len() + bins.place_of(bins.variable().value(event, members))?)
        })
    }

    pub fn ranges_of(&self, mut cell: usize) -> Vec<VariableRange> {
        let mut ranges = Vec::new();
        for bins in self.0.iter().rev() {
            ranges.insert(0, bins.0[cell % bins.0.len()]);
            cell /= bins.0.len();
        }
        ranges
    }
}
