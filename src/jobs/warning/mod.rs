//! What a user must know of a result, which the input leaves in doubt or qualifies.

mod causes;

pub use causes::CutEffect;

use crate::analysis::{Estimate, Excess};
use crate::figures::four_digits;
use crate::formats::lhe::CutReach;
use crate::history::ProvenanceError;
use crate::normalisation::Conflict;
use crate::record::WeightMeaning;
use crate::remedy::Remedy;
use crate::selection::{Disagreement, Occurrences, WhyUnmatched};
use crate::showered::Caveat;
use crate::states::Doubt;

#[derive(Debug, thiserror::Error)]
pub enum Warning {
    // Of a file.
    #[error(
        "the file has no <init> block, so its beams and cross section are unknown and most readers \
         will refuse it"
    )]
    NoInit,
    #[error("{0}: {how}, {2}", how = cuts(*.1))]
    Cuts(String, CutReach, CutEffect),
    #[error("the file has {0} weights, which go stale with new decay angles")]
    StaleWeights(&'static str),
    #[error("{0} is cut short; its first {1} events are whole and were salvaged")]
    Salvaged(String, u64),
    #[error("{file}: the header gives {claimed} as the number of events, but there are {counted}")]
    EventCount { file: String, claimed: u64, counted: u64 },
    #[error("{0}: {1}")]
    Provenance(String, ProvenanceError),
    #[error("{0}: the normalisation is in doubt: {1}. It is taken that {meaning}", meaning = .2.meaning())]
    Normalisation(String, Conflict, WeightMeaning),
    #[error(
        "{0}: the cross section is unknown, since XSECUP does not give it and the weights have no unit"
    )]
    UnknownCrossSection(String),

    #[error(
        "{0}: no weight is called Weight, Default, Nominal or 0, so the first, `{1}`, is taken for the nominal one"
    )]
    NoNominal(String, String),
    #[error("in {count} events {0}; the first is event {first}", count = .1.count, first = .1.first + 1)]
    Reduction(Caveat, Occurrences),

    // Of the targets.
    #[error(
        "`{0}` may have passed over a particle whose line is missing: {count} events have others \
         that could be one, or could be jets or scattered leptons; the first is event {first}",
        count = .1.count, first = .1.first + 1
    )]
    PossiblyMissed(String, Occurrences),
    #[error(
        "the members of `{0}` have different parents in {count} events, first in event {first}; a \
         target can name the parent, as in Z.higgs.1,Z.higgs.2",
        count = .1.count, first = .1.first + 1
    )]
    UnlikeParents(String, Occurrences),
    #[error(
        "{0} decays have a tau whose own decay is in the record; it moves with the tau, and loses \
         its correlation with the new angles"
    )]
    DecayedTaus(u64),
    #[error(
        "the file was crafted after its taus had decayed, and a tau that crafting moved has lost its spin state"
    )]
    TausAfterCraft,
    #[error(
        "{0} Zs decay to taus whose own decays are in the record. The weights hold for the taus' flight, and not for their spins, which the target tau-,tau+ weighs"
    )]
    SpinsOfTaus(u64),
    #[error("{0} decays with radiation were rotated rigidly, which is an approximation")]
    Rigid(u64),
    #[error(
        "{0} decays have radiation, for which the leading-order estimators are an approximation"
    )]
    Radiative(u64),
    #[error(
        "{count} events were kept with decays that `{request}` did not rewrite; the first is \
         event {}, where {why}",
        position + 1
    )]
    KeptUnmatched { request: String, count: u64, position: u64, why: WhyUnmatched },
    #[error(
        "{count} events were not weighed: they keep their nominal weight for every state, and are in \
         no part; the first is event {}, where {why}",
        position + 1
    )]
    NotWeighed { count: u64, position: u64, why: WhyUnmatched },
    #[error(
        "{count} unmatched events were dropped, with {:.2}% of the weight; the cross section is \
         not corrected for them",
        100.0 * share
    )]
    Dropped { count: u64, share: f64 },
    #[error(
        "{file}: {count} events do not match in full; the first is event {}, where {why}",
        position + 1
    )]
    LeftOut { file: String, count: u64, position: u64, why: WhyUnmatched },
    #[error("{count} of those events have the particle all the same; the first is event {}, where {why}", position + 1)]
    Unusable { count: u64, position: u64, why: WhyUnmatched },

    #[error(
        "the ranges take the particles of several requests in the order {0}, and not as they were \
         typed; name them in one request for another order"
    )]
    ReorderedMembers(String),

    // Of states and conventions.
    #[error("{0} has the {name} {other}, but {own} was asked for and is used", name = .1.name, other = .1.other, own = .1.own)]
    Overridden(String, Disagreement),
    #[error("the state file of `{0}` names the {1}, which is unknown and was ignored")]
    UnknownNote(String, String),
    #[error(
        "`{0}` is along the particle's own flight, and does not use the {1} basis; on that basis's \
         z axis the states are +k, -k and 0k, and an even mix of + and - is T0:0.408248"
    )]
    BasisIgnored(String, &'static str),
    #[error(
        "in `{0}`, A1 and A2 are the paper's and not Drell-Yan's, which are cs.A1 = -2 A1, cs.A2 = \
         4 B1 and cs.A6 = -2 A2"
    )]
    NotDrellYan(String),
    #[error(
        "`{0}` treats particles and antiparticles alike, although CP gives them opposite \
         helicities"
    )]
    BothCharges(String),
    #[error(
        "the input was crafted before, so production from its decays takes the crafted state for \
         that of the production"
    )]
    CraftedBefore,

    #[error(
        "the production's state is joint with a particle that no request names, whose decays were \
         crafted before and stay as they are; the state U redraws them for this part"
    )]
    MemberLeftOut,

    #[error(
        "`{0}` finds SPINUP {1} on every one of the first particles, which may be a generator's \
         placeholder and no helicity"
    )]
    UniformSpinColumn(String, f64),
    #[error("the particles of `{0}` have varying masses already, which a line shape smears again")]
    SmearedTwice(String),
    #[error("the header gives the {0} no width, so its line shape has the usual one of {1} GeV")]
    DefaultWidth(&'static str, f64),
    #[error(
        "{0}: its tops were decayed with the vertex {1}, so the analysing power {2:.4} is used, which \
         is that at the poles of the top and the W"
    )]
    OtherVertex(String, String, f64),

    #[error(
        "no incoming partons are given, and the particles do not balance, so the c.m. frame is the \
         rest frame of these alone, which differs from an event file's. Give parton1 and parton2, \
         or name a frame"
    )]
    NoPartons,

    #[error(
        "`{0}` depends on what recoils against the particles, and that is missing: the pT of row {1} \
         does not balance. Give the hard process's other particles as jet1, jet2 and so on"
    )]
    MissingRecoil(String, usize),

    // Of weights.
    #[error(
        "a few events carry the weight `{0}`: it has {1:.0} effective events, and its largest value is \
         {2:.0} times the nominal weight, so its errors cannot be trusted. Crafting that state, \
         where the events allow it, avoids this"
    )]
    FewCarry(String, f64, f64),
    #[error("there are too few events to test that they are in the state `{0}`")]
    SourceUntested(String),
    #[error(
        "the weight `{0}` changes the tops' decay vertex, and with it the analysing power; the \
         results take the power of the file's own decays"
    )]
    WeightOfVertex(String),

    #[error(
        "{count} events have two bosons from gluons and no Higgs's line, and `{0}` takes them for \
         those of a Higgs off its mass shell; the first is event {first}",
        count = .1.count, first = .1.first + 1
    )]
    AssumedHiggs(String, Occurrences),

    #[error(
        "in {count} events the Standard Model's state of a top is unknown, and `{0}` gives its W that \
         of an unpolarised top; the first is event {first}",
        count = .1.count, first = .1.first + 1
    )]
    AssumedUnpolarised(String, Occurrences),

    #[error(
        "in {count} events the beams go on, and `{0}` takes the process for one of their photons, \
         although it may be diffractive; the first is event {first}",
        count = .1.count, first = .1.first + 1
    )]
    AssumedPhotons(String, Occurrences),

    #[error("{0}, so `sm` need not be the state that the generator gave these events")]
    NotStandard(Doubt),

    // Of models.
    #[error(
        "{0:.0} effective events are too few to learn how this state varies, for which {1:.0} or more \
         are advised; the model is pulled towards the mean state"
    )]
    FewToLearnFrom(f64, f64),
    #[error("on events kept aside, the model disagrees with the moments ({0})")]
    ModelDisagrees(String),
    #[error("when the model of `{0}` was learnt: {1}")]
    ModelInDoubt(String, String),
    #[error(
        "most events of {0} lie where the model had too few events to learn from, so their state is \
         pulled towards that of their neighbours"
    )]
    BarelyLearnt(String),
    #[error(
        "the model knows this share only to {0:.4}, which its error includes. Much of that can be a pull \
         towards the mean state, which other models of the process would have too"
    )]
    ShareOfModel(f64),
    #[error(
        "{count} events lie far outside the range that the model of `{0}` was learnt in, or are of \
         another process, so their state is a guess; the first is event {first}",
        count = .1.count, first = .1.first + 1
    )]
    Extrapolated(String, Occurrences),
    #[error(
        "the model of `{request}` was learnt with other beams: {learnt}, and the file has {found}"
    )]
    OtherBeams { request: String, learnt: String, found: String },

    // Of results.
    #[error(
        "{0}: the result is far from physical: {1}. Cuts on the decay products, a wrong sin2w, or \
         fermions that come from no such resonance can do that"
    )]
    Unphysical(String, Excess),
    #[error("{0} has only {1:.1} effective events, too few to trust a result or its error")]
    FewEvents(String, f64),
    #[error(
        "the templates do not describe the data: the chi-square is {0:.1} for {1} degrees of \
         freedom, so the fractions and their errors mean little"
    )]
    BadFit(f64, usize),
    #[error(
        "the template {name} has only {fraction:.2} of its events in the state {name}; L is \
         against and R along the common axis, for the antitop too"
    )]
    Misnamed { name: String, fraction: f64 },
    #[error(
        "{0}: `{1}` crafted other particles too than the fit's target, such as the other W of a top \
         pair; that changes the efficiency of the cut, and biases the fit"
    )]
    OthersCrafted(String, String),
    #[error(
        "a template is an even mix of L and R, and the data are not; the cut passes the two \
         differently, which biases the fit unless L and R have a template each"
    )]
    UnevenUnderCut,
    #[error(
        "{0} and {1} are one file, or were crafted from one input with one seed, so they are \
         correlated and the errors are off"
    )]
    SharedSeed(String, String),

    #[error(
        "the decays of {template} were made with {theirs}, and those of the data with {own}; the \
         same state then looks different, which biases the fit"
    )]
    UnlikeDecays { template: String, theirs: String, own: String },

    #[error("{0} has its state only where {1}, and the fit takes events outside that range too")]
    BeyondRange(String, String),
    #[error(
        "the state written for {place} is the nearest physical one, and far from the result: {name} is \
         {written:.3} there, and was measured as {measured}. More events bring the two together"
    )]
    FarFromMeasured { place: String, name: String, measured: Estimate, written: f64 },
    #[error(
        "noise can bias `{0}` by {1:+.3} in {2}; its error includes that, but go by its interval"
    )]
    Biased(&'static str, f64, String),

    // Of a merge.
    #[error(
        "there is a gap: {events} of the input that {file} was made from are in none of the files"
    )]
    Gap { file: String, events: String },
    #[error(
        "the cross sections or weights differ widely, from {low} to {high} pb; merging averages \
         them, as for runs of one process",
        low = four_digits(*.0), high = four_digits(*.1)
    )]
    CrossSections(f64, f64),
    #[error(
        "the first events of {0} and {1} hold different targets, so the files seem to be of \
         different processes; merging averages their cross sections, and does not add them"
    )]
    UnlikeTargets(String, String),

    // Of an output.
    #[error("{0} is left over from an earlier run, and is no part of this one")]
    StalePart(String),
    #[error("{0} is written as {1}, whatever its name suggests")]
    MisleadingName(String, &'static str),
}

fn cuts(reach: CutReach) -> &'static str {
    match reach {
        CutReach::ByCutDecays => "the generator cut on decay products (cut_decays)",
        CutReach::InHardProcess => {
            "the generator cut on these decay products, which are particles of its hard process"
        }
        CutReach::Unknown => {
            "the run card has cuts that reach these decay products unless the process had a decay \
             chain, which the header does not show"
        }
    }
}

impl Warning {
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Normalisation(..) => Some(Remedy::StateNormalisation),
            Self::AssumedHiggs(..) => Some(Remedy::DropWhenCrafting),
            Self::BeyondRange(_, range) => Some(Remedy::Convention("where", range.clone())),
            Self::BothCharges(_) => Some(Remedy::CpMirror),
            Self::KeptUnmatched { request, why, .. } => why.remedy(request),
            Self::LeftOut { why, .. } => why.remedy(""),
            _ => None,
        }
    }
}
