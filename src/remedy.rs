//! What can be done about an error or a warning. Each front end spells options in its own way.

use std::fmt::Display;

#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// Use the whole events of a file that is cut short.
    Salvage,
    MergeFiles,
    KeepOrDropUnmatched,
    DropUnmatched,
    DropWhenCrafting,
    KeepUnmatched,
    Decay,
    StateTheSource,
    /// For arrays, which can have been through cuts.
    SkipTheTest,
    PairByMass,
    /// The request with only the top, or only the antitop.
    NarrowRequest(String),
    /// One request for each particle.
    SeparateRequests(Vec<String>),
    ProductionFromDecays,
    LearnTheState,
    LearnOrRedraw,
    /// No one has said which mixing angle the Z decays were made with, and this was taken.
    Sin2wIsDefault(f64),
    AllowCuts,
    MoreEventsOrCopies,
    CraftTheOriginal,
    StateNormalisation,
    CpMirror,
    /// Give a convention, by its name, this value.
    Convention(&'static str, String),
    CheckFitAxis,
    MoreBins,
    FewerBins,
    ValidBins,
    AddTemplate,
    SkipFewer,
}

/// How a front end spells an option, which goes by its name in the reference.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// With some values, or none to name the option itself.
    pub option: fn(&str, &[&str]) -> String,
    /// One that is switched on.
    pub switch: fn(&str) -> String,
    pub command: fn(&str) -> String,
}

impl Dialect {
    /// The message, and then what can be done about it.
    pub fn advise<'a>(
        self,
        message: &impl Display,
        remedies: impl IntoIterator<Item = &'a Remedy>,
    ) -> String {
        remedies
            .into_iter()
            .fold(message.to_string(), |text, remedy| text + "; " + &self.advice(remedy))
    }

    fn advice(self, remedy: &Remedy) -> String {
        let Self { option, switch, command } = self;
        let (named, set) =
            (|name: &str| option(name, &[]), |name: &str, value: &str| option(name, &[value]));
        let (keep, drop) = (set("unmatched", "keep"), set("unmatched", "drop"));
        match remedy {
            Remedy::Salvage => {
                format!("{} keeps the whole events before the cut", switch("salvage"))
            }
            Remedy::MergeFiles => format!("join whole files with {}, not cat", command("merge")),
            Remedy::KeepOrDropUnmatched => format!("{keep} or {drop} goes on past such events"),
            Remedy::DropUnmatched => format!("{drop} leaves such events out"),
            Remedy::DropWhenCrafting => format!("in craft, {drop} leaves such events out"),
            Remedy::KeepUnmatched => format!("{keep} leaves such events their nominal weight"),
            Remedy::Decay => format!(
                "craft {} decays it, as in {} {}",
                named("decay"),
                set("decay", "all"),
                set("spin", "all=sm")
            ),
            Remedy::StateTheSource => format!(
                "{} names the state that the events are in: a fixed one, sm, or @MODEL from {}",
                named("from"),
                command("learn")
            ),
            Remedy::SkipTheTest => {
                "rows that have passed cuts on the decay products need check=False".to_owned()
            }
            Remedy::PairByMass => format!(
                "{} takes the pair whose mass is nearest the boson's",
                switch("pair-by-mass")
            ),
            Remedy::ProductionFromDecays => format!(
                "{} takes any process, order and targets in a pure state",
                set("production", "decays")
            ),
            Remedy::LearnTheState => format!(
                "{} gets the state of any process from its decays, for {} and {}",
                command("learn"),
                set("spin", "TARGET=@MODEL"),
                set("production", "@MODEL")
            ),
            Remedy::LearnOrRedraw => format!(
                "{} gets the file's own state. If only its decays are at fault, as when they were cut or made \
                 without spin, craft them to U first",
                command("learn")
            ),
            Remedy::Sin2wIsDefault(value) => format!(
                "the cause can also be sin2w, for which the default {value} was taken; {} gives the generator's",
                named("sin2w")
            ),
            Remedy::AllowCuts => format!("{} learns from it all the same", switch("allow-cuts")),
            Remedy::MoreEventsOrCopies => format!(
                "use a larger input, or more {} where they are kept by their share",
                named("copies")
            ),
            Remedy::CraftTheOriginal => {
                format!("give {} the file that this one was made from", named("production"))
            }
            Remedy::StateNormalisation => {
                format!("{}, xsecup, sum or trials settles it", set("normalisation", "mean"))
            }
            Remedy::CpMirror => format!(
                "with {} an antitop or W- has the mirror image of the state",
                switch("cp-mirror")
            ),
            Remedy::CheckFitAxis => format!(
                "check that their states differ along {}, or give them more events",
                named("axis")
            ),
            Remedy::MoreBins => format!("raise {} or lower {}", named("bins"), named("min-pt")),
            Remedy::FewerBins => {
                format!("lower {} or {}, or use more events", named("bins"), named("min-pt"))
            }
            Remedy::ValidBins => format!("change {}", named("bins")),
            Remedy::AddTemplate => {
                format!("there is no {} for this {}", named("template"), named("sm-template"))
            }
            Remedy::SkipFewer => format!("lower {}", named("skip")),
            Remedy::NarrowRequest(request) => {
                format!("if they are no top, as in tW production, ask for `{request}`")
            }
            Remedy::SeparateRequests(requests) => {
                format!(
                    "write `{}`",
                    option("spin", &requests.iter().map(String::as_str).collect::<Vec<_>>())
                )
            }
            Remedy::Convention(name, value) => format!("pass {} to use that", set(name, value)),
        }
    }
}
