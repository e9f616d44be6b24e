//! The library's choices as values of flags.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::analysis::Axis;
use crate::craft::Branching;
use crate::record::WeightMeaning;
use crate::requests::{AskedProduction, WeighRequest};
use crate::selection::{Basis, Unmatched};
use crate::states::{AskedOrders, Production};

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

pub fn convention() -> impl TypedValueParser<Value = WeightMeaning> {
    one_of(WeightMeaning::ALL.map(|convention| (convention, convention.name().into())))
}

pub fn branching() -> impl TypedValueParser<Value = Branching> {
    one_of(Branching::ALL.map(|branching| (branching, branching.name().into())))
}

/// `helicity`, or an axis by its usual name.
pub fn parts() -> impl TypedValueParser<Value = &'static str> {
    one_of(WeighRequest::AXES.map(|(name, alias)| (name, PossibleValue::new(name).alias(alias))))
}

pub fn axis() -> impl TypedValueParser<Value = Axis> {
    one_of(Axis::NAMED.map(|(axis, alias)| (axis, PossibleValue::new(axis.name()).alias(alias))))
}

pub fn unmatched() -> impl TypedValueParser<Value = Unmatched> {
    let choices = [
        (Unmatched::Error, "Stop with an error"),
        (Unmatched::Keep, "Keep the event, and use the targets that do match"),
        (Unmatched::Drop, "Leave the event out"),
    ];
    one_of(choices.map(|(choice, help)| (choice, PossibleValue::new(choice.name()).help(help))))
}

#[derive(Clone)]
pub struct ProductionParser;

impl ProductionParser {
    fn methods() -> impl TypedValueParser<Value = Production> {
        let help = |method: &Production| match method {
            Production::Keep => "Leave the production kinematics as they are",
            Production::Decays => {
                "Weight events by their original decay angles; any process and order"
            }
            Production::StandardModel { orders: AskedOrders::Process, .. } => {
                "Keep copies by their share in the state sm"
            }
            _ => "The same, with these coupling orders",
        };
        one_of(
            Production::NAMED.map(|(method, name)| {
                (method.clone(), PossibleValue::new(name).help(help(&method)))
            }),
        )
    }
}

impl TypedValueParser for ProductionParser {
    type Value = AskedProduction;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<AskedProduction, clap::Error> {
        match value.to_str().and_then(|text| text.strip_prefix('@')) {
            Some(path) => Ok(AskedProduction::File(path.into())),
            None => Self::methods().parse_ref(command, flag, value).map(AskedProduction::Method),
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let file =
            PossibleValue::new("@FILE").help("Keep copies by their share in a model or a table");
        let methods: Vec<_> = Self::methods().possible_values()?.collect();
        Some(Box::new(methods.into_iter().chain([file])))
    }
}
