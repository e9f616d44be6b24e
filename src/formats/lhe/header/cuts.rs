//! Which decay products MadGraph cut on, from its run card and its process lines.

use crate::formats::text::number::parse_real;
use crate::record::DecayKind;

const LEPTON_CUTS: &[&str] = &[
    "ptl", "ptlmax", "el", "xptl", "ptl1min", "ptl2min", "ptl3min", "ptl4min", "drll", "drll_sf",
    "drjl", "drbl", "dral", "etalmin", "etal",
];
const NEUTRINO_CUTS: &[&str] = &["misset", "missetmax"];
const JET_CUTS: &[&str] = &["ptj", "ptjmax", "ej", "xptj", "ptj1min", "drjj", "etajmin", "etaj"];
const BOTTOM_CUTS: &[&str] = &["ptb", "ptbmax", "eb", "xptb", "drbb", "drbj", "etabmin", "etab"];

/// How sure it is that cuts reached a decay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CutReach {
    /// The header has no process line that would tell.
    Unknown,
    InHardProcess,
    ByCutDecays,
}

#[derive(Clone, Debug, Default)]
pub struct GeneratorCuts {
    pub(in crate::formats::lhe) has_madspin: bool,
    cut_decays: bool,
    /// For leptons, neutrinos, jets and b quarks; `None` where the card lists no such cut.
    active: [Option<bool>; 4],
    bottoms_are_jets: bool,
    /// The final particles of the hard processes, where the header has those.
    produced: Option<Vec<String>>,
    /// The particles that are decayed after a comma.
    chain_heads: Vec<String>,
}

impl GeneratorCuts {
    /// One line of the run card; `value` is in lower case.
    pub(in crate::formats::lhe) fn read_setting(&mut self, name: &[u8], value: &[u8]) {
        let number = parse_real(value).unwrap_or(0.0);
        match name {
            b"cut_decays" => self.cut_decays = matches!(value, b"t" | b"true" | b".true."),
            b"maxjetflavor" => self.bottoms_are_jets = number >= 5.0,
            _ => {}
        }
        let no_bound = match name {
            b"etal" | b"etaj" | b"etab" => 10.0,
            _ => 1e4,
        };
        let lists = [LEPTON_CUTS, NEUTRINO_CUTS, JET_CUTS, BOTTOM_CUTS];
        for (names, active) in lists.into_iter().zip(&mut self.active) {
            if names.iter().any(|known| known.as_bytes() == name) {
                *active.get_or_insert(false) |= number > 0.0 && number < no_bound;
            }
        }
    }

    pub(super) fn read_process(&mut self, process: &str) {
        const MOST_NAMES: usize = 1000;
        // Braces hold polarisations.
        let plain: String = process.split(['{', '}']).step_by(2).collect();
        let mut steps = plain.split(',');
        let Some((_, last)) = steps.next().and_then(|hard| hard.rsplit_once('>')) else { return };
        let last = last.split(['/', '$', '[', '@', '#']).next().unwrap_or_default();
        let produced = self.produced.get_or_insert_default();
        produced.extend(last.split_whitespace().map(str::to_owned));
        produced.truncate(MOST_NAMES);
        let heads = steps.filter_map(|step| step.split_once('>'));
        self.chain_heads.extend(heads.map(|(head, _)| head.replace(['(', ' '], "")));
        self.chain_heads.truncate(MOST_NAMES);
    }

    /// `None` where no cut reached such a decay.
    pub fn reach(&self, decay: DecayKind) -> Option<CutReach> {
        if !self.concern(decay) {
            return None;
        }
        let in_chain = self.cut_decays.then_some(CutReach::ByCutDecays);
        let Some(produced) = &self.produced else {
            return match () {
                () if decay.is_bare => Some(CutReach::InHardProcess),
                () if self.has_madspin => None,
                () => in_chain.or(Some(CutReach::Unknown)),
            };
        };
        let is_any = |names: &[String], wanted: &[&str]| {
            names.iter().any(|name| wanted.contains(&name.trim_end_matches(['+', '-', '~'])))
        };
        let fermions: &[&str] = match decay.analyser {
            11 => &["e", "l", "ell", "lep"],
            13 => &["mu", "l", "ell", "lep"],
            15 => &["ta", "ell", "lep"],
            12 => &["ve", "vm", "vt", "vl"],
            _ => &[],
        };
        let head: &[&str] = match decay.head {
            6 => &["t"],
            23 => &["z"],
            24 => &["w"],
            _ => &["h"],
        };
        let is_boson = matches!(decay.head, 23 | 24);
        match () {
            () if decay.is_bare || is_boson && is_any(produced, fermions) => {
                Some(CutReach::InHardProcess)
            }
            () if is_any(&self.chain_heads, head) => in_chain,
            () if self.has_madspin => None,
            () if !self.chain_heads.is_empty() => in_chain,
            () => Some(CutReach::InHardProcess),
        }
    }

    /// Whether any cut is on the kinds of particle that the decay makes.
    fn concern(&self, decay: DecayKind) -> bool {
        if self.active == [None; 4] {
            // A shortened card leaves only this to go by.
            return self.cut_decays;
        }
        let [leptons, neutrinos, jets, bottoms] = self.active.map(|active| active == Some(true));
        let products = match decay.analyser {
            1 => jets,
            12 => neutrinos,
            _ => leptons || neutrinos && decay.head != 23,
        };
        products || decay.has_bottom && (bottoms || jets && self.bottoms_are_jets)
    }
}
