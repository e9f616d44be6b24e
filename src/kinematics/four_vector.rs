use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

use super::Vec3;

/// Components in the order of an event file; metric (-, -, -, +).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct FourVector {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub e: f64,
}

impl FourVector {
    pub const fn new(x: f64, y: f64, z: f64, e: f64) -> Self {
        Self { x, y, z, e }
    }

    pub const fn from_parts(spatial: Vec3, e: f64) -> Self {
        Self::new(spatial.x, spatial.y, spatial.z, e)
    }

    pub fn spatial(self) -> Vec3 {
        Vec3::new(self.x, self.y, self.z)
    }

    pub fn dot(self, other: Self) -> f64 {
        self.e * other.e - self.spatial().dot(other.spatial())
    }

    pub fn mass_squared(self) -> f64 {
        self.dot(self)
    }

    pub fn pt_squared(self) -> f64 {
        self.x * self.x + self.y * self.y
    }

    pub fn rapidity(self) -> f64 {
        0.5 * ((self.e + self.z) / (self.e - self.z)).ln()
    }

    pub fn largest_component(self) -> f64 {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        larger(larger(self.x.abs(), self.y.abs()), larger(self.z.abs(), self.e.abs()))
    }

    pub fn to_array(self) -> [f64; 4] {
        [self.x, self.y, self.z, self.e]
    }

    pub fn is_finite(self) -> bool {
        (self.x + self.y + self.z + self.e).is_finite()
    }
}

impl Add for FourVector {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::from_parts(self.spatial() + other.spatial(), self.e + other.e)
    }
}

impl Sub for FourVector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::from_parts(self.spatial() - other.spatial(), self.e - other.e)
    }
}

impl Mul<f64> for FourVector {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::from_parts(self.spatial() * factor, self.e * factor)
    }
}

impl Sum for FourVector {
    fn sum<I: Iterator<Item = Self>>(vectors: I) -> Self {
        vectors.fold(Self::default(), Add::add)
    }
}
