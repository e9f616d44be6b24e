use super::{FourVector, Vec3};

/// The first daughter of a two-body decay, in its parent's rest frame: all but its direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct TwoBody {
    pub energy: f64,
    pub momentum: f64,
}

impl TwoBody {
    pub fn new(parent_mass: f64, first_mass_squared: f64, second_mass_squared: f64) -> Self {
        let energy = (parent_mass * parent_mass + first_mass_squared - second_mass_squared)
            / (2.0 * parent_mass);
        // Rounding can put a decay at threshold just below it.
        let momentum = (energy * energy - first_mass_squared).max(0.0).sqrt();
        Self { energy, momentum }
    }

    pub fn along(self, direction: Vec3) -> FourVector {
        FourVector::from_parts(direction * self.momentum, self.energy)
    }
}
