//! Remedies in terms of flags.

use std::fmt::Display;

use crate::jobs::Warning;
use crate::remedy::Remedy;

fn advice(remedy: &Remedy) -> String {
    let fixed = match remedy {
        Remedy::Salvage => "--salvage keeps the whole events before the cut",
        Remedy::MergeFiles => "join whole files with `polcraft merge`, not cat",
        Remedy::KeepOrDropUnmatched => {
            "--unmatched keep or --unmatched drop goes on past such events"
        }
        Remedy::DropUnmatched => "--unmatched drop leaves such events out",
        Remedy::DropWhenCrafting => "in craft, --unmatched drop leaves such events out",
        Remedy::KeepUnmatched => "--unmatched keep leaves such events their nominal weight",
        Remedy::Decay => "craft --decay does it too, as in --decay top=lep --spin t,tbar=sm",
        Remedy::StateTheSource => {
            "--from names the state that the file is in: a fixed one, sm, or @MODEL from `polcraft learn`"
        }
        Remedy::SkipTheTest => "rows that have passed cuts on the decay products need check=False",
        Remedy::PairByMass => "--pair-by-mass takes the pair whose mass is nearest the boson's",
        Remedy::ProductionFromDecays => {
            "--production decays takes any process, order and targets in a pure state"
        }
        Remedy::LearnTheState => {
            "`polcraft learn` gets the state of any process from its decays, for --spin \
             TARGET=@MODEL and --production @MODEL"
        }
        Remedy::AllowCuts => "--allow-cuts learns from it all the same",
        Remedy::MoreEventsOrCopies => {
            "use a larger input, or more --copies where they are kept by their share"
        }
        Remedy::CraftTheOriginal => "give --production the file that this one was made from",
        Remedy::StateNormalisation => "--normalisation mean, xsecup, sum or trials settles it",
        Remedy::CpMirror => "with --cp-mirror an antitop or W- has the mirror image of the state",
        Remedy::CheckFitAxis => {
            "check that their states differ along --axis, or give them more events"
        }
        Remedy::MoreBins => "raise --bins or lower --min-pt",
        Remedy::FewerBins => "lower --bins or --min-pt, or use more events",
        Remedy::ValidBins => "change --bins",
        Remedy::AddTemplate => "there is no --template for this --sm-template",
        Remedy::SkipFewer => "lower --skip",
        Remedy::NarrowRequest(request) => {
            return format!("if they are no top, as in tW production, ask for `{request}`");
        }
        Remedy::SeparateRequests(requests) => {
            return format!("write `--spin {}`", requests.join(" --spin "));
        }
        Remedy::Convention(name, value) => return format!("pass --{name} {value} to use that"),
    };
    fixed.to_owned()
}

pub fn with_advice<'a>(
    message: &impl Display,
    remedies: impl IntoIterator<Item = &'a Remedy>,
) -> String {
    remedies.into_iter().fold(message.to_string(), |text, remedy| text + "; " + &advice(remedy))
}

pub fn warning_text(warning: &Warning) -> String {
    with_advice(warning, &warning.remedy())
}
