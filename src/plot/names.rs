//! Particles, parameters and variables as a figure names them.

use crate::selection::{Targets, Variable};

/// `tbar` becomes t with a bar, and `W+.lep` W⁺.lep.
pub fn members(targets: &Targets) -> Vec<String> {
    let printed = |name: String| {
        name.replace("tbar", "t\u{304}").replace("tau", "τ").replace('+', "⁺").replace('-', "⁻")
    };
    targets.names().into_iter().map(printed).collect()
}

/// `a.F0_b.FT` becomes F0(W⁺) × FT(Z).
pub fn parameter(name: &str, members: &[String]) -> String {
    let factor = |factor: &str| match member_of(factor, '.', members) {
        Some((member, operator)) => format!("{operator}({member})"),
        None => format!("{}({})", factor.replace('_', " "), members.join(", ")),
    };
    match name.contains('.') {
        true => name.split('_').map(factor).collect::<Vec<_>>().join(" × "),
        false => factor(name),
    }
}

pub fn variable(variable: Variable, members: &[String]) -> String {
    let (name, all) = (variable.to_string(), members.join(" "));
    let (whose, quantity) = member_of(&name, '_', members).unwrap_or((&all, &name));
    match quantity {
        "channel" => "incoming partons".to_owned(),
        "cos" => format!("cos θ of the flight of {}", members[0]),
        "abscos" => format!("|cos θ| of the flight of {}", members[0]),
        _ => {
            let quantity = quantity.replace("pt", "pT").replace("absy", "|y|");
            format!("{quantity} of {whose}{}", variable.unit())
        }
    }
}

/// For a name that starts with a member's letter and `separator`: that member, and the rest.
fn member_of<'a>(
    name: &'a str,
    separator: char,
    members: &'a [String],
) -> Option<(&'a String, &'a str)> {
    let (letter, rest) = name.split_once(separator)?;
    let (member, _) = members.iter().zip(["a", "b", "c", "d"]).find(|(_, own)| *own == letter)?;
    Some((member, rest))
}
