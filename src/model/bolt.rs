//! A body that is shortened along its axis.
//!
//! A shortening that depends on the place along the axis alone strains nothing by itself. So it is left out of the field
//! that is solved for, and shows only as an overlap where the bolt is held.

use crate::geometry::Vec3;

/// A bolt.
#[derive(Clone, Debug)]
pub struct Bolt {
    /// The index of its body.
    pub body: usize,
    /// The force that it is tightened to.
    pub preload: f64,
    /// The unit vector along it.
    pub axis: Vec3,
    /// From where to where along that it is shortened.
    pub(super) stretch: [f64; 2],
    /// The share of that stretch at which it stays in place.
    pub(super) anchor: f64,
}

impl Bolt {
    /// How a point moves for each mm that the bolt is shortened.
    pub fn shift(&self, point: &Vec3) -> Vec3 {
        let [from, to] = self.stretch;
        (self.anchor - ((self.axis.dot(point) - from) / (to - from)).clamp(0.0, 1.0)) * self.axis
    }

    /// The length that is shortened.
    pub fn length(&self) -> f64 {
        self.stretch[1] - self.stretch[0]
    }
}
