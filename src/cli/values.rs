//! The library's choices as values of flags.

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::analysis::Axis;
use crate::craft::{Branching, Production};
use crate::record::WeightMeaning;
use crate::selection::{Basis, Unmatched};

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
    let axes = [("helicity", "helicity"), ("k", "z"), ("r", "x"), ("n", "y")];
    one_of(axes.map(|(name, alias)| (name, PossibleValue::new(name).alias(alias))))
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

/// A method by its name, or a file after `@`.
#[derive(Clone)]
pub enum ProductionFlag {
    Method(Production),
    File(PathBuf),
}

#[derive(Clone)]
pub struct ProductionParser;

impl ProductionParser {
    fn methods() -> impl TypedValueParser<Value = Production> {
        let choices = [
            (Production::Keep, "Leave the production kinematics as they are"),
            (Production::LeadingOrder, "Keep copies by their share in the state sm"),
            (
                Production::Decays,
                "Weight events by their original decay angles; any process and order",
            ),
        ];
        let names = ["keep", "lo", "decays"];
        one_of::<_, 3>(std::array::from_fn(|at| {
            (choices[at].0.clone(), PossibleValue::new(names[at]).help(choices[at].1))
        }))
    }
}

impl TypedValueParser for ProductionParser {
    type Value = ProductionFlag;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<ProductionFlag, clap::Error> {
        match value.to_str().and_then(|text| text.strip_prefix('@')) {
            Some(path) => Ok(ProductionFlag::File(path.into())),
            None => Self::methods().parse_ref(command, flag, value).map(ProductionFlag::Method),
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let file =
            PossibleValue::new("@FILE").help("Keep copies by their share in a model or a table");
        let methods: Vec<_> = Self::methods().possible_values()?.collect();
        Some(Box::new(methods.into_iter().chain([file])))
    }
}
