//! The numbers of the Standard Model.

use std::collections::BTreeMap;
use std::f64::consts::{PI, SQRT_2};

use serde::{Deserialize, Serialize};

use crate::record::{Slha, pdg};

/// In GeV, by the size of the PDG code; what is left out is zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub masses: Vec<(i32, f64)>,
    pub widths: Vec<(i32, f64)>,
    /// The masses that set the Higgs's couplings, where they are given apart.
    pub yukawas: Vec<(i32, f64)>,
    pub inverse_alpha: f64,
    /// For events that do not give their own.
    pub alpha_s: f64,
}

const MASSES: [(i32, f64); 6] =
    [(5, 4.7), (6, 173.0), (15, 1.777), (23, 91.188), (24, 80.419_002_445_756), (25, 125.0)];
const WIDTHS: [(i32, f64); 4] = [(6, 1.4915), (23, 2.441_404), (24, 2.0476), (25, 0.006_382_339)];

impl Default for Parameters {
    /// MadGraph's.
    fn default() -> Self {
        Self {
            masses: MASSES.into(),
            widths: WIDTHS.into(),
            yukawas: Vec::new(),
            inverse_alpha: 132.507,
            alpha_s: 0.118,
        }
    }
}

fn look_up(values: &[(i32, f64)], id: i32) -> Option<f64> {
    values.iter().find(|(own, _)| *own == id.abs()).map(|(_, value)| *value)
}

impl Parameters {
    /// A card's, and the defaults for what it leaves out or has beyond reason.
    pub fn of_card(card: &Slha) -> Self {
        let joined = |given: &BTreeMap<i64, f64>, defaults: &[(i32, f64)]| {
            let is_sane = |&(id, value): &(i32, f64)| {
                (0.0..1e6).contains(&value) && (value > 1.0 || id < 23 && id != pdg::TOP)
            };
            let given = given
                .iter()
                .map(|(&id, &value)| (id as i32, value))
                .filter(|&(id, _)| pdg::is_in_standard_model(id));
            let given = given.filter(|entry| {
                is_sane(entry) || defaults == WIDTHS && (0.0..1e6).contains(&entry.1)
            });
            defaults.iter().copied().chain(given).collect::<BTreeMap<_, _>>().into_iter().collect()
        };
        let (input, usual) = (
            |number: i64| {
                card.inputs.get(&number).copied().filter(|value| *value > 0.0 && value.is_finite())
            },
            Self::default(),
        );
        let mut parameters = Self {
            masses: joined(&card.masses, &MASSES),
            widths: joined(&card.widths, &WIDTHS),
            yukawas: joined(&card.yukawas, &[]),
            inverse_alpha: input(1).unwrap_or(usual.inverse_alpha),
            alpha_s: input(3).unwrap_or(usual.alpha_s),
        };
        if let (None, Some(fermi)) = (card.mass(pdg::W), input(2)) {
            let half = parameters.mass(pdg::Z).powi(2) / 2.0;
            let squared = half
                + (half * half - 2.0 * half * PI / (parameters.inverse_alpha * fermi * SQRT_2))
                    .sqrt();
            parameters.set_mass(
                pdg::W,
                Some(squared.sqrt()).filter(|mass| mass.is_finite()).unwrap_or(usual.mass(pdg::W)),
            );
        }
        parameters
    }

    pub fn set_mass(&mut self, id: i32, mass: f64) {
        self.masses.iter_mut().filter(|(own, _)| *own == id).for_each(|(_, own)| *own = mass);
    }

    pub fn mass(&self, id: i32) -> f64 {
        look_up(&self.masses, id).unwrap_or(0.0)
    }

    pub fn width(&self, id: i32) -> f64 {
        look_up(&self.widths, id).unwrap_or(0.0)
    }

    pub(super) fn yukawa(&self, id: i32) -> Option<f64> {
        look_up(&self.yukawas, id)
    }

    /// The one that the cancellations between diagrams need.
    pub fn sin2w(&self) -> f64 {
        1.0 - (self.mass(pdg::W) / self.mass(pdg::Z)).powi(2)
    }
}
