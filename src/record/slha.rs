//! The numbers of an SLHA parameter card.

use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Slha {
    pub masses: BTreeMap<i64, f64>,
    pub widths: BTreeMap<i64, f64>,
    pub yukawas: BTreeMap<i64, f64>,
    /// Those of the block SMINPUTS, by their numbers.
    pub inputs: BTreeMap<i64, f64>,
    /// Those that the shower wants outgoing fermions to have, from `<MonteCarloMasses>`.
    pub shower_masses: BTreeMap<i64, f64>,
}

impl Slha {
    pub fn mass(&self, id: i32) -> Option<f64> {
        self.masses.get(&i64::from(id).abs()).copied()
    }

    pub fn width(&self, id: i32) -> Option<f64> {
        self.widths.get(&i64::from(id).abs()).copied()
    }

    /// 1 - MW^2 / MZ^2, which sets the couplings of the Z in MadGraph's models.
    pub fn sin2w(&self) -> Option<f64> {
        let exact = 1.0 - (self.mass(24)? / self.mass(23)?).powi(2);
        // As it is quoted, and typed.
        Some((exact * 1e5).round() / 1e5).filter(|&x| x > 0.0 && x < 1.0)
    }
}
