//! Telling rounding from disagreement.
//!
//! A file's precision is judged from its values, never their spelling, so every spelling of an
//! event gives the same result.

use super::Particle;
use crate::kinematics::FourVector;

/// Whether `energy` may have been rounded to steps of at least `step`: to no fewer than three
/// decimals, in fixed or scientific notation.
#[inline(never)]
fn rounded_as_coarsely_as(energy: f64, step: f64) -> bool {
    const PER_STEP: [f64; 14] =
        [1e11, 1e10, 1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1.0, 0.1, 0.01];
    PER_STEP.iter().find(|&&per_step| step * per_step <= 1.0).is_some_and(|&per_step| {
        let steps = energy.abs() * per_step;
        (per_step >= 1e3 || steps >= 999.5) && (steps - ((steps + 0.5) as i64) as f64).abs() < 1e-4
    })
}

/// Whether a line's momentum equals a sum of `terms` other lines, as far as files can be trusted.
#[inline(always)]
pub fn same_momentum(line: FourVector, sum: FourVector, terms: usize) -> bool {
    let difference = (line - sum).largest_component();
    difference <= 5e-3 + 1e-5 * line.e.abs()
        || difference <= 1e-2 * line.e.abs() * terms as f64
            && rounded_as_coarsely_as(line.e, 2.0 * difference / (terms + 1) as f64)
}

/// The mass column where it agrees with the momentum, and else the momentum's own mass.
#[inline]
pub fn mass_squared(particle: &Particle) -> f64 {
    let (momentum, column) = (particle.momentum, particle.mass.max(0.0));
    let invariant = momentum.mass_squared();
    // Rounding all five numbers to a step moves the difference by less than four steps times E.
    let (difference, per_step) = ((invariant - column * column).abs(), 4.0 * momentum.e);
    let agrees = difference <= 1e-10 * momentum.e * per_step
        || rounded_as_coarsely_as(momentum.e, difference / per_step);
    if agrees { column * column } else { invariant.max(0.0) }
}

/// The root of a squared momentum or mass. What rounding leaves of zero is zero, since that remainder
/// depends on the decay angles.
#[inline]
pub fn size(squared: f64) -> f64 {
    const NOTHING: f64 = 2e-3;
    if squared > NOTHING * NOTHING { squared.sqrt() } else { 0.0 }
}

/// Whether a momentum is further from physical than rounding can explain.
#[inline]
pub fn is_spacelike(momentum: FourVector) -> bool {
    let generous = momentum.e * 1.003 + 5e-3;
    generous < 0.0 || generous * generous < momentum.spatial().dot(momentum.spatial())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mass(x: f64, e: f64, column: f64) -> f64 {
        let momentum = FourVector::new(x, 0.0, 0.0, e);
        mass_squared(&Particle { momentum, mass: column, ..Particle::default() }).sqrt()
    }

    #[test]
    fn the_mass_column_counts_only_within_the_files_precision() {
        assert_eq!(mass(51.234, 51.234, 0.105), 0.105);
        assert_eq!(mass(51.234_567_891, 51.234_567_891, 0.105), 0.0);
        assert_eq!(mass(5123.4567, 5123.4566, 0.0), 0.0);
        assert_eq!(mass(4.0, 5.0, 0.0), 3.0);
        assert_eq!(mass(51.234_567_891, 51.234_467_891, -0.1), 0.0);
    }
}
