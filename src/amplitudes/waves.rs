//! The waves of the outer particles.
//!
//! A massive particle's spins are +, (0,) - along z in its rest frame, reached by a pure boost.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::Complex;

use super::Leg;
use super::lorentz::{Number, Wave, applied, of_momentum, slashed};
use crate::kinematics::{Axes, FourVector, RestFrame, Vec3};
use crate::record::pdg;

/// `pole` is the mass in the Lagrangian, which a top or a boson need not have.
#[inline]
pub fn outer_wave(leg: Leg, p: FourVector, pole: f64, spin: usize) -> Wave {
    match leg.id.abs() {
        pdg::HIGGS => [1.0, 0.0, 0.0, 0.0].map(Number::from),
        pdg::GLUON | pdg::PHOTON => {
            let axes = Axes::around(p.spatial().direction());
            of_momentum(FourVector::from_parts([axes.x, axes.y][spin], 0.0)).map(Number::from)
        }
        pdg::W | pdg::Z => conjugate_if(leg.is_outgoing, massive_vector(p, spin)),
        _ if pole == 0.0 => conjugate_if(leg.field() < 0, chiral_spinor(p, spin)),
        _ => conjugate_if(leg.field() < 0, massive_spinor(p, pole, spin, leg.id < 0)),
    }
}

fn conjugate_if(condition: bool, wave: Wave) -> Wave {
    if condition { wave.map(|part| part.conj()) } else { wave }
}

fn massive_vector(p: FourVector, spin: usize) -> Wave {
    let rest = RestFrame::LAB.boosted_to(p, p.mass_squared().sqrt());
    let [real, imaginary] = match spin {
        0 => [Vec3::X, Vec3::Y].map(|axis| axis * -FRAC_1_SQRT_2),
        1 => [Vec3::Z, Vec3::default()],
        _ => [Vec3::X, -Vec3::Y].map(|axis| axis * FRAC_1_SQRT_2),
    }
    .map(|axis| of_momentum(rest.in_lab(FourVector::from_parts(axis, 0.0))));
    std::array::from_fn(|at| Complex::new(real[at], imaginary[at]))
}

/// Left-handed for `hand` 0; its phase is of no account, since helicities are summed over.
fn chiral_spinor(FourVector { x, y, z, e }: FourVector, hand: usize) -> Wave {
    let (size, zero) = ((e + z.abs()).sqrt(), Number::default());
    let [upper, lower] = match z >= 0.0 {
        true => [size.into(), Complex::new(x, y) / size],
        false => [Complex::new(x, -y) / size, size.into()],
    };
    if hand == 0 { [-lower.conj(), upper.conj(), zero, zero] } else { [zero, zero, upper, lower] }
}

/// u, or v for an antiparticle.
fn massive_spinor(p: FourVector, pole: f64, spin: usize, is_antiparticle: bool) -> Wave {
    let mass = p.mass_squared().sqrt();
    let [upper, lower] = [[[1.0, 0.0], [0.0, 1.0]], [[0.0, 1.0], [-1.0, 0.0]]]
        [usize::from(is_antiparticle)][spin]
        .map(Number::from);
    let root = of_momentum(FourVector { e: p.e + mass, ..p } * (2.0 * (p.e + mass)).sqrt().recip())
        .map(Number::from);
    let ([a, b], [c, d]) = (
        applied(&slashed(&root, -1.0, false), upper, lower),
        applied(&slashed(&root, 1.0, false), upper, lower),
    );
    // A top decays through its left hand. So its propagator, which has the pole's mass also off
    // the mass shell, is the sum over spinors whose right-handed part is scaled like this.
    let right = pole / mass * if is_antiparticle { -1.0 } else { 1.0 };
    [a, b, c * right, d * right]
}
