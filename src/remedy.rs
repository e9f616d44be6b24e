//! What can be done about an error or a warning. Each front end says it in its own terms, since
//! only the command line has flags.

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
