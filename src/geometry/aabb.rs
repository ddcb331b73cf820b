//! Axis-aligned boxes.

use serde::{Deserialize, Serialize};

use super::Vec3;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Aabb {
    /// The corner with the least coordinates.
    pub min: Vec3,
    /// The opposite corner.
    pub max: Vec3,
}

impl Aabb {
    /// The box that holds nothing, from which others are grown.
    pub const EMPTY: Self = Self {
        min: Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        max: Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    /// The box with these corners.
    pub fn new(min: [f64; 3], max: [f64; 3]) -> Self {
        Self { min: min.into(), max: max.into() }
    }

    /// The least box around some points.
    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.union(&Self { min: point, max: point }))
    }

    /// The least box around both.
    pub fn union(&self, other: &Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }

    /// The box with every side moved outward by `margin`.
    pub fn widened(&self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    /// The lengths of the sides.
    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    /// The midpoint.
    pub fn center(&self) -> Vec3 {
        0.5 * (self.min + self.max)
    }

    /// The length of the diagonal.
    pub fn diagonal(&self) -> f64 {
        self.size().norm()
    }

    /// The volume.
    pub fn volume(&self) -> f64 {
        self.size().product()
    }

    /// The coordinate of one side.
    pub fn side(&self, axis: usize, high: bool) -> f64 {
        if high { self.max[axis] } else { self.min[axis] }
    }

    /// How far a point lies outside; zero inside.
    pub fn distance(&self, point: &Vec3) -> f64 {
        (self.min - point).sup(&(point - self.max)).sup(&Vec3::zeros()).norm()
    }

    /// Whether `other` lies within this box.
    pub fn encloses(&self, other: &Self) -> bool {
        (0..3).all(|k| self.min[k] <= other.min[k] && other.max[k] <= self.max[k])
    }

    /// A point's coordinates in the frame that makes this box the unit cube.
    pub fn to_unit(&self, point: &Vec3) -> Vec3 {
        (point - self.min).component_div(&self.size())
    }

    /// The point with these coordinates in the frame that makes this box the unit cube.
    pub fn at(&self, unit: &Vec3) -> Vec3 {
        self.min + unit.component_mul(&self.size())
    }
}
