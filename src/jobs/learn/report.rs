//! What `learn` found, as JSON and as a model's file.

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::analysis::learning::{Check, Comparison};
use crate::jobs::observe::Context;
use crate::selection::Targets;
use crate::states::file::Notes;
use crate::states::model::Model;
use crate::states::table::ranges_to_json;

pub struct Learnt {
    pub targets: Targets,
    pub seed: u64,
    pub model: Model,
    pub check: Check,
    /// Sets of the target's members that the inputs hold.
    pub events: u64,
    /// Of those that were kept to learn from.
    pub effective_events: f64,
    /// The first file's, with the warnings of all.
    pub context: Context,
}

impl Learnt {
    pub fn title(&self) -> String {
        format!(
            "{} learnt from {} events; frame {}{}",
            self.targets,
            self.check.examples,
            self.context.frames(),
            self.context.other_modes()
        )
    }

    pub(super) fn model_text(&self) -> String {
        let notes = Notes::new(&self.targets, &self.context.viewpoint, self.context.frames());
        self.model.to_json(&notes, &self.about())
    }

    fn about(&self) -> Value {
        json!({
            "events": self.events,
            "events_used": self.check.examples,
            "effective_events": self.effective_events,
            "seed": self.seed,
            "spread": self.check.spread,
        })
    }
}

impl Serialize for Learnt {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut result = as_json(&self.check, self.about());
        result["too_few_events"] = json!(self.model.fitted.schooling.sparse);
        result.serialize(serializer)
    }
}

fn as_json(check: &Check, mut about: Value) -> Value {
    let named = |parameters: &[Comparison]| {
        check
            .names
            .iter()
            .cloned()
            .zip(parameters.iter().map(|found| json!(found)))
            .collect::<Map<_, _>>()
    };
    let checks = check.variables.iter().map(|checked| {
        let (chi2, ndf) = checked.chi_square();
        let bins = checked.bins.iter().map(|bin| {
            json!({"range": ranges_to_json(bin.range.as_slice()), "parameters": named(&bin.parameters)})
        });
        (checked.name(), json!({"chi2": chi2, "ndf": ndf, "agrees": !checked.disagrees(), "bins": bins.collect::<Value>()}))
    });
    about["parts"] = json!(check.parts);
    about["checks"] = checks.collect::<Map<_, _>>().into();
    about
}
