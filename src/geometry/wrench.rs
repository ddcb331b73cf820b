//! Forces with their moments.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

use nalgebra::Vector6;

use super::Vec3;

/// A force, and its moment about some point that the context gives. A flow of heat is the force's first component.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Wrench {
    /// The force.
    pub force: Vec3,
    /// The moment.
    pub moment: Vec3,
}

impl Wrench {
    /// A force that acts so far from the point of reference.
    pub fn of_force(force: Vec3, arm: &Vec3) -> Self {
        Self { force, moment: arm.cross(&force) }
    }

    /// The same about another point, given the vector from that one to the present one.
    pub fn shifted(self, arm: &Vec3) -> Self {
        Self { moment: self.moment + arm.cross(&self.force), ..self }
    }
}

/// The field `shift + spin × (x − center)`: the velocity of a rigid body, or a traction that carries a wrench.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LinearField {
    /// Its value at the center.
    pub shift: Vec3,
    /// Half its curl.
    pub spin: Vec3,
    /// The point of reference.
    pub center: Vec3,
}

impl LinearField {
    /// Its value at a point.
    pub fn at(&self, point: &Vec3) -> Vec3 {
        self.shift + self.spin.cross(&(point - self.center))
    }
}

impl From<Vector6<f64>> for Wrench {
    fn from(numbers: Vector6<f64>) -> Self {
        Self { force: numbers.xyz(), moment: numbers.fixed_rows::<3>(3).into() }
    }
}

impl From<Wrench> for Vector6<f64> {
    fn from(Wrench { force, moment }: Wrench) -> Self {
        Self::from_iterator(force.iter().chain(&moment).copied())
    }
}

impl Add for Wrench {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { force: self.force + other.force, moment: self.moment + other.moment }
    }
}

impl Sub for Wrench {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { force: self.force - other.force, moment: self.moment - other.moment }
    }
}

impl Mul<f64> for Wrench {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { force: factor * self.force, moment: factor * self.moment }
    }
}

impl AddAssign for Wrench {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Wrench {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), Add::add)
    }
}
