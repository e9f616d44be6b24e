//! A joint state, used up one member at a time.

use super::{Coefficients, SpinKind};

/// The state of the members still to decay, given the decays so far; not normalised.
#[derive(Default)]
pub struct Conditional {
    parameters: Vec<f64>,
}

impl Conditional {
    pub fn start(&mut self, parameters: &[f64]) {
        self.parameters.clear();
        self.parameters.extend_from_slice(parameters);
    }

    /// The reduced state of the next member.
    #[inline]
    pub fn next_member(&self, kind: SpinKind) -> Coefficients {
        let (stride, scale) = (self.stride(kind), self.trace().recip());
        let mut reduced = [0.0; 9];
        for (operator, value) in reduced.iter_mut().enumerate().take(kind.operator_count()) {
            *value = self.parameters[operator * stride] * scale;
        }
        reduced
    }

    /// Traces the next member out against its decay.
    #[inline]
    pub fn contract(&mut self, kind: SpinKind, response: &Coefficients) {
        let stride = self.stride(kind);
        for rest in 0..stride {
            let terms = response.iter().enumerate().take(kind.operator_count());
            self.parameters[rest] =
                terms.map(|(operator, g)| g * self.parameters[operator * stride + rest]).sum();
        }
        self.parameters.truncate(stride);
    }

    /// Once every member is contracted, this is Tr[rho G1 x G2 x ...].
    pub fn trace(&self) -> f64 {
        self.parameters[0]
    }

    #[inline]
    fn stride(&self, kind: SpinKind) -> usize {
        match kind {
            SpinKind::Half => self.parameters.len() / 4,
            SpinKind::One => self.parameters.len() / 9,
        }
    }
}
