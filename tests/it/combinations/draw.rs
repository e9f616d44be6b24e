//! Random requests for a few samples.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

pub struct Sample {
    pub path: &'static str,
    /// Flags that give every particle a known state.
    pub starts: &'static [&'static str],
    pub targets: &'static [&'static str],
    /// Targets that between them show every spin and correlation.
    pub witnesses: &'static [&'static str],
    pub frames: &'static [&'static str],
    pub bases: &'static [&'static str],
}

const BASES: &[&str] = &["helicity", "helicity", "beam", "collins-soper"];
const OF_PAIRS: Sample = Sample {
    path: "data/ttbar_sm.lhe.gz",
    starts: &[
        "--spin t,tbar=sm",
        "--spin t,tbar=D:-0.6",
        "--spin top=P3:0.4 --cp-mirror",
        "--spin top=sm --wtb gR:0.2-0.1i",
    ],
    targets: &["t", "tbar", "top", "t,tbar", "tbar,t", "W+", "W", "W+,W-", "t,W-", "t.e"],
    witnesses: &["t,tbar", "W+,W-"],
    frames: &["auto", "auto", "lab", "partonic", "t,tbar"],
    bases: BASES,
};

pub const SAMPLES: [Sample; 6] = [
    OF_PAIRS,
    Sample {
        path: "data/ttbar_nlo.lhe.gz",
        starts: &["--spin all=sm", "--spin all=U", "--spin top=sm:all"],
        ..OF_PAIRS
    },
    Sample {
        path: "data/ttbar_undecayed.lhe.gz",
        starts: &[
            "--decay top=e+mu --spin top=sm",
            "--decay top=lep,had --spin t,tbar=D:-0.5 --line-shape",
        ],
        ..OF_PAIRS
    },
    Sample {
        path: "data/single_top.lhe.gz",
        starts: &["--spin t=P1:0.3,P3:0.4 --basis spectator", "--spin t=P2:0.5 --wtb VR:0.3"],
        targets: &["t", "W+", "W.top"],
        witnesses: &["t", "W+"],
        frames: &["auto", "lab"],
        bases: &["helicity", "spectator", "single-top"],
    },
    Sample {
        path: "data/wz_sm.lhe.gz",
        starts: &[
            "--spin W+,Z=a.S3_b.S3:-0.3,a.T0:0.1 --sin2w 0.1",
            "--spin all=sm --sin2w 0.1",
            "--spin W=S1:0.3 --spin Z=T0:0.2 --sin2w 0.15",
        ],
        targets: &["W+", "Z", "W+,Z", "Z,W+"],
        witnesses: &["W+,Z"],
        frames: &["auto", "lab", "W+,Z"],
        bases: BASES,
    },
    Sample {
        path: "data/zh_h4l.lhe.gz",
        starts: &[
            "--spin all=sm --sin2w 0.1",
            "--spin Z.higgs=U --spin Z.prompt=U --sin2w 0.1",
            "--spin Z.higgs.1,Z.higgs.2=a.S1_b.S1:-0.3 --spin Z.prompt=S3:0.3 --sin2w 0.1",
        ],
        targets: &["Z.higgs.1", "Z.higgs.2,Z.higgs.1", "Z.prompt", "Z.higgs"],
        witnesses: &["Z.higgs.1,Z.higgs.2", "Z.prompt"],
        frames: &["auto", "lab"],
        bases: BASES,
    },
];

/// A state for a target, with all that it refers to.
#[derive(Clone, Debug)]
pub struct Request {
    pub target: &'static str,
    pub state: String,
    pub frame: &'static str,
    pub basis: &'static str,
    pub cp_mirror: bool,
    pub range: Option<&'static str>,
}

impl Request {
    pub fn options(&self) -> String {
        let mirror = if self.cp_mirror { "--cp-mirror" } else { "--no-cp-mirror" };
        let range = self.range.map_or(String::new(), |range| format!("--where {range}"));
        format!("--frame {} --basis {} {mirror} {range}", self.frame, self.basis)
    }

    pub fn crafting(&self) -> String {
        format!("--spin {}={} {}", self.target, self.state, self.options())
    }

    pub fn has_tops(&self) -> bool {
        self.target.split(',').any(|member| member.starts_with('t'))
    }
}

pub struct Draw(Pcg64Mcg);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    pub fn one<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.0.random_range(0..choices.len())]
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    /// A state that `can_be_pure` has decays that never happen, and is no source for weights.
    pub fn request(&mut self, sample: &Sample, can_be_pure: bool) -> Request {
        let target = *self.one(sample.targets);
        let are_tops: Vec<bool> = target.split(',').map(|member| member.starts_with('t')).collect();
        let mut pure = |is_top: &bool| {
            *self.one(if *is_top {
                &["L", "R", "+n", "-r", "U"][..]
            } else {
                &["L", "0", "T", "+n", "0r", "U"]
            })
        };
        let product = are_tops.iter().map(&mut pure).collect::<Vec<_>>().join(",");
        let mixed: &[&str] = match are_tops[..] {
            [true] => &["U", "P1:0.3,P3:-0.4", "P2:0.5"],
            [false] => &["U", "S3:0.3,T0:0.1", "F0:0.5,FL:0.3,FR:0.2", "A1:0.1,S2:0.2"],
            [true, true] => &["U", "D:-0.5", "a.P3:0.3,C12:0.3", "lhc.Ckk:0.4,lhc.B1n:0.2"],
            [true, false] => &["U", "a.P3_b.S3:0.3"],
            _ => &["U", "a.S3_b.S3:-0.3", "a.T0:0.2,b.S1:0.2"],
        };
        let state = match can_be_pure {
            true if self.chance(0.2) => "sm".to_owned(),
            true if self.chance(0.6) => product,
            _ => (*self.one(mixed)).to_owned(),
        };
        let ranges = [
            None,
            None,
            None,
            Some("pt:40:inf"),
            Some("a_pt:0:90"),
            Some("cos:0:1"),
            Some("abscos:0:0.7"),
            Some("y:0:inf"),
        ];
        Request {
            target,
            state,
            frame: self.one::<&str>(sample.frames),
            basis: self.one::<&str>(sample.bases),
            cp_mirror: self.chance(0.3),
            range: *self.one(&ranges),
        }
    }
}
