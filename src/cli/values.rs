//! The library's choices as values of flags.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::analysis::Axis;
use crate::chains::{Basis, Unmatched};
use crate::craft::Production;
use crate::lhe::Convention;

fn one_of<T: Clone + Send + Sync + 'static, const N: usize>(
    choices: [(T, PossibleValue); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(_, value)| value.clone())).try_map(
        move |typed| {
            let chosen = choices.iter().find(|(_, value)| value.matches(&typed, true));
            chosen.map(|(choice, _)| choice.clone()).ok_or("unknown value")
        },
    )
}

pub fn basis() -> impl TypedValueParser<Value = Basis> {
    one_of(Basis::ALL.map(|basis| (basis, basis.name().into())))
}

pub fn convention() -> impl TypedValueParser<Value = Convention> {
    one_of(Convention::ALL.map(|convention| (convention, convention.name().into())))
}

pub fn axis() -> impl TypedValueParser<Value = Axis> {
    let axes = [(Axis::R, "x"), (Axis::N, "y"), (Axis::K, "z")];
    one_of(axes.map(|(axis, alias)| (axis, PossibleValue::new(axis.name()).alias(alias))))
}

pub fn unmatched() -> impl TypedValueParser<Value = Unmatched> {
    let choices = [
        (Unmatched::Error, "Stop with an error"),
        (Unmatched::Keep, "Keep the event, and use the targets that do match"),
        (Unmatched::Drop, "Leave the event out"),
    ];
    one_of(choices.map(|(choice, help)| (choice, PossibleValue::new(choice.name()).help(help))))
}

pub fn production() -> impl TypedValueParser<Value = Production> {
    let choices = [
        (Production::Keep, "Leave the production kinematics as they are"),
        (
            Production::Lo,
            "Keep copies by the leading-order QCD matrix; gg or q qbar to a top pair only",
        ),
        (Production::Decays, "Weight events by their original decay angles; any process and order"),
    ];
    one_of(choices.map(|(choice, help)| (choice, PossibleValue::new(choice.name()).help(help))))
}
