//! A state for each bin of some variables, as `measure` writes it and as people edit it.

use serde_json::{Map, Value, json};

use super::file::{Notes, StateFile};
use super::file_error::StateFileError;
use super::fixed::TypedState;
use super::matrix_json;
use crate::chains::DecayedEvent;
use crate::selection::{
    Conventions, SelectedDecay, Targets, Variable, VariableError, VariableRange,
};
use crate::spin::{FixedState, State};

const FORMAT: u64 = 1;
/// Finding a bin, and checking that none overlap, go through all of them.
pub const MOST_BINS: usize = 10_000;
const MOST_VARIABLES: usize = 24;

#[derive(Debug)]
pub struct Table {
    /// What the names in its bins bring.
    pub(super) own: Conventions,
    variables: Vec<Variable>,
    bins: Vec<Bin>,
}

#[derive(Debug)]
struct Bin {
    /// Each with its variable's place in the table's.
    ranges: Vec<(usize, VariableRange)>,
    state: TypedState,
}

impl Table {
    pub(super) fn parse(
        file: &StateFile,
        targets: &Targets,
        sin2w: f64,
    ) -> Result<Self, StateFileError> {
        file.check_format("table", FORMAT)?;
        let listed =
            file.json["bins"].as_array().filter(|bins| (1..=MOST_BINS).contains(&bins.len()));
        let listed = listed.ok_or_else(|| {
            StateFileError::at("bins", format!("expected a list of 1 to {MOST_BINS} bins"))
        })?;
        let mut table =
            Self { own: Conventions::default(), variables: Vec::new(), bins: Vec::new() };
        for (number, json) in (1..).zip(listed) {
            let at = |cause: String| StateFileError::at(format!("bin {number}"), cause);
            let ranges = ranges_in(&json["range"], targets.len()).map_err(at)?;
            let ranges =
                ranges.into_iter().map(|range| (table.place_of(range.variable), range)).collect();
            let (state, own) = state_in(json, targets, sin2w).map_err(at)?;
            let bin = Bin { ranges, state };
            table.own = own.or(&table.own);
            if let Some(other) = table.bins.iter().position(|other| other.overlaps(&bin)) {
                return Err(at(format!("it overlaps bin {}", other + 1)));
            }
            table.bins.push(bin);
        }
        Ok(table)
    }

    fn place_of(&mut self, variable: Variable) -> usize {
        self.variables.iter().position(|&known| known == variable).unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        })
    }

    pub(super) fn state_of(
        &self,
        event: DecayedEvent,
        members: &[SelectedDecay],
    ) -> Option<&TypedState> {
        let mut values = [0.0; MOST_VARIABLES];
        values
            .iter_mut()
            .zip(&self.variables)
            .for_each(|(value, variable)| *value = variable.value(event, members));
        let holds = |bin: &&Bin| bin.ranges.iter().all(|(at, range)| range.holds(values[*at]));
        self.bins.iter().find(holds).map(|bin| &bin.state)
    }
}

impl Bin {
    /// Bins are told apart only by a variable that both have.
    fn overlaps(&self, other: &Self) -> bool {
        !self.ranges.iter().any(|(at, a)| {
            other
                .ranges
                .iter()
                .any(|(other_at, b)| at == other_at && (a.high <= b.low || b.high <= a.low))
        })
    }
}

fn ranges_in(json: &Value, members: usize) -> Result<Vec<VariableRange>, String> {
    let entries = json.as_object().ok_or("expected \"range\", as in {\"mass\": [0, 400]}")?;
    let range = |(name, value): (&String, &Value)| {
        let variable: Variable = name.parse()?;
        variable.check(members)?;
        let edge = |json: &Value, open: f64| match json {
            Value::Null => Some(open),
            Value::String(text) => text.parse().ok(),
            number => number.as_f64(),
        };
        match (variable, value, value.as_array().map(Vec::as_slice)) {
            (Variable::CHANNEL, Value::String(name), _)
            | (Variable::CHANNEL, _, Some([Value::String(name)])) => {
                VariableRange::of_channel(name)
            }
            (Variable::CHANNEL, ..) => Err(VariableError::Channel),
            (_, _, Some([low, high])) => {
                let edges = edge(low, f64::NEG_INFINITY).zip(edge(high, f64::INFINITY));
                edges.map_or(Err(VariableError::Pair(variable)), |(low, high)| {
                    VariableRange::new(variable, low, high)
                })
            }
            _ => Err(VariableError::Pair(variable)),
        }
    };
    entries.iter().map(range).collect::<Result<_, _>>().map_err(|error| error.to_string())
}

/// A bin has a matrix, or a state as it is typed, or that state's parameters as an object.
fn state_in(
    bin: &Value,
    targets: &Targets,
    sin2w: f64,
) -> Result<(TypedState, Conventions), String> {
    let text = match (bin.get("rho"), bin.get("state")) {
        (Some(rho), None) => {
            let state =
                matrix_json::state_in(rho, &targets.kinds()).map_err(|error| error.to_string())?;
            return Ok((TypedState::Spin(FixedState::in_basis(state)), Conventions::default()));
        }
        (None, Some(Value::String(text))) => text.clone(),
        (None, Some(Value::Object(parameters))) => {
            let entries: Vec<String> =
                parameters.iter().map(|(name, value)| format!("{name}:{value}")).collect();
            entries.join(",")
        }
        _ => {
            return Err("expected either \"rho\", a matrix, or \"state\", as in \"D:-0.5\" or {\"D\": -0.5}".to_owned());
        }
    };
    TypedState::parse(&text, targets, sin2w).map_err(|error| error.to_string())
}

/// `{VAR: [low, high]}`, with null for an infinite edge, and a channel by its name.
pub fn ranges_to_json(ranges: &[VariableRange]) -> Value {
    let entry = |range: &VariableRange| {
        (
            range.variable.to_string(),
            range.channel().map_or(json!([range.low, range.high]), Value::from),
        )
    };
    ranges.iter().map(entry).collect::<Map<_, _>>().into()
}

/// One bin as it was measured.
pub struct MeasuredBin<'a> {
    pub ranges: &'a [VariableRange],
    pub events: u64,
    pub state: &'a State,
}

pub fn to_json<'a>(bins: impl Iterator<Item = MeasuredBin<'a>>, notes: &Notes) -> String {
    let bin = |MeasuredBin { ranges, events, state }| {
        let (range, rho) = (ranges_to_json(ranges), matrix_json::spelt(state, "      "));
        format!(
            "    {{\n      \"range\": {range},\n      \"events\": {events},\n      \"rho\": {rho}\n    }}"
        )
    };
    let bins = bins.map(bin).collect::<Vec<_>>().join(",\n");
    format!(
        "{{\n  \"kind\": \"table\",\n  \"format\": {FORMAT},\n{}  \"bins\": [\n{bins}\n  ]\n}}\n",
        notes.lines()
    )
}
