//! Decay channels: their names, their branching fractions, and drawing among them.

use rand::{Rng, RngExt};

use crate::suggest::did_you_mean;

/// Each channel has a bit, in this order.
const CHANNELS: [&str; 5] = ["e", "mu", "tau", "nu", "had"];
const GROUPS: [(&str, u8); 2] = [("lep", 0b111), ("all", 0b11111)];
/// A list's assignments are counted through.
pub const LONGEST_LIST: usize = 6;

/// |V|^2 of (u, d), (u, s), (u, b), (c, d), (c, s) and (c, b), from the unitary fit of the Particle
/// Data Group.
const MIXING: [(i32, i32, f64); 6] = [
    (2, 1, 0.949_36),
    (2, 3, 0.050_63),
    (2, 5, 0.000_01),
    (4, 1, 0.050_57),
    (4, 3, 0.947_68),
    (4, 5, 0.001_75),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Branching {
    #[default]
    Measured,
    LeadingOrder,
}

impl Branching {
    pub const ALL: [Self; 2] = [Self::Measured, Self::LeadingOrder];

    pub fn name(self) -> &'static str {
        ["measured", "lo"][self as usize]
    }
}

#[derive(Debug, thiserror::Error)]
#[error("unknown channel `{0}`.{1} Channels: e mu tau lep had nu all, joined by +")]
pub struct UnknownChannel(String, String);

/// A set of channels, such as `e+mu`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelSet(u8);

impl ChannelSet {
    pub fn parse(text: &str) -> Result<Self, UnknownChannel> {
        let all = || CHANNELS.into_iter().zip([1, 2, 4, 8, 16]).chain(GROUPS);
        text.split('+').try_fold(Self(0), |set, name| {
            let found = all().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
            let unknown = || {
                UnknownChannel(name.to_owned(), did_you_mean(name, all().map(|(known, _)| known)))
            };
            found.map(|(_, bits)| Self(set.0 | bits)).ok_or_else(unknown)
        })
    }

    /// Whether it names neutrinos, which only a Z decays to, other than through `all`.
    pub fn needs_a_z(self) -> bool {
        self.has(3) && self.0 != 0b11111
    }

    fn has(self, channel: usize) -> bool {
        self.0 >> channel & 1 == 1
    }
}

/// A W+ or a Z to two fermions.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    channel: usize,
    /// The analyser and its partner.
    pub ids: [i32; 2],
    fraction: f64,
}

/// All modes of one boson.
#[derive(Clone, Debug, Default)]
pub struct Modes(Vec<Mode>);

impl Modes {
    pub fn of_w(branching: Branching) -> Self {
        let lepton = if branching == Branching::Measured { 0.1086 } else { 1.0 / 9.0 };
        let leptons = (0..3).map(|channel| {
            let id = 11 + 2 * channel as i32;
            Mode { channel, ids: [-id, id + 1], fraction: lepton }
        });
        let quarks = MIXING.map(|(up, down, squared)| Mode {
            channel: 4,
            ids: [-down, up],
            fraction: squared * (1.0 - 3.0 * lepton) / 2.0,
        });
        Self(leptons.chain(quarks).collect())
    }

    pub fn of_z(branching: Branching, sin2w: f64) -> Self {
        let mode = |channel: usize, id: i32, colours: f64, charge: f64| {
            let right = charge * sin2w;
            Mode {
                channel,
                ids: [id, -id],
                fraction: colours * ((0.5 - right).powi(2) + right * right),
            }
        };
        let charged = (0..3).map(|channel| mode(channel, 11 + 2 * channel as i32, 1.0, 1.0));
        let quarks =
            (1..=5).map(|id| mode(4, id, 3.0, if id % 2 == 0 { 2.0 / 3.0 } else { 1.0 / 3.0 }));
        let couplings = Self(
            charged.chain([12, 14, 16].map(|id| mode(3, id, 1.0, 0.0))).chain(quarks).collect(),
        );
        let total: f64 = (0..5).map(|channel| couplings.fraction(channel)).sum();
        let scale = |channel: usize| match branching {
            Branching::Measured => {
                [0.03366, 0.03366, 0.03366, 0.2, 0.69902][channel] / couplings.fraction(channel)
            }
            Branching::LeadingOrder => total.recip(),
        };
        Self(
            couplings
                .0
                .iter()
                .map(|mode| Mode { fraction: mode.fraction * scale(mode.channel), ..*mode })
                .collect(),
        )
    }

    fn fraction(&self, channel: usize) -> f64 {
        self.0.iter().filter(|mode| mode.channel == channel).map(|mode| mode.fraction).sum()
    }

    /// The first channel of `set` that the boson has, and of which no mode `is_open`.
    pub fn closed_channel(
        &self,
        set: ChannelSet,
        is_open: impl Fn(&Mode) -> bool,
    ) -> Option<&'static str> {
        let open = self
            .0
            .iter()
            .filter(|mode| is_open(mode))
            .fold(0, |open, mode| open | 1 << mode.channel);
        let closed =
            self.0.iter().find(|mode| set.has(mode.channel) && !ChannelSet(open).has(mode.channel));
        closed.map(|mode| CHANNELS[mode.channel])
    }

    /// One of a channel's open modes, of which there must be some.
    pub fn draw(
        &self,
        channel: usize,
        is_open: impl Fn(&Mode) -> bool,
        rng: &mut impl Rng,
    ) -> Mode {
        let open = || self.0.iter().filter(|mode| mode.channel == channel && is_open(mode));
        let mut left = open().map(|mode| mode.fraction).sum::<f64>() * rng.random::<f64>();
        let drawn = open().find(|mode| {
            left -= mode.fraction;
            left < 0.0
        });
        *drawn.or(open().next_back()).unwrap_or(&self.0[0])
    }
}

/// Every way of giving some particles a channel each that a list allows, with its probability.
pub struct Assignments {
    /// The channels, and the sum of the probabilities up to and with this one.
    ways: Vec<([u8; LONGEST_LIST], f64)>,
}

impl Assignments {
    /// Each particle takes one entry of `list`, in any order.
    pub fn new(list: &[ChannelSet], particles: &[&Modes]) -> Self {
        let (mut ways, mut total) = (Vec::new(), 0.0);
        for number in 0..CHANNELS.len().pow(particles.len() as u32) {
            let channels: [u8; LONGEST_LIST] =
                std::array::from_fn(|at| (number / 5usize.pow(at as u32) % 5) as u8);
            let fractions = particles
                .iter()
                .zip(channels)
                .map(|(modes, channel)| modes.fraction(channel.into()));
            let probability: f64 = fractions.product();
            // A way that fits the list in several orders still counts once.
            if probability > 0.0 && fits(&channels[..particles.len()], list, 0) {
                total += probability;
                ways.push((channels, total));
            }
        }
        Self { ways }
    }

    pub fn branching_fraction(&self) -> f64 {
        // Rounding must not make `all` differ from 1.
        self.ways
            .last()
            .map_or(0.0, |&(_, total)| if (total - 1.0).abs() < 1e-12 { 1.0 } else { total })
    }

    /// There must be a way.
    pub fn draw(&self, rng: &mut impl Rng) -> [u8; LONGEST_LIST] {
        let drawn = self.branching_fraction() * rng.random::<f64>();
        self.ways[self.ways.partition_point(|&(_, sum)| sum <= drawn).min(self.ways.len() - 1)].0
    }
}

/// Whether each channel can have an entry of its own, beside those `taken`.
fn fits(channels: &[u8], list: &[ChannelSet], taken: u8) -> bool {
    let Some((&first, rest)) = channels.split_first() else { return true };
    (0..list.len()).any(|at| {
        taken >> at & 1 == 0 && list[at].has(first.into()) && fits(rest, list, taken | 1 << at)
    })
}
