//! The masses and widths of an SLHA parameter card in the header.

use std::collections::BTreeMap;

use crate::lhe::number::{fields, parse_integer, parse_real};

/// Only the Standard Model's particles are kept.
const LAST_ID: i64 = 25;

#[derive(Clone, Debug, Default)]
pub struct Slha {
    masses: BTreeMap<i64, f64>,
    widths: BTreeMap<i64, f64>,
}

impl Slha {
    pub(in crate::lhe) fn read(&mut self, text: &[u8]) {
        let mut in_masses = false;
        for line in text.split(|&byte| byte == b'\n') {
            let mut words = fields(line, 0..line.len()).map(|field| &line[field]);
            let (Some(first), second) = (words.next(), words.next().unwrap_or_default()) else {
                continue;
            };
            if let Some(id) = parse_integer(first) {
                if in_masses && (1..=LAST_ID).contains(&id) {
                    self.masses.extend(parse_real(second).map(|mass| (id, mass)));
                }
            } else if !first.starts_with(b"#") {
                if first.eq_ignore_ascii_case(b"decay") {
                    let id = parse_integer(second).filter(|id| (1..=LAST_ID).contains(id));
                    self.widths.extend(id.zip(words.next().and_then(parse_real)));
                }
                in_masses =
                    first.eq_ignore_ascii_case(b"block") && second.eq_ignore_ascii_case(b"mass");
            }
        }
    }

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
