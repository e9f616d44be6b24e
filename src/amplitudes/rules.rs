//! The Feynman rules, as the couplings in the Lagrangian, in unitary gauge and with D = d - i g A.
//!
//! The strong coupling is left out, and counted. Gluons are those of U(3), and a further neutral one
//! takes their trace out again.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use nalgebra::{Matrix2, Matrix3};

use super::colour::COLOURS;
use super::{Parameters, Process};
use crate::record::pdg;

/// The gluon that is the trace.
pub const TRACE_GLUON: i32 = 9;
const WEAK_BOSONS: [i32; 4] = [pdg::PHOTON, pdg::Z, pdg::W, -pdg::W];
const FERMIONS: [i32; 12] = [1, 2, 3, 4, 5, 6, 11, 12, 13, 14, 15, 16];

/// The sines of the mixing angles 12, 23 and 13. The phase matters to no spin state.
const MIXING_SINES: [f64; 3] = [0.225, 0.0418, 0.0037];

/// How two or three fields, in this order, make the source of another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vertex {
    /// A fermion and a vector, with the couplings to its left- and right-handed parts.
    FermionVector([f64; 2]),
    AntifermionVector([f64; 2]),
    /// A fermion or an antifermion, and a Higgs.
    SpinorScalar(f64),
    /// An antifermion and a fermion, to a vector.
    VectorCurrent([f64; 2]),
    ScalarCurrent(f64),
    ThreeVectors(f64),
    /// With the factors of (a.b) c, (a.c) b and (b.c) a.
    FourVectors([f64; 3]),
    /// A vector or a Higgs, times one or two Higgs fields.
    TimesScalars(f64),
    /// The product of two vectors, times a Higgs or none.
    VectorProduct(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub makes: i32,
    pub vertex: Vertex,
    pub strong_couplings: u8,
}

pub struct Rules<'a> {
    parameters: &'a Parameters,
    process: &'a Process,
    /// From the down-type quarks to the up-type ones.
    mixing: Matrix3<f64>,
    /// The coupling of SU(2), and the sine and cosine of the weak angle.
    g: f64,
    sin: f64,
    cos: f64,
}

pub fn is_spinor(field: i32) -> bool {
    FERMIONS.contains(&field.abs())
}

pub fn is_quark(field: i32) -> bool {
    (1..=6).contains(&field.abs())
}

impl<'a> Rules<'a> {
    pub fn new(parameters: &'a Parameters, process: &'a Process, mixes_quarks: bool) -> Self {
        let turn = |i: usize, j: usize, sine: f64| {
            let (mut matrix, sine) = (Matrix3::identity(), if mixes_quarks { sine } else { 0.0 });
            (matrix[(i, j)], matrix[(j, i)]) = (sine, -sine);
            [i, j].into_iter().for_each(|at| matrix[(at, at)] = (1.0 - sine * sine).sqrt());
            matrix
        };
        let ([s12, s23, s13], sin) = (MIXING_SINES, parameters.sin2w().sqrt());
        let g = (4.0 * PI / parameters.inverse_alpha).sqrt() / sin;
        Self {
            parameters,
            process,
            mixing: turn(1, 2, s23) * turn(0, 2, s13) * turn(0, 1, s12),
            g,
            sin,
            cos: (1.0 - sin * sin).sqrt(),
        }
    }

    pub fn mass(&self, field: i32) -> f64 {
        self.process.mass(field, self.parameters)
    }

    fn vacuum_value(&self) -> f64 {
        2.0 * self.mass(pdg::W) / self.g
    }

    /// The factors of barred gamma^mu (P_L, P_R) fermion V_mu, for fermions by their positive codes.
    fn gauge_coupling(&self, barred: i32, fermion: i32, vector: i32) -> [f64; 2] {
        let charge = f64::from(pdg::triple_charge(fermion).unwrap_or(0)) / 3.0;
        let isospin = if pdg::is_down_type(fermion) { -0.5 } else { 0.5 };
        let (up, down) = if vector == pdg::W { (barred, fermion) } else { (fermion, barred) };
        match vector {
            24 | -24 if pdg::is_down_type(up) || !pdg::is_down_type(down) => [0.0; 2],
            24 | -24 if is_quark(up) && is_quark(down) => {
                [self.g / SQRT_2 * self.mixing[(up as usize / 2 - 1, down as usize / 2)], 0.0]
            }
            24 | -24 if up == down + 1 => [self.g / SQRT_2, 0.0],
            _ if barred != fermion => [0.0; 2],
            pdg::PHOTON => [self.g * self.sin * charge; 2],
            pdg::Z => [isospin, 0.0]
                .map(|isospin| self.g / self.cos * (isospin - charge * self.sin * self.sin)),
            pdg::GLUON | TRACE_GLUON if is_quark(fermion) => [FRAC_1_SQRT_2; 2],
            _ => [0.0; 2],
        }
    }

    fn yukawa_coupling(&self, fermion: i32) -> f64 {
        -self.parameters.yukawa(fermion).unwrap_or(self.mass(fermion)) / self.vacuum_value()
    }

    /// A boson's part in the field of SU(2), with its coupling.
    fn generator(&self, boson: i32) -> Matrix2<f64> {
        let third = Matrix2::new(0.5, 0.0, 0.0, -0.5);
        self.g
            * match boson {
                pdg::PHOTON => self.sin * third,
                pdg::Z => self.cos * third,
                pdg::W => Matrix2::new(0.0, FRAC_1_SQRT_2, 0.0, 0.0),
                _ => Matrix2::new(0.0, 0.0, FRAC_1_SQRT_2, 0.0),
            }
    }

    fn commutator(&self, a: i32, b: i32) -> Matrix2<f64> {
        self.generator(a) * self.generator(b) - self.generator(b) * self.generator(a)
    }

    /// Of two fields of SU(2), normalised as the Lagrangian's trace is.
    fn product(&self, a: Matrix2<f64>, b: Matrix2<f64>) -> f64 {
        2.0 / (self.g * self.g) * (a * b).trace()
    }

    /// Of V V' and so many Higgs fields, from the bosons' masses times (1 + h / v)^2.
    fn mass_coupling(&self, a: i32, b: i32, higgs_fields: i32) -> f64 {
        let is_pair = b == pdg::antiparticle(a) && WEAK_BOSONS.contains(&a);
        f64::from(is_pair) * 2.0 * self.mass(a).powi(2) / self.vacuum_value().powi(higgs_fields)
    }

    /// Of three or four Higgs fields.
    fn self_coupling(&self, fields: i32) -> f64 {
        -3.0 * self.mass(pdg::HIGGS).powi(2) / self.vacuum_value().powi(fields - 2)
    }

    /// All that these fields can make. Where their order does not matter, there are rules for one
    /// order alone: `is_first_order` says whether this is the one for fields of one kind.
    pub fn joining(&self, fields: &[i32], is_first_order: bool) -> Vec<Rule> {
        const H: i32 = pdg::HIGGS;
        let mut rules = Vec::new();
        let mut add = |makes: i32, vertex: Vertex, strong_couplings: u8| {
            rules.extend((!vertex.vanishes()).then_some(Rule { makes, vertex, strong_couplings }));
        };
        let is_weak = |field: &i32| WEAK_BOSONS.contains(field);
        let strong = |vector: i32| u8::from(vector == pdg::GLUON || vector == TRACE_GLUON);
        match *fields {
            [f, H] if is_spinor(f) => add(f, Vertex::SpinorScalar(self.yukawa_coupling(f)), 0),
            [f, v] if is_spinor(f) && !is_spinor(v) => {
                for other in FERMIONS {
                    match f > 0 {
                        true => add(
                            other,
                            Vertex::FermionVector(self.gauge_coupling(other, f, v)),
                            strong(v),
                        ),
                        false => add(
                            -other,
                            Vertex::AntifermionVector(self.gauge_coupling(-f, other, v)),
                            strong(v),
                        ),
                    }
                }
            }
            [bar, f] if is_spinor(bar) && is_spinor(f) && bar < 0 && f > 0 => {
                for v in WEAK_BOSONS.into_iter().chain([pdg::GLUON]) {
                    add(
                        pdg::antiparticle(v),
                        Vertex::VectorCurrent(self.gauge_coupling(-bar, f, v)),
                        strong(v),
                    );
                }
                add(
                    TRACE_GLUON,
                    Vertex::VectorCurrent(
                        self.gauge_coupling(-bar, f, TRACE_GLUON).map(|g| -g / COLOURS),
                    ),
                    1,
                );
                add(H, Vertex::ScalarCurrent(f64::from(bar == -f) * self.yukawa_coupling(f)), 0);
            }
            // Each order of gluons is a colour flow of its own.
            [pdg::GLUON, pdg::GLUON] => add(pdg::GLUON, Vertex::ThreeVectors(FRAC_1_SQRT_2), 1),
            [pdg::GLUON, pdg::GLUON, pdg::GLUON] => {
                add(pdg::GLUON, Vertex::FourVectors([-0.5, 1.0, -0.5]), 2)
            }
            [a, b] if is_weak(&a) && is_weak(&b) && is_first_order => {
                for c in WEAK_BOSONS {
                    add(
                        pdg::antiparticle(c),
                        Vertex::ThreeVectors(
                            self.product(self.commutator(a, b), self.generator(c)),
                        ),
                        0,
                    );
                }
                add(H, Vertex::VectorProduct(self.mass_coupling(a, b, 1)), 0);
            }
            [a, b, c] if fields.iter().all(is_weak) && is_first_order => {
                for d in WEAK_BOSONS {
                    let [ab, ac, bc] = [[a, b, c], [a, c, b], [b, c, a]].map(|[i, j, k]| {
                        self.product(self.commutator(i, j), self.commutator(k, d))
                    });
                    add(pdg::antiparticle(d), Vertex::FourVectors([ac + bc, ab - bc, -ab - ac]), 0);
                }
            }
            [a, b, H] if is_weak(&a) && is_first_order => match b {
                H => {
                    add(a, Vertex::TimesScalars(self.mass_coupling(a, pdg::antiparticle(a), 2)), 0)
                }
                _ => add(H, Vertex::VectorProduct(self.mass_coupling(a, b, 2)), 0),
            },
            [a, H] if is_weak(&a) => {
                add(a, Vertex::TimesScalars(self.mass_coupling(a, pdg::antiparticle(a), 1)), 0)
            }
            [H, H] | [H, H, H] if is_first_order => {
                add(H, Vertex::TimesScalars(self.self_coupling(fields.len() as i32 + 1)), 0)
            }
            _ => {}
        }
        rules
    }
}

impl Vertex {
    fn couplings(&mut self) -> &mut [f64] {
        match self {
            Self::FermionVector(pair)
            | Self::AntifermionVector(pair)
            | Self::VectorCurrent(pair) => pair,
            Self::FourVectors(three) => three,
            Self::SpinorScalar(one)
            | Self::ScalarCurrent(one)
            | Self::ThreeVectors(one)
            | Self::TimesScalars(one)
            | Self::VectorProduct(one) => std::slice::from_mut(one),
        }
    }

    pub fn vanishes(mut self) -> bool {
        self.couplings().iter().all(|coupling| coupling.abs() < 1e-14)
    }

    pub fn times(mut self, factor: f64) -> Self {
        self.couplings().iter_mut().for_each(|coupling| *coupling *= factor);
        self
    }
}
