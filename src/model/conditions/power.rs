//! A total heat, spread evenly over faces.

use crate::Result;
use crate::geometry::{Vec3, Wrench};
use crate::model::{FaceCondition, LoadCase, Role};

/// The heat that enters, in mW.
#[derive(Debug)]
pub struct Power(pub f64);

impl FaceCondition for Power {
    fn role(&self) -> Role {
        Role::Neumann
    }

    fn resultant(&self, _case: &LoadCase, _centroid: &Vec3) -> Result<Option<Wrench>> {
        Ok(Some(Wrench { force: self.0 * Vec3::x(), moment: Vec3::zeros() }))
    }

    fn is_homogeneous(&self) -> bool {
        self.0 == 0.0
    }
}
