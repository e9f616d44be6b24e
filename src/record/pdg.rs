//! Particle Data Group codes.

/// Stands for the products of a decay that a record lacks.
pub const MISSING: i32 = 0;
pub const BOTTOM: i32 = 5;
pub const TOP: i32 = 6;
pub const TAU: i32 = 15;
pub const GLUON: i32 = 21;
pub const PHOTON: i32 = 22;
pub const Z: i32 = 23;
pub const W: i32 = 24;
pub const HIGGS: i32 = 25;

/// In GeV.
pub const W_MASS: f64 = 80.369;
pub const Z_MASS: f64 = 91.188;
pub const TAU_MASS: f64 = 1.776_86;
pub const PION_MASS: f64 = 0.139_570;

/// In GeV, of a tau and of what it mostly decays to.
pub fn light_mass(id: i32) -> Option<f64> {
    Some(match id.unsigned_abs() {
        12 | 14 | 16 | 22 => 0.0,
        11 => 0.000_511,
        13 => 0.105_658,
        15 => TAU_MASS,
        111 => 0.134_977,
        211 => PION_MASS,
        321 => 0.493_677,
        _ => return None,
    })
}

/// Any quark but the top.
pub fn is_quark(id: i32) -> bool {
    (1..=5).contains(&id.unsigned_abs())
}

pub fn is_light_quark(id: i32) -> bool {
    (1..=4).contains(&id.unsigned_abs())
}

pub fn is_lepton(id: i32) -> bool {
    (11..=16).contains(&id.unsigned_abs())
}

pub fn is_charged_lepton(id: i32) -> bool {
    is_lepton(id) && is_down_type(id)
}

/// The SM's, or one of a second doublet.
pub fn is_higgs(id: i32) -> bool {
    matches!(id.unsigned_abs(), 35..=37) || id == HIGGS
}

pub fn is_fermion(id: i32) -> bool {
    is_quark(id) || is_lepton(id)
}

/// Models give such codes to new particles too.
pub fn looks_like_hadron(id: i32) -> bool {
    (101..1_000_000).contains(&id.unsigned_abs()) && (id / 10) % 10 != 0 && (id / 100) % 10 != 0
}

/// Of a fermion: a charged lepton or a down-type quark.
pub fn is_down_type(id: i32) -> bool {
    id & 1 == 1
}

/// Of a lepton: 0, 1 or 2.
pub fn generation(id: i32) -> u32 {
    (id.unsigned_abs() - 11) / 2
}

/// Three times the charge of a particle of the Standard Model; others are not judged.
#[inline]
pub fn triple_charge(id: i32) -> Option<i32> {
    const UNKNOWN: i8 = i8::MAX;
    const CHARGES: [i8; 26] = {
        let x = UNKNOWN;
        [x, -1, 2, -1, 2, -1, 2, x, x, x, x, -3, 0, -3, 0, -3, 0, x, x, x, x, 0, 0, 0, 3, 0]
    };
    let charge = *CHARGES.get(id.unsigned_abs() as usize).filter(|&&charge| charge != UNKNOWN)?;
    Some(i32::from(charge) * id.signum())
}

pub fn name(id: i32) -> String {
    let (particle, antiparticle) = match id.unsigned_abs() {
        1 => ("d", "dbar"),
        2 => ("u", "ubar"),
        3 => ("s", "sbar"),
        4 => ("c", "cbar"),
        5 => ("b", "bbar"),
        6 => ("t", "tbar"),
        11 => ("e-", "e+"),
        12 => ("ve", "vebar"),
        13 => ("mu-", "mu+"),
        14 => ("vm", "vmbar"),
        15 => ("tau-", "tau+"),
        16 => ("vt", "vtbar"),
        21 => ("g", "g"),
        22 => ("gamma", "gamma"),
        23 => ("Z", "Z"),
        24 => ("W+", "W-"),
        25 => ("H", "H"),
        2212 => ("p", "pbar"),
        _ => return id.to_string(),
    };
    if id > 0 { particle } else { antiparticle }.to_owned()
}

pub fn is_in_standard_model(id: i32) -> bool {
    is_fermion(id) || matches!(id, -6 | TOP | -24 | 21..=25)
}

/// Its own for a neutral boson.
pub fn antiparticle(id: i32) -> i32 {
    if matches!(id, GLUON | PHOTON | Z | HIGGS) { id } else { -id }
}

/// A nucleon or a nucleus.
pub fn is_beam_hadron(id: i32) -> bool {
    matches!(id.unsigned_abs(), 2212 | 2112 | 1_000_000_000..)
}

/// What generators call a nucleon that has dissociated: a system, a Delta, a diquark or a diffractive state.
pub fn is_broken_hadron(id: i32) -> bool {
    matches!(
        id.unsigned_abs(),
        90 | 2114 | 2214 | 2224 | 1103 | 2101 | 2103 | 2203 | 9_902_110 | 9_902_210
    )
}

pub fn is_coloured(id: i32) -> bool {
    (1..=TOP.unsigned_abs()).contains(&id.unsigned_abs()) || id == GLUON
}

/// A virtual W, a rho or an a1, which some generators write between a tau and its products.
pub fn is_inside_tau_decay(id: i32) -> bool {
    matches!(id.unsigned_abs(), 24 | 113 | 213 | 20_213 | 100_113 | 100_213)
}
