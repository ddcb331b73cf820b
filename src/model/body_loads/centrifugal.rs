//! The pull of a steady rotation.

use crate::Result;
use crate::geometry::Vec3;
use crate::model::BodyLoad;
use crate::problem::Spin;

/// The acceleration ω² r, away from the axis.
#[derive(Debug)]
pub struct Centrifugal(pub Spin);

impl BodyLoad for Centrifugal {
    fn per_mass(&self, point: &Vec3) -> Result<Vec3> {
        let Spin { speed, axis, at } = self.0;
        let turn = speed * axis.normalize();
        Ok(turn.cross(&(point - at)).cross(&turn))
    }

    fn spin(&self) -> Option<Vec3> {
        Some(self.0.speed * self.0.axis.normalize())
    }

    fn degree(&self) -> Option<[usize; 3]> {
        Some([1; 3])
    }
}
