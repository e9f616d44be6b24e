//! One event's amplitudes, and the density matrix that they give.

use std::f64::consts::PI;

use super::lorentz::{Number, ThreeVectors, Wave, ZERO, add_scaled, contracted, dot, flipped};
use super::program::{ONE, OuterWave, Step};
use super::rules::Vertex;
use super::square::Square;
use super::waves::outer_wave;
use super::{MOST_LEGS, Program, lorentz};
use crate::kinematics::FourVector;

/// What differs from event to event.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    /// Of each leg, with positive energies. They must balance, and but for tops and bosons be on
    /// their mass shells.
    pub momenta: Vec<FourVector>,
    /// The mean helicities, times two, of the first two legs where those are massless fermions.
    pub polarisations: [f64; 2],
    pub alpha_s: f64,
}

/// Reused from event to event, so that it allocates nothing once it has grown.
#[derive(Default)]
pub struct Evaluator {
    /// Of the spins that are kept, row by row, with the first such leg's varying slowest. Its trace
    /// is the square of the amplitude, summed over all spins and colours, less the strong couplings
    /// that all diagrams have.
    pub rho: Vec<Number>,
    pub(super) waves: Vec<Wave>,
    /// For each set of legs, what flows in with them.
    momenta: Vec<FourVector>,
    square: Square,
}

impl Evaluator {
    pub fn run(&mut self, program: &Program, point: &Point) {
        self.set_outer_waves(program, point);
        self.run_on_waves(program, point);
    }

    pub(super) fn set_outer_waves(&mut self, program: &Program, point: &Point) {
        self.waves.resize(program.wave_count.max(self.waves.len()), ZERO);
        self.waves[ONE] = [1.0, 0.0, 0.0, 0.0].map(Number::from);
        for &OuterWave { leg, spin, wave } in &program.outer {
            let own = program.process.legs[leg];
            self.waves[wave] = outer_wave(own, point.momenta[leg], program.masses[leg], spin);
            if let Some(polarisation) =
                point.polarisations.get(leg).filter(|&&polarisation| polarisation != 0.0)
            {
                // The left hand has the fermions of helicity -, and the antifermions of helicity +.
                let helicity = if (spin == 0) == (own.id > 0) { -1.0 } else { 1.0 };
                self.waves[wave] =
                    self.waves[wave].map(|part| part * (1.0 + helicity * polarisation).sqrt());
            }
        }
    }

    pub(super) fn run_on_waves(&mut self, program: &Program, point: &Point) {
        let legs = &program.process.legs;
        self.momenta.clear();
        self.momenta.push(FourVector::default());
        // A width would spoil the cancellations that a particle on its mass shell is part of.
        let mut stable = 0u32;
        for ((leg, &p), mass) in legs.iter().zip(&point.momenta).zip(&program.masses) {
            stable |= u32::from((p.mass_squared() - mass * mass).abs() < 1e-5 * mass * mass)
                << leg.id.abs();
            for set in 0..self.momenta.len() {
                self.momenta.push(if leg.is_outgoing {
                    self.momenta[set] - p
                } else {
                    self.momenta[set] + p
                });
            }
        }
        add_currents(program, &self.momenta, stable, &mut self.waves);

        self.square.clear(&program.shape);
        let (coupling, mut powers) = ((4.0 * PI * point.alpha_s).sqrt(), [1.0; MOST_LEGS]);
        (1..MOST_LEGS).for_each(|power| powers[power] = powers[power - 1] * coupling);
        let is_vector = matches!(legs[program.root].id.abs(), 21..=24);
        for closing in &program.closings {
            let (root, source) =
                (&self.waves[closing.root as usize], &self.waves[closing.source as usize]);
            let term = if is_vector { dot(root, source) } else { contracted(root, source) };
            self.square
                .add(closing.amplitude, term * powers[usize::from(closing.strong_couplings)]);
        }
        self.square.sum(&program.shape, &mut self.rho);
    }
}

/// No operation is fused, so every processor gives the same numbers.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_currents(program: &Program, momenta: &[FourVector], stable: u32, waves: &mut [Wave]) {
    for stage in &program.stages {
        let (known, later) = waves.split_at_mut(stage.waves.start);
        let sums = &mut later[..stage.waves.len()];
        sums.fill(ZERO);
        for step in &program.steps[stage.steps.clone()] {
            add_step(step, &program.patterns[step.pattern as usize], momenta, known, sums);
        }
        if let Some((mass, width)) = stage.propagator {
            let width = if stable >> stage.field.abs() & 1 == 1 { 0.0 } else { width };
            lorentz::propagate(sums, stage.field, momenta[stage.legs], mass, width);
        }
    }
}

#[inline(always)]
fn add_step(
    step: &Step,
    pattern: &[[u16; 4]],
    momenta: &[FourVector],
    known: &[Wave],
    sums: &mut [Wave],
) {
    #[inline(always)]
    fn for_each(
        pattern: &[[u16; 4]],
        [a, b, c]: [&[Wave]; 3],
        sums: &mut [Wave],
        add: impl Fn(&mut Wave, &Wave, &Wave, &Wave),
    ) {
        for &[i, j, k, sum] in pattern {
            add(
                &mut sums[usize::from(sum)],
                &a[usize::from(i)],
                &b[usize::from(j)],
                &c[usize::from(k)],
            );
        }
    }
    let parts = step.parts.map(|first| &known[first as usize..]);
    match step.vertex {
        Vertex::FermionVector(g) => for_each(
            pattern,
            parts,
            sums,
            #[inline(always)]
            |sum, a, b, _| lorentz::spinor_vector(sum, a, b, g, false),
        ),
        Vertex::AntifermionVector(g) => for_each(
            pattern,
            parts,
            sums,
            #[inline(always)]
            |sum, a, b, _| lorentz::spinor_vector(sum, a, b, g, true),
        ),
        Vertex::SpinorScalar(g) => for_each(
            pattern,
            parts,
            sums,
            #[inline(always)]
            |sum, a, b, _| add_scaled(sum, &flipped(a), b[0] * g),
        ),
        Vertex::VectorCurrent(g) => for_each(
            pattern,
            parts,
            sums,
            #[inline(always)]
            |sum, a, b, _| lorentz::vector_current(sum, a, b, g),
        ),
        Vertex::ScalarCurrent(g) => for_each(
            pattern,
            parts,
            sums,
            #[inline(always)]
            |sum, a, b, _| sum[0] += contracted(a, &flipped(b)) * g,
        ),
        Vertex::ThreeVectors(g) => {
            let [p, q] = step.legs.map(|legs| momenta[usize::from(legs)]);
            let vertex = ThreeVectors::new(p, q, g);
            for_each(
                pattern,
                parts,
                sums,
                #[inline(always)]
                |sum, a, b, _| vertex.add(sum, a, b),
            );
        }
        Vertex::FourVectors([of_c, of_b, of_a]) => for_each(
            pattern,
            parts,
            sums,
            #[inline(always)]
            |sum, a, b, c| {
                add_scaled(sum, c, dot(a, b) * of_c);
                add_scaled(sum, b, dot(a, c) * of_b);
                add_scaled(sum, a, dot(b, c) * of_a);
            },
        ),
        Vertex::TimesScalars(g) => for_each(
            pattern,
            parts,
            sums,
            #[inline(always)]
            |sum, a, b, c| add_scaled(sum, a, b[0] * c[0] * g),
        ),
        Vertex::VectorProduct(g) => for_each(
            pattern,
            parts,
            sums,
            #[inline(always)]
            |sum, a, b, c| sum[0] += dot(a, b) * c[0] * g,
        ),
    }
}
